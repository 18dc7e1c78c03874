"""One call of ``fit_areas`` in a process of its own, so that its memory is its own."""

import pickle
import subprocess
import sys
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from .release import ROOT, load


class Outcome(NamedTuple):
    seconds: float  # of the CPU
    clock: float
    megabytes: float
    limits: Any  # of the intervals, areas by 2


def one_call(
    library: Path, table: Any, env: dict[str, str] | None = None, **options: Any
) -> Outcome:
    """Time ``fit_areas(table, **options)``, by the mortlib in ``library``."""
    command = [sys.executable, "-m", "benchmarks.speed.one_call", str(library)]
    asked = pickle.dumps((table, options))
    run = subprocess.run(command, input=asked, capture_output=True, cwd=ROOT, env=env)
    if run.returncode:
        raise RuntimeError(run.stderr.decode())
    return Outcome(*pickle.loads(run.stdout))


def peak_megabytes() -> float:
    """On Linux only: elsewhere a process may report the peak of its parent."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def main(library: str) -> None:
    fit_areas = load(Path(library)).fit_areas
    table, options = pickle.load(sys.stdin.buffer)
    warnings.simplefilter("ignore")
    cpu, clock = time.process_time(), time.perf_counter()
    results = fit_areas(table, **options)
    times = time.process_time() - cpu, time.perf_counter() - clock
    limits = results[["e0_low", "e0_high"]].to_numpy()
    pickle.dump((*times, peak_megabytes(), limits), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
