"""Time and memory of pools, beside R's mgcv and the last release's plain pool.

mortlib's times include the intervals of e0. mgcv's are of the fit alone.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..pools import mgcv, real, thinned
from ..pools.real import Places
from ..pools.simulated import DIFFERENCES, Truth, italy, keys_of
from .one_call import Outcome, one_call
from .release import ROOT

MAP, YEARS = "covariates+neighbours", "neighbours+years"
HEADER = (
    "| Table | Terms | Seconds | Peak MB | mgcv, seconds | Speed over mgcv "
    "| Speed over the release's plain pool |\n" + "|---" * 7 + "|"
)


def grid(rows: int, columns: int, years: int = 1) -> Places:
    """Areas of 10,000 women on a grid, which differ by place, income and chance."""
    rng, n = np.random.default_rng(0), rows * columns
    number = np.arange(n).reshape(rows, columns)
    sides = (number[:-1], number[1:]), (number[:, :-1], number[:, 1:])
    pairs = np.concatenate([np.c_[a.ravel(), b.ravel()] for a, b in sides])
    row, column = np.divmod(np.arange(n), columns)
    known = rng.standard_normal((n, 3))
    level = 0.1 * np.sin(row / 4) * np.cos(column / 5) - known @ [0.06, 0.03, 0]
    own = level[:, None] + 0.5 * rng.standard_normal((n, 3)) @ DIFFERENCES
    path = rng.normal(-0.015, 0.015, (n, years)).cumsum(axis=1).reshape(-1, 1)
    keys = keys_of(area=range(n), year=range(2001, 2001 + years))
    truth = Truth.of(keys, italy() + own.repeat(years, axis=0) + path, 10_000)
    return Places(
        truth.table(rng),
        pd.DataFrame(pairs, columns=["area", "neighbour"]),
        pd.DataFrame(known, columns=[*"abc"]).assign(area=range(n)),
    )


def pooled(places: Places, model: str, library: Path = ROOT) -> Outcome:
    terms = places.terms(model, np.random.default_rng(0))
    return one_call(library, places.table, method="pooled", **terms)


def compare(
    name: str, places: Places, models: dict[str, bool], release: Path
) -> Iterator[str]:
    """A row for each model. ``models`` says of each whether mgcv is to fit it too."""
    old = pooled(places, "plain", release)
    for model, peer in models.items():
        new, beside = pooled(places, model), ["", ""]
        if peer:
            terms = places.terms(model, np.random.default_rng(0))
            seconds = mgcv.fit(places.table, **terms)[1]
            beside = [f"{seconds:.1f}", f"{seconds / new.seconds:.1f}"]
        cells = [name, model, f"{new.seconds:.2f}", f"{new.megabytes:.0f}", *beside]
        yield f"| {' | '.join(cells)} | {old.seconds / new.seconds:.2f} |"


def report(release: Path, peer: bool) -> Iterator[str]:
    yield HEADER
    yield from compare("290 areas", grid(10, 29), {"plain": peer, MAP: peer}, release)
    yield from compare("100 areas, 5 years", grid(10, 10, 5), {YEARS: peer}, release)
    yield from compare(
        "1,600 areas", grid(40, 40), {"plain": False, MAP: False}, release
    )
    yield from compare("1,600 areas, 5 years", grid(40, 40, 5), {YEARS: False}, release)


def counties_report(
    release: Path, peer: bool, folders: list[Path] | None
) -> Iterator[str]:
    if not folders:
        yield "The US counties need --real."
        return
    counties = real.counties(*folders)
    few = thinned.thin(thinned.eligible(counties), np.random.default_rng(0))[0]
    yield HEADER
    for name, places, models in (
        ("US counties", counties, {"plain": False, MAP: False}),
        ("thinned counties", few, {"plain": False, MAP: peer}),
    ):
        n = places.table["area"].nunique()
        yield from compare(f"{n:,} {name}", places, models, release)


def growth_report() -> Iterator[str]:
    yield "| Areas | Years | Terms | Seconds | ms for an area and year | Peak MB |"
    yield "|---" * 6 + "|"
    cases = [(50, 60, 1, MAP), (150, 200, 1, MAP)]
    cases += [(20, 20, years, YEARS) for years in (5, 10, 20)]
    for rows, columns, years, model in cases:
        run, n = pooled(grid(rows, columns, years), model), rows * columns
        cells = [f"{n:,}", str(years), model, f"{run.seconds:.1f}"]
        cells += [f"{1000 * run.seconds / n / years:.2f}", f"{run.megabytes:.0f}"]
        yield f"| {' | '.join(cells)} |"
