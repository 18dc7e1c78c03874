"""Read what the header of one column says."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from mortlib.read.common import words
from mortlib.read.terms.labels import PLACED, read_label
from mortlib.read.terms.sexes import LETTERS, sex_among

SYMBOLS = dict.fromkeys(("dx", "ndx"), "deaths")
SYMBOLS |= dict.fromkeys(
    ("nx", "nnx", "px", "npx", "ex", "nex", "kx", "nkx"), "exposure"
)
MEASURES = words.DEATHS | words.PERSON_YEARS | words.POPULATION | set(SYMBOLS)
SEXES = words.FEMALE | words.MALE | words.BOTH
_STATE = r"[pre]|prel(?:\.|iminary)|prov(?:\.|isional)|revised|final"
# Marks that may follow a year: 2022.0, 2022*, 2022p, 2022 1).
YEAR_MARK = rf"(?:\.0| ?\*+| ?[(\[]?(?:{_STATE})[)\]]?| [(\[]?\d[)\]])"
YEARS = re.compile(rf"(1[6-9]|2[01])\d\d( ?[-/] ?(\d\d){{1,2}})?([+-]|{YEAR_MARK})?")
DATE = re.compile(  # a day, a month or a quarter
    r"(?:\d\d?[./]\d\d?[./]|\d\d?\.?(?: de)? [a-z]+(?: de)? )((?:19|20)\d\d)"
    r"|((?:19|20)\d\d)(?:-\d\d-\d\d|[ -]?[qk][1-4]|m\d\d)"
)
PER_HEAD = re.compile(r"%|‰|\b(por|pour|je|pro) (1|mil|cent)")


@dataclass(frozen=True)
class Header:
    """A header, whose ``parts`` come from the header rows, top to bottom."""

    parts: tuple[str, ...]
    measure: str | None  # 'deaths' or 'exposure'
    derived: bool  # a rate, an interval, a column of a life table
    sex: str | None
    age: str | None  # an age label, where ages run across the columns
    rest: tuple[str, ...]  # the words that none of the above accounts for

    @property
    def name(self) -> str:
        return " ".join(self.parts)

    @property
    def own(self) -> str:
        """The header without those that span it."""
        return self.parts[-1] if self.parts else ""


def read_header(
    parts: tuple[str, ...], across: bool = False, life_table: bool = False
) -> Header:
    """In a life table, dx and ex are not counts, though Dx and Ex are."""
    age, texts = None, list(parts)
    for i in reversed(range(len(parts)) if across else []):
        if found := split_age(parts[i]):
            texts[i], age = found
            break
    text = " ".join(texts)
    tokens = [token for part in texts for token in words.tokens(part)]
    found_words = set(tokens)

    symbol = next((token for token in tokens if token in SYMBOLS), None)
    if symbol and life_table and not re.search("[A-Z]x", text):
        symbol = None
    derived = bool(found_words & words.DERIVED - {symbol})
    derived |= PER_HEAD.search(words.fold(text)) is not None
    measure = SYMBOLS.get(symbol or "")
    if found_words & (words.PERSON_YEARS | words.POPULATION):
        measure = "exposure"
    if found_words & words.DEATHS:
        is_date = found_words & words.YEAR and "deaths" not in found_words
        measure = None if is_date else "deaths"
    is_cause = found_words & words.CAUSE and "all" not in found_words
    if derived or is_cause or found_words & words.CODE:
        measure = None
    spare = MEASURES | SEXES | words.FILLER | words.AGE
    rest = tuple(token for token in tokens if token not in spare)
    sex = sex_among(found_words - {"man", "mann"} if rest else tokens)  # Isle of Man
    return Header(parts, measure, derived, sex, age, rest)


def is_life_table(names: list[str]) -> bool:
    return any(re.fullmatch("n?(lx|qx)|tx", words.fold(name)) for name in names)


@lru_cache(maxsize=1 << 14)
def split_age(text: str) -> tuple[str, str] | None:
    """Split 'deaths_0_4' or 'F85+' into its first words and its age label."""
    known = MEASURES | SEXES | set(LETTERS)
    ends = [match.end() for match in re.finditer(r"[^\W\d_]+[ _.:]*", text)]
    for end in [0, *ends[:3]]:
        label = read_label(text[end:])
        if label and label.kind != "blank" and known >= set(words.tokens(text[:end])):
            if label.kind == "total" and end == 0:  # 'Total deaths' is of deaths
                return " ".join(w for w in words.tokens(text) if w in MEASURES), text
            return text[:end], text[end:]
    return None


def names_age(text: str) -> bool:
    """Whether this is a header such as 'Age group', and not a label or a rate."""
    tokens = words.tokens(text)
    if not words.AGE.intersection(tokens):
        return words.fold(text) in ("x", "lower")
    label = read_label(text)
    is_label = label is not None and label.kind in (*PLACED, "total", "unknown")
    return not is_label and len(tokens) < 12 and words.DERIVED.isdisjoint(tokens)


def is_year(text: str | float) -> bool:
    """Whether this is a year, a range of years, or a date."""
    return bool(YEARS.fullmatch(words.fold(text)) or year_of_date(text))


def years_in(period: str) -> float:
    """How many years a period spans; NaN for '2021/22', which may be one or two."""
    if re.fullmatch(r"\d{4}([;,] ?\d{4})+", period):
        return len(re.split("[;,]", period))
    if found := re.fullmatch(r"\d\d(\d\d) ?[-/] ?(?:\d\d)?(\d\d)", words.fold(period)):
        span = (int(found[2]) - int(found[1])) % 100 + 1
        return span if span > 2 or re.search(r"-\s?\d{4}", period) else math.nan
    return 1 if is_year(period) else math.nan


def year_of_date(text: str | float) -> str | None:
    match = DATE.fullmatch(words.fold(text))
    return match[1] or match[2] if match else None
