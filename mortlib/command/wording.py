"""The library's messages, worded for someone who types flags and writes no Python."""

import re
import shlex
from typing import Any

from ..errors import Message, worded

FLAGS = {"neighbours": "--map"}  # the others have the names of their arguments
BLANKS = {
    "columns": "HEADER",
    "recode": "NEW",
    "exposure": "FILE",
    "cells": "RANGE",
    "header_rows": "N",
    "sheet": "NAME",
}


def in_flags(message: object) -> str:
    """An error or warning, with each argument that it advises as the flag that sets it.

    >>> in_flags(Message("Give `recode`.", recode={"deaths": {"*": None}}))
    'Give --recode "deaths:*=missing".'
    """
    return worded(message, as_flag) if isinstance(message, Message) else str(message)


def as_flag(name: str, value: Any) -> str:
    if name == "only" and value and len(value) > 1:  # this flag takes one pair
        return " ".join(as_flag(name, dict([pair])) for pair in value.items())
    words = [] if value is None else map(_quoted, _words(name, value))
    return " ".join([FLAGS.get(name, "--" + name.replace("_", "-")), *words])


def cause_of(error: Message) -> str:
    """An error without its advice, for a file to which the reading flags do not apply.

    >>> cause_of(Message("St. Ann.csv has no ages. Give `columns`.", columns=None))
    'St. Ann.csv has no ages'
    """
    from ..read.sources import PREVIEW  # here, since it loads pandas

    text, advice, _ = error.text.partition(PREVIEW)[0].partition("`")
    return (advice and text.rpartition(". ")[0]) or text.rstrip(". ")


def printable(text: str) -> str:
    """One line, with no character from a file that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def _words(name: str, value: Any) -> list[str]:
    """What follows the flag ``name`` on a command line."""
    if isinstance(value, dict):
        mark = ":" if any(isinstance(inner, dict) for inner in value.values()) else "="
        blank = "OLD" if name == "recode" else "KEY"
        return [
            f"{blank if key is ... else key}{mark}{word}"
            for key, inner in value.items()
            for word in _words(name, inner)
        ]
    if isinstance(value, tuple):
        return ["-".join(map(str, value))]
    if isinstance(value, list):
        return [word for item in value for word in _words(name, item)]
    if isinstance(value, bool):
        return ["yes" if value else "no"] if name == "last_open" else []
    if value is ...:
        return [BLANKS.get(name.removeprefix("exposure_"), "VALUE")]
    return ["missing" if value is None else str(value)]


def _quoted(word: str) -> str:
    """Double quotes serve on every system, unless a shell would act inside them."""
    if re.search(r'["$`!\\]', word):
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:=+-]+", word) else f'"{word}"'
