"""Pooling far from the HMD: simulated areas of every country in the UN's tables.

RATES is a CSV file with the columns country, period, sex, age (0, 1, 5, ..., 100) and
rate. The areas of a country differ from it in level, among children and among young
adults, which is not how mortlib describes their differences. Each has 10,000
person-years, in groups up to 85+.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

import mortlib as ml
from mortlib.checks import N_AGES, Array
from mortlib.progress import progress

from ..study import grouped, markdown, marked, percent
from .arguments import parser_of
from .simulated import AGES, DIFFERENCES, keys_of, long_table

HARD = [("Zimbabwe", "2000-2005"), ("Niger", "2000-2005"), ("Japan", "2015-2020")]
MEASURES = {
    "Error": lambda s: f"{s.error.abs().mean():.2f}",
    "Bias": lambda s: f"{s.error.mean():+.2f}",
    "Covers, %": lambda s: percent(s.covered),
    "ok, %": lambda s: percent(s.ok),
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
    stack = ml.Counts(*grouped(rng.poisson(N * rates).astype(float), N, 85))
    areas = long_table(keys_of(area=range(n_areas)), stack, sex)
    nation = ml.Reference.around(table.rename(columns={"rate": "mx"}), sex)
    truth, scores = ml.life_expectancy(np.log(rates[:, :N_AGES])), []
    for name, found in {
        "prior": ml.fit_areas(areas),
        "around": ml.fit_areas(areas, reference=nation),
        "pooled": ml.fit_pool(areas).summary(),
    }.items():
        marks = marked(found["e0"], found["e0_low"], found["e0_high"], truth)
        ok = found["status"] == "ok"
        scores.append(pd.DataFrame(marks).assign(ok=ok, Method=name, sex=sex))
    return pd.concat(scores)


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("rates", type=Path)
    parser.add_argument("--every", type=int, default=1, help="use each n-th table")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    rng = np.random.default_rng(given.seed)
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
