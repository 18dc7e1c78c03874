"""Read and fit, and keep what the files, the screen and the report will show."""

import warnings
from argparse import Namespace
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from tqdm import tqdm

from ..areas import fit_areas
from ..checks import N_AGES, Array
from ..counts import Counts, group_label
from ..errors import DataError, DataWarning, FitWarning
from ..maths.observed import Observed
from ..models.fit import Fit
from ..models.measures import as_measure
from ..plots.naming import area_names, find_areas, keys_in, measures_in
from ..read.columns.keys import is_year_key
from ..read.common.remarks import counted, listed
from ..read.common.words import fold
from . import inputs
from .wording import in_flags


class Curve(NamedTuple):
    """One area's data and fitted schedule."""

    counts: Counts
    log_rates: Array
    low: Array
    high: Array


@dataclass
class Findings:
    """``results`` is the table of ``fit_areas``; the other fields go by its rows."""

    args: Namespace
    results: pd.DataFrame
    warnings: list[str]
    curves: dict[int, Curve]  # of the doubtful areas
    ages: str  # a sentence, if the data leave out the youngest or the oldest
    hidden_up_to: int  # the greatest count that the publisher hides, or 0
    scant: NDArray[np.bool_]  # whether all of an area's deaths may be that few

    def __post_init__(self) -> None:
        self.measures = measures_in(self.results)
        self.keys = self.results[keys_in(self.results)]
        self.names = area_names(self.keys)
        self.marked = find_areas(self.keys, self.args.mark)
        self.level = f"{100 * self.args.level:g}%"
        places = self.keys.drop(columns=self.strata())
        self.n_places = 1 if places.empty else len(places.drop_duplicates())

    def tally(self) -> str:
        """Such as '67 areas: 60 ok, 7 doubtful'."""
        kinds = Counter(status.partition(":")[0] for status in self.results["status"])
        words = {"ok": "ok", "doubtful": "doubtful", "no estimate": "with no estimate"}
        parts = [f"{kinds[kind]:,} {words[kind]}" for kind in words if kinds[kind]]
        noun = "area" if self.n_places == len(self.results) else "result"
        return f"{counted(len(self.results), noun)}: {', '.join(parts)}"

    def causes(self) -> list[tuple[str, int]]:
        """Each status but ok, with its number of areas, the commonest first."""
        troubles = self.results["status"][self.results["status"] != "ok"]
        return Counter(
            troubles.str.replace("^no ", "with no ", regex=True)
        ).most_common()

    def strata(self) -> list[str]:
        """The keys across which areas are not to be ranked: the sex and the year."""
        return sorted(
            (key for key in self.keys.columns if key == "sex" or is_year_key(key)),
            key=is_year_key,
        )

    def rankings(self) -> list[tuple[str, pd.DataFrame]]:
        """A title and the rows, highest first, for each sex and year, latest first."""
        rows = self.results.sort_values(
            self.measures[0], ascending=False, kind="stable"
        )
        strata = self.strata()
        if not strata or 1 == self.n_places < len(rows):  # then compare its years
            return [("", rows)]
        groups = sorted(rows.groupby(strata), key=lambda g: str(g[0][-1]), reverse=True)
        if strata == ["sex"]:
            groups.reverse()
        return [(", ".join(map(str, values)), group) for values, group in groups]

    def cells(self, row: Any, measure: str) -> tuple[str, str]:
        """A row's estimate and its interval, with no more digits than mean anything."""
        value, low, high = (row[measure + end] for end in ("", "_low", "_high"))
        if np.isnan(value):
            return "", ""
        form = {"e": "{:.1f}", "a": "{:,.0f}"}.get(measure[0], "{:.3g}").format
        return form(value), f"{form(low)} to {form(high)}"


def stage(text: str) -> tqdm:
    """A line that says what is going on, for as long as it does, on a terminal."""
    return tqdm(desc=text, bar_format="{desc} ...", leave=False, disable=None)


def find(args: Namespace) -> Findings:
    measures: dict[str, Any] = {
        name: name for name in map(fold, args.measures or ["e0"])
    }
    if args.standard:
        measures["asr_own"] = inputs.standard_of(args.standard)
    for measure in measures.values():
        as_measure(measure)  # a mistake should not wait for the long work

    curves: dict[int, Curve] = {}
    least: dict[int, float] = {}

    def watch(numbers: NDArray, fit: Fit) -> None:
        deaths = Observed.of(fit.counts).D.sum(axis=1)
        least.update(zip(numbers.tolist(), deaths, strict=True))
        if args.report:
            curves.update(_doubtful_curves(numbers, fit, args.level))

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with stage("Reading"):
            table = inputs.table_of(args)
        find_areas(table[inputs.keys_in_table(table)].drop_duplicates(), args.mark)
        options = _options(args, table) | {"measures": measures, "_watch": watch}
        with stage("Fitting"):
            results = fit_areas(table, **options)
    ours = (w for w in caught if issubclass(w.category, DataWarning | FitWarning))
    said = list(dict.fromkeys(in_flags(warning.message) for warning in ours))

    estimated = ~results["status"].str.startswith("no estimate").to_numpy(bool)
    if not estimated.any():
        cause = results["status"].mode()[0].partition(": ")[2]
        raise DataError(f"no area has an estimate: {cause}")
    curves = {number: curve for number, curve in curves.items() if estimated[number]}
    limit = int(np.nan_to_num(table["deaths_max"].max()))
    fewest = np.array([least.get(number, np.inf) for number in range(len(results))])
    scant = estimated & (fewest <= limit) & (limit > 0)
    found = Findings(args, results, said, curves, _ages(table), limit, scant)
    if scant.any():
        names = listed((found.names[number] for number in np.flatnonzero(scant)), 3)
        said.append(
            f"The publisher hides counts up to {limit}, and "
            f"{counted(int(scant.sum()), 'area')} may have no more deaths than that "
            f"in all: {names}. Check its terms before you publish those; CDC WONDER's "
            "forbid rates based on nine or fewer."
        )
    return found


def _options(args: Namespace, table: pd.DataFrame) -> dict[str, Any]:
    """The arguments of ``fit_areas``."""
    options = {key: getattr(args, key) for key in ("method", "sex", "level", "details")}
    for flag in ("by", "within", "combine"):
        if names := getattr(args, flag):
            options[flag] = [inputs.key_named(n, table, f"--{flag}") for n in names]
    if args.reference:
        options["reference"] = inputs.references_of(args, table)
    return options


def _ages(table: pd.DataFrame) -> str:
    known = table["deaths"].notna() | table["deaths_max"].notna()
    used = table[known & (table["exposure"] > 0)]
    first, end = used["lower"].min(), used["upper"].max()
    if first == 0 and end >= N_AGES:
        return ""
    ages = group_label(first, end)
    return f"The data cover ages {ages}; the rates at other ages come from the model."


def _doubtful_curves(numbers: NDArray, fit: Fit, level: float) -> dict[int, Curve]:
    counts, (low, high), curves = fit.counts, fit.band(level), {}
    columns = np.broadcast_arrays(
        counts.deaths, counts.exposure, *(counts.suppressed or ())
    )
    for i, status in enumerate(fit.status):
        if status.startswith("doubtful"):
            deaths, exposure, *ends = (column[i] for column in columns)
            hidden = (ends[0], ends[1]) if ends else None
            own = Counts(counts.lower, counts.upper, deaths, exposure, hidden)
            curves[int(numbers[i])] = Curve(own, fit.log_rates[i], low[i], high[i])
    return curves
