"""Each line between "ok" and "doubtful" lies where the book says that it does."""

import numpy as np
import pytest

import mortlib as ml
from mortlib.models.fit import statuses_of
from mortlib.models.status import codes

from ..cases import ITALY, WOMEN, fit, slopes

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")


def villages(totals):
    """Italy's rates, in populations that have just these numbers of deaths."""
    share = np.array(totals)[..., None] / ITALY.deaths.sum()
    D, N = share * ITALY.deaths, share * ITALY.exposure
    return ml.Counts(ITALY.lower, ITALY.upper, D, N)


def test_a_handful_is_under_five_deaths_with_neighbours():
    found = fit(villages([3, 4, 5, 6]), "prior", ml.Reference.around(ITALY, "female"))
    assert codes(statuses_of(found)).tolist() == 2 * ["few_deaths"] + 2 * ["ok"]


def test_a_handful_is_under_ten_deaths_alone():
    found = fit(villages([8, 9, 10, 11]), "D-LC")
    assert codes(statuses_of(found)).tolist() == 2 * ["few_deaths"] + 2 * ["ok"]


def test_the_prior_is_most_of_an_estimate_until_the_data_halve_its_variance():
    found = fit(villages([4, 6, 7, 13, 16, 24]), "prior")
    slope = np.array([slopes(ml.life_expectancy, row) for row in found.log_rates])
    before = np.vecdot(slope @ WOMEN.cov, slope)
    left = found.e0_draws(1000).var(axis=1) / before
    assert left[2] > 0.55 and left[3] < 0.45
    is_prior = codes(statuses_of(found)) == "mostly_prior"
    assert is_prior.tolist() == 3 * [True] + 3 * [False]


@pytest.mark.parametrize("deaths, local", [(25, False), (70, True)])
def test_a_nation_is_local_if_it_is_known_twice_as_well_as_any(deaths, local):
    nation = ml.Reference.around(villages(deaths), "female")
    slope = slopes(ml.life_expectancy, nation.mean)
    share = nation.e0_se / np.sqrt(slope @ WOMEN.cov @ slope)
    assert (0.25 < share < 0.45) if local else (0.55 < share < 0.9)
    assert nation.local == local
