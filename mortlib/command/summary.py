"""What the command says on the screen when it is done."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .estimates import Estimates
from .findings import Findings

ALL_SHOWN, ENDS = 12, 3  # a longer list shows only its ends and the marked areas
CAUSES = 5


def summary(found: Findings) -> Iterator[str]:
    causes = found.causes()
    yield f"{found.tally()}. Method: {found.args.method}."
    for status, number in causes[:CAUSES]:
        yield f"{number:>7,} {status}"
    if rest := sum(number for _, number in causes[CAUSES:]):
        yield f"{rest:>7,} for other causes, which the column status gives"
    yield f"Used {found.used.in_words()}."
    if found.used.leaves_out_ages:
        ages = found.used.ages
        yield f"The data cover {ages}; the rates at other ages come from the model."
    yield from found.hints()
    for sex in found.sexes:
        yield ""
        yield from _results(found, sex)
    yield ""
    yield from _saved(found)


def _results(found: Findings, sex: str) -> Iterator[str]:
    """One place's years in their order, or else the ranking of the latest year."""
    heading = f"{found.units.title}, with {found.level} intervals: {sex}"
    rows = found.areas.rows[found.areas.rows["sex"] == sex]
    lines = [["", "", *found.fitted.measures, ""]] * (len(found.all_units) > 1)
    if rows["area"].nunique() == 1:
        rows = rows.sort_values("when").assign(rank=np.nan)
        rows["label"] = rows["period"].where(rows["period"] != "", rows["label"])
        yield ", ".join(filter(None, [heading, found.place]))
        yield from _aligned(lines + _lines(found, found.areas, rows, set()))
        return

    period = found.latest_period(sex)

    def now(estimates: Estimates) -> pd.DataFrame:
        return estimates.during(sex, period).sort_values("rank", kind="stable")

    if found.whole is not None:
        whole = now(found.whole).assign(label="All together", rank=np.nan)
        lines += _lines(found, found.whole, whole, set())
    if found.total_keys:
        totals = found.fitted.totals(found.total_keys)
        lines += _lines(found, totals, now(totals).assign(rank=np.nan), set())
        lines.append([""] * len(lines[-1]))
    rows = now(found.areas)
    for some in rows[rows["is_total"]], rows[~rows["is_total"]]:
        lines += _lines(found, found.areas, some, found.marked)
    yield ", ".join(filter(None, [heading, period]))
    yield from _aligned(lines)


def _lines(
    found: Findings, estimates: Estimates, rows: pd.DataFrame, marked: set[int]
) -> list[list[str]]:
    """A line for each row that is shown, with a cell for each measure."""
    lines: list[list[str]] = []
    n = int(rows["value"].count())
    row: Any
    for i, row in enumerate(rows.itertuples()):
        if (
            len(rows) <= ALL_SHOWN
            or i < ENDS
            or n - ENDS <= i < n
            or row.area in marked
        ):
            rank = "" if np.isnan(row.rank) else f"{row.rank:,.0f}"
            cells = [estimates.cell(row.Index, units) for units in found.all_units]
            kind = row.kind + ", a total of others" * row.is_total
            lines.append([rank.rjust(7), row.label, *cells, kind])
        elif i < n and lines[-1][1] != "...":
            lines.append(["", "...", *[""] * len(found.all_units), ""])
    return lines


def _aligned(lines: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(map(str.ljust, line, widths)).rstrip()


def _saved(found: Findings) -> Iterator[str]:
    args, output = found.args, str(found.args.output).lower()
    if found.areas.few.any(axis=None) and not args.withhold:
        yield f"† may rest on {found.few_in_words}."
    for path in (args.output, args.report):
        if path not in (None, "-"):
            yield f"Wrote {path}"
    if args.report and not (args.title or found.place):
        yield 'To name the place in the report\'s heading, add --title "...".'
    if not (args.output or args.report):
        yield "Nothing was saved. Add -o results.xlsx, or --report report.html."
    if args.total_by and args.output and not output.endswith(".xlsx"):
        yield "A CSV file holds the areas alone. To save the totals too, use .xlsx."
    keys = found.fitted.areas.keys.astype(str)
    has_zeros = keys.map(lambda code: code.isdigit() and code[0] == "0")
    if output.endswith(".csv") and has_zeros.any(axis=None):
        yield "Excel drops a code's leading zeros on opening a CSV file; use .xlsx."
