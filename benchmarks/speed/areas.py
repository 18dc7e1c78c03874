"""Time and memory of ``fit_areas`` without pooling, on a quiet and a busy machine."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

import mortlib as ml
from tools.run.environment import ONE_THREAD

from ..pools.simulated import keys_of, long_table
from .one_call import one_call
from .release import ROOT

AREAS, BUSY_AREAS, SPINNERS, TURNS = 5000, 2000, 3, 5

IMPORT = """
import sys, time
start = time.process_time()
import mortlib
loaded = {"matplotlib", "ipywidgets", "pandas"} & set(sys.modules)
print(f"{time.process_time() - start:.1f} s, and loads", ", ".join(loaded) or "none")
"""


def simulated(n_areas: int) -> pd.DataFrame:
    """Areas of 10,000 women, spread about Italy, with counts from 1 to 9 hidden."""
    italy, rng = ml.datasets.italy_1980(), np.random.default_rng(0)
    truths = ml.datasets.italy_1980_log_rates() + rng.normal(0, 0.15, (n_areas, 1))
    stack = ml.simulate(italy, 10_000, log_rates=truths, suppressed=(1, 9), rng=rng)
    return long_table(keys_of(area=range(n_areas)), stack, hidden=(1, 9))


def report(release: Path) -> Iterator[str]:
    table = simulated(AREAS)
    yield f"{AREAS:,} areas. Gap is the most that a limit differs from the release.\n"
    yield "| Method | Seconds | ms an area | Peak MB | Speed over the release | Gap |"
    yield "|---" * 6 + "|"
    for method in ("prior", "TOPALS"):
        # They take turns, and the quickest of each counts, since timings are noisy.
        codes = [release, ROOT] * TURNS
        runs = [one_call(code, table, method=method) for code in codes]
        old, new = (min(runs[i::2], key=lambda run: run.seconds) for i in (0, 1))
        cells = [method, f"{new.seconds:.1f}", f"{1000 * new.seconds / AREAS:.2f}"]
        cells += [f"{new.megabytes:.0f}", f"{old.seconds / new.seconds:.2f}"]
        cells += [f"{np.nanmax(abs(new.limits - old.limits)):.4f}"]
        yield f"| {' | '.join(cells)} |"
    said = subprocess.check_output([sys.executable, "-c", IMPORT], text=True).strip()
    yield f"\n`import mortlib` takes {said} of matplotlib, ipywidgets and pandas."


def busy_report() -> Iterator[str]:
    """Beside processes that spin: BLAS left to itself, and held to one thread."""
    table = simulated(BUSY_AREAS)
    default = {
        name: text for name, text in os.environ.items() if name not in ONE_THREAD
    }
    with ExitStack() as stack:
        for _ in range(SPINNERS):
            spinner = subprocess.Popen([sys.executable, "-c", "while True: pass"])
            stack.enter_context(spinner)
            stack.callback(spinner.kill)
        envs = default, default | ONE_THREAD
        runs = [[one_call(ROOT, table, env).clock for env in envs] for _ in range(3)]
    free, held = np.median(runs, axis=0)
    yield "| Default threads, seconds | One thread, seconds | Ratio |\n|---|---|---|"
    yield f"| {free:.1f} | {held:.1f} | {free / held:.2f} |"
