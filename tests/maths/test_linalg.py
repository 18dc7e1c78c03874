"""The quick products and solves, and the hold on BLAS threads."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from threadpoolctl import threadpool_info, threadpool_limits

import mortlib as ml
from mortlib.maths.linalg import running_total, sandwich, solve_positive

from ..cases import ITALY, fit, random_table


def threads():
    return {b["num_threads"] for b in threadpool_info() if b["user_api"] == "blas"}


@pytest.mark.skipif(not threads(), reason="this BLAS has no threads to set")
def test_blas_has_one_thread_meanwhile_and_the_users_number_afterwards():
    seen = []

    def spy(log_rates):
        if np.size(log_rates) > 300:  # the draws, and not the trial of the function
            seen.append(threads())
            raise ml.FitError
        return np.sum(log_rates, axis=-1)

    with threadpool_limits(2, "blas"):
        before, found = threads(), fit(ITALY, "D-1")
        assert threads() == before
        with pytest.raises(ml.FitError):
            found.interval(spy, draws=7)
        assert (seen, threads()) == ([{1}], before)


@pytest.mark.parametrize("n", [1, 8, 40])
@pytest.mark.parametrize("B", [ml.linear_basis(), ml.cubic_basis()])
def test_quick_products_and_solves_equal_plain_ones(n, B):
    rng, table = np.random.default_rng(n), random_table(n)
    W = ml.weight_matrix(table.lower, table.upper)
    mu, c = rng.random((n, 100)), rng.random((n, len(W)))
    X = np.einsum("gx,nx,xk->ngk", W, mu, B)
    assert_allclose(sandwich(W, mu, B), X)
    assert_allclose(sandwich(X.mT, c, X), np.einsum("ngj,ng,ngk->njk", X, c, X))
    assert_allclose(sandwich(np.eye(100), mu, B), mu[..., None] * B)  # single years
    identity = np.eye(B.shape[1])
    C = sandwich(X.mT, c, X) + identity
    assert_allclose(solve_positive(C, identity[None]), np.linalg.inv(C), atol=1e-12)


def test_a_running_total_is_the_same_whichever_axis_is_first_in_memory():
    values = np.random.default_rng(0).random((100, 20, 30)).transpose(1, 2, 0)
    assert_allclose(running_total(values), values.copy().cumsum(axis=-1))
