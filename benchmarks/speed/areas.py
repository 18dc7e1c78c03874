"""Time and memory of ``fit_areas``, on a quiet machine and on a busy one."""

import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import Array
from tools.run.environment import ONE_THREAD

from .release import ROOT

BUSY_AREAS, NEIGHBOURS = 2000, 3
PATIENCE = 40  # seconds, for one call on the busy machine

IMPORT = """
import sys, time
start = time.perf_counter()
import mortlib
loaded = {"matplotlib", "ipywidgets", "pandas"} & set(sys.modules)
print(f"{time.perf_counter() - start:.1f} s, and loads", ", ".join(loaded) or "none")
"""


class Outcome(NamedTuple):
    seconds: float
    megabytes: float
    limits: Array


def simulated(n_areas: int) -> pd.DataFrame:
    """Areas of 10,000 women, spread about Italy, with counts from 1 to 9 hidden."""
    italy, rng = ml.datasets.italy_1980(), np.random.default_rng(0)
    truths = ml.datasets.italy_1980_log_rates() + rng.normal(0, 0.15, (n_areas, 1))
    stack = ml.simulate(italy, 10_000, log_rates=truths, suppressed=(1, 9), rng=rng)
    hidden = np.isnan(stack.deaths).ravel()
    columns = {
        "area": np.arange(n_areas).repeat(italy.lower.size),
        "sex": "female",
        "lower": np.tile(italy.lower, n_areas),
        "upper": np.tile(italy.upper, n_areas),
        "deaths": stack.deaths.ravel(),
        "exposure": np.tile(stack.exposure, n_areas),
        "deaths_min": np.where(hidden, 1, np.nan),
        "deaths_max": np.where(hidden, 9, np.nan),
    }
    return pd.DataFrame(columns)


def from_files(paths: list[Path]) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=ml.DataWarning):
        return ml.read_table(paths).drop(columns="caveat", errors="ignore")


def one_call(
    library: Path,
    table: Path,
    method: str = "prior",
    clock: str = "perf_counter",
    env: dict[str, str] | None = None,
    timeout: float | None = None,
) -> Outcome:
    command = [sys.executable, "-m", "benchmarks.speed.one_call", str(library)]
    command += [str(table), method, clock]
    run = subprocess.run(
        command, capture_output=True, cwd=ROOT, env=env, timeout=timeout
    )
    if run.returncode:
        raise RuntimeError(run.stderr.decode())
    return Outcome(*pickle.loads(run.stdout))


def report(
    release: Path, scratch: Path, files: list[Path] | None, clock: str
) -> Iterator[str]:
    ways = {
        "release": (release, "prior"),
        "`prior`": (ROOT, "prior"),
        "`pooled`": (ROOT, "pooled"),
    }
    first = ("files", from_files(files)) if files else ("simulated", simulated(3000))
    cases = [
        (*first, list(ways), 3),
        ("simulated", simulated(5000), list(ways), 1),
        ("simulated", simulated(20_000), list(ways)[1:], 1),
    ]
    yield "| Table | Areas | Way | Seconds | ms an area | Speed | Peak MB | Gap |"
    yield "|---" * 8 + "|"
    for name, table, chosen, rounds in cases:
        table.to_pickle(path := scratch / "table.pickle")
        runs: dict[str, list[Outcome]] = {way: [] for way in chosen}
        for way in chosen * rounds:  # in turns, so that a busy moment slows them all
            runs[way].append(one_call(ways[way][0], path, ways[way][1], clock))
        seconds = {way: median(run.seconds for run in runs[way]) for way in runs}
        for way, (run, *_) in runs.items():
            n, speed, gap = len(run.limits), "", ""
            if "release" in runs:
                speed = f"{seconds['release'] / seconds[way]:.2g}"
            if "release" in runs and way == "`prior`":
                gap = f"{np.nanmax(np.abs(run.limits - runs['release'][0].limits)):.4f}"
            cells = [name, f"{n:,}", way, f"{seconds[way]:.1f}"]
            cells += [
                f"{1000 * seconds[way] / n:.2f}",
                speed,
                f"{run.megabytes:.0f}",
                gap,
            ]
            yield f"| {' | '.join(cells)} |"
    said = subprocess.check_output([sys.executable, "-c", IMPORT], text=True).strip()
    yield f"\n`import mortlib` takes {said} of matplotlib, ipywidgets and pandas."


def busy_report(release: Path, scratch: Path) -> Iterator[str]:
    """Beside processes that spin: BLAS left to itself, and held to one thread."""
    simulated(BUSY_AREAS).to_pickle(path := scratch / "table.pickle")
    default = {
        name: text for name, text in os.environ.items() if name not in ONE_THREAD
    }

    def seconds(library: Path, env: dict[str, str]) -> float:
        try:
            return one_call(library, path, env=env, timeout=PATIENCE).seconds
        except subprocess.TimeoutExpired:
            return np.inf

    yield "| Code | Default threads, seconds | One thread, seconds | Ratio |"
    yield "|---" * 4 + "|"
    with ExitStack() as stack:
        for _ in range(NEIGHBOURS):
            spinner = subprocess.Popen([sys.executable, "-c", "while True: pass"])
            stack.enter_context(spinner)
            stack.callback(spinner.kill)
        for name, library, rounds in ("release", release, 1), ("today", ROOT, 5):
            envs = default, default | ONE_THREAD
            runs = [[seconds(library, env) for env in envs] for _ in range(rounds)]
            free, held = np.median(runs, axis=0).tolist()
            ratio = f"{free / held:.2f}" if max(free, held) < np.inf else ""
            line = f"| {name} | {free:.1f} | {held:.1f} | {ratio} |"
            yield line.replace("inf", "timed out")
