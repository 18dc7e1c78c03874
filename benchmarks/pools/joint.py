"""How often the intervals from joint draws hold the truth, in simulated countries.

A country has 100 areas in five regions, of about 8,000 women each but very unequal. Its
schedule is drawn from the HMD's, and its population grows by 0 to 3% a year. Regions
differ, the richer areas live longer, and each area has differences of its own. For the
change over time, 40 such areas have six years, and each area a trend of its own.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

import mortlib as ml
from mortlib.checks import N_AGES, Array
from mortlib.progress import progress

from ..study import markdown, marked, percent
from .arguments import parser_of
from .simulated import AGES, DIFFERENCES, Truth, keys_of, to_110

REGIONS, YEARS, PAIRS = 5, np.arange(2015, 2021), 10

# What is estimated; then its estimates, their lower and upper limits, and the truths.
Claim = tuple[str, Any, Any, Any, Any]


def country(
    rng: np.random.Generator, n: int, years: np.ndarray
) -> tuple[Truth, pd.DataFrame]:
    """The truth, and each area's income."""
    hmd, keys = ml.reference("female"), keys_of(area=range(n), year=years)
    root = np.linalg.cholesky(hmd.cov + 1e-10 * np.eye(N_AGES))
    nation = to_110(hmd.mean + root @ rng.standard_normal(N_AGES))
    area = keys["area"].to_numpy()
    keys.insert(0, "region", area % REGIONS)
    income = rng.standard_normal(n)
    own = 0.6 * rng.standard_normal((n, 3)) @ DIFFERENCES
    own += rng.normal(0, 0.06, (REGIONS, 1))[np.arange(n) % REGIONS]
    own -= income[:, None] * np.interp(AGES, [50, 100], [0.15, 0])
    slope = rng.normal(-0.015, 0.01, (n, 1))
    trend = slope[area] * (keys[["year"]].to_numpy() - years.mean())
    size = rng.lognormal(np.log(6000), 0.8, n)[area]
    truth = Truth.of(keys, nation + own[area] + trend, size, rng.uniform(0, 0.03))
    return truth, pd.DataFrame({"area": range(n), "income": income})


def slope_index(truth: Truth, income: Array) -> float:
    """The weighted slope of e0 over the tenths of the population, by income."""
    order = np.argsort(income)
    share = truth.exposure.sum(axis=1)[order] / truth.exposure.sum()
    tenth = (10 * (share.cumsum() - share / 2)).astype(int)
    e0 = [truth.total_e0(order[tenth == t]) for t in np.unique(tenth)]
    weight = np.array([share[tenth == t].sum() for t in np.unique(tenth)])
    return np.polyfit(weight.cumsum() - weight / 2, e0, 1, w=np.sqrt(weight))[0]


def one_year(rng: np.random.Generator) -> Iterator[Claim]:
    truth, covariates = country(rng, 100, YEARS[:1])
    pool = ml.fit_pool(truth.table(rng), covariates=covariates)
    e0, areas = truth.e0, pool.summary(details=True)
    regions = [truth.total_e0(truth.keys["region"] == r) for r in range(REGIONS)]
    whole = truth.total_e0(truth.keys.index)
    yield "an area", *_limits(areas, "e0"), e0
    by_region = pool.summary(by="region").sort_values("region")
    yield "a region", *_limits(by_region, "e0"), regions
    yield "the whole", *_limits(pool.summary(by=[]), "e0"), whole
    for a, b in rng.choice(len(e0), (PAIRS, 2), replace=False):
        gap = pool.difference({"area": a}, {"area": b})
        yield "an area less another", *gap, e0[a] - e0[b]
    gaps = pool.draws("e0") - pool.draws("e0", by=[])
    yield "an area less the whole", *_quantiles(gaps), e0 - whole
    for a, b in (0, 1), (2, 3):
        gap = pool.difference({"region": a}, {"region": b})
        yield "a region less another", *gap, regions[a] - regions[b]
    yield "an area's rank", *_limits(areas, "rank"), rankdata(-e0)
    slope = slope_index(truth, covariates["income"].to_numpy())
    yield "the slope index", *_limits(pool.inequality("income"), "sii"), slope


def over_years(rng: np.random.Generator) -> Iterator[Claim]:
    truth, covariates = country(rng, 40, YEARS)
    pool = ml.fit_pool(truth.table(rng), covariates=covariates, over="year")
    yield "an area, over years", *_limits(pool.summary(), "e0"), truth.e0
    draws, e0 = pool.draws("e0").reshape(40, len(YEARS), -1), truth.e0.reshape(40, -1)
    for name, lag in ("a year", 1), ("five years", 5):
        change = _quantiles(draws[:, -1] - draws[:, -1 - lag])
        yield f"its change in {name}", *change, e0[:, -1] - e0[:, -1 - lag]


def _limits(table: pd.DataFrame, name: str) -> tuple[Array, Array, Array]:
    value, low, high = table[[name, f"{name}_low", f"{name}_high"]].to_numpy(float).T
    return value, low, high


def _quantiles(draws: Array) -> tuple[Array, Array, Array]:
    middle, low, high = np.quantile(draws, [0.5, 0.1, 0.9], axis=1)
    return middle, low, high


def study(repeats: int, years: bool = True) -> pd.DataFrame:
    """A row for each claim. One country in five is also followed over the years."""
    scores = []
    for seed in progress(range(repeats)):
        rng = np.random.default_rng(seed)
        claims = [*one_year(rng), *(over_years(rng) if years and seed % 5 == 0 else [])]
        for name, *values in claims:
            marks = pd.DataFrame(marked(*map(np.atleast_1d, values)))
            scores.append(marks.assign(Of=name, seed=seed))
    return pd.concat(scores)


MEASURES = {
    "Error": lambda s: f"{s.error.abs().mean():.2f}",
    "Bias": lambda s: f"{s.error.mean():+.2f}",
    "Covers, %": lambda s: percent(s.covered),
    "Its s.e.": lambda s: f"{100 * s.groupby('seed').covered.mean().sem():.1f}",
}


def main() -> None:
    parser = parser_of(__doc__, repeats=100)
    parser.add_argument("--one-year", action="store_true", help="leave out the changes")
    given = parser.parse_args()
    scores = study(given.repeats, not given.one_year)
    print(*markdown(scores, ["Of"], MEASURES), sep="\n")


if __name__ == "__main__":
    main()
