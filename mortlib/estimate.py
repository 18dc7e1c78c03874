"""From counts and a method to a fit: the steps that TOPALS and D-splines share."""

import warnings
from collections import Counter

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import diagnosis
from .checks import Array, check_choice
from .climb import Climber, Trail
from .counts import Counts
from .errors import DataError, FitError, FitWarning
from .fit import Fit, Results
from .likelihood import Observed
from .linalg import solve_positive
from .model import Grouping, Method
from .newton import newton_step
from .pirls import pirls_step

STEP_RULES = {"pirls": pirls_step, "newton": newton_step}
BLOCK = 7000  # coefficients fitted at once: the arrays then stay in the CPU's cache
REFITS = 2  # survivorship weights depend on the fit, so both are updated in turn


def estimate(
    counts: Counts,
    method: Method,
    offset: Array,
    *,
    algorithm: str,
    weights: str | ArrayLike,
    open_group: str,
    max_iter: int,
) -> Fit:
    """Fit every population; raise if a lone one fails, and warn of doubtful ones."""
    if not isinstance(counts, Counts):
        raise DataError(
            f"counts must be a Counts, not {type(counts).__name__}; "
            "for a table, use Counts.from_frame or fit_areas"
        )
    check_choice(algorithm, "algorithm", STEP_RULES)
    if not isinstance(max_iter, int | np.integer) or max_iter < 1:
        raise DataError(f"max_iter must be a whole number above 0, not {max_iter!r}")
    grouping = Grouping.of(counts, method, weights)
    data = grouping.observed(counts, open_group)
    trail = Trail(method.start)
    rule = STEP_RULES[algorithm]
    climber = Climber(grouping.design, method.penalty, rule, max_iter, trail)

    status = diagnosis.before_fitting(counts, data, method)
    results = Results.empty(status, grouping.design)
    possible = np.flatnonzero(status == diagnosis.OK)
    at_once = BLOCK // len(method.start)
    # A trial step may overflow. Its objective is then NaN, and the step is halved.
    with np.errstate(all="ignore"):
        for first in range(0, len(possible), at_once):
            rows = possible[first : first + at_once]
            _fit_block(results, rows, data[rows], method, offset, grouping, climber)

    fit = Fit(counts, method, offset, grouping, data, results, trail)
    if isinstance(weights, str) and weights == "equal":
        _warn(diagnosis.too_wide_for_equal_weights(counts))
    if counts.deaths.ndim == 2:
        _warn(_summary(status))
    elif not fit.converged:
        raise FitError(status[0].removeprefix("no estimate: "))
    elif status[0] != diagnosis.OK:
        _warn(status[0].removeprefix("doubtful: "))
    return fit


def _fit_block(
    results: Results,
    rows: NDArray[np.intp],
    data: Observed,
    method: Method,
    offset: Array,
    grouping: Grouping,
    climber: Climber,
) -> None:
    """Fit the populations in ``rows``, and write them into ``results``."""
    theta = method.start[None].repeat(len(rows), axis=0)
    for _ in range(1 + REFITS if grouping.tilted.any() else 1):
        tilted_offset = grouping.offset(offset, theta)
        theta = climber.climb(data, tilted_offset, theta, rows)

    point, Q = climber.evaluate(data, tilted_offset, theta)
    curvature = -point.hessian() if method.exact_cov else point.information()
    identity = np.broadcast_to(np.eye(theta.shape[1]), curvature.shape)
    cov = solve_positive(curvature + method.penalty.P, identity)
    se = method.standard_errors(cov)
    log_rates = offset + theta @ method.B.T

    status = diagnosis.after_fitting(
        method, data.N, grouping.design.W, log_rates, cov, se, climber.max_iter
    )
    results.status[rows] = status
    good = diagnosis.has_estimate(status)
    results.converged[rows] = good
    for store, values in (
        (results.coef, theta),
        (results.cov, cov),
        (results.log_rates, log_rates),
        (results.se, se),
        (results.objective, Q),
        (results.offset, tilted_offset),
    ):
        values[~good] = np.nan
        store[rows] = values


def _summary(status: NDArray) -> str | None:
    troubles = Counter(status[status != diagnosis.OK])
    if not troubles:
        return None
    text, times = troubles.most_common(1)[0]
    return (
        f"{troubles.total():,} of {len(status):,} populations have no estimate or a "
        f"doubtful one; see fit.status. The commonest cause ({times:,}): {text}"
    )


def _warn(message: str | None) -> None:
    if message:
        warnings.warn(message, FitWarning, stacklevel=4)
