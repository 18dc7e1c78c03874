"""Split a text file into a grid, whatever separates its fields."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mortlib.errors import DataError
from mortlib.read.common.cells import Grid, distinct, first_row, from_rows
from mortlib.read.terms.numbers import is_value

SEPARATORS = ("\t", ";", "|", ",")  # the later, the likelier to stand inside a field
EUROSTAT_HEADER = re.compile(r"^\w+(,\w+)+\\\w+\t")


def read_text(name: str, lines: Iterator[str]) -> Grid:
    try:
        head = list(islice(lines, 300))
        if head and re.match(r"\s*(<[?!]|<html|<table|[\[{]\s*[\[{\"])", head[0], re.I):
            raise DataError(
                f"{name} holds HTML, XML or JSON. Save the table as CSV or xlsx."
            )
        rows: Iterable[str] = chain(head, lines)
        if head and EUROSTAT_HEADER.match(head[0]):  # keys by commas, years by tabs
            separator, rows = "\t", (_eurostat(line) for line in rows)
        else:
            separator = _find_separator(head)
        grid = from_rows(name, _split(rows, separator))
    except csv.Error as error:
        raise DataError(
            f"{name} has an unclosed quote, or no table: {error}."
        ) from None
    grid.separator = separator
    _check_quotes(grid, separator)
    return grid


def _eurostat(line: str) -> str:
    keys, tab, values = line.partition("\t")
    return keys.partition("\\")[0].replace(",", "\t") + tab + values


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _find_separator(head: list[str]) -> str:
    """Take the separator that sets a number apart in the most lines."""

    def lengths(separator: str) -> list[int]:
        rows = (next(_split([line[:20_000]], separator), []) for line in head)
        return [len(r) for r in rows if any(is_value(c.strip()) for c in r[1:])]

    scores = {separator: len(lengths(separator)) for separator in SEPARATORS}
    best = max(scores.values())
    marked = max(sum(s in line for line in head) for s in SEPARATORS)
    wide, narrow = lengths("  "), lengths(" ")
    if best == 0 and marked >= len(narrow):
        return max(SEPARATORS, key="".join(head).count)
    if best == 0 or (best == 1 and len(wide) > 2):
        # If splitting at single spaces makes the lines uneven, they are inside labels.
        in_labels = len(set(wide)) == 1 and len(wide) >= 0.8 * len(narrow)
        return "  " if in_labels and set(narrow) != set(wide) else " "
    return next(s for s in SEPARATORS if scores[s] >= 0.7 * best)


def _check_quotes(grid: Grid, separator: str) -> None:
    """Refuse a field whose unclosed quote takes in the rows below it."""
    for _, column in grid.cells.items():
        for cell in distinct(column):
            if "\n" not in cell:
                continue
            for line in cell.split("\n"):
                fields = line.split(separator)
                if len(fields) > 1 and 2 * sum(map(is_value, fields)) >= len(fields):
                    raise DataError(
                        f"{grid.name}, row {first_row(column, cell)}: a quote opens "
                        "and runs on into the next rows. Close it or remove it."
                    )
