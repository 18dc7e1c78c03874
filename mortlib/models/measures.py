"""From what a user asks for, such as ``"e65"``, to a function of log rates."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..checks import N_AGES, Array, as_numbers
from ..counts import OLDEST
from ..errors import DataError
from ..maths import lifetable
from ..maths.standardize import STANDARDS, Standard, rate_of_schedule
from ..maths.uncertainty import Measure
from ..moments import hmd_moments

MeasureLike = str | Mapping[int, float] | Callable[[Array], Any]

_NAMES = ", ".join(f'"asr_{name}"' for name in STANDARDS)


def as_measure(measure: MeasureLike) -> Measure:
    """The function for any of the measures that :meth:`Fit.measure` describes."""
    if standard := standard_of(measure):
        return Measure(partial(rate_of_schedule, standard))
    if isinstance(measure, str):
        return _named(measure)
    if callable(measure):
        return Measure(_vectorized(measure))
    raise DataError(
        'a measure is a name such as "e65", a function of log rates, or a standard '
        f"population as {{first age: weight}}, not {type(measure).__name__}"
    )


def standard_of(measure: MeasureLike) -> Standard | None:
    """The standard population, if the measure is a standardized rate."""
    if isinstance(measure, str):
        known = measure.startswith("asr_") and measure[4:] in STANDARDS
        return _checked_standard(STANDARDS[measure[4:]]) if known else None
    if not callable(measure) and hasattr(measure, "items"):  # a dict, or a Series
        return _checked_standard(measure)
    return None


def _named(name: str) -> Measure:
    if name == "e0":
        return Measure(
            lambda log_rates: lifetable.e0(np.exp(log_rates)),
            lambda log_rates: lifetable.e0_gradient(np.exp(log_rates)),
        )
    if match := re.fullmatch(r"e([0-9]{1,3})", name):
        if (age := int(match[1])) > N_AGES:
            raise DataError(f"measure {name!r}: the life table ends at age {N_AGES}")
        return Measure(lambda log_rates: lifetable.ex(np.exp(log_rates), age))
    if match := re.fullmatch(r"([0-9]{1,3})q([0-9]{1,3})", name):
        span, age = int(match[1]), int(match[2])
        if span == 0 or age + span > N_AGES:
            raise DataError(
                f"measure {name!r} is the chance of dying in the {span} years from age "
                f"{age}; the span must be a year or more, and end by age {N_AGES}"
            )
        return Measure(lambda log_rates: lifetable.nqx(np.exp(log_rates), span, age))
    raise DataError(
        f'unknown measure {name!r}: use a life expectancy such as "e0" or "e65", a '
        f'chance of dying such as "45q15", or a standardized rate: {_NAMES}'
    )


def _checked_standard(population: Mapping[int, float]) -> Standard:
    name = "a standard population, {first age: weight},"
    pairs = as_numbers(list(population.items()), name)
    if pairs.ndim != 2:
        raise DataError(f"{name} needs at least one group")
    lower, weights = pairs[np.argsort(pairs[:, 0])].T
    if not np.isin(lower, np.arange(OLDEST)).all() or (np.diff(lower) == 0).any():
        raise DataError(f"{name} needs whole ages, each once, not {lower.tolist()}")
    if not (np.isfinite(weights) & (weights >= 0)).all() or not weights.any():
        raise DataError(f"{name} needs weights that are zero or more, and not all zero")
    return Standard(lower, weights)


def _vectorized(function: Callable[[Array], Any]) -> Callable[[Array], Array]:
    """``function`` on one schedule at a time, unless it proves to take many at once."""

    def one(log_rates: Array) -> float:
        value = function(log_rates.astype(float))  # a copy, which it may change
        if np.shape(value) != () or np.asarray(value).dtype.kind not in "biuf":
            raise DataError(
                f"a measure must turn {N_AGES} log rates into one number, but this "
                f"function gave {type(value).__name__} of shape {np.shape(value)}"
            )
        return float(value)

    def many(log_rates: Array) -> Array:
        rows = log_rates.reshape(-1, N_AGES).astype(float, order="C")
        return np.asarray(function(rows), float).reshape(log_rates.shape[:-1])

    def each(log_rates: Array) -> Array:
        rows = log_rates.reshape(-1, N_AGES)
        return np.reshape([one(row) for row in rows], log_rates.shape[:-1])

    trial = hmd_moments("total").mean + np.array([[-0.5], [0.0], [0.5]])
    try:
        expected = each(trial)
    except TypeError as error:
        raise DataError(
            f"a measure must take one argument, {N_AGES} log rates, but this function "
            f"failed on them: {error}"
        ) from error
    try:
        agrees = np.allclose(many(trial), expected, rtol=1e-10, atol=0)
    except Exception:  # it was written for one schedule, which is all that we ask
        return each
    # A function that is the same on all three might agree by luck.
    return many if agrees and np.unique(expected).size == len(trial) else each
