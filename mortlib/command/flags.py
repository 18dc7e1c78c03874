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
from . import reading_flags
from .wording import printable

METHODS = ("pooled", *DSPLINE_METHODS, "TOPALS")

ABOUT = """\
Estimate life expectancy, with an interval, for every area in a table of deaths
and population by age. FILE may be a CDC WONDER export, a text file of the Human
Mortality Database, or a CSV, xlsx or xls table. Several are read as one."""
EXAMPLES = """\
examples:
  mortlib wonder.csv -o results.xlsx --report report.html
  mortlib deaths.csv --exposure population.csv --sex total --suppressed 1-9
  mortlib towns.csv --map towns.geojson --over year --report report.html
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
    for flag in ("by", "within", "combine", "total_by", "measures"):
        # These are parted by commas, spaces or both.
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
    flag("--title", "TEXT", "the report's heading, to name the place that it covers")
    text = "leave out results that may rest on as few deaths as the publisher hides"
    flag("--withhold", None, text)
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
    flag("--by", "KEY", "the keys that tell areas apart; by default all", **several)
    text = "female, male or total, for a file that does not say"
    flag("--sex", "SEX", text, type=str.lower, choices=SEXES)
    text = "pooled (the default: areas borrow strength from each other), "
    text += ", ".join(METHODS[1:])
    flag("--method", "NAME", text, type=_method, choices=METHODS)
    text = "borrow from a nation's counts or life table instead; for one or a few areas"
    flag("--reference", "FILE", text)
    text = "how much areas differ from that nation: 1 by default, 1.5 for US counties"
    flag("--spread", "NUMBER", text, type=float)

    group = parser.add_argument_group("how to pool")
    text = "a table of numbers or categories for each area, such as its income"
    flag("--covariates", "FILE", text)
    text = (
        "borrow from neighbours, and draw the map: GeoJSON, TopoJSON, a zipped "
        "shapefile or a GeoPackage. Or a .csv or .xlsx of pairs of neighbours"
    )
    flag("--map", "FILE", text)
    flag("--over", "KEY", "the key that is time, so that years borrow from each other")
    text = "also take the areas together, by these keys or covariates"
    flag("--total-by", "KEY", text, **several)
    flag("--within", "KEY", "pool only areas that share these keys", **several)

    reading_flags.add_to(parser)
    return parser


def changed(args: Namespace) -> dict[str, Any]:
    """The flags that do not have their default values."""
    default = _parser().get_default
    return {name: x for name, x in vars(args).items() if x != default(name)}


def input_files(args: Namespace) -> list[tuple[str, str]]:
    """The part that each file plays, and its path."""
    parts = ("covariates", "map", "reference", "standard")
    return [
        *(("deaths", path) for path in args.files),
        *(("population", path) for path in args.exposure),
        *((part, getattr(args, part)) for part in parts if getattr(args, part)),
    ]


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
