"""The tables that hold every figure."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..estimates import Estimates
from ..findings import Findings
from ..units import Units
from . import prose

DOUBTFUL = "*"


class Row(NamedTuple):
    name: str
    codes: str
    area: int | None  # whose profile it opens
    marked: bool
    cells: list[tuple[str, str]]  # a number, and what follows it in small type


class Table(NamedTuple):
    title: str
    stub: str
    headers: list[str]
    rows: list[Row]

    def has(self, mark: str) -> bool:
        return any(mark in number for row in self.rows for number, _ in row.cells)


def answer(found: Findings) -> list[Table]:
    """The latest year of the areas, their groups and their totals; then every year."""
    if found.areas.rows["area"].nunique() == 1:
        return [_one_place(found)]
    sources = [(found.places, "area" if found.n_places > 1 else "group")]
    if found.parts:
        sources.append((found.areas, "area and group"))
    elif found.group_keys and found.n_places > 1:
        sources = [(found.areas, "area and group")]
    if found.whole is not None and found.total_keys:
        totals = found.fitted.totals(found.total_keys)
        noun = prose.joined([prose.key_name(key) for key in found.total_keys])
        is_of_places = set(found.total_keys) <= set(found.place_keys)
        most = found.n_places if is_of_places else found.n_populations
        if totals.rows["area"].nunique() < most:  # or else it repeats a table above
            sources.append((totals, noun))
    tables = [_latest(found, source, noun) for source, noun in sources]
    for source, noun in sources:
        for sex in found.sexes:
            if source.rows["period"][source.rows["sex"] == sex].nunique() > 1:
                tables += [_years(found, source, noun, sex, u) for u in found.all_units]
    return tables


def _one_place(found: Findings) -> Table:
    columns: dict[str, Any] = {}
    for sex in found.sexes:
        rows = found.areas.rows[found.areas.rows["sex"] == sex]
        for units in found.all_units:
            cells = _cells(found.areas, rows, units, "period")
            columns[_header(found, sex, units)] = cells
    lines = [
        Row(period or "All", "", None, False, _across(columns, period))
        for period in found.periods
    ]
    title = found.units.title if len(found.all_units) == 1 else "Every measure"
    return Table(title, "Year", list(columns), lines)


def _latest(found: Findings, source: Estimates, noun: str) -> Table:
    columns: dict[str, Any] = {}
    periods = {sex: found.latest_period(sex) for sex in found.sexes}
    is_one = len(set(periods.values())) == 1
    for sex, period in periods.items():
        rows, when = source.during(sex, period), "" if is_one else prose.during(period)
        for units in found.all_units:
            columns[_header(found, sex, units) + when] = _cells(source, rows, units)
            if units is found.units:
                whose = f", {prose.sex_name(sex)}" * (len(periods) > 1)
                columns[f"Rank{whose}"] = {r.area: _rank(r) for r in rows.itertuples()}
    title = f"Every {noun}" + prose.during(periods[found.sexes[0]]) * is_one
    lines = _lines(found, source, columns)
    return Table(title, noun.capitalize(), list(columns), lines)


def _years(
    found: Findings, source: Estimates, noun: str, sex: str, units: Units
) -> Table:
    columns = {
        period: _cells(source, rows, units)
        for period in found.periods
        if len(rows := source.during(sex, period))
    }
    title = f"Every {noun} in every year: {prose.sex_name(sex)}"
    title += f", {units.noun}" * (len(found.all_units) > 1)
    lines = _lines(found, source, columns)
    return Table(title, noun.capitalize(), list(columns), lines)


def _lines(found: Findings, source: Estimates, columns: dict[str, Any]) -> list[Row]:
    """Totals come first, and then the areas in the order of the first ranking."""
    sex = found.sexes[0]
    rank = source.during(sex, found.latest_period(sex)).set_index("area")["rank"]
    areas = source.rows.drop_duplicates("area")
    areas = areas.assign(order=areas["area"].map(rank)).sort_values(
        ["is_total", "order"], ascending=[False, True]
    )
    has_profiles = any(source is estimates for estimates in found.profiled)
    lines = []
    for name, codes, area in areas[["label", "codes", "area"]].to_numpy():
        if any(area in column for column in columns.values()):
            opens, cells = area if has_profiles else None, _across(columns, area)
            lines.append(Row(name, codes, opens, opens in found.marked, cells))
    return lines


def _header(found: Findings, sex: str, units: Units) -> str:
    if len(found.sexes) > 1 and len(found.all_units) == 1:
        return prose.sex_name(sex).capitalize()
    return units.title + f", {prose.sex_name(sex)}" * (len(found.sexes) > 1)


def _across(columns: dict[str, Any], key: object) -> list[tuple[str, str]]:
    return [column.get(key, ("", "")) for column in columns.values()]


def _cells(
    source: Estimates, rows: pd.DataFrame, units: Units, key: str = "area"
) -> dict[Any, tuple[str, str]]:
    numbers = source.numbers(units.measure)[rows.index]
    few = source.few[units.measure].to_numpy()[rows.index]
    cells = {}
    for name, doubtful, is_few, (value, low, high) in zip(
        rows[key], rows["doubtful"], few, numbers.tolist(), strict=True
    ):
        marks = DOUBTFUL * doubtful + prose.FEW * bool(is_few)
        cells[name] = units.number(value) + marks, f"({units.span(low, high)})"
        if np.isnan(value):
            cells[name] = "", "withheld" if is_few else "no estimate"
    return cells


def _rank(row: Any) -> tuple[str, str]:
    if np.isnan(row.rank):
        return "", "a total" * row.is_total
    if np.isnan(row.rank_low):
        return f"{row.rank:,.0f}", ""
    return f"{row.rank:,.0f}", f"({prose.ranks(row)})"
