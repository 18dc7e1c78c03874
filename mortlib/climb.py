"""The loop that PIRLS and Newton share: step uphill until the gradient vanishes."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .checks import Array
from .likelihood import Design, Observed, Point
from .newton import newton_step
from .penalties import Penalty

StepRule = Callable[[Point, Array, Array], Array]

# gradient' step is the step's squared length in standard errors. So this stops within
# about 1e-5 standard errors of the maximum, whatever the size of the population.
TOLERANCE = 1e-9
LONGEST_STEP = 10.0  # no coefficient moves further at once
MAX_HALVINGS = 30
PATIENCE = 50  # PIRLS crawls if the model fits very badly, so Newton then takes over


@dataclass
class Trail:
    """Every step taken: which populations moved, and their new coefficients."""

    start: Array
    steps: list[tuple[NDArray[np.intp], Array]] = field(default_factory=list)

    def n_iter(self, n_populations: int) -> NDArray[np.intp]:
        moved = [np.empty(0, np.intp), *(rows for rows, _ in self.steps)]
        return np.bincount(np.concatenate(moved), minlength=n_populations)

    def history(self, n_populations: int) -> Array:
        """Populations by iterations by coefficients; NaN after a population stops."""
        longest = self.n_iter(n_populations).max()
        history = np.full((n_populations, longest + 1, self.start.size), np.nan)
        history[:, 0] = self.start
        taken = np.zeros(n_populations, int)
        for rows, theta in self.steps:
            taken[rows] += 1
            history[rows, taken[rows]] = theta
        return history


@dataclass(frozen=True, eq=False)
class Climber:
    """Maximizes ``Q = log likelihood - penalty`` for each population of a stack."""

    design: Design
    penalty: Penalty
    step_rule: StepRule
    max_iter: int
    trail: Trail

    def climb(self, data: Observed, offset: Array, theta: Array, ids: NDArray) -> Array:
        """The maximum for each row of ``data``, or NaN where none was reached.

        ``ids`` names the rows in the trail. A population leaves the loop as soon as it
        has converged, so it takes the same steps as it would alone.
        """
        result = np.full(theta.shape, np.nan)
        rows = np.arange(len(theta))
        point, Q = self.evaluate(data, offset, theta)
        for iteration in range(self.max_iter):
            rule = self.step_rule if iteration < PATIENCE else newton_step
            gradient = point.gradient() - self.penalty.gradient(theta)
            step = rule(point, self.penalty.P, gradient)
            going = np.vecdot(gradient, step) > TOLERANCE  # false for a NaN step
            if not going.all():
                done = rows[~going]
                result[done] = (theta + step)[~going]
                self.trail.steps.append((ids[done], result[done]))
                if not going.any():
                    break
                rows, theta, step, Q = rows[going], theta[going], step[going], Q[going]
                data, offset = data[going], offset[going]
            theta, point, Q = self._advance(data, offset, theta, step, Q)
            self.trail.steps.append((ids[rows], theta))
        return result

    def evaluate(
        self, data: Observed, offset: Array, theta: Array
    ) -> tuple[Point, Array]:
        """The likelihood at ``theta``, and the objective ``Q`` there."""
        point = Point(self.design, data, offset, theta)
        return point, point.value - self.penalty.value(theta)

    def _advance(
        self, data: Observed, offset: Array, theta: Array, step: Array, Q: Array
    ) -> tuple[Array, Point, Array]:
        """Take each step, halving it until ``Q`` does not fall."""
        if np.abs(step).max() > LONGEST_STEP:
            length = np.abs(step).max(axis=1, keepdims=True)
            step = step * np.minimum(1, LONGEST_STEP / length)
        lowest = Q - (1e-13 * np.abs(Q) + 1e-7)  # allows for rounding in Q itself
        for _ in range(MAX_HALVINGS):
            trial = theta + step
            point, new_Q = self.evaluate(data, offset, trial)
            accepted = new_Q >= lowest  # false for NaN
            if accepted.all():
                break
            step = np.where(accepted[:, None], step, step / 2)
        return trial, point, new_Q
