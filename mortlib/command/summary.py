"""What the command says on the screen when it is done."""

from collections.abc import Iterator

import pandas as pd

from ..plots.naming import area_names, measure_title
from .findings import Findings

ALL_SHOWN, ENDS = 12, 3  # a longer ranking shows only its ends and the marked areas
RANKINGS, CAUSES = 3, 5


def summary(found: Findings) -> Iterator[str]:
    args, rankings, causes = found.args, found.rankings(), found.causes()
    yield f"{found.tally()}. Method: {args.method}."
    for status, number in causes[:CAUSES]:
        yield f"{number:>7,} {status}"
    if rest := sum(number for _, number in causes[CAUSES:]):
        yield f"{rest:>7,} for other causes, which the column status gives"
    if args.method == "pooled" and found.n_places == 1:
        yield "One place has no neighbours. If it is small, give --reference a nation."
    if found.ages:
        yield found.ages
    for title, rows in rankings[:RANKINGS]:
        yield ""
        heading = f"{measure_title(found.measures[0])}, with {found.level} intervals"
        yield f"{heading}: {title}" if title else heading
        yield from _ranking(found, rows)
    if len(rankings) > RANKINGS:
        yield f"Rankings not shown, by sex and year: {len(rankings) - RANKINGS:,}"
    yield ""
    for path in (args.output, args.report):
        if path not in (None, "-"):
            yield f"Wrote {path}"
    if not (args.output or args.report):
        yield "Nothing was saved. Add -o results.xlsx, or --report report.html."
    has_zeros = found.keys.astype(str).map(
        lambda code: code.isdigit() and code[0] == "0"
    )
    if str(args.output).lower().endswith(".csv") and has_zeros.any(axis=None):
        yield "Excel drops a code's leading zeros on opening a CSV file; use .xlsx."


def _ranking(found: Findings, rows: pd.DataFrame) -> Iterator[str]:
    """The rows as aligned columns, with one for each measure."""
    names = area_names(found.keys.loc[rows.index])
    n = int(rows[found.measures[0]].count())
    lines = [["", "", *found.measures, ""]] if len(found.measures) > 1 else []
    for i, number in enumerate(rows.index):
        at_an_end = i < ENDS or n - ENDS <= i < n
        if len(rows) <= ALL_SHOWN or at_an_end or found.marked[number]:
            row = rows.iloc[i]
            cells = (found.cells(row, measure) for measure in found.measures)
            values = [f"{value} ({ends})" if value else "" for value, ends in cells]
            rank = f"{i + 1:,}" if i < n else ""
            lines.append([f"{rank:>7}", names[i], *values, row["status"].split(":")[0]])
        elif i < n and lines[-1][1] != "...":
            lines.append(["", "...", *[""] * len(found.measures), ""])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(map(str.ljust, line, widths)).rstrip()
