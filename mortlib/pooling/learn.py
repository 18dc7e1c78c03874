"""The loop that fits a pool: PIRLS, with the prior learned along the way.

This is Breslow and Clayton's (1993) penalized quasi-likelihood. Chapter 14.
"""

import numpy as np

from ..checks import Array
from ..progress import progress
from .layout import Grid, Layout, Terms
from .mixed import Effects, MixedModel
from .posterior import Posterior
from .rows import Rows
from .sizes import LARGEST_SIZE, slope, step_uphill
from .tails import AREAS, YEARS, Scales

MAX_ROUNDS = 60
HALVE_AFTER = 12  # rounds; later steps are halved, so that they cannot oscillate
LONGEST_STEP = 2.0  # in a group's log rate; a coefficient may move twice as far
# The loop ends when no row, and no size, moves by more than these standard errors.
ROWS_SETTLED, SIZES_SETTLED = 0.25, 0.5
# Beyond this many areas the sizes are known better than any estimate needs, and some
# row is always slow. So the limits are then eased, by up to three times.
MANY_AREAS = 3000


def learn(rows: Rows, grid: Grid, terms: Terms) -> Posterior:
    """Estimate the effects and the sizes of the terms in turn, until both settle."""
    theta = rows.start()
    sizes = {term: np.array(term.usual_sizes) for term in terms.all()}
    shapes, shocks = Scales(AREAS, grid.shape[0]), Scales(YEARS, np.prod(grid.shape))
    widening: Array = np.ones(grid.shape[0])
    ease = np.clip(np.sqrt(grid.shape[0] / MANY_AREAS), 1, 3)
    for turn in progress(iter(range(MAX_ROUNDS)), "Learning", unit=" rounds"):
        share = 1 if turn < HALVE_AFTER else 1 / 2

        # 1. Near the present fit, the likelihood is that of a weighted regression.
        X, w, y = rows.regression(theta)

        # 2. At the present sizes, solve it for all the effects.
        layout = Layout(terms, sizes, grid, X.T * w.sum(axis=0) @ X)
        area_scale = widening * shapes.scale
        design = layout.design(area_scale, shocks.scale.reshape(grid.shape))
        model = MixedModel(design, X, grid.spread(w))
        effects = model.estimate(grid.spread(y))

        # 3. Move each row to its center plus its own effects.
        fitted = model.common_part(effects) + model.own_part(effects.own)
        step = rows.prior_mean + fitted[grid] - theta
        in_rates = step @ X.T * (w > 0)
        length = np.maximum(abs(in_rates).max(axis=1), abs(step).max(axis=1) / 2)
        too_long = length[:, None] / LONGEST_STEP
        theta = theta + share * step / np.maximum(1, too_long)
        rows_moved = np.sqrt(np.vecdot(w, in_rates**2))

        # 4. Ask the effects how large each term should have been.
        found = slope(layout, model, effects, shapes.counted)
        better, sizes_moved = step_uphill(sizes, found)
        moved = max(rows_moved.max() / ROWS_SETTLED, sizes_moved / SIZES_SETTLED)
        if (turn > 2 and moved < ease) or turn == MAX_ROUNDS - 1:
            break
        if turn > 0:  # the first regression is too rough to judge by
            sizes = {t: sizes[t] ** (1 - share) * better[t] ** share for t in sizes}

        # 5. Ask which areas and years stand apart. A shape and a shock could both
        # explain the same oddity, so they take turns.
        if terms.path and turn % 2 == 0:
            mean = effects.own[:, layout.shocks].reshape(-1, 1)
            variance = np.linalg.diagonal(model.own_covariance)[:, layout.shocks]
            shocks.update(mean, variance.reshape(-1, 1, 1))
        else:
            shape = layout.places[terms.shape]
            cov = model.own_covariance[:, shape, shape] / widening[:, None, None] ** 2
            shapes.update(effects.own[:, shape] / widening[:, None], cov)
            wider = sizes[terms.shape] * shapes.take_out_the_usual()
            sizes[terms.shape] = np.minimum(wider, LARGEST_SIZE)
        widening = _widening_for_unknown_covariates(layout, effects)
        del model  # or two would be held at once, which doubles a large pool's memory

    apart = (
        shapes.stands_apart[grid.area],
        shocks.stands_apart.reshape(grid.shape)[grid],
    )
    return Posterior(rows, layout, model, effects, found, theta, *apart, rows_moved < 1)  # noqa: F821


def _widening_for_unknown_covariates(layout: Layout, effects: Effects) -> Array:
    """How much wider an area's own shape must be, if a covariate of it is unknown."""
    terms, grid, information = layout.terms, layout.grid, layout.information
    lacking = np.zeros(len(grid.area))
    for term in terms.shared:
        if np.any(term.unknown):
            z = effects.shared[layout.places[term]].reshape(term.x.shape[1], -1)
            moves = (term.x - term.x.mean(axis=0)) @ z @ layout.roots[term].seen.T
            lacking += term.unknown * np.vecdot(moves @ information, moves).mean()
    own = np.vdot(terms.shape.covariance(layout.sizes[terms.shape]), information)
    return np.sqrt(1 + grid.spread(lacking).max(axis=1) / own)
