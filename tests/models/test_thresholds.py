"""Each line between "ok" and "doubtful" lies where the book says that it does."""

import numpy as np
import pytest

import mortlib as ml
from mortlib.models.fit import statuses_of
from mortlib.models.status import codes

from ..cases import ITALY, fit

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")


def villages(totals):
    """Italy's rates, in populations that have just these numbers of deaths."""
    share = np.array(totals)[:, None] / ITALY.deaths.sum()
    D, N = share * ITALY.deaths, share * ITALY.exposure
    return ml.Counts(ITALY.lower, ITALY.upper, D, N)


def test_a_handful_is_under_five_deaths_with_neighbours():
    found = fit(villages([3, 4, 5, 6]), "prior", ml.Reference.around(ITALY, "female"))
    assert codes(statuses_of(found)).tolist() == 2 * ["few_deaths"] + 2 * ["ok"]


def test_a_handful_is_under_ten_deaths_alone():
    found = fit(villages([8, 9, 10, 11]), "D-LC")
    assert codes(statuses_of(found)).tolist() == 2 * ["few_deaths"] + 2 * ["ok"]
