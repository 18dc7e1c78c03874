"""Read what the flags name: the table, a nation to borrow from, and a standard."""

import io
import re
from argparse import Namespace
from collections import defaultdict
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd
from python_calamine import CalamineError

from ..counts import Counts
from ..errors import DataError
from ..read import read_table
from ..read.common.remarks import listed
from ..read.common.words import fold
from ..read.grid.files import is_workbook, load
from ..read.terms.sexes import read_sexes
from ..reference import SEXES, Reference


def table_of(args: Namespace) -> pd.DataFrame:
    columns: dict[str, list[str]] = defaultdict(list)
    for role, header in args.columns:
        columns[role].append(header)
    recode: dict[str, dict[str, Any]] = defaultdict(dict)
    for role, old, new in args.recode:
        recode[role][old] = new
    options = {
        "columns": columns,
        "recode": recode,
        "absent": args.absent,
        "suppressed": args.suppressed,
        "decimal": args.decimal,
        "encoding": args.encoding,
        "last_open": args.last_open and args.last_open == "yes",
    }
    sheets = {"sheet": args.sheet, "exposure_sheet": args.exposure_sheet}
    while True:
        try:
            table = read_table(args.files, args.exposure or None, **sheets, **options)
            return _only(table, args.only)
        except DataError as error:
            # Sheets are often named 1 or 2020, so a number is first tried as a name.
            positions = {
                flag: int(sheet)
                for flag, sheet in sheets.items()
                if re.fullmatch("[0-9]{1,3}", str(sheet))
                and f"has no sheet '{sheet}'" in str(error)
                and isinstance(sheet, str)
            }
            if not positions:
                raise
            sheets |= positions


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
    try:
        nation = _plain_table(args.reference)
        if not {"mx", "nmx", "qx", "nqx"} & set(nation.columns):
            raise DataError("no life table")
    except DataError:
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
            raise DataError(
                re.sub(r"\bnational\b", "--reference", str(error))
            ) from None
    return references


def standard_of(path: str) -> dict[int, float]:
    """A standard population, as the weight of the group that starts at each age."""
    rows = _plain_table(path)
    weights: dict[int, float] = {}
    needs = "--standard needs a header, and two columns: age and weight"
    if rows.shape[1] != 2 or re.search(r"\d", rows.columns[0]):
        raise DataError(needs)
    for label, weight in rows.to_numpy():
        if fold(label) == "total":
            continue
        start = re.match(r"<|under|less|\d+", fold(label))
        number = re.fullmatch(r"\d+(\.\d+)?|[1-9]\d{0,2}(,\d{3})+", weight.strip())
        if not (start and number):
            raise DataError(f"{needs}, but has the row {label!r}, {weight!r}")
        age = int(start[0]) if start[0].isdigit() else 0
        if age <= max(weights, default=-1):
            raise DataError(f"--standard needs rising ages, but {label!r} comes late")
        weights[age] = float(weight.replace(",", ""))
    return weights


def _plain_table(path: str) -> pd.DataFrame:
    """A table with one header row, as text, from a CSV file or a first sheet."""
    data = load(path)[1]
    try:
        if is_workbook(data):
            rows = pd.read_excel(io.BytesIO(data), dtype=str, engine="calamine")
        else:
            text = io.StringIO(data.decode("utf-8-sig", "replace"))
            marks = max(",;\t", key=text.getvalue().partition("\n")[0].count)
            rows = pd.read_csv(text, sep=marks, dtype=str)
    except (ValueError, CalamineError):
        raise DataError(f"{path!r} is no plain table with one header row") from None
    return rows.dropna(how="all").fillna("").rename(columns=lambda h: fold(str(h)))
