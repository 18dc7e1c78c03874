"""The difference between two places or periods. Chapter 17."""

from typing import Any

import numpy as np

from ..checks import Seed, check_level, check_type
from ..errors import DataError
from ..maths.uncertainty import central
from .fit import Fit, measure_for, solution_of
from .measures import MeasureLike


def difference(
    a: Fit,
    b: Fit,
    measure: MeasureLike = "e0",
    level: float = 0.8,
    draws: int = 500,
    rng: Seed = 0,
) -> tuple[Any, Any, Any]:
    """How far a measure of one place or period lies above that of another.

    The interval is that of every draw of ``a`` less every draw of ``b``. This takes the
    two for independent, even if their counts are the same. They are not if they share
    deaths, as a county does with its state, and the interval is then too wide.

    Parameters
    ----------
    a, b : Fit
        Two stacks are compared row by row, and a stack with one fit all against it.
    measure, level, draws, rng
        As in :meth:`Fit.interval`.

    Returns
    -------
    difference, low, high
        ``a`` less ``b``. In a stack, NaN where either has no estimate.

    Examples
    --------
    >>> import mortlib as ml
    >>> women = ml.datasets.florida("Broward", "female")
    >>> men = ml.datasets.florida("Alachua", "male")
    >>> a = ml.fit_dspline(women, ml.reference("female"))
    >>> b = ml.fit_dspline(men, ml.reference("male"))
    >>> print("{:.1f} ({:.1f} to {:.1f})".format(*ml.difference(a, b, level=0.95)))
    7.6 (6.9 to 8.3)
    """
    check_type(a, "a", Fit)
    check_type(b, "b", Fit)
    check_level(level)
    both = solution_of(a), solution_of(b)
    if len(sizes := {len(each.coef) for each in both} - {1}) > 1:
        raise DataError(
            f"a and b are stacks of {min(sizes)} and {max(sizes)} populations; compare "
            "stacks of one size, or a stack with one fit"
        )
    gap = a.measure(measure) - b.measure(measure)
    values = np.broadcast_arrays(
        *(solution_of(f).draws(measure_for(f, measure), draws, rng) for f in (a, b))
    )
    limits = [
        central(np.subtract.outer(of_a, of_b).ravel(), level)
        for of_a, of_b in zip(*values, strict=True)
    ]
    low, high = np.transpose(limits) if np.ndim(gap) else limits[0].tolist()
    return gap, low, high
