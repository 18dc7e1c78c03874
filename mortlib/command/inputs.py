"""Read what the flags name: the table, a nation to borrow from, and a standard."""

import re
from argparse import Namespace
from collections import defaultdict
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from ..counts import Counts
from ..errors import DataError
from ..read import read_table
from ..read.common.remarks import listed
from ..read.common.words import fold
from ..read.plain import read_plain
from ..read.terms.sexes import read_sexes
from ..reference import SEXES, Reference


def table_of(args: Namespace) -> pd.DataFrame:
    columns: dict[str, list[str]] = defaultdict(list)
    for role, header in args.columns:
        columns[role].append(header)
    recode: dict[str, dict[str, Any]] = defaultdict(dict)
    for role, old, new in args.recode:
        recode[role][old] = new
    same = ("absent", "suppressed", "decimal", "encoding", "sheet", "exposure_sheet")
    table = read_table(
        args.files,
        args.exposure or None,
        columns=columns,
        recode=recode,
        last_open=args.last_open and args.last_open == "yes",
        **{name: getattr(args, name) for name in same},
    )
    return _only(table, args.only)


def keys_in_table(table: pd.DataFrame) -> list[str]:
    return list(table.columns[: list(table.columns).index("lower")])


def key_named(name: str, table: pd.DataFrame, flag: str) -> str:
    """The key that the user means, who may have typed the file's own header."""
    keys = keys_in_table(table)
    for key in keys:
        if re.sub(r"[\W_]", "", fold(key)) == re.sub(r"[\W_]", "", fold(name)):
            return key
    raise DataError(
        f"{flag} names {name!r}, but the table's keys are {listed(keys) or 'none'}"
    )


def _only(table: pd.DataFrame, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    wanted = defaultdict(list)
    for name, pattern in pairs:
        wanted[key_named(name, table, "--only")].append(pattern)
    for key, patterns in wanted.items():
        values, kept = table[key].unique(), []
        for pattern in patterns:
            literal = fold(pattern).replace("[", "[[]")
            if not (found := [v for v in values if fnmatchcase(fold(str(v)), literal)]):
                raise DataError(
                    f"--only: no row has the {key} {pattern!r}. There are "
                    f"{listed(values, 5)}; a * stands for any text"
                )
            kept += found
        table = table[table[key].isin(kept)]
    return table.reset_index(drop=True)


def references_of(args: Namespace, table: pd.DataFrame) -> dict[str, Reference]:
    """A reference around the nation of ``--reference``, for each sex of the table."""
    sexes = set(table["sex"]) if "sex" in table else {args.sex}
    nation = _life_table(args.reference)
    if nation is None:
        try:
            nation = read_table(args.reference)
        except DataError as error:  # without its advice: the flags are for the areas
            raise DataError(
                "--reference needs a plain table of age, deaths and population, or of "
                f"age and mx or qx: {str(error).split('. ')[0]}"
            ) from None
    if "sex" not in nation and len(sexes) > 1:
        raise DataError(
            "--reference has no column of sex, so it can serve only one: add that "
            "column, or choose a sex, as in --only sex=female"
        )
    references = {}
    for sex in sexes & set(SEXES):
        rows: Any = nation
        if "sex" in nation:
            meanings = read_sexes(list(nation["sex"].unique()))
            rows = nation[nation["sex"].map(meanings) == sex]
        if rows.empty:
            raise DataError(f"--reference has no rows for the sex {sex!r}")
        if "lower" in rows:
            if rows["lower"].duplicated().any():
                raise DataError("--reference must hold one place and one period")
            rows = Counts.from_frame(rows)
        spread = 1.0 if args.spread is None else args.spread
        try:
            references[sex] = Reference.around(rows, sex, spread=spread)
        except DataError as error:
            raise DataError(f"--reference: {error.text}", **error.advice) from None
    return references


def _life_table(path: str) -> pd.DataFrame | None:
    try:
        rows = read_plain(path).rename(columns=fold)
    except DataError:
        return None
    return rows if {"mx", "nmx", "qx", "nqx"} & set(rows.columns) else None


def standard_of(path: str) -> dict[int, float]:
    """A standard population, as the weight of the group that starts at each age."""
    rows = read_plain(path)
    if rows.shape[1] != 2 or re.search(r"\d", rows.columns[0]):
        raise DataError("--standard needs a header, and two columns: age and weight")
    rows = rows.set_axis(["age", "population"], axis=1).assign(deaths=0)
    rows = read_table(rows, decimal=".")
    return dict(zip(map(int, rows["lower"]), rows["exposure"], strict=True))
