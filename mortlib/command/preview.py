"""``--preview``: what was taken for titles, keys, ages and counts, and the totals."""

import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator

import pandas as pd

from ..errors import DataError
from ..read.columns.roles import Roles
from ..read.common.cells import Grid, column_letters, n_filled
from ..read.common.remarks import counted, listed, quoted
from ..read.common.rows import keys_of, n_groups, span, tally
from ..read.layout.outline import Layout, rows_as_text
from ..read.sources import PREVIEW, Seen
from .inputs import reading_of
from .wording import in_flags, printable

TOP_ROWS, LAST_ROWS, COLUMNS, WIDTH = 8, 3, 7, 11  # of the corner that is shown


def preview(args: Namespace) -> Iterator[str]:
    """The lines to print. A refusal is raised after all that was read before it."""
    reading, table, refusal = reading_of(args), None, None
    try:
        table = reading.read(args.files, args.exposure or None)
    except DataError as error:
        refusal = DataError(error.text.replace(f" {PREVIEW}", ""), **error.advice)
    lines = [line for seen in reading.seen for line in [*_file(seen), ""]]
    if table is not None:
        lines += ["The table that would be fitted", *_contents(table), _used(table)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        reading.remarks.warn()
    lines += [f"warning: {in_flags(warning.message)}" for warning in caught]
    yield from map(printable, lines)
    if refusal:
        raise refusal


def _file(seen: Seen) -> Iterator[str]:
    rows, columns = seen.grid.cells.shape
    yield f"{seen.grid.name}: cells A1:{column_letters(columns - 1)}{rows}"
    yield from _corner(seen.grid)
    if not (layout := seen.layout):
        return
    yield _line("Titles", listed(layout.titles, 8))
    yield _line("Header", f"{counted(len(layout.header_rows), 'row')}")
    if len(numbers := layout.body.index):
        yield _line("Data", f"rows {numbers.min()} to {numbers.max()}")
    if seen.roles:
        yield from _roles(layout, seen.roles, seen.keys)
    for part in seen.parts:
        if len(rows_kept := part.rows[part.rows["lower"].notna()]):
            yield f"  Read as {' and '.join(sorted(part.measures))}:"
            yield from _contents(rows_kept)


def _corner(grid: Grid) -> Iterator[str]:
    """The first and last rows that hold anything, as a spreadsheet shows them."""
    cells = grid.cells[n_filled(grid.cells) > 0].iloc[:, :COLUMNS]
    shown = cells.iloc[:TOP_ROWS], cells.iloc[TOP_ROWS:].iloc[-LAST_ROWS:]

    def line(number: object, row: Iterable[str]) -> str:
        cut = (x if len(x) <= WIDTH else x[: WIDTH - 1] + "~" for x in row)
        return f"{number:>8} | {' '.join(x.ljust(WIDTH) for x in cut)}".rstrip()

    yield line("", map(column_letters, range(cells.shape[1])))
    for block in shown:
        if block is shown[1] and len(cells) > TOP_ROWS + LAST_ROWS:
            yield line("...", [])
        yield from map(line, block.index, rows_as_text(block))


def _roles(layout: Layout, roles: Roles, keys: dict[str, int] | None) -> Iterator[str]:
    def named(columns: Iterable[int | None]) -> str:
        found = [j for j in columns if j is not None]
        own = [j + layout.left for j in found if j >= 0]
        names = listed((layout.headers[j].name for j in found), 4)
        return f"{_letters(own) or 'between the rows'}: {names}" if found else ""

    by_role: dict[str, list] = {
        "Ages": [roles.age, roles.upper],
        "Sex": [roles.sex],
        "Keys": list((keys or {}).values()),
        "Measure": [roles.measure],
        **{measure.title(): js for measure, js in roles.counts.items()},
    }
    used = [j for js in by_role.values() for j in js] + [*roles.hidden, roles.caveat]
    by_role["Not used"] = [j for j in layout.headers if j not in used and j >= 0]
    for role, columns in by_role.items():
        text = named(columns)
        if role == "Ages" and layout.age is None:
            text = "across the header"
        elif role == "Deaths" and columns[0] < 0:
            text = "one for each row"
        elif role == "Measure" and text:
            text += "".join(f"; {quoted(c)} is {m}" for c, m in roles.measures.items())
        if text:
            yield _line(role, text)


def _contents(rows: pd.DataFrame) -> Iterator[str]:
    """Each key's values, the age groups and the totals."""
    for key in keys_of(rows):
        yield _line(f"  {key}", listed(rows[key].unique(), 6))
    bounds = rows[["lower", "upper"]].drop_duplicates().sort_values(["lower", "upper"])
    ages = [span(*pair) for pair in bounds.to_numpy()]
    yield _line(
        "  ages", " ".join(ages if len(ages) <= 24 else [*ages[:8], "...", *ages[-4:]])
    )
    total = tally(rows)
    if rows["deaths"].notna().any() and rows["exposure"].notna().any():
        total += f", and {counted(round(rows['exposure'].sum()), 'person-year')}"
    yield _line("  total", total)


def _used(table: pd.DataFrame) -> str:
    unmatched = table[table["exposure"].isna()]
    text = counted(n_groups(table, keys_of(table)), "schedule")
    if len(unmatched):
        text += f"; no fit uses the {tally(unmatched)} that lack exposure"
    return _line("  in", text)


def _line(name: str, text: str) -> str:
    return f"  {name:<11} {text or 'none'}"


def _letters(columns: Iterable[int]) -> str:
    """Such as 'A, C:J'."""
    found = set(columns)
    firsts = sorted(j for j in found if j - 1 not in found)
    lasts = sorted(j for j in found if j + 1 not in found)
    runs = (
        dict.fromkeys(map(column_letters, run))
        for run in zip(firsts, lasts, strict=True)
    )
    return ", ".join(":".join(run) for run in runs)
