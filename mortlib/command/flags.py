"""The command's flags. Most have the name of the argument that they set."""

import argparse
import glob
import os
import re
from argparse import ArgumentTypeError, Namespace
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NoReturn

from ..maths.penalties import DSPLINE_METHODS
from ..reference import SEXES
from .wording import printable

METHODS = ("pooled", *DSPLINE_METHODS, "TOPALS")
ROLES = ("age", "lower", "upper", "sex", "deaths", "exposure", "keys", "ignore")
RECODED = ("age", "sex", "deaths", "exposure")

ABOUT = """\
Estimate life expectancy, with an interval, for every area in a table of deaths
and population by age. FILE may be a CDC WONDER export, a text file of the Human
Mortality Database, or a CSV, xlsx or xls table. Several are read as one."""
EXAMPLES = """\
examples:
  mortlib wonder.csv -o results.xlsx --report report.html
  mortlib deaths.csv --exposure population.csv --sex total --suppressed 1-9
  mortlib years.csv --combine year --measures e0 e65 asr_who --level 95"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        message = printable(message.removeprefix("argument "))
        self.exit(2, f"mortlib: {message} (see mortlib --help)\n")


def parse(arguments: Sequence[str] | None) -> Namespace:
    parser = _parser()
    args = parser.parse_intermixed_args(arguments)
    if not args.files:
        parser.error("give the file of deaths first, as in: mortlib deaths.csv")
    args.files, args.exposure = _expanded(args.files), _expanded(args.exposure)
    for flag in ("by", "within", "combine", "measures"):  # with commas, spaces or both
        names = re.findall(r"[^,\s]+", " ".join(getattr(args, flag)))
        setattr(args, flag, list(dict.fromkeys(names)))
    args.method = args.method or ("prior" if args.reference else "pooled")
    if args.spread is not None and not args.reference:
        parser.error("--spread needs --reference")
    return args


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mortlib",
        usage="mortlib FILE... [--exposure FILE] [-o FILE] [--report FILE] [flags]",
        description=ABOUT,
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("--version", action="version", version=release())
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    repeated: dict[str, Any] = {"action": "append", "default": []}

    def flag(name: str, value: str | None, text: str, **more: Any) -> None:
        more |= {"metavar": value} if value else {"action": "store_true"}
        group.add_argument(*name.split(), help=text, **more)

    group = parser.add_argument_group("what to write")
    flag("-o --output", "FILE", "the results, as .csv or .xlsx; - sends CSV to a pipe")
    flag("--report", "FILE", "a report, as one .html page")
    flag("--mark", "AREA", "pick out an area, by name or code; may repeat", **repeated)
    flag("--overwrite", None, "replace those files if they exist")

    group = parser.add_argument_group("what to estimate")
    text = (
        "e0 (the default), e65 or any age, 45q15 or any span, and the standardized "
        "rates asr_esp2013, asr_us2000 and asr_who. Areas are ranked by the first"
    )
    flag("--measures", "NAME", text, **several)
    text = "add a rate standardized to your own table of ages and weights"
    flag("--standard", "FILE", text)
    flag("--level", "PERCENT", "of the intervals; 80", type=_level, default=0.8)
    flag("--details", None, "add deaths, exposure, hidden groups and the test of fit")
    flag("--combine", "KEY", "join the values of a key, usually year", **several)
    text = 'keep only such rows, as in year=2023 or "county=*, FL"; may repeat'
    flag("--only", "KEY=VALUE", text, type=_pair, **repeated)
    flag("--by", "KEY", "the keys that tell areas apart; by default all", **several)
    text = "female, male or total, for a file that does not say"
    flag("--sex", "SEX", text, type=str.lower, choices=SEXES)
    text = "pooled (the default: areas borrow strength from each other), "
    text += ", ".join(METHODS[1:])
    flag("--method", "NAME", text, type=_method, choices=METHODS)
    flag("--within", "KEY", "pool only areas that share these keys", **several)
    text = "borrow from a nation's counts or life table instead; for one or a few areas"
    flag("--reference", "FILE", text)
    text = "how much areas differ from that nation: 1 by default, 1.5 for US counties"
    flag("--spread", "NUMBER", text, type=float)

    group = parser.add_argument_group("how to read (a message says when one is needed)")
    flag("--exposure", "FILE", "the population, if it is apart; may repeat", **repeated)
    text = "the range of a hidden count, such as 1-9"
    flag("--suppressed", "LOW-HIGH", text, type=_range)
    text = "zero or missing: what it means when the deaths omit a row"
    flag("--absent", "WORD", text, choices=("zero", "missing"))
    text = f"name columns, as in deaths=D20. The roles: {', '.join(ROLES)}"
    flag("--columns", "ROLE=HEADER", text, type=_column, **several)
    text = (
        'what a cell means, as in sex:1=male, age:99=85+ or "deaths:?=missing". '
        f"The roles: {', '.join(RECODED)}"
    )
    flag("--recode", "ROLE:OLD=NEW", text, type=_recoding, **several)
    flag("--sheet", "NAME", "a workbook's sheet, by name or by position from 0")
    flag("--exposure-sheet", "NAME", "the sheet of the population, if it is another")
    text = "whether a last age such as 85 means 85 and over"
    flag("--last-open", "yes|no", text, type=str.lower, choices=("yes", "no"))
    flag("--decimal", "MARK", "the decimal mark: . or ,", choices=(".", ","))
    flag("--encoding", "NAME", "of text files, such as cp1250")
    return parser


def release() -> str:
    try:
        return f"mortlib {version('mortlib')}"
    except PackageNotFoundError:  # run from a checkout
        return "mortlib"


def _expanded(paths: list[str]) -> list[str]:
    """Expand ``*.csv``, which the shells of Windows leave to the program."""
    matches = ([] if os.path.exists(path) else glob.glob(path) for path in paths)
    return [
        match
        for path, found in zip(paths, matches, strict=True)
        for match in sorted(found) or [path]
    ]


def _method(text: str) -> str:
    return {name.lower(): name for name in METHODS}.get(text.lower(), text)


def _level(text: str) -> float:
    if re.fullmatch(r"\d*\.?\d+%?", text):
        number = float(text.removesuffix("%"))
        level = number / 100 if number > 1 or text.endswith("%") else number
        if 0 < level < 1:
            return level
    raise ArgumentTypeError(f"give a percentage such as 95, not {text!r}")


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
    match = re.fullmatch(f"({'|'.join(RECODED)}):(.*)=([^=]+)", text)
    if not match:
        raise ArgumentTypeError(
            f"write ROLE:OLD=NEW, such as sex:1=male, not {text!r}. The roles are "
            + ", ".join(RECODED)
        )
    role, old, new = match.groups()
    return role, old, None if new == "missing" else new
