"""Figures of one population show the numbers that they are given."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib import plots

from ..cases import ITALY, fit


def test_a_fit_is_drawn_in_deaths_per_10000_on_a_log_axis():
    found = fit(ml.simulate(ITALY, 8000, suppressed=(1, 4), rng=0), "prior")
    ax = found.plot()
    assert ax.get_yscale() == "log"
    assert_allclose(ax.lines[-1].get_ydata(), 10_000 * np.exp(found.log_rates))
    labels = {text.get_text() for text in ax.get_legend().get_texts()}
    assert labels == {"Observed", "No deaths", "Hidden range", "prior fit, 80% band"}


def test_the_density_of_e0_has_unit_area():
    years, height = plots.e0_density(fit(ITALY, "D-1")).lines[0].get_data()
    assert np.trapezoid(height, years) == pytest.approx(1, abs=0.01)


def test_a_stack_is_not_drawn_as_one_population():
    with pytest.raises(ml.DataError, match="this is a stack"):
        fit(ml.simulate(ITALY, samples=2, rng=0), "D-1").plot()
