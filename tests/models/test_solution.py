"""A stack whose populations each have a center of their own."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib.models import verdict
from mortlib.models.dspline import dspline_model
from mortlib.models.estimate import estimate
from mortlib.models.fit import Fit, solution_of
from mortlib.models.solution import Solution

from ..cases import ITALY, WOMEN


def test_a_center_for_each_row_equals_a_reference_for_each():
    shifts = np.array([-0.3, 0.1, 0.5])
    towns, model = (
        ml.simulate(ITALY, 5e4, samples=3, rng=0),
        dspline_model(WOMEN, "prior"),
    )
    centers = model.penalty.center + shifts[:, None]  # B-splines add up to one
    model = replace(model, penalty=replace(model.penalty, center=centers))
    stack = estimate(towns, model, weights="survivorship")

    likelihood = model.likelihood(towns, "survivorship", "discount")
    given = Solution(model, likelihood.reweighted(stack.coef), stack.coef, stack.cov)
    rebuilt = Fit(towns, given, verdict.after_fitting(towns, given))
    for i, shift in enumerate(shifts):
        town = ml.Counts(towns.lower, towns.upper, towns.deaths[i], towns.exposure)
        reference = ml.Reference(WOMEN.mean + shift, WOMEN.cov)
        alone = ml.fit_dspline(town, reference, "prior", weights="survivorship")
        assert_allclose(rebuilt.log_rates[i], alone.log_rates, atol=1e-4)
        assert_allclose(rebuilt.fitted_deaths[i], alone.fitted_deaths, rtol=1e-4)
        assert_allclose(rebuilt.e0_interval()[i], alone.e0_interval(), atol=1e-3)
        assert rebuilt.status[i] == alone.status
        wanted = verdict.diagnostics(solution_of(alone))[0]
        assert_allclose(verdict.diagnostics(given)[i], wanted, atol=1e-3)
