"""Time mortlib beside its first release, and print the tables of docs/speed.md."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.run.environment import ONE_THREAD

from .release import COMMIT, unpack

PARTS = ["fits", "areas", "busy"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*PARTS, "book"], help="book runs only so")
    parser.add_argument("--files", nargs="+", type=Path, help="a real table of areas")
    parser.add_argument(
        "--release", type=Path, help=f"a copy of commit {COMMIT}; by default, from git"
    )
    parser.add_argument(
        "--cpu", action="store_true", help="time fits and areas by CPU, not the clock"
    )
    arguments = parser.parse_args()
    clock = "process_time" if arguments.cpu else "perf_counter"
    os.environ.update(ONE_THREAD)  # BLAS reads this once, when NumPy is imported
    from . import areas, book, fits

    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "scipy", "pandas"))
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        release = (arguments.release or unpack(scratch)).resolve()
        reports = {
            "fits": fits.report(release, clock),
            "areas": areas.report(release, scratch, arguments.files, clock),
            "busy": areas.busy_report(release, scratch),
            "book": book.report(),
        }
        for part in [arguments.only] if arguments.only else PARTS:
            print()
            for line in reports[part]:
                print(line, flush=True)


if __name__ == "__main__":
    main()
