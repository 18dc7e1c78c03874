"""Pooling far from the HMD: simulated areas of every country in the UN's tables.

RATES is a CSV file with the columns country, period, sex, age (0, 1, 5, ..., 100) and
rate. The areas of a country differ from it in level, among children and among young
adults, which is not how mortlib describes their differences. Each has 10,000
person-years, in groups up to 85+.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

import mortlib as ml
from mortlib.checks import N_AGES, Array
from mortlib.progress import progress

from .study import grouped, markdown

AGES = np.arange(111)
DIFFERENCES = np.array(
    [
        0.12 * np.ones(AGES.size),
        0.20 * np.exp(-AGES / 8),
        0.20 * np.exp(-(((AGES - 35) / 15) ** 2)),
    ]
)
HARD = [("Zimbabwe", "2000-2005"), ("Niger", "2000-2005"), ("Japan", "2015-2020")]
MEASURES = {
    "e0 error": lambda s: f"{s.error.abs().mean():.2f}",
    "bias": lambda s: f"{s.error.mean():+.2f}",
    "80% covers, %": lambda s: f"{100 * s.covered.mean():.0f}",
    "ok, %": lambda s: f"{100 * s.ok.mean():.0f}",
}


def single_ages(table: pd.DataFrame) -> Array:
    """Rates at ages 0-110: a smooth curve that keeps the rate of each group."""
    lower = table["age"].to_numpy()
    middles = (lower + np.r_[lower[1:], 105] - 1) / 2
    wanted = knots = np.log(table["rate"].clip(lower=1e-6).to_numpy())
    for _ in range(10):  # move the curve until its survivors die at the groups' rates
        rates = np.exp(PchipInterpolator(middles, knots)(np.minimum(AGES, middles[-1])))
        people = np.exp(rates / 2 - np.cumsum(rates))
        deaths, years = np.add.reduceat([people * rates, people], lower, axis=1)
        knots = knots + wanted - np.log(deaths / years)
    return rates


def score(
    table: pd.DataFrame, sex: str, n_areas: int, rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each area and method. ``around`` is given the country's table."""
    national = single_ages(table)
    rates = national * np.exp(rng.standard_normal((n_areas, 3)) @ DIFFERENCES)
    growth = np.interp(national[0], [0.005, 0.08], [0.005, 0.03])
    people = np.exp(-np.cumsum(rates + growth, axis=1) + rates / 2)
    N = 10_000 * people / people.sum(axis=1, keepdims=True)
    areas = ml.Counts(*grouped(rng.poisson(N * rates).astype(float), N, 85))
    truth, scores = ml.life_expectancy(np.log(rates[:, :N_AGES])), []
    for name, reference in {
        "prior": ml.reference(sex),
        "around": ml.Reference.around(table.rename(columns={"rate": "mx"}), sex),
        "pooled": ml.Reference.from_areas(areas, sex),
    }.items():
        fit = ml.fit_dspline(areas, reference, "prior", weights="survivorship")
        low, high = fit.e0_interval().T
        columns = dict(error=fit.e0 - truth, covered=(low <= truth) & (truth <= high))
        columns |= dict(ok=fit.status == "ok", Method=name, sex=sex)
        scores.append(pd.DataFrame(columns))
    return pd.concat(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rates", type=Path)
    parser.add_argument("--every", type=int, default=1, help="use each n-th table")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    rng = np.random.default_rng(given.seed)
    warnings.simplefilter("ignore", ml.FitWarning)  # the statuses are counted
    tables = [*pd.read_csv(given.rates).groupby(["country", "period", "sex"])]
    hard = [
        score(table, str(sex), 100, rng).assign(Country=f"{country}, {period}")
        for (country, period, sex), table in tables
        for _ in range(10)
        if (country, period) in HARD
    ]
    print(*markdown(pd.concat(hard), ["Country", "Method"], MEASURES), "", sep="\n")
    few = [
        score(table, str(sex), n, rng).assign(Areas=n)
        for (_, _, sex), table in progress(tables[:: given.every])
        for n in (1, 3, 10)
    ]
    print(*markdown(pd.concat(few), ["Areas", "Method"], MEASURES), sep="\n")


if __name__ == "__main__":
    main()
