"""Read what the flags name: the table, and a nation to borrow from."""

from argparse import Namespace
from collections import defaultdict
from typing import Any

import pandas as pd

from ..counts import Counts
from ..errors import DataError
from ..read import read_table
from ..read.common.options import same_name
from ..read.common.remarks import listed
from ..read.common.words import fold
from ..read.plain import read_plain
from ..read.table import Reading
from ..read.terms.sexes import read_sexes
from ..reference import SEXES, Reference
from .standard import standard_of as standard_of
from .wording import cause_of


def reading_of(args: Namespace) -> Reading:
    """What the flags say of how to read, ready to read the files."""
    given: dict[str, Any] = {name: defaultdict(list) for name in ("columns", "only")}
    for flag, lists in given.items():
        for name, value in getattr(args, flag):
            lists[name].append(value)
    given["recode"] = defaultdict(dict)
    for role, old, new in args.recode:
        given["recode"][role][old] = new
    given["last_open"] = args.last_open and args.last_open == "yes"
    return Reading.of(vars(args) | given)


def table_and_titles(args: Namespace) -> tuple[pd.DataFrame, list[str]]:
    """The table of deaths and exposure, and the title lines of its files."""
    reading = reading_of(args)
    table = reading.read(args.files, args.exposure or None)
    reading.remarks.warn()
    titles = (x for seen in reading.seen if seen.layout for x in seen.layout.titles)
    return table, list(dict.fromkeys(titles))


def keys_in_table(table: pd.DataFrame) -> list[str]:
    return list(table.columns[: list(table.columns).index("lower")])


def key_named(name: str, table: pd.DataFrame, flag: str) -> str:
    """The key that the user means, who may have typed the file's own header."""
    keys = keys_in_table(table)
    for key in keys:
        if same_name(key, name):
            return key
    raise DataError(
        f"{flag} names {name!r}, but the table's keys are {listed(keys) or 'none'}"
    )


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
                f"age and mx or qx: {cause_of(error)}"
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
