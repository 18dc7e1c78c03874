"""Read one age label, as far as it can be read without its neighbours."""

import datetime
import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from mortlib.read.common import words
from mortlib.read.common.cells import Cell

OLDEST = 130
PLACED = ("exact", "range", "bare", "from", "over", "rest", "infant")


class Label(NamedTuple):
    """What a label says. Its kind tells what ``low`` and ``high`` mean.

    exact    [low, high)
    range    'low-high', which may or may not include high
    bare     a number alone: one year, or the start of a group
    from     'low-', which runs to the next group
    over     'over low', which may or may not include low
    rest     the open group that follows the others
    infant   [low, high) within the first year
    total, unknown, blank
    """

    kind: str
    low: float = math.nan
    high: float = math.nan


ALL_AGES = re.compile(
    r"\b(totals?|totale|subtotal|all ages?|todas|todos|tous|toutes|ensemble|insgesamt"
    r"|gesamt|zusammen|alle|totalt|totaal|i alt)\b"
)
SPARE = re.compile(
    r"\b(years?|yrs?|y|old|olds|of age|age[ds]?|group|anos?|ans?|anni|jahr(?:e[ns]?)?|j"
    r"|de idade|de edad|idade|edad|alter|revolus?|completos|cumplidos|de|von|from|entre"
    r"|between|di|x|ar|ars|ara|jaar)\b\.?|-?jahrigen?"
)
TO = r"(?:-+|to|tot|t|b\.?|a|al|ate|bis|hasta|and|e|et|through|\.\.|/|:|)"
LESS = (
    r"(?:<|under|less than|below|lt|menor(?:es)?(?: que)?|menos|moins(?: d')?"
    r"|unter|u\.|weniger als|junger als|younger than|meno|inferior a)"
)
MORE = (
    r"(?:\+|plus|p|(?:and|&|or|e|ou|o|et|und|oder|u\.?|og|och|eller|of)? ?"
    r"(?:\+|over|older|above|up|upwards?|more|mais|mas|plus|mehr|alter|aelter|daruber"
    r"|piu|oltre|derover|eldre|aldre|ouder|meer)"
    r"|en adelante|und|oder|- ?(?:\+|inf|w|ω))"
)
# N stands for a number, and a space may be absent.
FORMS: list[tuple[str, Callable[..., Label]]] = [
    ("N", lambda a: Label("bare", a)),
    ("N -", lambda a: Label("from", a)),
    (f"{LESS} N", lambda a: Label("exact", 0, a)),
    ("(?:<=|≤|le|up to|ate|hasta|bis) N", lambda a: Label("range", 0, a)),
    ("N (?:and|or) (?:under|less|younger)", lambda a: Label("range", 0, a)),
    (f"N {MORE}", lambda a: Label("exact", a, math.inf)),
    ("(?:>=|≥|ge|ab|a partir|\\+) N", lambda a: Label("exact", a, math.inf)),
    (
        "(?:>|gt|over|above|more than|older than|mais|mas|plus|uber|ueber|acima"
        "|mayor(?:es)?) N",
        lambda a: Label("over", a),
    ),
    (f"N {TO} {LESS} N", lambda a, b: Label("exact", a, b)),
    ("N \\|-+ N", lambda a, b: Label("exact", a, b)),
    (f"N(?!\\d) {TO} N", lambda a, b: Label("range", a, b)),
]
PATTERNS = [
    (re.compile(form.replace(" ", " ?").replace("??", "?").replace("N", r"(\d+)")), f)
    for form, f in FORMS
]
# A code or the variable's name: '105+ 105 years or over', 'Y_LT1:Less than 1 year'.
PREFIX = re.compile(r"[a-z]?\d{1,3}(-\d*|\+)? (?=\d.* [a-z])|[\w-]+:(?=\w)|age\D*, ")
FOOTNOTED_HEADER = re.compile(r"age groups? ?[1-9]( [1-9])*")
INTERVAL = re.compile(r"([\[(\]])(-?[\d.]+) ?[,;-] ?([\d.]+|\+?inf|∞)([\])\[])")
DAYS = {
    r"minutes?|minutos?|minuten": 1 / 1440,
    r"hours?|horas?|heures?|stunden?": 1 / 24,
    r"days?|dias?|jours?|tagen?|tag": 1,
    r"weeks?|semanas?|semaines?|wochen?": 7,
    r"months?|mes|meses|mois|monat(?:en?)?": 365 / 12,
}
UNIT = re.compile(rf"\b({'|'.join(DAYS)})\b")
MONTHS = {
    name: month
    for month, names in {
        1: "jan ene janv januar january",
        2: "feb fev fevr",
        4: "apr abr avr april",
        5: "may mai",
        9: "sep sept set september",
        10: "oct out okt october oktober",
    }.items()
    for name in names.split()
}
# The groups that a spreadsheet takes for dates, the likeliest first.
DATED = [(1, 4), (5, 9), (10, 14), (1, 5), (5, 10), (10, 15), (5, 14), (10, 19), (1, 9)]
DATED += [(1, 14), (1, 2), (2, 4)]


