"""How well each method recovers real schedules from simulated small populations.

SCHEDULES is a CSV file with the columns population, period, sex, age (0-99), rate and
exposure. Each schedule that ends after 2000 is the truth in turn, and the references
are computed without its country.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import Array
from mortlib.progress import progress

from .study import Country, Estimate, countries, estimate_of, grouped, summary

CASES = [(1e3, False), (1e4, False), (1e4, True), (1e5, False), (1e6, False)]


def estimates(
    country: Country, D: Array, N: Array, hide: bool
) -> Iterator[tuple[str, Estimate]]:
    """Every method on the same samples. Only Chiang's table sees the 85+ group."""
    lower, upper, D, N = grouped(D, N, 85)
    if hide:
        D[D < 10] = np.nan
    closed = lower[:-1], upper[:-1], D[:, :-1], N[:, :-1]
    counts, modern = ml.Counts(*closed, (0, 9)), country.references["modern"]

    yield "Chiang", (*ml.chiang(ml.Counts(lower, upper, D, N)), None)
    if hide:
        filled = ml.Counts(lower, upper, np.nan_to_num(D, nan=4.5), N)
        yield "Chiang, 4.5 for each hidden count", (*ml.chiang(filled), None)
    published = ml.Counts(*closed), country.references["all"], "D-LC"
    yield "D-LC as published", estimate_of(ml.fit_dspline, *published)
    yield "TOPALS", estimate_of(ml.fit_topals, counts, modern.mean)
    for method in ("D-1", "D-2", "D-LC", "prior"):
        yield method, estimate_of(ml.fit_dspline, counts, modern, method)
    yield (
        "prior, survivorship",
        estimate_of(ml.fit_dspline, counts, modern, "prior", weights="survivorship"),
    )


def study(schedules: Path, samples: int, seed: int) -> pd.DataFrame:
    """A row for each sample and method."""
    rng, scores = np.random.default_rng(seed), []
    for sex in ("female", "male"):
        for country in progress(countries(schedules, schedules, sex, samples), sex):
            for size, hide in CASES:
                case = f"{size:,.0f}" + (", 0-9 hidden" if hide else "")
                D, N = country.draw(size, rng)
                for name, estimate in estimates(country, D, N, hide):
                    labels = {"Person-years": case, "Method": name, "sex": sex}
                    scores.append(country.score(estimate).assign(**labels))
    return pd.concat(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schedules", type=Path)
    parser.add_argument("--samples", type=int, default=25, help="for each schedule")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    scores = study(arguments.schedules, arguments.samples, arguments.seed)
    print(*summary(scores, ["Person-years", "Method"]), sep="\n")


if __name__ == "__main__":
    main()
