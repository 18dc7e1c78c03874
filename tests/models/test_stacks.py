"""A population in a stack gets just what it would get alone."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib.models import estimate

from ..cases import CANADA, ITALY, METHODS, fit

RESULTS = [
    "coef",
    "cov",
    "log_rates",
    "se",
    "fitted_deaths",
    "objective",
    "df",
    "deviance",
    "aic",
    "bic",
    "e0",
]


def mixed_stack(n, open_group):
    """Populations of many sizes with hidden counts. The second has no deaths."""
    rng = np.random.default_rng(0)
    N = np.outer(np.geomspace(1e-4, 1e-2, n), ITALY.exposure)
    D = rng.poisson(N * ITALY.deaths / ITALY.exposure).astype(float)
    D[1] = 0
    D[(D >= 1) & (D <= 4)] = np.nan
    upper = np.r_[ITALY.upper[:-1], np.inf] if open_group else ITALY.upper
    return ml.Counts(ITALY.lower, upper, D, N, (1, 4))


@pytest.mark.filterwarnings("ignore::mortlib.FitWarning")
@pytest.mark.parametrize("weights", ["equal", "survivorship"])
@pytest.mark.parametrize("method", METHODS)
def test_stacked_results_equal_single_ones(method, weights, monkeypatch):
    monkeypatch.setattr(estimate, "BLOCK", 280)  # so that there are several blocks
    counts = mixed_stack(45, open_group=weights == "survivorship")
    stack = fit(counts, method, weights=weights)
    intervals = stack.e0_interval(draws=50)
    assert stack.converged[1] == (method == "prior")
    for i in range(45):
        rows = counts.lower, counts.upper, counts.deaths[i], counts.exposure[i]
        one = ml.Counts(*rows, counts.suppressed)
        if not stack.converged[i]:
            assert all(np.isnan(getattr(stack, name)[i]).all() for name in RESULTS)
            assert np.isnan(intervals[i]).all()
            with pytest.raises(ml.FitError):
                fit(one, method, weights=weights)
            continue
        alone = fit(one, method, weights=weights)
        for name in RESULTS:
            ours, its = getattr(stack, name)[i], getattr(alone, name)
            assert_allclose(ours, its, rtol=1e-5, atol=1e-6, err_msg=name)
        assert_allclose(intervals[i], alone.e0_interval(draws=50), rtol=1e-5)
        assert_allclose(stack.history[i, : alone.n_iter + 1], alone.history, atol=1e-4)
        assert (stack.n_iter[i], stack.status[i]) == (alone.n_iter, alone.status)


def test_a_stack_warns_once_and_counts_its_failures():
    with pytest.warns(
        ml.FitWarning, match=r"of 5 populations .* see fit.status"
    ) as seen:
        stack = ml.fit_topals(mixed_stack(5, False), CANADA)
    assert len(seen) == 1
    assert "no estimate     1" in repr(stack)


def test_a_stack_of_one_keeps_its_axis():
    stack = ml.fit_topals(ml.simulate(ITALY, samples=1, rng=0), CANADA)
    assert (stack.e0.shape, stack.e0_interval().shape) == ((1,), (1, 2))


def test_a_stacks_tables_name_the_population():
    stack = ml.fit_topals(ml.simulate(ITALY, 1e5, samples=3, rng=0), CANADA)
    assert_allclose(stack.life_table().query("age == 0").ex, stack.e0)
    assert_allclose(stack.to_frame().query("population == 2").se, stack.se[2])
