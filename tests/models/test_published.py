"""Schmertmann's results.

published_fits.csv holds the output of his R functions, run to a tight tolerance.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mortlib as ml

from ..cases import CANADA, ITALY

R_FITS = pd.read_csv(Path(__file__).with_name("published_fits.csv"))
COUNTIES = {
    "alachua": ("male", "D-LC"),
    "broward": ("female", "D-1"),
    "liberty": ("male", "D-LC"),
}


def example(name, **options):
    if name == "italy":
        return ml.fit_topals(ITALY, CANADA, **options)
    sex, method = COUNTIES[name]
    counts = ml.datasets.florida(name.title(), sex)
    return ml.fit_dspline(counts, ml.reference(sex, era="all"), method, **options)


def test_italy_to_its_printed_digits():
    fit = example("italy")
    alpha = [-0.4922, -1.0856, -0.1988, -0.4240, -0.4415, -0.3315, 0.2008]
    assert_array_equal(fit.coef.round(4), alpha)
    assert round(fit.objective) == -931444
    assert f"{fit.cov[0, 0]:.2e}" == "2.57e-04"
    assert round(fit.e0, 2) == 77.54


def test_italys_table_of_iterations():
    table = [
        [0, 0, 0, 0, 0, 0, 0],
        [-0.3886, -0.6797, -0.2075, -0.3434, -0.3563, -0.2848, 0.1464],
        [-0.4870, -1.0205, -0.2064, -0.4199, -0.4382, -0.3306, 0.1994],
        [-0.4922, -1.0839, -0.1990, -0.4240, -0.4415, -0.3315, 0.2008],
        [-0.4922, -1.0856, -0.1988, -0.4240, -0.4415, -0.3315, 0.2008],
        [-0.4922, -1.0856, -0.1988, -0.4240, -0.4415, -0.3315, 0.2008],
    ]
    assert_array_equal(example("italy").history[:6].round(4), table)


def test_italys_true_life_expectancy_is_the_hmds():
    """The HMD's life table has finer rules for infancy and for ages past 99."""
    e0 = ml.life_expectancy(ml.datasets.italy_1980_log_rates())
    assert e0 == pytest.approx(77.42, abs=0.015)


@pytest.mark.parametrize(
    "name, e0, df, objective",
    [
        ("alachua", 76.1, 4.8, -8208.798093),
        ("broward", 84.2, 7.9, -46523.72142),
        ("liberty", 68.6, 1.0, -215.5673504),
    ],
)
def test_florida_to_its_printed_digits(name, e0, df, objective):
    fit = example(name)
    assert (round(fit.e0, 1), round(fit.df, 1)) == (e0, df)
    assert fit.objective == pytest.approx(objective, abs=1e-3)


@pytest.mark.parametrize("algorithm", ["pirls", "newton"])
@pytest.mark.parametrize("name", ["italy", *COUNTIES])
def test_every_log_rate_and_standard_error(name, algorithm):
    fit = example(name, algorithm=algorithm)
    assert_allclose(fit.log_rates, R_FITS[f"{name}_log_rate"], rtol=0, atol=1e-3)
    assert_allclose(fit.se, R_FITS[f"{name}_se"], rtol=0, atol=1e-3)


def test_the_deviance_is_whole_where_the_notes_is_negative():
    fit = example("alachua")
    used = ~np.isnan(fit.counts.deaths)
    D, Dhat = fit.counts.deaths[used], fit.fitted_deaths[used]
    assert fit.deviance == pytest.approx(2 * np.sum(D * np.log(D / Dhat) - (D - Dhat)))
    assert np.nansum(fit.residuals**2) == pytest.approx(fit.deviance)
    assert fit.aic == pytest.approx(fit.deviance + 2 * fit.df)
    assert fit.bic == pytest.approx(fit.deviance + np.log(15) * fit.df)
