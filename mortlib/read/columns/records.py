"""Choose the keys of a table that has a row for each death."""

import re

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import by_name, is_year_key, key_name
from mortlib.read.columns.roles import Roles
from mortlib.read.common import words
from mortlib.read.common.cells import Cell, distinct, mapped
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import keys_of
from mortlib.read.layout.outline import Layout
from mortlib.read.terms.headers import is_year, read_header

YEAR, DAY = r"((?:19|20)\d\d)", r"[0-3]?\d"
YEAR_IN_DATE = re.compile(  # 2022-03-15, 20220315, 3/15/2022, 15032022 or 15MAR2022
    rf"(?:{YEAR}(?:\W{DAY}\W{DAY}|[01]\d[0-3]\d)"
    rf"|(?:{DAY}\W{DAY}\W|{DAY}[01]\d|.*[a-zA-Z]{{3}}.*?){YEAR})(?:[ T].*)?"
)


def record_keys(
    layout: Layout,
    roles: Roles,
    people: pd.DataFrame,
    options: Options,
    remarks: Remarks,
) -> dict[str, int]:
    """The keys are the year, and the columns that the exposure or the caller names."""
    names = {j: key_name(layout, j) for j in roles.spare}
    cells = {j: list(filter(None, distinct(layout.body[j]))) for j in names}
    theirs = [key for key in keys_of(people) if key != "sex"]
    asked = [*theirs, *options.only, *options.sum_over]
    keys = [j for j in names if any(same_name(names[j], name) for name in asked)]
    keys = list({*keys, *roles.keys})

    def choose(found: list[int], what: str) -> list[int]:
        if len(found) > 1:
            raise DataError(
                f"{layout.name} has several columns that could give the {what}: "
                f"{listed(names[j] for j in found)}. Choose one with `columns`.",
                columns={"keys": ...},
            )
        return found

    dated = [j for j in names if _holds_years(names[j], cells[j])]
    of_death = [j for j in dated if words.has(names[j], words.DEATHS)] or dated
    of_death = [j for j in of_death if is_year_key(names[j])] or of_death
    years = [j for j in dated if j in keys] or choose(of_death, "year")
    if years and not is_year_key(names[j := years[0]]):
        layout.body[j] = mapped(layout.body[j], lambda cell: _year(cell) or cell)
        layout.headers[j] = read_header(("year",))
    for key in theirs:  # one of another name is found by its values
        values = set(map(words.fold, people[key].unique()))
        shared = {j: values & set(map(words.fold, cells[j][:20_000])) for j in names}
        alike = [
            j for j in names if 2 * len(shared[j]) > min(len(values), len(cells[j]))
        ]
        is_time = all(map(is_year, values))
        if not (is_time or any(j in alike or names[j] == key for j in keys)):
            keys += choose([j for j in alike if j not in years], key)
    keys = sorted({*keys, *years})
    if others := [
        j for j in names if j not in keys and 1 < len(cells[j]) < len(layout.body)
    ]:
        kind = "Every row was counted, whatever these columns say; `only` would choose"
        remarks.add(
            kind,
            f"{listed(names[j] for j in others)} in {layout.name}",
            only={...: ...},
        )
    return by_name(layout, keys)


def _year(cell: Cell) -> str | None:
    """The year of a date, however it is written."""
    found = YEAR_IN_DATE.fullmatch(str(cell))
    return next(filter(None, found.groups())) if found else None


def _holds_years(name: str, cells: list[Cell]) -> bool:
    """Whether a column gives the year of death. Years of birth lie far apart."""
    read = (
        (lambda x: str(x)[:4] if is_year(x) else None) if is_year_key(name) else _year
    )
    years = [int(year) for cell in cells[:200] if (year := read(cell))]
    is_other = words.has(name, words.BIRTH | words.CODE)
    return len(years) > 0.9 * len(cells[:200]) and np.ptp(years) < 40 and not is_other
