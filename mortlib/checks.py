"""Checks on arguments that several modules share."""

from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import DataError

Array = NDArray[np.floating]
Seed = int | np.random.Generator | None

N_AGES = 100  # a schedule holds the ages 0, 1, ..., 99


def as_numbers(values: ArrayLike, name: str) -> Array:
    """A read-only copy of ``values``, as floats. Masked entries become NaN."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{name} must be an array of numbers: {error}") from None
    array.flags.writeable = False
    return array


def as_schedule(log_rates: ArrayLike, name: str, *, stack: bool = False) -> Array:
    """Finite log rates at ages 0-99; with ``stack``, any number of such rows."""
    array = as_numbers(log_rates, name)
    if (array.shape[-1:] if stack else array.shape) != (N_AGES,):
        raise DataError(
            f"{name} must hold {N_AGES} log rates, for ages 0-99, "
            f"but has shape {array.shape}"
        )
    if not np.isfinite(array).all():
        where = tuple(np.argwhere(~np.isfinite(array))[0])
        row = f" of row {where[0]}" if array.ndim > 1 else ""
        raise DataError(
            f"{name} is {array[where]} at age {where[-1]}{row}; "
            "every log rate must be finite"
        )
    if array.size and array.min() >= 0:
        raise DataError(f"{name} has no negative value: pass log rates, not rates")
    return array


def set_fields(frozen: object, **fields: object) -> None:
    """Set fields of a frozen dataclass, while it is being made or unpickled."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


def check_choice(value: object, name: str, choices: Collection[str]) -> None:
    """Refuse a ``value`` that is not one of ``choices``."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise DataError(f"{name} must be one of {listed}, not {value!r}")


def check_type(value: object, name: str, kind: Any) -> None:
    """Refuse a ``value`` that is not of this ``kind``."""
    if not isinstance(value, kind):
        given = type(value).__name__
        raise DataError(f"{name} must be of type {kind.__name__}, not {given}")


def check_texts(**values: object) -> None:
    """Refuse any of these arguments that is not a string."""
    for name, value in values.items():
        check_type(value, name, str)


def check_count(value: object, name: str, least: int = 1) -> None:
    """Refuse a ``value`` that is not a whole number, or is below ``least``."""
    if not isinstance(value, int | np.integer) or value < least:
        raise DataError(
            f"{name} must be a whole number above {least - 1}, not {value!r}"
        )


def check_flag(value: object, name: str) -> None:
    """Refuse a ``value`` such as ``"no"``, which Python would take for true."""
    if not isinstance(value, int | np.bool_):
        raise DataError(f"{name} must be True or False, not {value!r}")


def is_number(value: object) -> bool:
    """Whether ``value`` is a single real number, of Python's or of NumPy's."""
    return isinstance(value[()] if isinstance(value, np.ndarray) else value, Real)


def check_number(value: Any, name: str) -> None:
    """Refuse a ``value`` that is not one finite number."""
    if not (is_number(value) and np.isfinite(value)):
        raise DataError(f"{name} must be a finite number, not {value!r}")


def as_pair(values: ArrayLike, name: str) -> tuple[float, float]:
    """Two finite numbers."""
    array = as_numbers(values, name)
    if array.shape != (2,) or not np.isfinite(array).all():
        raise DataError(f"{name} must be a pair of finite numbers, not {values!r}")
    return float(array[0]), float(array[1])


def check_level(level: float) -> None:
    """Refuse an interval's level that is not a probability."""
    if not (is_number(level) and 0 < level < 1):
        raise DataError(f"level must lie between 0 and 1, such as 0.8, not {level!r}")


def as_generator(rng: Seed) -> np.random.Generator:
    """The random numbers of a seed."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise DataError(
            f"rng must be a whole number from 0, or a NumPy Generator, not {rng!r}"
        ) from None
