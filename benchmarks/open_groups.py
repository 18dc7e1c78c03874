"""Is it better to use an open age group, or to leave it out?

TO_110 holds schedules at ages 0-110, the truth. SCHEDULES calibrates the references,
without the truth's country. Both are CSV files as for the accuracy study.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.progress import progress

from .study import countries, estimate_of, grouped, summary


def study(
    truth: Path, schedules: Path, method: str, samples: int, seed: int
) -> pd.DataFrame:
    """A row for each sample and treatment."""
    rng, scores = np.random.default_rng(seed), []
    for sex in ("female", "male"):
        for country in progress(countries(truth, schedules, sex, samples), sex):
            modern = country.references["modern"]
            fit = (
                (ml.fit_topals, modern.mean)
                if method == "TOPALS"
                else (ml.fit_dspline, modern, method)
            )
            for age, size in product((65, 75, 85), (1e4, 1e7)):
                D, N = country.draw(size, rng)
                counts = ml.Counts(*grouped(D, N, age))
                estimates = {
                    name: estimate_of(fit[0], counts, *fit[1:], open_group=name)
                    for name in ("discount", "drop")
                } | {"Chiang": (*ml.chiang(counts), None)}
                case = {"Group": f"{age}+", "Person-years": f"{size:,.0f}", "sex": sex}
                for name, estimate in estimates.items():
                    scores.append(
                        country.score(estimate).assign(**case, Treatment=name)
                    )
    return pd.concat(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("to_110", type=Path)
    parser.add_argument("schedules", type=Path)
    parser.add_argument("--method", default="prior")
    parser.add_argument("--samples", type=int, default=10, help="for each schedule")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    scores = study(
        given.to_110, given.schedules, given.method, given.samples, given.seed
    )
    print(*summary(scores, ["Group", "Person-years", "Treatment"]), sep="\n")


if __name__ == "__main__":
    main()
