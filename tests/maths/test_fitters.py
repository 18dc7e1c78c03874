"""PIRLS and Newton find the maximum that other methods find."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import mortlib as ml
from benchmarks import literal, stress
from mortlib.maths.linalg import solve_positive
from mortlib.maths.newton import newton_step

from ..cases import CANADA, ITALY, METHODS, WOMEN, fit, model, random_table, slopes

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")


@pytest.mark.parametrize("hide", [False, True])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_both_fitters_agree_with_scipy(seed, method, hide):
    counts, (B, offset, penalty) = random_table(seed, hide), model(method)
    L = ml.Likelihood(counts, B, offset)
    # SciPy starts from the reference, in coordinates that are about equally stiff.
    start = np.linalg.pinv(B) @ (WOMEN.mean - offset)
    R = np.linalg.inv(np.linalg.cholesky(penalty.P + 10 * np.eye(start.size)))

    def loss(z):
        theta = start + z @ R
        gradient = penalty.gradient(theta) - L.gradient(theta)
        return penalty.value(theta) - L.value(theta), R @ gradient

    best = minimize(loss, np.zeros(start.size), jac=True, method="BFGS")
    for algorithm in ("pirls", "newton"):
        found = fit(counts, method, algorithm=algorithm)
        assert_allclose(found.log_rates, offset + B @ (start + best.x @ R), atol=5e-4)
        assert found.objective == pytest.approx(-best.fun, abs=1e-5)


@pytest.mark.parametrize("method", ["TOPALS", "D-1", "D-LC"])
def test_estimate_and_covariance_match_the_literal_formulas(method):
    counts, women = ml.simulate(ITALY, 50_000, rng=1), ml.reference("female", "all")
    W, B = literal.weights(ITALY.lower, ITALY.upper), model(method)[0]
    plain = (
        literal.Topals(W, B, women.mean)
        if method == "TOPALS"
        else literal.Dspline(W, B, women.mean, women.cov, method)
    )
    theta, cov = plain.fit(counts.deaths, counts.exposure)
    found = fit(counts, method, women)
    assert_allclose(found.coef, theta, atol=1e-4)
    assert_allclose(found.cov, cov, atol=1e-4)


def test_standard_errors_allow_for_hidden_counts():
    counts, (B, _, penalty) = random_table(0, hide=True), model("prior")
    found = fit(counts, "prior")
    H = slopes(ml.Likelihood(counts, B).gradient, found.coef)
    se = np.sqrt(np.diag(B @ np.linalg.inv(penalty.P - H) @ B.T))
    assert_allclose(found.se, se, rtol=1e-5)


@pytest.mark.parametrize("method", ["TOPALS", "prior"])
def test_a_range_is_worth_less_than_its_count_and_more_than_nothing(method):
    whole, hidden = random_table(1), random_table(1, hide=True)
    dropped = ml.Counts(hidden.lower, hidden.upper, hidden.deaths, hidden.exposure)
    se = [fit(counts, method).se[10] for counts in (whole, hidden, dropped)]
    assert se[0] < se[1] < se[2]


@pytest.mark.parametrize("method", METHODS)
def test_a_range_of_one_value_is_that_count(method):
    whole = random_table(2)
    deaths = np.where(whole.deaths < 10, np.nan, whole.deaths)
    ends = (whole.deaths, whole.deaths)
    ranged = ml.Counts(whole.lower, whole.upper, deaths, whole.exposure, ends)
    assert_allclose(fit(ranged, method).log_rates, fit(whole, method).log_rates)


def test_newton_goes_uphill_where_the_plain_step_goes_down():
    B, _, penalty = model("D-1", ml.reference("female", "all"))
    theta = np.full((1, 36), -7.0)
    likelihood = ml.Likelihood(ITALY, B)
    gradient, delta = newton_step(likelihood, penalty, theta)
    plain = np.linalg.solve(penalty.P - likelihood.hessian(theta[0]), gradient[0])
    assert gradient[0] @ plain < 0 < gradient[0] @ delta[0]


@pytest.mark.parametrize("algorithm", ["pirls", "newton"])
def test_halving_climbs_at_every_step_from_a_standard_far_too_low(algorithm):
    found = ml.fit_topals(ITALY, CANADA - 6, algorithm=algorithm)
    L, penalty = (
        ml.Likelihood(ITALY, ml.linear_basis(), CANADA - 6),
        ml.topals_penalty(),
    )
    Q = L.value(found.history) - penalty.value(found.history)
    assert (np.diff(Q) > -1e-6).all()
    assert_allclose(found.log_rates, ml.fit_topals(ITALY, CANADA).log_rates, atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_order_and_empty_groups_change_nothing(method):
    counts = random_table(3)
    rows = np.argsort(counts.lower)
    rows = rows[counts.exposure[rows] > 0]
    columns = (counts.lower, counts.upper, counts.deaths, counts.exposure)
    tidy, untidy = (
        fit(ml.Counts(*(c[rows] for c in columns)), method),
        fit(counts, method),
    )
    assert_allclose(untidy.log_rates, tidy.log_rates, atol=1e-7)
    assert_allclose(untidy.fitted_deaths[rows], tidy.fitted_deaths, rtol=1e-7)
    assert untidy.bic == pytest.approx(tidy.bic)


@pytest.mark.parametrize("n, K", [(3, 7), (50, 7), (50, 36)])
def test_solving_a_stack_marks_just_the_indefinite_matrices(n, K):
    rng = np.random.default_rng(0)
    roots, right = rng.normal(size=(n, K, K + 3)), rng.normal(size=(n, K, 2))
    C = roots @ roots.mT
    C[1] -= 1.01 * np.linalg.eigvalsh(C[1])[0] * np.eye(K)
    wanted = np.linalg.solve(C, right)
    wanted[1] = np.nan
    assert_allclose(solve_positive(C, right), wanted, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_awkward_tables_never_fail_in_silence(method):
    """The start of the stress study, and tables on which PIRLS alone crawls."""
    outcomes = [
        stress.outcome(seed, method) for seed in [*range(300), 1061, 1097, 1315]
    ]
    refused = sum(text.startswith("no estimate") for text in outcomes)
    assert refused < 90 and outcomes.count("ok") > 100
    assert (refused == 0) == (method == "prior")


@pytest.mark.parametrize("tolerance", [1e-9, -np.inf], ids=["as it is", "never met"])
@pytest.mark.parametrize("seed", [7661, 14877, 82584])
def test_a_maximum_that_only_rounding_places_is_refused(seed, tolerance, monkeypatch):
    """One published count among ranges that hold zero cannot fix D-2's slope.

    Whether the climb then ends depends on the processor. The refusal must not.
    """
    monkeypatch.setattr("mortlib.models.estimate.TOLERANCE", tolerance)
    assert "flat" in stress.outcome(seed, "D-2")


def test_rates_that_nobody_survives_still_have_an_interval():
    counts = ml.Counts([83], [np.inf], [845_000], [100])
    with pytest.warns(ml.FitWarning, match="outside 15-100"):
        found = ml.fit_dspline(counts, ml.reference("total", "all"), "prior")
    assert found.log_rates[0] > 7
    assert_allclose(found.e0_interval(), [0.5, 0.5])


def test_the_stress_check_notices_an_estimate_off_the_maximum():
    found = fit(ITALY, "D-1")
    found.coef += 0.001
    with pytest.raises(AssertionError, match="standard errors away"):
        stress.check(found)
