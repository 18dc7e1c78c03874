"""Penalized iteratively reweighted least squares (PIRLS). Chapter 6."""

from ..checks import Array
from .likelihood import Point
from .linalg import solve_positive


def pirls_step(point: Point, P: Array, gradient: Array) -> Array:
    """Solve ``(X' diag(N / M) X + P) step = gradient``.

    This is the weighted regression of the working response on ``X``, written for the
    change in ``theta``. In that form nothing is divided by exposure, so a group may be
    empty.
    """
    return solve_positive(point.information() + P, gradient[..., None])[..., 0]
