"""The studies of real places, on made-up places whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import mortlib as ml
from benchmarks import real_places, world

from ..cases import CANADA

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")

LOWER = np.r_[0, 1, 5:91:5]
LIFE = ml.life_table(CANADA)
YEARS = np.add.reduceat(LIFE.Lx.to_numpy(), LOWER)
RATES = np.add.reduceat(LIFE.dx.to_numpy(), LOWER) / YEARS


def places(size, years, trend=1.0):
    """Forty areas that keep their own level while the nation follows a trend."""
    rng = np.random.default_rng(0)
    keys = pd.MultiIndex.from_product([range(40), years, range(len(LOWER))])
    area, year, g = (keys.get_level_values(i).to_numpy() for i in range(3))
    N = size * YEARS[g] / YEARS.sum()
    level = rng.lognormal(0, 0.15, 40)[area] * trend ** (year - years[0])
    rows = dict(area=area, year=year, sex="female", lower=LOWER[g])
    rows |= dict(upper=np.r_[LOWER[1:], np.inf][g], exposure=N)
    return pd.DataFrame(rows | dict(deaths=rng.poisson(N * RATES[g] * level)))


def test_the_held_out_truth_follows_each_area_and_the_trend():
    rows = places(1e7, range(2001, 2010), trend=0.9)
    scores = real_places.held_out_years(rows, np.random.default_rng(0))
    errors = scores.error.abs().groupby(scores.Method).mean()
    assert set(scores.year) == {2005}
    assert errors["Chiang"] < 0.1 and errors["the national e0 for all"] > 1


def test_thinned_areas_are_marked_against_their_full_data():
    table = places(1e7, [2020]).query("lower < 85")
    scores = real_places.thinned(table, 1e4, False, np.random.default_rng(0))
    pooled = scores[scores.Method == "pooled"]
    assert len(pooled) == 40
    assert 0.05 < pooled.gap.mean() < 0.15 and 0.7 < pooled.covered.mean() < 0.99


def test_single_ages_keep_the_life_expectancy_of_an_abridged_table():
    rates = world.single_ages(pd.DataFrame({"age": LOWER, "rate": RATES}))
    assert ml.life_expectancy(np.log(rates[:100])) == pytest.approx(LIFE.ex[0], abs=0.1)
