"""Time and memory of ``fit_areas``, each case in a fresh process. Not for Windows."""

import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import mortlib as ml

Outcome = tuple[float, int, int]  # seconds, areas, and areas with an estimate

IMPORT = """
import sys, time
start = time.perf_counter()
import mortlib
loaded = {"matplotlib", "ipywidgets", "pandas"} & set(sys.modules)
print(f"{time.perf_counter() - start:.2f} s; it loads", ", ".join(loaded) or "none")
"""


def simulated(n_areas: int) -> Outcome:
    """Areas of 10,000 Italian women, whose counts from 1 to 9 are hidden."""
    italy = ml.datasets.italy_1980()
    stack = ml.simulate(italy, 10_000, samples=n_areas, suppressed=(1, 9), rng=0)
    hidden = np.isnan(stack.deaths).ravel()
    columns = {
        "area": np.arange(n_areas).repeat(italy.lower.size),
        "lower": np.tile(italy.lower, n_areas),
        "upper": np.tile(italy.upper, n_areas),
        "deaths": stack.deaths.ravel(),
        "exposure": np.tile(stack.exposure, n_areas),
        "deaths_min": np.where(hidden, 1, np.nan),
        "deaths_max": np.where(hidden, 9, np.nan),
    }
    table = pd.DataFrame(columns, copy=False)
    start = time.perf_counter()
    results = ml.fit_areas(table, by="area", sex="female")
    return time.perf_counter() - start, len(results), results["e0"].count()


def from_files(paths: list[Path]) -> Outcome:
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=ml.DataWarning):
        results = ml.fit_areas(ml.read_table(paths))
    return time.perf_counter() - start, len(results), results["e0"].count()


def with_peak_memory(case: Callable[[], Outcome]) -> tuple[Outcome, float]:
    outcome, peak = case(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return outcome, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def report(files: list[Path] | None) -> Iterator[str]:
    cases = [("simulated", partial(simulated, n)) for n in (10_000, 100_000)]
    if files:
        cases.append(("files", partial(from_files, files)))
    yield "| Table | Areas | With an estimate | Seconds | Peak memory, MB |"
    yield "|---" * 5 + "|"
    for name, case in cases:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            (seconds, n, fitted), peak = process.submit(with_peak_memory, case).result()
        yield f"| {name} | {n:,} | {fitted:,} | {seconds:.1f} | {peak:.0f} |"
    said = subprocess.check_output([sys.executable, "-c", IMPORT], text=True).strip()
    yield f"\nimport mortlib: {said} of matplotlib, ipywidgets and pandas"
