"""Read the names, letters and codes of the sexes."""

import re
from collections.abc import Iterable

from mortlib.read.common import words

LETTERS = {"f": "female", "w": "female", "m": "male", "h": "male", "v": "male"}
LETTERS |= dict.fromkeys(("t", "b", "i", "mf"), "total")
CODES = {"1": "male", "2": "female", "9": "unknown"}  # ISO/IEC 5218
SPARE = words.SEX | words.FILLER | {"os", "los", "combined", "deux", "les", "i"}
SPARE |= {"and", "en", "och", "og"}


def sex_among(tokens: Iterable[str]) -> str | None:
    """The sex that any of these words name."""
    found = set(tokens)
    female, male = found & words.FEMALE, found & words.MALE
    if bool(female) != bool(male):
        return "female" if female else "male"
    return "total" if female or found & words.BOTH else None


def named_sex(text: str) -> str | None:
    """The sex that a cell names, if it says nothing else."""
    tokens = words.tokens(re.sub(r"^(\d |\w:|[A-Z\d_]+:)", "", text))  # after any code
    known = words.FEMALE | words.MALE | words.BOTH | SPARE
    return sex_among(tokens) if known.issuperset(tokens) else None


def lettered_sexes(letters: set[str]) -> dict[str, str]:
    """Read initials together: M is male beside F, but 'mujer' beside H or V."""
    meanings = dict(LETTERS)
    if letters & {"h", "v"} and not letters & {"f", "w"}:
        meanings["m"] = "female"
    found = {letter: meanings[letter] for letter in letters if letter in meanings}
    return found if len(set(found.values())) == len(found) else {}


def read_sexes(cells: list[str]) -> dict[str, str | None]:
    """Give each cell its sex, 'unknown', or None where it cannot be read."""
    folded = {cell: words.fold(cell).rstrip(".") for cell in cells}
    short = lettered_sexes(set(folded.values()))
    digits = {text for text in folded.values() if text.isdigit()}
    if {"1", "2"} <= digits <= set(CODES):
        short |= CODES
    if short.get("i") and not short.get("w"):  # 'ignorado', not 'insgesamt'
        short["i"] = "unknown"
    sexes = {}
    for cell, text in folded.items():
        unknown = text in ("", "u") or words.UNKNOWN.search(text)
        sexes[cell] = "unknown" if unknown else short.get(text) or named_sex(cell)
    return sexes
