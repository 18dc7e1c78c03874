"""Choose the keys of a table that has a row for each death."""

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import by_name, is_year_key, key_name
from mortlib.read.columns.roles import Roles
from mortlib.read.common import words
from mortlib.read.common.cells import distinct, mapped
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import keys_of
from mortlib.read.layout.outline import Layout
from mortlib.read.terms.headers import is_year, read_header, year_of_date


def record_keys(
    layout: Layout,
    roles: Roles,
    people: pd.DataFrame,
    options: Options,
    remarks: Remarks,
) -> dict[str, int]:
    """The year, and the keys that the exposure or the caller names. No other counts."""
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

    dated = [
        j
        for j in names
        if cells[j] and not words.has(names[j], words.BIRTH | words.CODE)
    ]
    dated = [j for j in dated if all(map(is_year, cells[j][:20]))]
    dated = [j for j in dated if is_year_key(names[j]) or year_of_date(cells[j][0])]
    of_death = [j for j in dated if words.has(names[j], words.DEATHS)] or dated
    of_death = [j for j in of_death if is_year_key(names[j])] or of_death
    years = [j for j in dated if j in keys] or choose(of_death, "year")
    if years and any(map(year_of_date, cells[j := years[0]][:20])):
        layout.body[j] = mapped(layout.body[j], lambda cell: year_of_date(cell) or cell)
        layout.headers[j] = read_header(("year",))
    for key in theirs:  # one of another name is found by its values
        values = set(map(words.fold, people[key].unique()))
        alike = [
            j
            for j in names
            if 2 * len(values & set(map(words.fold, cells[j][:20_000])))
            > min(len(values), len(cells[j]))
        ]
        is_time = all(map(is_year, values))
        if not (is_time or any(j in alike or names[j] == key for j in keys)):
            keys += choose([j for j in alike if j not in years], key)
    keys = sorted({*keys, *years})
    others = [j for j in names if j not in keys]
    if others := [j for j in others if 1 < len(cells[j]) < len(layout.body)]:
        remarks.add(
            "Deaths were counted together whatever their other columns say, so "
            "use `only` if some are not of this population",
            f"{listed(names[j] for j in others)} in {layout.name}",
            only=None,
        )
    return by_name(layout, keys)
