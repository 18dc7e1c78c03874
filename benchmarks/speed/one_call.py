"""One call of ``fit_areas``, in a process of its own. ``areas`` runs this."""

import pickle
import sys
import time
import warnings
from pathlib import Path

from .release import load


def peak_megabytes() -> float:
    """On Linux only: elsewhere a process may report the peak of its parent."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def main(library: str, table: str, method: str, clock: str) -> None:
    fit_areas, now = load(Path(library)).fit_areas, getattr(time, clock)
    rows = pickle.loads(Path(table).read_bytes())
    warnings.simplefilter("ignore")
    start = now()
    results = fit_areas(rows, method=method)
    seconds = now() - start
    limits = results[["e0_low", "e0_high"]].to_numpy()
    pickle.dump((seconds, peak_megabytes(), limits), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
