"""Read what the flags name, fit it, and gather the warnings on the way."""

import re
import warnings
from argparse import Namespace
from collections import Counter
from typing import Any

import pandas as pd

from ..areas.stacks import Areas
from ..areas.tables import by_name
from ..errors import DataError, DataWarning, FitWarning
from ..maps import outlines, read_map
from ..matching import Unmatched, listed, plain, written
from ..plots.naming import find_areas
from ..progress import progress
from ..read.columns.keys import is_year_key
from ..read.common import words
from ..read.common.remarks import counted
from ..read.plain import read_plain
from . import inputs
from .estimates import in_order
from .findings import Findings
from .fitted import Fitted
from .used import Used
from .wording import in_flags

PAIRS = re.compile(r"\.(csv|tsv|txt|xlsx?|ods)(\.gz)?$", re.IGNORECASE)


def stage(text: str) -> Any:
    """A line that says what is going on, for as long as it does, on a terminal."""
    return progress(label=text, bar_format="{desc} ...", delay=0)


def find(args: Namespace) -> Findings:
    _check_method(args)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = _find(args)
    ours = [
        w.message for w in caught if issubclass(w.category, DataWarning | FitWarning)
    ]
    found.warnings = list(dict.fromkeys(map(in_flags, ours))) + _few_deaths(found)
    unmatched = {w.what: w.names for w in ours if isinstance(w, Unmatched)}
    found.unmatched = list(unmatched.items())
    return found


def _find(args: Namespace) -> Findings:
    # Whatever can be wrong with the flags is found before the long work.
    with stage("Reading"):
        measures = _measures(args)
        table, titles = inputs.table_and_titles(args)
        by, combine, within = (
            [inputs.key_named(name, table, f"--{flag}") for name in getattr(args, flag)]
            or None
            for flag in ("by", "combine", "within")
        )
        areas = Areas(table, by, combine)
        marked = find_areas(areas.keys, args.mark)
        covariates = read_plain(args.covariates) if args.covariates else None
        total_keys = [_column(name, areas.keys, covariates) for name in args.total_by]
        neighbours, shapes = _map(args, areas.keys)
        terms = {
            "covariates": covariates,
            "neighbours": neighbours,
            "over": args.over and inputs.key_named(args.over, table, "--over"),
            "within": within,
        }
        reference = inputs.references_of(args, table) if args.reference else None
    with stage("Fitting"):
        fitted = Fitted(args, areas, measures, reference, terms)
        rows = fitted.results.rows
        if not fitted.has_estimate.any():
            status = Counter(fitted.status).most_common(1)[0][0]
            cause = "; ".join(filter(None, [status.cause, status.advice]))
            raise DataError(f"no area has an estimate: {cause}")
        always_apart = ["sex", *fitted.strata.time_keys]
        total_keys = [key for key in total_keys if key not in always_apart]
        if total_keys and rows["area"].nunique() > 1:
            fitted.totals(total_keys)
    return Findings(
        args,
        fitted,
        fitted.results,
        Used.of(areas, rows[fitted.has_estimate], fitted.hidden_up_to),
        titles,
        _place(table, fitted),
        _years(table, fitted),
        set(rows["area"][marked]),
        total_keys,
        shapes,
    )


def _check_method(args: Namespace) -> None:
    if args.method == "pooled" and args.reference:
        raise DataError(
            "--method pooled learns its own reference: leave --reference out"
        )
    if args.method == "pooled":
        return
    needs_pool = {
        "--within": args.within,
        "--covariates": args.covariates,
        "--over": args.over,
        "--total-by": args.total_by,
        "--map, unless it is only to be drawn in a report,": args.map
        and (PAIRS.search(args.map) or not args.report),
    }
    for flag, is_given in needs_pool.items():
        if is_given:
            other = "--reference" if args.reference else f"--method {args.method}"
            raise DataError(f"{flag} needs --method pooled, so leave it or {other} out")


def _measures(args: Namespace) -> dict[str, Any]:
    names = map(words.fold, args.measures or ["e0"])
    measures: dict[str, Any] = {name: name for name in names}
    if args.standard:
        measures["asr_own"] = inputs.standard_of(args.standard)
    return by_name(measures)


def _column(name: str, keys: pd.DataFrame, covariates: pd.DataFrame | None) -> str:
    """The key or covariate that ``--total-by`` means, however it is spelt."""
    known = [*keys, *([] if covariates is None else covariates)]
    for column in known:
        if plain(column) == plain(name):
            return str(column)
    raise DataError(
        f"--total-by names {name!r}, but the areas' keys and covariates are "
        f"{listed(list(dict.fromkeys(known))) or 'none'}"
    )


def _map(args: Namespace, keys: pd.DataFrame) -> tuple[Any, Any]:
    """The neighbours for the pool, and the outlines for the report, or None."""
    if not args.map:
        return None, None
    if PAIRS.search(args.map):
        return read_plain(args.map), None
    shapes = read_map(args.map, keys)
    return shapes, outlines(shapes, keys) if args.report else None


def _years(table: pd.DataFrame, fitted: Fitted) -> list[str]:
    if fitted.strata.time_keys:
        return list(fitted.periods)
    for key in filter(is_year_key, inputs.keys_in_table(table)):
        return list(in_order([written(year) for year in table[key].unique()]))
    return []


def _place(table: pd.DataFrame, fitted: Fitted) -> str:
    """The name of the one place, or of the state or nation that holds them all."""
    rows, keys = fitted.results.rows, inputs.keys_in_table(table)
    names = [
        written(table[key].iloc[0])
        for key in keys
        if words.has(key, words.PLACE | words.NAME) and table[key].nunique() == 1
    ]
    people = fitted.areas.totals()["exposure"].groupby(rows["area"]).sum()
    is_total = rows.groupby("area")["is_total"].any()
    is_all = is_total & (people > 0.98 * people[~is_total].sum())
    names = [*rows["label"][rows["area"].map(is_all)][:1], *names]
    for name in names:
        if re.search(r"[^\W\d]{2}", name) and not words.TOTAL.fullmatch(
            words.fold(name)
        ):
            return str(name)
    return ""


def _few_deaths(found: Findings) -> list[str]:
    few = found.areas.few.any(axis=1)
    if not few.any():
        return []
    names = listed(list(dict.fromkeys(found.areas.rows["label"][few])), 3)
    said = (
        f"The publisher hides counts up to {found.used.hidden_up_to}, and "
        f"{counted(int(few.sum()), 'result')} may rest on no more deaths than that: "
        f"{names}."
    )
    if found.args.withhold:
        return [f"{said} Those have been withheld."]
    return [
        f"{said} Check its terms before you publish those; CDC WONDER's forbid rates "
        "based on nine or fewer. --withhold leaves them out of every output."
    ]
