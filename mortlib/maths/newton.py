"""Newton's method, made safe where the objective is not concave. Chapter 10."""

import numpy as np

from ..checks import Array
from .likelihood import Point
from .linalg import solve_positive


def newton_step(point: Point, P: Array, gradient: Array) -> Array:
    """Solve ``(P - H) step = gradient``, where ``H`` is the likelihood's Hessian.

    With grouped data ``P - H`` need not be positive definite, and the step could then
    lead downhill. Where that happens, blend it with the curvature of PIRLS, which is
    always safe, taking no more of that than is needed.
    """
    exact, gradient = P - point.hessian(), gradient[..., None]
    step = solve_positive(exact, gradient)
    if np.isnan(step).any():
        safe = point.information() + P
        for share in (0.1, 0.5, 1.0):
            redo = np.isnan(step[:, 0, 0])
            blend = (1 - share) * exact[redo] + share * safe[redo]
            step[redo] = solve_positive(blend, gradient[redo])
    return step[..., 0]
