"""The command line that the studies of pools share."""

import argparse
import warnings
from collections.abc import Sequence
from pathlib import Path

import mortlib as ml

from . import real

RESULTS = Path(__file__).parents[2] / "data"  # where the book finds them


def parser_of(
    description: str | None,
    *folders: str,
    models: Sequence[str] = (),
    repeats: int | None = None,
) -> argparse.ArgumentParser:
    """A study's parser. Statuses are counted, so this turns their warnings off."""
    warnings.simplefilter("ignore", ml.FitWarning)
    warnings.filterwarnings("ignore", ".*may rest on", ml.DataWarning)  # few deaths
    warnings.filterwarnings("ignore", "areas that are in no pair")  # islands
    parser = argparse.ArgumentParser(
        description=description,
        epilog=real.__doc__ if folders else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    for folder in folders:
        parser.add_argument(folder, type=Path, metavar=folder.upper())
    if models:
        parser.add_argument(
            "--models", nargs="+", default=models, help=f"of {', '.join(models)}"
        )
    if repeats:
        parser.add_argument(
            "--repeats", type=int, default=repeats, help="by default %(default)s"
        )
    return parser
