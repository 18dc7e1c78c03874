"""Compare the deaths' title lines, such as 'Region: Elm', with the exposure's."""

import re

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_year_key
from mortlib.read.combine.caveats import PERIODS
from mortlib.read.combine.parts import Part
from mortlib.read.combine.sums import is_time
from mortlib.read.common import words
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import Remarks, quoted
from mortlib.read.common.rows import add_caveat, keys_of
from mortlib.read.layout.outline import is_note
from mortlib.read.terms.headers import MEASURES, is_year
from mortlib.read.terms.sexes import named_sex

# A line with one of these in its name does not say whose counts they are.
NEUTRAL = words.ABOUT | words.UNITS | words.NOTES | words.AGE | {"title", "frequency"}
SELECTIVE = words.CAUSE | words.DEATHS  # even if the line's value names deaths
OWN_LINE = "only the table of {} has the title {} (get all deaths of the same people)"
YEAR, CLOCK = re.compile(r"\b(19|20)\d\d\b"), re.compile(r"\d:\d\d")


def compare_titles(
    deaths: list[Part], exposure: list[Part], options: Options, remarks: Remarks
) -> None:
    """Refuse lines that disagree, and mark a table that has a line of its own."""
    for part in deaths:
        _compare_periods(part, exposure)
        _compare(part, "deaths", exposure, options, remarks)
    for part in exposure:
        _compare(part, "population", deaths, options, remarks)


def _compare(
    part: Part, side: str, others: list[Part], options: Options, remarks: Remarks
) -> None:
    theirs = [line for other in others for line in _lines(other, options)]
    known = {_plain(value) for _, value in theirs}
    known |= {
        _plain(x) for p in others for k in keys_of(p.rows) for x in p.rows[k].unique()
    }
    has_lines = any(other.context.lines for other in others)
    for name, value in _lines(part, options):
        line = quoted(f"{name}: {value}")
        rivals = [v for n, v in theirs if same_name(n, name)]
        is_all = words.is_all(value) or named_sex(value) == "total"
        if _plain(value) in known or (is_all and not rivals):
            continue
        if rivals:
            raise DataError(
                f"{part.name} has the title {line}, but the other table has "
                f"{quoted(rivals[0])}. Get both tables for the same people. If these "
                "are two names for the same people, use one name in both files."
            )
        # A plain table need not name its place or sex; a population may name a method.
        if has_lines if words.has(name, words.PLACE | words.SEX) else side == "deaths":
            add_caveat(part.rows, slice(None), OWN_LINE.format(side, line))
        elif not words.has(name, words.SEX):  # of which the join warns
            remarks.add(
                "Only one table has this title, so check that it holds for both", line
            )


def _compare_periods(part: Part, exposure: list[Part]) -> None:
    """Compare a period that is too odd to be a key, such as 'Jan-Jun 2022', as text."""
    if any(is_time(part.rows, key) for key in keys_of(part.rows)):
        return
    for name, value in part.context.lines.items():
        is_odd = YEAR.search(value) and not (is_year(value) or CLOCK.search(value))
        theirs = {other.context.lines.get(name, value) for other in exposure}
        if is_year_key(name) and is_odd and value not in theirs:
            add_caveat(part.rows, slice(None), PERIODS)


def _lines(part: Part, options: Options) -> list[tuple[str, str]]:
    """The lines that say whose counts these are, and not what, when or by whom."""
    found = []
    for name, value in part.context.lines.items():
        ignored = any(same_name(x, name) for x in options.names("ignore"))
        is_neutral = words.has(name, NEUTRAL) or value.startswith("//")  # an address
        is_neutral |= words.has(value, MEASURES) and not words.has(name, SELECTIVE)
        is_date = is_year(value) or YEAR.search(value) or CLOCK.search(value)
        is_caption = is_note(name) or re.search(r" \d[\d.]*\w?$", name)  # 'Tabela 2'
        if not (ignored or is_neutral or is_date or is_caption):
            found.append((name, value))
    return found


def _plain(value: str) -> str:
    """A name without the code that may stand before it."""
    return named_sex(value) or re.sub(r"^\d+\W+(?=\D)", "", words.fold(value))
