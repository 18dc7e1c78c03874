"""Compare the deaths' title lines, such as 'Region: Elm', with the exposure's."""

import re

from mortlib.errors import DataError
from mortlib.read.combine.parts import Part
from mortlib.read.common import words
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import Remarks, quoted
from mortlib.read.common.rows import add_caveat, keys_of
from mortlib.read.layout.outline import is_note
from mortlib.read.terms.headers import MEASURES, is_year

# A line with one of these in its name does not say whose counts they are.
NEUTRAL = words.ABOUT | words.UNITS | words.NOTES | words.AGE | words.SEX
NEUTRAL |= {"title", "frequency"}
SELECTIVE = words.CAUSE | words.DEATHS  # even if the line's value names deaths
OWN_LINE = "only the {} are headed {} (get all deaths of the same people)"


def compare_titles(
    deaths: list[Part], exposure: list[Part], options: Options, remarks: Remarks
) -> None:
    """Refuse lines that disagree, and mark a table that has a line of its own."""
    for side, parts, others in (
        ("deaths", deaths, exposure),
        ("people", exposure, deaths),
    ):
        theirs = [line for part in others for line in _lines(part, options)]
        keyed = [
            part.rows[key].unique() for part in others for key in keys_of(part.rows)
        ]
        known = {
            _plain(x) for values in [*keyed, [v for _, v in theirs]] for x in values
        }
        has_lines = any(part.context.lines for part in others)
        for part, (name, value) in ((p, x) for p in parts for x in _lines(p, options)):
            line = quoted(f"{name}: {value}")
            rivals = [v for n, v in theirs if same_name(n, name)]
            if _plain(value) in known or (words.is_all(value) and not rivals):
                continue
            if rivals:
                raise DataError(
                    f"{part.name} is headed {line}, but the other table has "
                    f"{quoted(rivals[0])} there. Get both for the same population, or "
                    "if these are two names for it, write them alike."
                )
            # A plain table need not name its place. A population may name its method.
            if has_lines if words.has(name, words.PLACE) else side == "deaths":
                add_caveat(part.rows, slice(None), OWN_LINE.format(side, line))
            else:
                remarks.add("A title line was taken to hold for both tables", line)


def _lines(part: Part, options: Options) -> list[tuple[str, str]]:
    """The lines that say whose counts these are, and not what, when or by whom."""
    found = []
    for name, value in part.context.lines.items():
        ignored = any(same_name(x, name) for x in options.names("ignore"))
        is_neutral = words.has(name, NEUTRAL)
        is_neutral |= words.has(value, MEASURES) and not words.has(name, SELECTIVE)
        is_time = is_year(value) or re.search(r"\d:\d\d|\b(19|20)\d\d\b|^//", value)
        is_caption = is_note(name) or re.search(r" \d[\d.]*\w?$", name)  # 'Tabela 2'
        if not (ignored or is_neutral or is_time or is_caption):
            found.append((name, value))
    return found


def _plain(value: str) -> str:
    """A name without the code that may stand before it."""
    return re.sub(r"^\d+\W+(?=\D)", "", words.fold(value))
