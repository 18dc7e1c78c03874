"""How large each term is: one step up the restricted likelihood. Chapter 14.

If a size is right, its effects' expected squares are as large as their prior says.
The score is the gap between the two. The curvature is the "average information" of
Gilmour, Thompson and Cullis (1995), which costs one more solve of the mixed model.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..checks import Array
from .layout import Layout, Sizes
from .mixed import Effects, MixedModel

LOG_SIZE_SD = 1.5  # of each log size about the usual one, before seeing any area
LONGEST_STEP = 1.0  # in a log size
LARGEST_SIZE = 3.0


class Slope(NamedTuple):
    """The restricted log likelihood near the present log sizes, in the terms' order."""

    score: Array
    information: Array


def slope(layout: Layout, model: MixedModel, effects: Effects, counted: Array) -> Slope:
    """The score and the average information of the log sizes.

    ``counted`` is the weight of each area's own effects, from 0 to 1.

    With ``M`` the relative change of a term's covariance, ``z`` its effects and ``P``
    their prior precision, the score is ``(E[z' P M z] - trace(M)) / 2``. The
    information is ``u' (P - P C P) u / 2``, where ``u = M z`` and ``C`` is the
    posterior covariance.
    """
    terms, design = layout.terms, model.design
    m = sum(len(term.usual_sizes) for term in terms.all())
    u = Effects(*(np.zeros((*part.shape, m)) for part in effects))
    score: list[float] = []

    for term in filter(None, (terms.shape, terms.path)):
        place = layout.places[term]
        z, P = effects.own[:, place], counted * design.own_precision[:, place.start]
        squares = z.T * P @ z + np.tensordot(P, model.own_covariance, 1)[place, place]
        for M in layout.roots[term].slopes:
            u.own[:, place, len(score)] = counted[:, None] * z @ M
            score.append(np.vdot(M, squares) - counted.sum() * np.trace(M))

    for term in terms.shared:
        place, columns = layout.places[term], term.x.shape[1]
        z = effects.shared[place].reshape(columns, -1)
        roots = model.covariance.root[place].reshape(*z.shape, -1)
        squares = z.T @ z + (roots @ roots.mT).sum(axis=0)
        for M in layout.roots[term].slopes:
            u.shared[place, len(score)] = (z @ M).ravel()
            score.append(np.vdot(M, squares) - columns * np.trace(M))

    for term in terms.levels:  # here M is 2 I
        place = layout.places[term]
        u.levels[place, len(score)] = 2 * effects.levels[place]
        squares = model.expected_level_squares(effects.levels)[place]
        score.append(2 * float((squares - 1).sum()))

    Pu = Effects(design.own_precision[..., None] * u.own, u.shared, design.Q @ u.levels)
    parts = zip(Pu, u, model.solve(Pu), strict=True)
    information = sum(a.reshape(-1, m).T @ (b - c).reshape(-1, m) for a, b, c in parts)
    return Slope(np.array(score) / 2, np.asarray(information) / 2)


def step_uphill(sizes: Sizes, found: Slope) -> tuple[Sizes, float]:
    """The likeliest sizes nearby, and how far away they are, in standard errors.

    The likelihood is taken to be quadratic in the variances, which suits it better
    than in their logs. The prior of the log sizes keeps each above zero.
    """
    now = np.log(np.concatenate(list(sizes.values())))
    usual = np.log([size for term in sizes for size in term.usual_sizes])
    curvature = found.information + np.eye(len(now)) / LOG_SIZE_SD**2
    unit = np.diag(curvature) ** -0.5

    def loss(scaled_step: Array) -> tuple[float, Array]:
        step = unit * scaled_step
        change = np.where(step < 0, np.expm1(2 * step) / 2, step)
        z = (now + step - usual) / LOG_SIZE_SD
        bend = found.information @ change
        value = z @ z / 2 - change @ (found.score - bend / 2)
        gradient = z / LOG_SIZE_SD - (found.score - bend) * np.exp(2 * step).clip(max=1)
        return float(value), unit * gradient

    room = np.clip(np.log(LARGEST_SIZE) - now, 0, LONGEST_STEP)
    bounds = np.column_stack([-LONGEST_STEP / unit, room / unit])
    options = {"ftol": 1e-12, "gtol": 1e-6}
    step = unit * minimize(loss, 0 * now, jac=True, bounds=bounds, options=options).x
    ends = np.cumsum([len(size) for size in sizes.values()])
    moved = dict(zip(sizes, np.split(np.exp(now + step), ends[:-1]), strict=True))
    return moved, float(np.sqrt(abs(step @ curvature @ step)))
