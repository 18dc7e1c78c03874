"""The loop that PIRLS and Newton share: step uphill until the gradient vanishes.

Chapters 6 and 10.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..checks import Array
from .likelihood import Likelihood, Point
from .newton import newton_step
from .penalties import Penalty

StepRule = Callable[[Point, Array, Array], Array]
Step = tuple[NDArray[np.intp], Array]  # which populations moved, and where to

# gradient' step is the step's squared length in standard errors. So this stops within
# about 1e-5 standard errors of the maximum, whatever the size of the population.
TOLERANCE = 1e-9
LONGEST_STEP = 10.0  # no coefficient moves further at once
MAX_HALVINGS = 30
PATIENCE = 50  # PIRLS crawls if the model fits very badly, so Newton then takes over


def climb(
    likelihood: Likelihood,
    penalty: Penalty,
    theta: Array,
    step_rule: StepRule,
    max_iter: int,
    tolerance: float = TOLERANCE,
) -> tuple[Array, list[Step]]:
    """Maximize ``Q = log likelihood - penalty`` for each population of a stack.

    Gives the maxima, NaN where none was reached, and every step taken. A population
    leaves the loop as soon as it has converged, so it takes the same steps as it would
    alone.
    """
    maxima = np.full(theta.shape, np.nan)
    steps: list[Step] = []
    rows = np.arange(len(theta))
    point = Point(likelihood, theta)
    Q: Array = point.value - penalty.value(theta)
    for iteration in range(max_iter):
        rule = step_rule if iteration < PATIENCE else newton_step
        gradient = point.gradient() - penalty.gradient(theta)
        step = rule(point, penalty.P, gradient)
        going = np.vecdot(gradient, step) > tolerance  # false for a NaN step
        if not _all(going):
            done, last = rows[~going], (theta + step)[~going]
            maxima[done] = last
            steps.append((done, last))
            if len(done) == len(rows):
                break
            rows, theta, step, Q = rows[going], theta[going], step[going], Q[going]
            likelihood = likelihood[going]
        theta, point, Q = _advance(likelihood, penalty, theta, step, Q)
        steps.append((rows, theta))
    return maxima, steps


def _advance(
    likelihood: Likelihood, penalty: Penalty, theta: Array, step: Array, Q: Array
) -> tuple[Array, Point, Array]:
    """Take each step, halving it until ``Q`` does not fall."""
    if not _all(np.abs(step) <= LONGEST_STEP):
        length = np.abs(step).max(axis=1, keepdims=True)
        step = step * np.minimum(1, LONGEST_STEP / length)
    for _ in range(MAX_HALVINGS):
        trial = theta + step
        point = Point(likelihood, trial)
        new_Q = point.value - penalty.value(trial)
        accepted = new_Q >= Q  # false for NaN
        if _all(accepted):
            break
        accepted = new_Q >= Q - (1e-13 * np.abs(Q) + 1e-7)  # allows for rounding in Q
        if _all(accepted):
            break
        step = np.where(accepted[:, None], step, step / 2)
    return trial, point, new_Q


def _all(flags: NDArray[np.bool_]) -> bool:
    """``flags.all()``, in a third of the time for one population."""
    return np.count_nonzero(flags) == flags.size
