"""Time mortlib beside the literal formulas, its peers and its last release.

Times are of the CPU, so other work on the machine matters little. Only the parts busy
and book go by the clock.
"""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.run.environment import ONE_THREAD

from .release import COMMIT, unpack

PARTS = ["fits", "areas", "pools", "growth", "counties", "busy"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", nargs="+", choices=[*PARTS, "book"], help="book runs only so"
    )
    parser.add_argument(
        "--real",
        nargs=2,
        type=Path,
        metavar=("DATA", "WONDER"),
        help="the folders of benchmarks.pools.thinned, which the part counties needs",
    )
    parser.add_argument("--no-mgcv", action="store_true", help="it takes minutes")
    parser.add_argument(
        "--release", type=Path, help=f"a copy of commit {COMMIT}; by default, from git"
    )
    arguments = parser.parse_args()
    os.environ.update(ONE_THREAD)  # BLAS reads this once, when NumPy is imported
    from ..pools import mgcv
    from . import areas, book, fits, pools

    peer = not arguments.no_mgcv and mgcv.installed()
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "scipy", "pandas"))
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    with TemporaryDirectory() as folder:
        release = (arguments.release or unpack(Path(folder))).resolve()
        reports = {
            "fits": fits.report(release),
            "areas": areas.report(release),
            "pools": pools.report(release, peer),
            "growth": pools.growth_report(),
            "counties": pools.counties_report(release, peer, arguments.real),
            "busy": areas.busy_report(),
            "book": book.report(),
        }
        for part in arguments.only or PARTS:
            print()
            for line in reports[part]:
                print(line, flush=True)


if __name__ == "__main__":
    main()
