"""The tables that hold every figure."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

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


def answer(found: Findings) -> list[Table]:
    """The latest year of all the areas, and then their years side by side."""
    rows = found.areas.rows
    if rows["area"].nunique() == 1:
        return [_one_place(found)]
    tables = [_latest(found)]
    for sex in found.sexes:
        its_rows = rows[rows["sex"] == sex]
        if its_rows["period"].nunique() > 1:
            tables += [_years(found, its_rows, units) for units in found.all_units]
    return tables


def _one_place(found: Findings) -> Table:
    columns: dict[str, Any] = {}
    for sex in found.sexes:
        rows = found.areas.rows[found.areas.rows["sex"] == sex]
        for units in found.all_units:
            columns[_header(found, sex, units)] = _cells(found, rows, units, "period")
    lines = [
        Row(period or "All", "", None, False, _across(columns, period))
        for period in found.periods
    ]
    title = found.units.title if len(found.all_units) == 1 else "Every measure"
    return Table(title, "Year", list(columns), lines)


def _latest(found: Findings) -> Table:
    columns: dict[str, Any] = {}
    periods = {sex: found.latest_period(sex) for sex in found.sexes}
    rows, is_one = found.areas.rows, len(set(periods.values())) == 1
    for sex, period in periods.items():
        some = rows[(rows["sex"] == sex) & (rows["period"] == period)]
        when = "" if is_one else prose.during(period)
        for units in found.all_units:
            columns[_header(found, sex, units) + when] = _cells(found, some, units)
            if units is found.units:
                whose = f", {prose.sex_name(sex)}" * (len(periods) > 1)
                columns[f"Rank{whose}"] = {r.area: _rank(r) for r in some.itertuples()}
    title = "Every area" + prose.during(periods[found.sexes[0]]) * is_one
    return _of_areas(found, title, columns)


def _years(found: Findings, rows: pd.DataFrame, units: Units) -> Table:
    columns = {
        period: _cells(found, some, units)
        for period in found.periods
        if len(some := rows[rows["period"] == period])
    }
    title = f"{units.title} in every year, {prose.sex_name(rows['sex'].iloc[0])}"
    return _of_areas(found, title, columns)


def _of_areas(found: Findings, title: str, columns: dict[str, Any]) -> Table:
    """Totals come first, and then the areas in the order of the first ranking."""
    rank = found.latest(found.sexes[0]).set_index("area")["rank"]
    areas = found.areas.rows.drop_duplicates("area")
    areas = areas.assign(order=areas["area"].map(rank)).sort_values(
        ["is_total", "order"], ascending=[False, True]
    )
    lines = [
        Row(name, codes, area, area in found.marked, _across(columns, area))
        for name, codes, area in areas[["label", "codes", "area"]].to_numpy()
        if any(area in column for column in columns.values())
    ]
    return Table(title, "Area", list(columns), lines)


def _header(found: Findings, sex: str, units: Units) -> str:
    if len(found.sexes) > 1 and len(found.all_units) == 1:
        return prose.sex_name(sex).capitalize()
    return units.title + f", {prose.sex_name(sex)}" * (len(found.sexes) > 1)


def _across(columns: dict[str, Any], key: object) -> list[tuple[str, str]]:
    return [column.get(key, ("", "")) for column in columns.values()]


def _cells(
    found: Findings, rows: pd.DataFrame, units: Units, key: str = "area"
) -> dict[Any, tuple[str, str]]:
    numbers = found.areas.numbers(units.measure)[rows.index]
    few = found.areas.few[units.measure].to_numpy()[rows.index]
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
    return f"{row.rank:,.0f}", f"({row.rank_low:,.0f} to {row.rank_high:,.0f})"
