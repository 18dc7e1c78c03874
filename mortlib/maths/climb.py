"""The loop that PIRLS and Newton share: step uphill until the gradient vanishes.

Chapters 6 and 10.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..checks import Array
from .likelihood import Likelihood
from .newton import newton_step
from .penalties import Penalty

StepRule = Callable[[Likelihood, Penalty, Array], tuple[Array, Array]]
Step = tuple[NDArray[np.intp], Array]  # which populations moved, and where to

# delta' gradient is the step's squared length in standard errors. So the loop stops
# within about 1e-5 standard errors of the maximum, whatever the population's size.
TOLERANCE = 1e-9
LONGEST_STEP = 10.0  # no coefficient moves further at once
MAX_HALVINGS = 30
NEWTON_AFTER = 50  # steps, since PIRLS crawls if the model fits very badly


def climb(
    likelihood: Likelihood,
    penalty: Penalty,
    theta: Array,
    step_rule: StepRule,
    max_iter: int,
    tolerance: float = TOLERANCE,
) -> tuple[Array, list[Step]]:
    """Maximize ``Q = log likelihood - penalty`` for each population of a stack.

    It returns the maxima, which are NaN where none was reached, and every step taken.
    A population leaves the loop as soon as it has converged, so it takes the same steps
    as it would alone.
    """
    maxima = np.full(theta.shape, np.nan)
    steps: list[Step] = []
    rows = np.arange(len(theta))
    Q: Array = likelihood.value(theta) - penalty.value(theta)
    for iteration in range(max_iter):
        rule = step_rule if iteration < NEWTON_AFTER else newton_step
        gradient, delta = rule(likelihood, penalty, theta)
        # delta' gradient shrinks to zero at the top. A NaN step also ends a climb.
        moving = np.vecdot(gradient, delta) > tolerance
        if not moving.all():  # record those that have arrived, and go on without them
            done, last = rows[~moving], (theta + delta)[~moving]
            maxima[done] = last
            steps.append((done, last))
            if not moving.any():
                break
            rows, theta, delta, Q = (each[moving] for each in (rows, theta, delta, Q))
            likelihood, penalty = likelihood[moving], penalty[moving]
        theta, Q = _step_with_halving(likelihood, penalty, theta, delta, Q)
        steps.append((rows, theta))
    return maxima, steps


def _step_with_halving(
    likelihood: Likelihood, penalty: Penalty, theta: Array, delta: Array, Q: Array
) -> tuple[Array, Array]:
    """Take each step, halving it until ``Q`` does not fall."""
    length = np.abs(delta).max(axis=1, keepdims=True)
    delta = delta * np.minimum(1, LONGEST_STEP / length)
    for _ in range(MAX_HALVINGS):
        trial = theta + delta
        new_Q = likelihood.value(trial) - penalty.value(trial)
        accepted = new_Q >= Q - (1e-13 * np.abs(Q) + 1e-7)  # allows for rounding in Q
        if accepted.all():
            break
        delta = np.where(accepted[:, None], delta, delta / 2)
    return trial, new_Q
