"""From death rates to survivors and life expectancy. Chapter 2."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array, as_schedule
from .linalg import running_total


def life_expectancy(log_rates: ArrayLike) -> Array:
    """Life expectancy at birth, from log death rates at ages 0-99.

    The area under the survival curve ``l``, by the trapezoid rule up to age 100, plus
    ``l(100) / mu(99)`` for the years lived after it.

    Parameters
    ----------
    log_rates : array_like, shape (..., 100)

    Examples
    --------
    >>> import mortlib as ml
    >>> print(f"{ml.life_expectancy(ml.datasets.italy_1980_log_rates()):.2f}")
    77.43
    """
    return e0(np.exp(as_schedule(log_rates, "log_rates", stack=True)))


def survivors(mu: Array) -> Array:
    """``l(1), l(2), ...``: the share of newborns alive at the end of each age."""
    return np.exp(running_total(-mu))


def e0(mu: Array) -> Array:
    """:func:`life_expectancy` for rates that need no checking."""
    lx = survivors(mu)
    # The trapezoids count l(0) = 1 and l(100) by half, and all between in full.
    return 0.5 + lx.sum(axis=-1) + lx[..., -1] * (1 / mu[..., -1] - 0.5)


def ex(mu: Array, age: int) -> Array:
    """Life expectancy at ``age``: the ``e0`` of the rates from that age on."""
    return e0(mu[..., age:]) if age < N_AGES else 1 / mu[..., -1]


def nqx(mu: Array, span: int, age: int) -> Array:
    """The chance that someone alive at ``age`` dies within ``span`` years."""
    return -np.expm1(-mu[..., age : age + span].sum(axis=-1))


def e0_gradient(mu: Array) -> Array:
    """The derivative of ``e0`` by each log rate.

    Raising ``mu(x)`` thins the survivors at every later birthday in the same
    proportion, so the derivative is ``-mu(x)`` times their part of ``e0``.
    """
    part = survivors(mu)
    after_100 = part[..., -1] / mu[..., -1]
    part[..., -1] = part[..., -1] / 2 + after_100
    gradient = -mu * _sum_onward(part)
    gradient[..., -1] -= after_100  # mu(99) also divides the last term
    return gradient


def columns(mu: Array) -> dict[str, Array]:
    """The columns of :func:`life_table`, for one schedule or a stack."""
    one = np.ones_like(mu[..., :1])
    mx = np.concatenate([mu, mu[..., -1:]], axis=-1)
    qx = np.concatenate([-np.expm1(-mu), one], axis=-1)
    lx = np.concatenate([one, survivors(mu)], axis=-1)
    Lx = lx * (1 - qx / 2)
    Lx[..., -1] = lx[..., -1] / mx[..., -1]
    Tx = _sum_onward(Lx)
    ex = np.divide(Tx, lx, out=np.full_like(Tx, np.nan), where=lx > 0)
    age = np.broadcast_to(np.arange(N_AGES + 1), mx.shape)
    return dict(age=age, mx=mx, qx=qx, lx=lx, dx=lx * qx, Lx=Lx, Tx=Tx, ex=ex)


def abridged(mu: Array, ages: NDArray) -> dict[str, Array]:
    """:func:`columns` for the groups that start at ``ages``. The last is open."""
    single = columns(mu)
    age, lx, Tx, ex = (single[name][..., ages] for name in ("age", "lx", "Tx", "ex"))
    dx, Lx = (np.add.reduceat(single[name], ages, axis=-1) for name in ("dx", "Lx"))
    with np.errstate(invalid="ignore"):  # NaN at ages that nobody reaches
        mx, qx = dx / Lx, np.minimum(dx / lx, 1)
    qx[..., -1] = np.where(np.isnan(ex[..., -1]), np.nan, 1)
    return dict(age=age, mx=mx, qx=qx, lx=lx, dx=dx, Lx=Lx, Tx=Tx, ex=ex)


def _sum_onward(values: Array) -> Array:
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