@lru_cache(maxsize=1 << 14)
def read_label(cell: Cell) -> Label | None:
    """Give what the cell says of age, or None if it is not an age label."""
    text = words.fold(cell).lstrip("'")
    if len(text) > 60 or FOOTNOTED_HEADER.fullmatch(text):
        return None
    if not text:
        return Label("blank")
    if code := re.match(r"(?=\S*[\d_])[\w+-]+: ", text):  # as in 'A04: 0-4'
        return read_label(text[code.end() :])
    if words.UNKNOWN.search(text.replace("_", " ")) or text == "999":
        return Label("unknown")
    if text in ("y_open", "open-ended age class"):
        return Label("rest")
    is_short = len(text.split()) <= 5 and not re.search(r"\d", text)
    if is_short and (words.is_total(text) or ALL_AGES.search(text)):
        return Label("total")
    label = _interval(text) or _date(text) or _in_words(text)
    if label is None and (prefix := PREFIX.match(text)):
        return read_label(text[prefix.end() :])
    if label is None or label.low > OLDEST or label.low > label.high:
        return None
    if label.kind == "exact" and label.low == label.high:
        return None
    return Label("exact", label.low, math.inf) if label.high > OLDEST + 20 else label


def _in_words(text: str) -> Label | None:
    text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)
    text = re.sub(r"(?<=.)(\[.*\]|\((?:[a-z]|\d|note.*)\)|\*+)$", "", text)  # footnotes
    text = re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)|_", " ", text)
    text = re.sub(r"\b(one|um|un|uno|einem|eins)\b", "1", text)
    text = re.sub(r"^(sub)?total ", "", text)
    in_years = re.search(r"\b(years?|anos?|ans?|jahr\w*|y|ar)\b", text) is not None
    if re.fullmatch(
        r"infants?|(in )?(the )?(1 st|first) year( of life)?|a 1. ari", text
    ):
        return Label("exact", 0, 1)
    if UNIT.search(text):
        return _in_days(text, in_years)
    label = _match(SPARE.sub(" ", text))
    # '7 years' is one year, though a spreadsheet's last '100 years' may be open.
    if label and label.kind == "bare" and in_years:
        return label._replace(high=label.low + 1)
    return label


def _match(text: str) -> Label | None:
    text = " ".join(text.split())
    for pattern, make in PATTERNS:
        if match := pattern.fullmatch(text):
            return make(*map(float, match.groups()))
    return None


def _in_days(text: str, in_years: bool) -> Label | None:
    """Read a label in hours, days, weeks or months."""
    units = [
        next(days for unit, days in DAYS.items() if re.fullmatch(unit, word))
        for word in UNIT.findall(text)
    ] + [365] * in_years
    label = _match(SPARE.sub(" ", UNIT.sub(" ", text)))
    if label is None or label.kind not in ("bare", "range", "exact"):
        return None
    top = {"bare": label.low + 1, "range": label.high + 1, "exact": label.high}
    low, high = label.low * units[0] / 365, top[label.kind] * units[-1] / 365
    if low < 1 and high < 1.1:
        return Label("infant", low, min(high, 1))
    if high < math.inf and abs(low - round(low)) + abs(high - round(high)) < 0.01:
        return Label("exact", round(low), round(high))
    return None


def _interval(text: str) -> Label | None:
    """Read a label such as '[5,10)' as the completed years that they hold."""
    match = INTERVAL.fullmatch(text)
    if match is None:
        return None
    try:
        low, high = float(match[2]), float(match[3].replace("∞", "inf"))
    except ValueError:
        return None
    if (low > 0 and low % 1) or (high < math.inf and high % 1):
        return None
    low = max(math.floor(low) + (match[1] != "["), 0)
    if match[1] + match[4] == "[]":  # R closes its last interval so
        return Label("range", low, high)
    return Label("exact", low, high + (match[4] == "]"))


def _date(text: str) -> Label | None:
    """Undo a spreadsheet's reading of '1-4', '5-9' or '10-14' as a date."""
    if re.fullmatch(r"[34][0-9]{4}", text):  # the date's serial number
        text = str(datetime.date(1899, 12, 30) + datetime.timedelta(int(text)))
    text = re.sub(r"[ t]0?0:00(:00)?$", "", text)
    parts = [part for part in re.split(r"[-/., ]+", text) if part]
    named = sum(part in MONTHS for part in parts)
    if len(parts) not in (3 - named, 3) or named > 1:
        return None
    if not all(part in MONTHS or re.fullmatch(r"[0-9]{1,4}", part) for part in parts):
        return None
    values = [MONTHS.get(part) or int(part) for part in parts]
    pairs = [sorted(values)]
    if len(values) == 3:
        year = values.pop(0 if len(parts[0]) == 4 and not named else 2) % 100
        pairs = [sorted(values)]
        if min(values) == 1:  # 'October 2014' is stored as the first of the month
            pairs.insert(0, [max(values), year])
    return next((Label("range", a, b) for a, b in pairs if (a, b) in DATED), None)


def kind_of(cell: Cell) -> str | None:
    label = read_label(cell)
    return None if label is None else label.kind


def spells_age(cell: Cell) -> bool:
    """Whether a cell, such as '1-4' or '7 years', can be neither a count nor a date."""
    label = read_label(cell)
    if label is None or label.kind not in PLACED or _date(words.fold(cell)):
        return False
    return label.kind != "bare" or label.high == label.low + 1


def start_of(cell: Cell) -> float:
    label = read_label(cell)
    return math.nan if label is None else label.low
