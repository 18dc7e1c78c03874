"""From counts and a model to a fit: the steps that every method shares."""

import warnings
from collections import Counter

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Array, check_choice, check_count
from ..counts import Counts
from ..errors import DataError, FitError, FitWarning
from ..maths.climb import TOLERANCE, Step, StepRule, climb
from ..maths.linalg import blocks, one_thread
from ..maths.newton import newton_step
from ..maths.pirls import pirls_step
from ..maths.survivorship import TiltedLikelihood
from . import verdict
from .fit import Fit, statuses_of
from .model import Model
from .solution import Solution, covariance
from .status import OK, has_estimate

STEP_RULES = {"pirls": pirls_step, "newton": newton_step}
BLOCK = 7000  # coefficients fitted at once: the arrays then stay in the CPU's cache
# Survivorship weights depend on the fit, so both are updated in turn. Climbs that only
# serve to improve the weights stop early, at these tolerances.
ROUGH_TOLERANCES = (0.1, 1e-3)


def estimate(
    counts: Counts,
    model: Model,
    algorithm: str = "newton",
    weights: str | ArrayLike = "equal",
    open_group: str = "discount",
    max_iter: int = 200,
) -> Fit:
    """Fit every population, and give each a status."""
    if not isinstance(counts, Counts):
        raise DataError(
            f"counts must be a Counts, not {type(counts).__name__}; "
            "for a table, use Counts.from_frame or fit_areas"
        )
    check_choice(algorithm, "algorithm", STEP_RULES)
    check_count(max_iter, "max_iter")
    likelihood = model.likelihood(counts, weights, open_group)
    if isinstance(weights, str) and weights == "equal":
        verdict.warn_if_too_wide_for_equal_weights(counts)

    status = verdict.before_fitting(counts, likelihood.data, model)
    n, K = len(status), likelihood.B.shape[1]
    coef, cov = np.empty((n, K)), np.empty((n, K, K))
    if tilted := likelihood.tilted.any():  # then each population has its own weights
        likelihood.offset = np.tile(likelihood.offset, (n, 1))
    possible, steps = np.flatnonzero(has_estimate(status)), []
    # A trial step may overflow. Its objective is then NaN, and the step is halved.
    with np.errstate(all="ignore"), one_thread():
        for block in blocks(len(possible), BLOCK // K):
            rows = possible[block]
            found = maximize(
                likelihood[rows], model[rows], STEP_RULES[algorithm], max_iter
            )
            status[rows] = verdict.after_fitting(counts, found)
            if (unfinished := np.isnan(found.coef[:, 0])).any():
                last = _last_points(found, unfinished)
                status[rows[unfinished]] = verdict.without_maximum(last, max_iter)
            coef[rows], cov[rows] = found.coef, found.cov
            if tilted:
                likelihood.offset[rows] = found.likelihood.offset
            steps += [(rows[moved], theta) for moved, theta in found.steps]
    failed = ~has_estimate(status)
    coef[failed] = cov[failed] = np.nan
    verdict.add_caveats(status, counts)
    return Fit(counts, Solution(model, likelihood, coef, cov, steps), status)


def maximize(
    likelihood: TiltedLikelihood,
    model: Model,
    step_rule: StepRule = newton_step,
    max_iter: int = 200,
    start: Array | None = None,
) -> Solution:
    """The maximum for each population, NaN where none was reached."""
    shape = len(likelihood.data.N), len(model.start)
    theta = np.broadcast_to(model.start if start is None else start, shape)
    steps: list[Step] = []
    rough = ROUGH_TOLERANCES if likelihood.tilted.any() else ()
    for tolerance in (*rough, TOLERANCE):
        likelihood = likelihood.reweighted(theta)
        theta, taken = climb(
            likelihood, model.penalty, theta, step_rule, max_iter, tolerance
        )
        steps += taken
    cov = covariance(likelihood, model.penalty, theta, model.exact_cov)
    return Solution(model, likelihood, theta, cov, steps)


def _last_points(found: Solution, unfinished: NDArray[np.bool_]) -> Solution:
    """The last finite point of each climb that found no maximum."""
    last = np.tile(found.model.start, (len(unfinished), 1))
    for moved, theta in found.steps:
        last[moved] = np.where(np.isnan(theta), last[moved], theta)
    model, likelihood = found.model[unfinished], found.likelihood[unfinished]
    cov = covariance(likelihood, model.penalty, last[unfinished], exact=False)
    return Solution(model, likelihood, last[unfinished], cov)


def warn_or_raise(fit: Fit) -> Fit:
    """Give back ``fit``, with a warning if it is not ok.

    A single population that has no estimate raises an error instead.
    """
    status = statuses_of(fit)
    not_ok = Counter(each for each in status if each.code != OK.code)
    if not not_ok:
        return fit
    commonest, times = not_ok.most_common(1)[0]
    if fit.counts.deaths.ndim == 2:
        message = (
            f"{not_ok.total():,} of {len(status):,} populations have no estimate or "
            f"a doubtful one; see fit.status. The commonest cause ({times:,}): "
            f"{commonest}"
        )
    elif fit.converged:
        message = commonest.message
    else:
        raise FitError(commonest.message)
    warnings.warn(message, FitWarning, stacklevel=3)
    return fit
