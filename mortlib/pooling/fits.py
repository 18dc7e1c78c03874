"""Each row of a fitted pool as a ``Fit``, judged by what the others expect of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Array
from ..counts import Counts
from ..maths.bases import DSPLINE_KNOTS
from ..models import verdict
from ..models.dspline import dspline_model
from ..models.estimate import estimate
from ..models.fit import Fit, solution_of, statuses_of
from ..models.model import Model
from ..models.solution import Solution
from ..models.spread import is_local, mixture, wide_reference
from ..models.status import DOUBTFUL, Status, codes, has_estimate
from ..models.topals import topals_model
from ..moments import Moments
from .layout import Grid, Terms
from .learn import learn
from .posterior import Posterior
from .rows import Rows
from .terms import OWN_SIZES, B, center, level_pattern, own_shape

STANDS_APART = Status(
    DOUBTFUL,
    "stands_apart",
    "this area stands apart from the others, so it keeps mostly to its own deaths",
    "check them and its population",
)
SHOCKED = Status(
    DOUBTFUL,
    "stands_apart",
    "this year stands apart from the area's other years, so it keeps mostly to its own "
    "deaths",
    "check them and its population",
)
OTHER_YEARS = Status(
    DOUBTFUL,
    "other_years",
    "this year has no data, so the estimate comes from the area's other years",
)
UNSETTLED = Status(
    DOUBTFUL,
    "unsettled",
    "the estimate did not settle",
    "check the deaths and the population",
)


class Fits:
    """The rows of one pool, in the form that every other method gives."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, self.rows = posterior, posterior.rows
        average, average_cov = posterior.center()
        self.mean, cov = _held_back(self.rows, average, average_cov)
        error = self.rows.open_group_error()
        self.center_cov = B @ cov @ B.T + np.outer(error, error)
        self.between = _between(posterior)
        common = posterior.model.common_part(posterior.effects)[posterior.layout.grid]
        self.centers = self.rows.prior_mean + common - average + self.mean

    def fit(self, rows: NDArray, counts: Counts) -> Fit:
        """The fit of these rows, whose data are ``counts``."""
        posterior, model = self.posterior, self._model(rows)
        coef, cov = posterior.theta[rows], posterior.covariance(rows)
        likelihood = self.rows.likelihood(counts).reweighted(coef)
        solution = Solution(model, likelihood, coef, cov)
        with np.errstate(all="ignore"):
            status = verdict.after_fitting(counts, solution)
        return self._judged(rows, counts, solution, status)

    def refit(self, rows: NDArray, counts: Counts, knots: tuple[float, ...]) -> Fit:
        """The rows fitted one by one against their centers, with other knots."""
        found = self._estimate(counts, self._model(rows, knots))
        return self._judged(rows, counts, solution_of(found), statuses_of(found))

    def unpooled(self, counts: Counts) -> Fit:
        """TOPALS, whose level comes from each row's own deaths alone."""
        return self._estimate(counts, topals_model(B @ self.mean))

    def _judged(
        self, rows: NDArray, counts: Counts, solution: Solution, status: NDArray
    ) -> Fit:
        """The fit, with what the pool has to add to each row's status."""
        posterior = self.posterior
        status[~posterior.settled[rows]] = UNSETTLED
        unexplained = ~np.isin(codes(status), ["contradicted", "implausible"])
        status[unexplained & posterior.shocked[rows]] = SHOCKED
        status[unexplained & posterior.stands_apart[rows]] = STANDS_APART
        status[~self.rows.has_data[rows]] = OTHER_YEARS
        status[~self._area_has_data[rows]] = verdict.NO_DATA
        verdict.add_caveats(status, counts)
        coef, cov = solution.coef.copy(), solution.cov
        coef[~has_estimate(status)] = cov[~has_estimate(status)] = np.nan
        return Fit(counts, replace(solution, coef=coef), status)

    def _estimate(self, counts: Counts, model: Model) -> Fit:
        return estimate(
            counts, model, "newton", self.rows.weights, self.rows.open_group
        )

    def _model(self, rows: NDArray, knots: tuple[float, ...] = DSPLINE_KNOTS) -> Model:
        model = dspline_model(self._moments, "prior", knots)
        centers = self.centers[rows] @ (np.linalg.pinv(model.B) @ B).T
        penalty = replace(model.penalty, center=centers)
        return replace(model, name="pooled", penalty=penalty)

    @cached_property
    def _moments(self) -> Moments:
        local = is_local(B @ self.mean, self.center_cov, self.rows.sex)
        cov = self.between + self.center_cov
        return Moments(B @ self.mean, cov, local=local, coarse=True)

    @cached_property
    def _area_has_data(self) -> NDArray[np.bool_]:
        grid = self.posterior.layout.grid
        return np.isin(grid.area, grid.area[self.rows.has_data])


def center_and_spread(
    stacks: Sequence[Counts], sex: str, weights: str | ArrayLike, open_group: str
) -> tuple[Array, Array, Array]:
    """A plain pool's center, its covariance, and that of the areas about it."""
    sizes = [len(np.atleast_2d(counts.deaths)) for counts in stacks]
    area = np.arange(sum(sizes))
    numbers = np.split(area, np.cumsum(sizes)[:-1])
    rows = Rows(list(zip(numbers, stacks, strict=True)), sex, weights, open_group)
    if rows.has_data.sum() < 2:
        return (
            wide_reference(sex).mean,
            wide_reference(sex).cov,
            mixture(sex, OWN_SIZES),
        )
    terms = Terms(own_shape(sex), None, [center(sex, len(area))], [])
    fits = Fits(learn(rows, Grid(area, np.zeros_like(area)), terms))
    return B @ fits.mean, fits.center_cov, fits.between


def _held_back(rows: Rows, mean: Array, cov: Array) -> tuple[Array, Array]:
    """The center and its covariance, with one row's worth of the evidence left out.

    A row helped to find the center. If it is then tested against that center, or fitted
    against it, its deaths would otherwise count twice.
    """
    others = 1 - 1 / rows.has_data.sum()
    prior = dspline_model(wide_reference(rows.sex), "prior").penalty
    posterior = np.linalg.inv(cov)
    cov = np.linalg.inv(others * posterior + (1 - others) * prior.P)
    cov = (cov + cov.T) / 2
    return prior.center + cov @ (others * posterior @ (mean - prior.center)), cov


def _between(posterior: Posterior) -> Array:
    """The covariance of a row's log rates about its own center."""
    layout, terms = posterior.layout, posterior.layout.terms
    # What the other rows leave unknown of a level is about its posterior variance.
    level = posterior.model.variance_of_levels().mean()
    if terms.path:
        level += np.diag(terms.path.covariance(layout.sizes[terms.path])).mean()
    ages = B @ level_pattern()
    shape = mixture(posterior.rows.sex, layout.sizes[terms.shape])
    return shape + level * np.outer(ages, ages)
