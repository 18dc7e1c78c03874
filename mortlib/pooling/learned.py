"""What a pool has learned, in years of life expectancy. Chapter 15."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri

from ..checks import Array
from ..maths.lifetable import e0, e0_gradient
from ..maths.uncertainty import central
from .posterior import Posterior
from .terms import B, Levels, Shared, Term, level_pattern

LEVEL = 0.8
MOST_LISTED = 100  # a key with more values, or few areas to each, has only a spread


class Finding(NamedTuple):
    term: str
    value: Any  # the category, or "" if the term has none
    kind: str  # "center", "effect" or "spread"
    e0: float
    e0_low: float
    e0_high: float


def findings(posterior: Posterior) -> Iterator[Finding]:
    """The center, how far each effect moves it, and how much each term varies."""
    terms = posterior.layout.terms
    center, cov = posterior.center()
    slope, years = e0_gradient(np.exp(B @ center)) @ B, _e0(center)
    open_group = slope @ posterior.common_errors.open_group
    margin = 1.2816 * np.sqrt(slope @ cov @ slope + open_group.var())
    yield Finding("center", "", "center", years, years - margin, years + margin)

    for term in [*terms.shared[1:], *terms.levels]:
        for value, move, errors in _moves(posterior, term):
            limits = central(_e0(center + move + errors.T), LEVEL) - years
            yield Finding(
                term.name, value, "effect", _e0(center + move) - years, *limits
            )
    for term in filter(None, [*terms.levels, terms.shape, terms.path]):
        parts, df = _variance_by_pattern(posterior, term, slope)
        if df > 0:  # one area cannot show how areas differ
            yield Finding(term.name, "", "spread", *_spread(posterior, term, parts, df))


def _e0(theta: Array) -> Any:
    return e0(np.exp(np.clip(theta @ B.T, -100, 100)))


def _moves(posterior: Posterior, term: Term) -> Iterator[tuple[Any, Array, Array]]:
    """For each effect: its category, how it moves the center, and draws of its error.

    A category is compared with the average row, and a number rises by one standard
    deviation.
    """
    place, has_data = posterior.layout.places[term], posterior.rows.has_data
    effects, errors = posterior.effects, posterior.common_errors
    if isinstance(term, Shared):
        ages, values = posterior.layout.roots[term].seen, term.values or [""]
        drawn = np.column_stack([effects.shared[place], errors.shared[place]])
        average = term.x[has_data].mean(axis=0) * (term.values is not None)
    else:
        assert isinstance(term, Levels)
        if not 0 < len(term.values) <= min(MOST_LISTED, len(effects.own) / 3):
            return
        ages, values = level_pattern()[:, None], term.values
        drawn = np.column_stack([effects.levels[place], errors.levels[place]])
        average = (
            np.bincount(term.index[has_data], minlength=len(drawn)) / has_data.sum()
        )
    drawn = drawn.reshape(len(average), ages.shape[1], -1)
    drawn = drawn - np.tensordot(average, drawn, axes=1)
    for value, own in zip(values, drawn, strict=False):
        yield value, ages @ own[:, 0], ages @ own[:, 1:]


def _spread(
    posterior: Posterior, term: Term, parts: Array, df: int
) -> tuple[float, ...]:
    """The standard deviation of e0 that is due to a term, with its interval.

    The prior of the sizes can never reach zero, so all three come from the
    likelihood alone. There a variance behaves like a scaled chi-square less the
    variance of the noise, and its lower limit may well be zero.
    """
    layout, found = posterior.layout, posterior.slope
    # The derivative of the variance of e0 by each log size of the model.
    by_size = [2 * parts if t is term else 0 * size for t, size in layout.sizes.items()]
    change = np.concatenate(by_size)
    # A vague prior rules out only sizes of several times the usual or the present one.
    usual = np.array([size for t in layout.sizes for size in t.usual_sizes])
    now = np.concatenate(list(layout.sizes.values()))
    vague = np.diag((2 * now**2 / (9 * usual**2 + 9 * now**2)) ** 2)
    weights = np.linalg.solve(found.information + vague, change)
    likeliest = max(float(parts.sum() + weights @ found.score), 0)
    with_noise = np.sqrt(max(weights @ change, 0) * df / 2)
    ratios = df / chdtri(df, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    low, high = np.sqrt(np.maximum(likeliest + with_noise * (ratios - 1), 0))
    return np.sqrt(likeliest), min(low, np.sqrt(likeliest)), high


def _variance_by_pattern(
    posterior: Posterior, term: Term, slope: Array
) -> tuple[Array, int]:
    """The variance of e0 from each of a term's patterns, and its degrees of freedom."""
    layout, model, sizes = posterior.layout, posterior.model, posterior.layout.sizes
    per_level = (slope @ level_pattern()) ** 2
    areas = np.unique(layout.grid.area[posterior.rows.has_data])
    if isinstance(term, Levels):
        place = layout.places[term]
        levels = posterior.effects.levels[place]
        variance = levels.var() + model.variance_of_each_level()[place].mean()
        return np.array([per_level * variance]), len(levels) - 1
    if term is layout.terms.path:
        about_its_mean = [np.diag(p).mean() - p.mean() for p in term.patterns]
        df = (len(areas) - 1) * (layout.grid.shape[1] - 1)
        return per_level * sizes[term] ** 2 * about_its_mean, df
    usual = np.setdiff1d(areas, layout.grid.area[posterior.stands_apart])
    widening = np.mean(1 / model.design.own_precision[usual, 0]) if usual.size else 1
    return widening * sizes[term] ** 2 * (term.patterns @ slope @ slope), len(usual) - 1
