"""An invented population on Florida's real map, whose true rates we know.

A method looks too good on data made from its own assumptions. Pooling assumes normal
differences in the log rates, straight lines in covariates, and a smooth map. So this
state is built otherwise: its rates are sums of causes of death, its counties' own
differences are skewed, income matters most to the poorest, and one region has an edge.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..checks import (
    N_AGES,
    Array,
    Seed,
    as_generator,
    check_count,
    check_flag,
    is_number,
)
from ..counts import Counts
from ..errors import DataError
from ..maths.lifetable import life_expectancy
from .counties import SCALE, florida_counties

if TYPE_CHECKING:
    import pandas as pd

YEARS = np.arange(2010, 2020)
GROUPS = ["majority", "minority"]
LOWER = np.r_[0, 1, 5:90:5]
UPPER = np.r_[LOWER[1:], np.inf]
AGES = np.arange(111)  # the rate at 99 holds from then on, as in the life table
CITIES = [(-80.2, 26.0), (-82.5, 28.0), (-81.4, 28.5), (-81.7, 30.3)]
SHOCK = ("Pasco", 2017, 1.6)  # in this county and year, all rates are this much higher
LARGEST = 10_000_000


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """What :func:`simulated_florida` returns."""

    table: pd.DataFrame
    counts: Counts
    truth: pd.DataFrame
    log_rates: Array
    incomes: pd.DataFrame
    regions: pd.DataFrame

    def __repr__(self) -> str:
        deaths = self.counts.deaths.sum()
        return f"Simulated Florida: {len(self.truth)} populations, {deaths:,.0f} deaths"


def simulated_florida(
    size: float = 3000, *, years: int = 1, groups: bool = False, rng: Seed = 2
) -> State:
    """Simulated women in the 67 counties of Florida, with their true death rates.

    Only the names and the map are real. The true rates are the same at every call. They
    depend on a county's income, on where it lies, and on causes of its own. They drift
    over the years, and Pasco County has a disaster in 2017.

    Parameters
    ----------
    size : float
        The women in the median county. The others have from a quarter to about ten
        times as many. With one seed, a county has the same luck at every size.
    years : int
        How many years, up to ten, that end in 2019. More than one adds a key, ``year``.
    groups : bool
        Split each county into a ``"majority"`` and a ``"minority"``, whose rates are
        higher. This adds a key, ``group``.
    rng : int or numpy.random.Generator
        The seed of the deaths.

    Returns
    -------
    table : DataFrame
        Deaths and exposure at ages 0, 1-4, ..., 85+, as :func:`read_table` gives them.
    counts : Counts
        The same, as a stack.
    truth : DataFrame
        For each population of the stack: its keys, its ``women`` and its true ``e0``.
    log_rates : ndarray, shape (populations, 100)
        Their true schedules.
    incomes, regions : DataFrame
        Each county's ``income``, in thousands of dollars, and its ``region``.

    Examples
    --------
    >>> import mortlib as ml
    >>> state = ml.datasets.simulated_florida(10_000, years=5)
    >>> state.truth.columns.tolist(), state.log_rates.shape
    (['county', 'sex', 'year', 'women', 'e0'], (335, 100))
    """
    import pandas as pd
    from scipy.stats import poisson

    if not (is_number(size) and 0 < size <= LARGEST):
        raise DataError(f"size must be above 0 and at most {LARGEST:,}, not {size!r}")
    check_count(years, "years")
    if years > len(YEARS):
        raise DataError(f"years must be at most {len(YEARS)}, not {years}")
    check_flag(groups, "groups")
    world, years = _world(), int(years)

    # The axes are county, group, year and age. Luck is drawn for all of them, so that
    # a year has the same deaths however many other years are asked for.
    luck = as_generator(rng).random((*world.rates.shape[:3], len(LOWER)))
    people = size * world.people[:, :, -years:]
    expected = people * world.rates[:, :, -years:]
    deaths = poisson.ppf(luck[:, :, -years:], np.add.reduceat(expected, LOWER, axis=-1))
    if not groups:
        people, expected = people.sum(axis=1), expected.sum(axis=1)
        deaths = deaths.sum(axis=1)
    log_rates = np.log(expected / people).reshape(-1, len(AGES))[:, :N_AGES]
    exposure = np.add.reduceat(people, LOWER, axis=-1).reshape(-1, len(LOWER))
    counts = Counts(LOWER, UPPER, deaths.reshape(exposure.shape), exposure)

    values: dict[str, list] = {"county": world.names, "sex": ["female"]}
    if groups:
        values["group"] = GROUPS
    if years > 1:
        values["year"] = YEARS[-years:].tolist()
    keys = pd.MultiIndex.from_product([*values.values()], names=[*values]).to_frame(
        False
    )
    table = keys.merge(
        pd.DataFrame({"lower": LOWER * 1.0, "upper": UPPER}), how="cross"
    )
    return State(
        table.assign(deaths=counts.deaths.ravel(), exposure=exposure.ravel()),
        counts,
        keys.assign(women=exposure.sum(axis=1), e0=life_expectancy(log_rates)),
        log_rates,
        pd.DataFrame({"county": world.names, "income": world.income}),
        pd.DataFrame({"county": world.names, "region": world.region}),
    )


class World(NamedTuple):
    """All that is the same at every call."""

    names: list[str]
    income: Array
    region: list[str]
    rates: Array  # by county, group, year and age
    people: Array  # likewise, where the median county has one woman


@cache
def _world() -> World:
    outlines = florida_counties().outlines
    names, n = list(outlines), len(outlines)
    places = np.array([np.vstack(rings).mean(axis=0) for rings in outlines.values()])
    places /= SCALE  # longitude and latitude
    east, north = places.T
    rng = np.random.default_rng(1)

    # Counties near a city are larger, and tend to be richer.
    to_city = np.linalg.norm(places[:, None] - CITIES, axis=-1).min(axis=1)
    urban = np.exp(-to_city / 0.7)
    women = np.exp(3.2 * urban + rng.uniform(-0.8, 0.8, n))
    income = np.round(30 + 18 * urban + rng.gamma(4, 4, n))
    region = np.select([east < -83.6, north > 29, north > 27.4], [0, 1, 2], 3)

    # Harm multiplies the rates. A belt of the north has more, and the south-west less.
    poverty = (50 / income) ** 0.6
    belt = (north > 29.2) & (east > -85.4) & (east < -82.2)
    coast = np.exp(-((east + 81.6) ** 2 + (north - 26.3) ** 2) / 1.5)
    place = (1 + 0.2 * belt) * (1 - 0.2 * coast)
    harm = poverty * place * (0.9 + rng.gamma(3, 0.1 / 3, n))
    # A county has its own risks too: one for the young, and another for the old.
    young, old = rng.gamma(8, 1 / 8, n), rng.uniform(0.86, 1.14, n)

    # The state improves, and each county drifts at a steady pace of its own.
    time = YEARS - YEARS[-1]
    drift = 1 + np.outer(rng.uniform(-0.012, 0.012, n) - 0.008, time)
    by_year = harm[:, None] * drift
    by_year = by_year[:, None, :] * np.array([0.93, 1.25])[:, None]
    rates = _causes(by_year[..., None], *np.reshape([young, old], (2, n, 1, 1, 1)))

    # The old were born in smaller cohorts, and some counties are older than others.
    survivors = np.exp(rates / 2 - rates.cumsum(axis=-1))
    growth = rng.uniform(0, 0.012, (n, 1, 1, 1))
    people = survivors * np.exp(-growth * AGES - 0.015 * np.maximum(AGES - 65, 0))
    minority = rng.uniform(0.15, 0.4, n)
    totals = women[:, None] / np.median(women) * np.c_[1 - minority, minority]
    people *= totals[:, :, None, None] / people.sum(axis=-1, keepdims=True)

    # The disaster strikes people who are already there, so it comes last.
    county, year, excess = SHOCK
    rates[names.index(county), :, year - YEARS[0]] *= excess
    regions = np.array(["Panhandle", "North", "Centre", "South"])[region].tolist()
    return World(names, income, regions, rates, people)


def _causes(harm: Array, young: Array, old: Array) -> Array:
    """Death rates by age, as the sum of four causes, which harm moves unequally."""
    x = np.minimum(AGES, N_AGES - 1)
    childhood = 0.0045 * (x == 0) + 0.0005 * np.exp(-x / 2) + 0.00008
    injury = 0.00045 / (1 + np.exp(-(x - 19) / 2.5))
    midlife = 0.0032 * np.exp((x - 65) / 14) / (1 + np.exp((x - 80) / 8))
    ageing = 0.07 * np.exp(0.13 * (x - 85))
    ageing = ageing * old * harm**0.55 / (1 + ageing)
    early = injury * young * harm**1.5 + midlife * young**0.5 * harm**2
    return childhood * harm + early + ageing
