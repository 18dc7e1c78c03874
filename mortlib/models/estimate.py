"""From counts and a model to a fit: the steps that every method shares."""

import warnings
from collections import Counter
from contextlib import nullcontext

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array, check_choice, check_count
from ..counts import Counts
from ..errors import DataError, FitError, FitWarning
from ..maths.climb import TOLERANCE, Step, StepRule, climb
from ..maths.likelihood import Likelihood, Point
from ..maths.linalg import one_thread, solve_positive
from ..maths.newton import newton_step
from ..maths.pirls import pirls_step
from ..maths.survivorship import log_tilt
from . import verdict
from .fit import Fit
from .model import Model

STEP_RULES = {"pirls": pirls_step, "newton": newton_step}
BLOCK = 7000  # coefficients fitted at once: the arrays then stay in the CPU's cache
# Survivorship weights depend on the fit, so both are updated in turn. Climbs that only
# serve to improve the weights stop early, at these tolerances.
ROUGH = (0.1, 1e-3)


def estimate(
    counts: Counts,
    model: Model,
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
    check_count(max_iter, "max_iter")
    likelihood, tilted = model.likelihood(counts, weights, open_group)

    status = verdict.before_fitting(counts, likelihood.data, model)
    n, (n_ages, K) = len(status), likelihood.B.shape
    W_tilted = likelihood.W[tilted]
    shapes = dict(coef=(K,), cov=(K, K), log_rates=(N_AGES,), se=(N_AGES,))
    shapes |= dict(objective=(), tilt=(n_ages if W_tilted.size else 1,))
    found = {name: np.empty((n, *shape)) for name, shape in shapes.items()}
    possible, steps = (status == verdict.OK).nonzero()[0], []
    threads = one_thread() if n * K > 16 else nullcontext()  # too small to be split
    # A trial step may overflow. Its objective is then NaN, and the step is halved.
    with np.errstate(all="ignore"), threads:
        for first in range(0, len(possible), BLOCK // K):
            rows = possible[first : first + BLOCK // K]
            block, point, taken = _maximize(
                likelihood[rows], W_tilted, model, STEP_RULES[algorithm], max_iter
            )
            steps += [(rows[moved], theta) for moved, theta in taken]
            status[rows] = verdict.after_fitting(counts, model, point, block, max_iter)
            if n == 1:
                found = block
            else:
                for name, values in block.items():
                    found[name][rows] = values
    if (failed := ~verdict.has_estimate(status)).any():
        for values in found.values():
            values[failed] = np.nan

    verdict.add_caveats(status, counts)
    fit = Fit(counts, model, likelihood, status, steps, **found)
    if isinstance(weights, str) and weights == "equal":
        _warn(verdict.too_wide_for_equal_weights(counts))
    if counts.deaths.ndim == 2:
        _warn(_summary(status))
    elif not fit.converged:
        raise FitError(status[0].removeprefix("no estimate: "))
    elif status[0] != verdict.OK:
        _warn(status[0].removeprefix("doubtful: "))
    return fit


def _maximize(
    likelihood: Likelihood,
    W_tilted: Array,
    model: Model,
    step_rule: StepRule,
    max_iter: int,
) -> tuple[dict[str, Array], Point, list[Step]]:
    """What a :class:`Fit` holds, for one block of populations, and the steps to it.

    ``W_tilted`` has the rows of ``W`` that are to get survivorship weights. The tilt is
    added to the offset of ``likelihood``, in place.
    """
    theta = model.start[None].repeat(len(likelihood.data.D), axis=0)
    tilt: Array = np.zeros((len(theta), 1))
    offset, steps = likelihood.offset, []
    for tolerance in (*ROUGH, TOLERANCE) if W_tilted.size else (TOLERANCE,):
        if W_tilted.size:
            tilt = log_tilt(W_tilted, offset + theta @ likelihood.B.T)
            likelihood.offset = offset + tilt
        theta, taken = climb(
            likelihood, model.penalty, theta, step_rule, max_iter, tolerance
        )
        steps += taken

    point = Point(likelihood, theta)
    curvature = -point.hessian() if model.exact_cov else point.information()
    identity = np.eye(theta.shape[1])[None]
    cov = solve_positive(curvature + model.penalty.P, identity)
    found = dict(coef=theta, cov=cov, se=model.standard_errors(cov), tilt=tilt)
    if (lost := np.isnan(theta[:, 0])).any():
        # Where the objective is flat, rounding decides whether a climb ends, wanders
        # or breaks down. The curvature at its last point shows the cause in each case.
        last = Point(
            likelihood[lost], _last_points(model.start, steps, len(lost))[lost]
        )
        there = solve_positive(last.information() + model.penalty.P, identity)
        found["se"][lost] = model.standard_errors(there)
    found["log_rates"] = model.offset + theta @ model.B.T
    found["objective"] = point.value - model.penalty.value(theta)
    return found, point, steps


def _last_points(start: Array, steps: list[Step], n: int) -> Array:
    last = start[None].repeat(n, axis=0)
    for moved, theta in steps:
        last[moved] = np.where(np.isnan(theta), last[moved], theta)
    return last


def _summary(status: NDArray) -> str | None:
    troubles = Counter(status[status != verdict.OK])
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
