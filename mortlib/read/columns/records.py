"""Find the keys, dates and ages of a table that has a row for each death."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import by_name, is_year_key, key_name
from mortlib.read.columns.roles import Roles
from mortlib.read.common import words
from mortlib.read.common.cells import Cell, distinct, each, mapped, recoded, to_column
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import group_ids, keys_of
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import Context
from mortlib.read.terms.headers import is_year, read_header
from mortlib.read.terms.labels import kind_of

YEAR, DAY = r"((?:19|20)\d\d)", r"[0-3]?\d"
YEAR_IN_DATE = re.compile(  # 2022-03-15, 20220315, 3/15/2022, 15032022 or 15MAR2022
    rf"({YEAR}(?:\W{DAY}\W{DAY}|[01]\d[0-3]\d)"
    rf"|(?:{DAY}\W{DAY}\W|{DAY}[01]\d|.*[a-zA-Z]{{3}}.*?){YEAR})(?:[ T].*)?"
)
AGE_UNIT = re.compile(r"(?<![a-z])age.{0,10}units?\b|\bage.?type|\bunit.{0,5}age\b")


def record_keys(
    layout: Layout,
    roles: Roles,
    context: Context,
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
    dates = [j for j in years + dated if not is_year_key(names[j])]
    if dates and years:
        context.months = _months(layout.body[years[0]], layout.body[dates[0]])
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
    others = [
        j for j in names if j not in keys and 1 < len(cells[j]) < len(layout.body)
    ]
    if others:
        remarks.add(
            "Every record was counted. To count some only, give `only` for a column",
            f"{listed(names[j] for j in others)} in {layout.name}",
            only={...: ...},
        )
    return by_name(layout, keys)


def add_units(layout: Layout, roles: Roles, options: Options) -> None:
    """Where a column such as 'Age unit' says 'months', write that beside the age."""
    for j, header in layout.headers.items():
        is_unit = AGE_UNIT.search(words.fold(header.name))
        if not is_unit or j in (roles.age, *roles.ignored):
            continue
        roles.spare = [k for k in roles.spare if k != j]
        units = recoded(layout.body[j], options.recode.get("unit", {}))
        used = list(filter(None, distinct(units)))
        odd = [x for x in used if str(x).isdigit() or not kind_of(f"1 {x}")]
        if odd and used[1:]:
            raise DataError(
                f"{layout.name} gives the unit of each age in {header.name!r}. Say "
                "which is 'years', 'months', 'days' or 'unknown', with `recode`.",
                recode={"unit": dict.fromkeys(odd, ...)},
            )
        pairs = pd.DataFrame({"age": layout.body[roles.age], "unit": units})
        labels = [
            age
            if unit in odd or kind_of(f"1 {unit}") == "bare"
            else f"{str(age).removesuffix('.0')} {unit}"
            for age, unit in pairs.drop_duplicates().to_numpy()
        ]
        layout.body[roles.age] = to_column(group_ids(pairs, ["age", "unit"]), labels)


def short_years(contexts: list[Context]) -> list[str]:
    """The years that lack a month, though their records are too many for chance."""
    counts = sum((context.months for context in contexts), Counter[tuple[str, str]]())
    years = {y: [n for (x, _), n in counts.items() if x == y] for y, _ in counts}
    return [year for year, ns in years.items() if len(ns) < 12 and sum(ns) >= 100]


def _months(years: pd.Series, dates: pd.Series) -> Counter[tuple[str, str]]:
    """Count the records of each year and month, be the day or the month first."""

    def fields(cell: Cell) -> list[str]:
        found = YEAR_IN_DATE.fullmatch(str(cell))
        rest = found[1].replace(found[2] or found[3], "", 1).zfill(4) if found else ""
        return ["", "", *re.findall(r"\d\d?|[^\W\d]{3,}", rest)][-2:]

    if len(distinct(dates)) <= len(set(map(_year, distinct(dates)))):
        return Counter()  # one date stands for each year
    both = each(dates, fields, np.dtype((object, 2))).T
    months = max(both, key=lambda x: (n := len(set(x) - {""})) * (n <= 12))
    return Counter(
        zip(each(years, lambda x: _year(x) or str(x), object), months, strict=True)
    )


def _year(cell: Cell) -> str | None:
    """The year of a date, however it is written."""
    found = YEAR_IN_DATE.fullmatch(str(cell))
    return found[2] or found[3] if found else None


def _holds_years(name: str, cells: list[Cell]) -> bool:
    """Whether a column gives the year of death. Years of birth lie far apart."""
    read = (
        (lambda x: str(x)[:4] if is_year(x) else None) if is_year_key(name) else _year
    )
    years = [int(year) for cell in cells[:200] if (year := read(cell))]
    is_other = words.has(name, words.BIRTH | words.CODE)
    are_years = len(years) > 0.9 * len(cells[:200]) and max(years) - min(years) < 40
    return are_years and not is_other
