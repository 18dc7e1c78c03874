"""Simulated small populations, for studying what a method does with them."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Seed, as_generator, as_schedule, check_count, check_type, is_number
from ..counts import Counts
from ..errors import DataError
from ..maths.weights import weight_matrix


def simulate(
    counts: Counts,
    size: float | None = None,
    *,
    log_rates: ArrayLike | None = None,
    samples: int | None = None,
    suppressed: tuple[int, int] | None = None,
    rng: Seed = None,
) -> Counts:
    """Draw Poisson deaths for a population with the age structure of ``counts``.

    Parameters
    ----------
    counts : Counts
        One population. It gives the age groups, their shares of the exposure, and the
        true rate of each, ``deaths / exposure``. A group without a rate stays NaN.
    size : float, optional
        The total person-years. By default, those of ``counts``.
    log_rates : array_like, shape (100,) or (samples, 100), optional
        True log rates at single ages, to use in place of the rates in ``counts``.
        They are averaged within groups with equal weights.
    samples : int, optional
        Draw a stack of this many populations.
    suppressed : (min, max), optional
        Hide every count in this range, as a statistical office would.
    rng : int or numpy.random.Generator, optional
        The seed.

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.simulate(ml.datasets.italy_1980(), 10_000, samples=200, rng=1)
    Counts(200 populations, 18 groups, ages 0-84)
    """
    check_type(counts, "counts", Counts)
    total = np.nansum(counts.exposure)
    if counts.deaths.ndim != 1 or total == 0:
        raise DataError("counts must be one population, with some exposure")
    if size is not None and not (is_number(size) and 0 < size < np.inf):
        raise DataError(f"size must be a positive number of person-years, not {size!r}")
    if log_rates is None:
        expected = counts.deaths
    else:
        mu = np.exp(as_schedule(log_rates, "log_rates", stack=True))
        expected = counts.exposure * (mu @ weight_matrix(counts.lower, counts.upper).T)
    if samples is not None:
        check_count(samples, "samples")
        if expected.shape[:-1] not in ((), (samples,)):
            raise DataError(f"samples must match the stack of log_rates: {samples}")
        expected = np.broadcast_to(expected, (int(samples), counts.lower.size))

    scale = 1 if size is None else size / total
    unknown = np.isnan(expected)
    drawn = as_generator(rng).poisson(np.where(unknown, 0, scale * expected))
    deaths, exposure = np.where(unknown, np.nan, drawn), scale * counts.exposure
    published = Counts(counts.lower, counts.upper, deaths, exposure, suppressed)
    if published.suppressed is None:
        return published
    low, high = published.suppressed
    deaths[(low <= deaths) & (deaths <= high)] = np.nan
    if not unknown.any():
        return Counts(counts.lower, counts.upper, deaths, exposure, suppressed)
    ends = np.where(unknown, np.nan, low), np.where(unknown, np.nan, high)
    return Counts(counts.lower, counts.upper, deaths, exposure, ends)
