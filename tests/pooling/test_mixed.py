"""The mixed model against one large normal distribution, written out in full."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.sparse import csr_array
from scipy.stats import multivariate_normal

from mortlib.pooling import terms
from mortlib.pooling.layout import Grid, Layout, Terms
from mortlib.pooling.mixed import MixedModel
from mortlib.pooling.posterior import Posterior
from mortlib.pooling.sizes import slope
from mortlib.pooling.sparse import Covariance
from mortlib.pooling.tails import SHOCK, log_bayes_factor

RNG = np.random.default_rng(0)
AREA, YEAR = np.divmod(np.delete(np.arange(21), [4, 20]), 3)  # two rows are absent
GRID, N, G = Grid(AREA, YEAR), len(AREA), 4
X = terms.B.reshape(G, 25, -1).mean(axis=1)
W = RNG.gamma(2, 30, (N, G)) * (RNG.random((N, G)) > 0.1)
Y = RNG.normal(0, 0.3, (N, G))
SHAPE_SCALE, SHOCK_SCALE = RNG.uniform(1, 3, 7), RNG.uniform(1, 30, (7, 3))
RING = np.c_[np.arange(5), (np.arange(5) + 1) % 5]  # and two islands
TERMS = Terms(
    terms.own_shape("female"),
    terms.own_path(np.array([2010.0, 2011, 2015])),
    [
        terms.center("female", N),
        terms.shared("year", "female", np.eye(3)[YEAR], wide=True),
        terms.shared("income", "female", RNG.normal(size=(N, 1))),
    ],
    [terms.groups("state", AREA % 3, [*"abc"]), terms.neighbours(AREA, RING)],
)
LOG_SIZES = np.log([size for term in TERMS.all() for size in term.usual_sizes]) + 0.5


def sizes_at(log_sizes):
    ends = np.cumsum([len(term.usual_sizes) for term in TERMS.all()])
    return dict(zip(TERMS.all(), np.split(np.exp(log_sizes), ends), strict=False))


def prior(log_sizes):
    """The covariance of all the rows' coefficients, term by term."""
    sizes, same = sizes_at(log_sizes), AREA[:, None] == AREA
    level = np.outer(terms.level_pattern(), terms.level_pattern())
    shape, path = (t.covariance(sizes[t]) for t in (TERMS.shape, TERMS.path))
    total = np.kron(same * SHAPE_SCALE[AREA] ** 2, shape)
    total += np.kron(same * path[np.ix_(YEAR, YEAR)], level)
    total += np.kron(np.diag(SHOCK * SHOCK_SCALE[GRID]) ** 2, np.ones((36, 36)))
    for term in TERMS.shared:
        total += np.kron(term.x @ term.x.T, term.covariance(sizes[term]))
    for term in TERMS.levels:
        cov = sizes[term] ** 2 * np.linalg.inv(term.precision.toarray())
        total += np.kron(cov[np.ix_(term.index, term.index)], level)
    return total


USED = W.ravel() > 0
DESIGN, RESPONSE = block_diag(*[X] * N)[USED], Y.ravel()[USED]


def marginal(log_sizes):
    return DESIGN @ prior(log_sizes) @ DESIGN.T + np.diag(1 / W.ravel()[USED])


class NoOpenGroup:
    seed, prior_mean, has_data = [0], np.zeros(36), np.ones(N, bool)

    def open_group_error(self):
        return np.zeros(100)


@pytest.fixture(scope="module")
def fitted():
    layout = Layout(TERMS, sizes_at(LOG_SIZES), GRID, 1e4 * X.T @ X)
    model = MixedModel(layout.design(SHAPE_SCALE, SHOCK_SCALE), X, GRID.spread(W))
    effects = model.estimate(GRID.spread(Y))
    theta = (model.common_part(effects) + model.own_part(effects.own))[GRID]
    found = slope(layout, model, effects, np.ones(7))
    return Posterior(NoOpenGroup(), layout, model, effects, found, theta, *[None] * 3)


