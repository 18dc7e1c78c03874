"""Time the fitters, fit_areas and the book, on one BLAS thread."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from tools.run.environment import ONE_THREAD

PARTS = ["areas", "fits", "book"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument(
        "--files", nargs="+", type=Path, help="also time these, from file to table"
    )
    arguments = parser.parse_args()
    os.environ.update(ONE_THREAD)  # BLAS reads this once, when NumPy is imported
    from . import areas, book, fits

    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "scipy", "pandas"))
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    reports = {
        "areas": areas.report(arguments.files),
        "fits": fits.report(),
        "book": book.report(),
    }
    for part in [arguments.only] if arguments.only else PARTS:
        print()
        for line in reports[part]:
            print(line, flush=True)


if __name__ == "__main__":
    main()
