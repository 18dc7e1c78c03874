"""The flags that say how to read a file. Each sets an argument of ``read_table``."""

import argparse
import re
from argparse import ArgumentTypeError
from typing import Any

ROLES = ["age", "lower", "upper", "sex", "deaths", "exposure", "measure"]
ROLES += ["keys", "ignore"]


def add_to(parser: argparse.ArgumentParser) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    repeated: dict[str, Any] = {"action": "append", "default": []}

    def flag(name: str, value: str | None, text: str, **more: Any) -> None:
        more |= {"metavar": value} if value else {"action": "store_true"}
        group.add_argument(name, help=text, **more)

    group = parser.add_argument_group("how to read (a message says when one is needed)")
    flag("--preview", None, "show what is read in each file, and fit nothing")
    flag("--exposure", "FILE", "the population, if it is apart; may repeat", **repeated)
    text = 'keep only such rows, as in year=2023 or "county=*, FL"; may repeat'
    flag("--only", "KEY=VALUE", text, type=_pair, **repeated)
    text = "add up the values of a key, such as month, in each file that has it"
    flag("--sum-over", "KEY", text, **several)
    flag("--records", None, "each row is one death")
    flag("--cells", "RANGE", "where the table lies with its header, such as A5:AQ450")
    flag("--header-rows", "N", "how many rows its header has", type=int)
    flag("--exposure-cells", "RANGE", "as --cells, for the population")
    flag(
        "--exposure-header-rows", "N", "as --header-rows, for the population", type=int
    )
    text = "the range of a hidden count, such as 1-9"
    flag("--suppressed", "LOW-HIGH", text, type=_range)
    text = "zero or missing: what it means when the deaths omit a row"
    flag("--absent", "WORD", text, choices=("zero", "missing"))
    text = "name columns by header or by letter, as in deaths=Obitos or exposure=K:R. "
    text += f"The roles: {', '.join(ROLES)}"
    flag("--columns", "ROLE=HEADER", text, type=_column, **several)
    text = (
        'what a cell means, as in sex:1=male, age:99=85+ or "deaths:?=missing". '
        "The roles: age, sex, deaths, exposure, measure, unit, or any key"
    )
    flag("--recode", "ROLE:OLD=NEW", text, type=_recoding, **several)
    flag("--sheet", "NAME", "a workbook's sheet, by name or by position from 0")
    flag("--exposure-sheet", "NAME", "the sheet of the population, if it is another")
    text = "whether a last age such as 85 means 85 and over"
    flag("--last-open", "yes|no", text, type=str.lower, choices=("yes", "no"))
    flag("--decimal", "MARK", "the decimal mark: . or ,", choices=(".", ","))
    flag("--encoding", "NAME", "of text files, such as cp1250")


def _range(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+) ?[-–,] ?(\d+)", text)
    if not match or int(match[1]) > int(match[2]):
        raise ArgumentTypeError(f"give a range such as 1-9, not {text!r}")
    return int(match[1]), int(match[2])


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise ArgumentTypeError(f"write a name, = and a value, not {text!r}")
    return name, value


def _column(text: str) -> tuple[str, str]:
    role, header = _pair(text)
    if role not in ROLES:
        raise ArgumentTypeError(f"{role!r} is none of the roles {', '.join(ROLES)}")
    return role, header


def _recoding(text: str) -> tuple[str, str, str | None]:
    match = re.fullmatch("([^:]+):(.*)=([^=]+)", text)
    if not match:
        raise ArgumentTypeError(f"write ROLE:OLD=NEW, such as sex:1=male, not {text!r}")
    role, old, new = match.groups()
    return role, old, None if new == "missing" else new
