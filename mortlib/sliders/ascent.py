"""Step halving with a record of every trial, for the hill to replay."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..errors import DataError

Objective = Callable[[Array], float]
Step = Callable[[Array], ArrayLike]

MOST_STEPS, MOST_HALVINGS = 40, 20
NUDGE = 1e-4  # a step that loses height even over this distance points downhill


class Trial(NamedTuple):
    """A point that a method tried. It was taken unless ``Q`` fell there."""

    theta: Array
    Q: float
    halvings: int
    taken: bool


class Ascent(NamedTuple):
    """One method's trials from one start, and how they ended, in words."""

    trials: list[Trial]
    ending: str


def ascend(Q: Objective, step: Step, theta: Array, enough: float) -> Ascent:
    """Step from ``theta`` until ``Q`` is ``enough``, or the method can do no more."""
    trials: list[Trial] = []
    height = Q(theta)
    for steps in range(MOST_STEPS + 1):
        if height >= enough:
            halvings = len(trials) - steps
            halved = f", with {_count(halvings, 'halving')}" if halvings else ""
            return Ascent(trials, f"at the top in {_count(steps, 'step')}{halved}.")
        if steps == MOST_STEPS:
            break
        stuck = f"stuck after {_count(steps, 'step')}" if steps else "stuck at once"
        delta = _proposal(step, theta)
        if not (np.isfinite(delta).all() and delta.any()):
            return Ascent(trials, f"{stuck}: it has no step to offer.")
        for halvings in range(MOST_HALVINGS + 1):
            tried = theta + delta / 2**halvings
            reached = Q(tried)
            trials.append(Trial(tried, reached, halvings, bool(reached > height)))
            if reached > height:
                break
            if not halvings and Q(theta + NUDGE * delta / np.hypot(*delta)) < height:
                return Ascent(trials, f"{stuck}: its step points downhill.")
        else:
            return Ascent(trials, f"{stuck}: halving does not help.")
        theta, height = tried, reached
    return Ascent(trials, f"still climbing after {MOST_STEPS} steps.")


def _proposal(step: Step, theta: Array) -> Array:
    try:
        delta = np.asarray(step(theta), float)
    except np.linalg.LinAlgError:
        return np.full(2, np.nan)
    if delta.shape != (2,):
        raise DataError(f"a step must return two numbers, not the shape {delta.shape}")
    return delta


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"