@pytest.fixture(scope="module")
def exact():
    S = prior(LOG_SIZES)
    gain = np.linalg.solve(marginal(LOG_SIZES), DESIGN @ S).T
    return gain @ RESPONSE, (S - gain @ DESIGN @ S).reshape(N, 36, N, 36)


def test_each_rows_mean_and_covariance(fitted, exact):
    assert_allclose(fitted.theta.ravel(), exact[0], atol=1e-7)
    rows = np.arange(N)
    assert_allclose(fitted.covariance(rows), exact[1][rows, :, rows], atol=1e-7)


def test_the_draws_are_joint(fitted, exact):
    slopes = terms.B[40:95].mean(axis=0)  # this has seen and unseen directions
    draws = np.array([slopes @ fitted.errors(row) for row in range(N)])
    wanted = np.einsum("k,ikjl,l->ij", slopes, exact[1], slopes)
    sd = np.sqrt(np.diag(wanted))
    assert_allclose(draws.std(axis=1), sd, rtol=0.08)
    correlation = wanted / np.outer(sd, sd)
    assert np.sort(correlation.ravel())[-N - 1] > 0.5  # so independence would fail
    assert_allclose(np.corrcoef(draws), correlation, atol=0.12)


def test_the_score_and_the_information_match_finite_differences(fitted):
    V = marginal(LOG_SIZES)
    score, moves = [], []
    for nudge in 1e-4 * np.eye(len(LOG_SIZES)):
        up, down = marginal(LOG_SIZES + nudge), marginal(LOG_SIZES - nudge)
        ends = [multivariate_normal(cov=cov).logpdf(RESPONSE) for cov in (up, down)]
        score.append((ends[0] - ends[1]) / 2e-4)
        moves.append((up - down) / 2e-4 @ np.linalg.solve(V, RESPONSE))
    assert_allclose(fitted.slope.score, score, atol=1e-4)
    average = np.array(moves) @ np.linalg.solve(V, np.transpose(moves)) / 2
    assert_allclose(fitted.slope.information, average, atol=1e-4)


@pytest.mark.parametrize("ratio", [0.05, 1.0, 3.0, 20.0])
def test_the_bayes_factor_of_a_wider_prior(ratio):
    Z, y = X[:, :30:6] * 20, 4 * Y[0]
    cov = np.linalg.inv(np.eye(5) + Z.T @ Z)
    found = log_bayes_factor((cov @ Z.T @ y)[None], cov[None], np.array([ratio]))
    old, new = (multivariate_normal(cov=np.eye(G) + s**2 * Z @ Z.T) for s in (1, ratio))
    assert found[0] == pytest.approx(new.logpdf(y) - old.logpdf(y), abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_sparse_covariance_is_the_inverse(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((260, 2))
    ties = np.linalg.norm(points[:, None] - points, axis=2) < 0.08  # with islands
    ties[seed, :90] = ties[:90, seed] = True  # a hub, as a state is
    precision = np.diag(ties.sum(axis=1) + rng.random(260)) - ties
    cross = rng.normal(0, 0.3, (260, 3))
    corner = np.eye(3) + cross.T @ np.linalg.solve(precision, cross)
    wanted = np.linalg.inv(np.block([[corner, cross.T], [cross, precision]]))

    found = Covariance(corner, cross, csr_array(precision))
    assert len(found.band.blocks) > 3 and found.root.shape[1] == 4
    assert_allclose(found.times(np.eye(263)), wanted, atol=1e-9)
    at_ties = (found.of_band().toarray() + found.root @ found.root.T)[3:, 3:]
    assert_allclose(at_ties[ties], wanted[3:, 3:][ties], atol=1e-9)
    sd = np.sqrt(np.diag(wanted))
    gaps = (np.cov(found.draw(4000, rng)) - wanted) / np.outer(sd, sd)
    assert abs(gaps).max() < 0.1
