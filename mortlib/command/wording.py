"""The library's messages, reworded for someone who types flags and writes no Python."""

import ast
import re
from typing import Any

ARGUMENTS = (
    "absent by columns combine decimal details encoding exposure exposure_sheet "
    "last_open level measures method recode reference sex sheet spread suppressed "
    "within"
)
_NAME = "|".join(ARGUMENTS.split())
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_INSIDE = rf"""(?:{_QUOTED}|[^'"{{}}])"""
_VALUE = (
    rf"{_QUOTED}|\{{(?:{_INSIDE}|\{{{_INSIDE}*\}})*\}}|\[(?:{_QUOTED}|[^]'\"])*\]"
    r"|\([\d, ]*\)|True|False|\.\.\.|[\d.]*\d(?![.\w]\w)"
)
# Advice that names an argument without its equals sign, or that needs Python.
PHRASES = {
    r"(?:call )?read_table\(deaths, exposure=\.\.\.\)": (
        "run mortlib DEATHS --exposure FILE"
    ),
    r"[Tt]idy (?:the file|it) with pandas,? and pass the (?:DataFrame|frame)": (
        "tidy it in a spreadsheet, with a header row and a row for each age group"
    ),
    r"^(by|within|combine|columns) names\b": r"--\1 names",
    r"^(within|combine|spread|measures|encoding) (?=needs|must|is|would)": r"--\1 ",
    r'\bpass sex="female", "male" or "total"': "add --sex female, male or total",
    r"\bto by\b": "to --by",
    r"\bleave (sex|reference|within) out\b": r"leave --\1 out",
    r"\bselect the rows(?: first| that you want)?": "choose the rows with --only",
    r"\buse the \"prior\" method": "use --method prior",
    r"\bpool years or areas": "combine years with --combine year",
    r"\braise max_iter, ": "",
    r"\bor None\b": "or 'missing'",
    r"; rename it$": "; rename it in the file",
    r"; see fit\.\w+": "",
}
# Quoted text is matched only to be passed over, since it is the user's own.
_PIECE = re.compile(
    "|".join(
        [
            rf"(?<![\w./\\-])(?P<name>{_NAME})=(?:(?P<value>{_VALUE})|(?![\w-]))",
            *PHRASES,
            rf"(?<!\w)(?:{_QUOTED})",
        ]
    )
)


def in_flags(message: object) -> str:
    """``message``, with each argument of the library as the flag that sets it.

    >>> in_flags("Give suppressed=(1, 9), or recode={'deaths': {'*': None}}.")
    'Give --suppressed 1-9, or --recode "deaths:*=missing".'
    """
    return _PIECE.sub(_reworded, str(message))


def printable(text: str) -> str:
    """One line, with no character from a file that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def _reworded(match: re.Match[str]) -> str:
    if not match["name"]:
        for phrase, replacement in PHRASES.items():
            if found := re.compile(phrase).match(match.string, match.start()):
                return found.expand(replacement)
        return match[0]
    name, words = match["name"], []
    if match["value"]:
        try:
            words = _words(
                name, ast.literal_eval(match["value"].replace(", ...}", "}"))
            )
        except (ValueError, SyntaxError):
            words = []
    safe = (w if re.fullmatch(r"[\w.:=+-]+", w) else f'"{w}"' for w in words)
    return " ".join(["--" + name.replace("_", "-"), *safe])


def _words(name: str, value: Any) -> list[str]:
    """What follows the flag ``name`` on a command line."""
    if isinstance(value, dict):
        return [
            f"{key}{':' if isinstance(inner, dict) else '='}{word}"
            for key, inner in value.items()
            for word in _words(name, inner)
        ]
    if isinstance(value, tuple):
        return ["-".join(map(str, value))]
    if isinstance(value, list | set):
        return [word for item in value for word in _words(name, item)]
    if value is ...:
        return [{"columns": "HEADER", "recode": "NEW"}.get(name, "FILE")]
    if isinstance(value, bool):
        return [] if name == "details" else ["yes" if value else "no"]
    return ["missing" if value is None else str(value)]
