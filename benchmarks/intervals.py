"""How often the interval of each measure holds the truth, for recent HMD schedules."""

import argparse
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import N_AGES, Array
from mortlib.maths.standardize import STANDARDS
from mortlib.progress import progress

from .study import Country, countries, grouped

SIZES, LEVELS = (10_000, 100_000), (0.8, 0.95)
METHODS = ("prior", "D-LC", "TOPALS")
OPEN_FROM = 85


def truths(country: Country) -> dict[str, Array]:
    """Each measure by the usual arithmetic, from rates and exposures to age 110."""
    mu, N = country.rates, country.exposure
    lx = np.exp(-np.cumsum(np.c_[np.zeros(len(mu)), mu], axis=1))
    lived = (lx[:, :-1] + lx[:, 1:]) / 2
    found = {f"e{x}": lived[:, x:].sum(axis=1) / lx[:, x] for x in (0, 65)}
    found["45q15"], found["5q0"] = 1 - lx[:, 60] / lx[:, 15], 1 - lx[:, 5]
    for name, standard in STANDARDS.items():
        # As an office would, merge the standard's oldest groups where the table ends.
        weights = pd.Series(standard).groupby(lambda age: min(age, OPEN_FROM)).sum()
        ages = list(weights.index)
        D, exposure = (np.add.reduceat(x, ages, axis=1) for x in (N * mu, N))
        rate = np.average(D / exposure, axis=1, weights=weights)
        found[f"asr_{name}"] = 100_000 * rate
    return found


def fitted(
    country: Country, size: int, method: str, rng: np.random.Generator
) -> ml.Fit:
    D, N = country.draw(size, rng)
    counts = ml.Counts(*grouped(D, N, OPEN_FROM))
    reference = country.references["modern"]
    if method == "TOPALS":
        return ml.fit_topals(counts, reference.mean, weights="survivorship")
    return ml.fit_dspline(counts, reference, method, weights="survivorship")


def hits(
    country: Country, size: int, method: str, rng: np.random.Generator
) -> Iterator[tuple[str, float, Array]]:
    """For each measure and level, which samples cover. No estimate is a miss."""
    fit, twin = (fitted(country, size, method, rng) for _ in range(2))
    for level in LEVELS:
        for name, truth in truths(country).items():
            low, high = fit.interval(name, level).T
            yield name, level, (low <= truth) & (truth <= high)
        _, low, high = ml.difference(fit, twin, level=level, draws=100)
        yield "e0 less a twin's", level, (low <= 0) & (high >= 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("truth", type=Path, help=f"schedules that go past {N_AGES}")
    parser.add_argument("calibration", type=Path, help="schedules for the references")
    parser.add_argument("--samples", type=int, default=5, help="for each schedule")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore", ml.FitWarning)
    rng, rows = np.random.default_rng(given.seed), []
    for sex in ("female", "male"):
        chosen = countries(given.truth, given.calibration, sex, given.samples)
        for country, size, method in progress([*product(chosen, SIZES, METHODS)], sex):
            for name, level, covers in hits(country, size, method, rng):
                rows += [(size, method, name, level, covered) for covered in covers]
    keys = ["size", "method", "measure", "level"]
    cells = pd.DataFrame(rows, columns=[*keys, "covered"]).groupby(keys, sort=False)
    shares, names = 100 * cells.covered.mean(), [*dict.fromkeys(r[2] for r in rows)]
    print(f"Samples a cell: {cells.size().min():,}. Percent covered at 80% / 95%.\n")
    print("| Person-years | Method | " + " | ".join(names) + " |")
    print("|---" * (len(names) + 2) + "|")
    for size, method in product(SIZES, METHODS):
        pairs = [[shares[size, method, name, p] for p in LEVELS] for name in names]
        shown = " | ".join("{:.0f} / {:.0f}".format(*pair) for pair in pairs)
        print(f"| {size:,} | {method} | {shown} |")


if __name__ == "__main__":
    main()
