"""Tell a student whether the function of an exercise gives the right result."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import as_numbers

TOLERANCE = 1e-3


def check_answer(yours: object, expected: ArrayLike) -> None:
    """Print whether your answer to an exercise is right, and if not, how it differs.

    Each number may be off by 0.1% of itself, plus a millionth of the largest. A wrong
    answer raises no error, so the rest of a notebook still runs.

    Parameters
    ----------
    yours : number, array or None
        What your function returned. None means that it is not written yet.
    expected : number or array

    Examples
    --------
    >>> from mortlib import check_answer
    >>> check_answer(2 / 3, 0.6667)
    Right.
    >>> check_answer([1, 2, 4], [1, 2, 3])
    Not yet: at [2] you have 4, but it should be 3.
    """
    print(_verdict(yours, as_numbers(expected, "expected")))


def _verdict(yours: object, expected: np.ndarray) -> str:
    if yours is None or yours is Ellipsis:
        return "Not written yet: your function returns nothing."
    try:
        found = np.asarray(yours, dtype=float)
    except (TypeError, ValueError):
        return f"Not yet: the result should be {_size(expected)}."
    if found.shape != expected.shape:
        return f"Not yet: you have {_size(found)}, but it should be {_size(expected)}."
    largest = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    near_zero = 1e-6 * (largest or 1)
    agree = np.isclose(found, expected, TOLERANCE, near_zero, equal_nan=True)
    if agree.all():
        return "Right."
    first = np.argwhere(~agree)[0].tolist()
    place = f"at {first} " if first else ""
    got, wanted = found[tuple(first)], expected[tuple(first)]
    return f"Not yet: {place}you have {got:.5g}, but it should be {wanted:.5g}."


def _size(values: np.ndarray) -> str:
    return f"an array of shape {values.shape}" if values.ndim else "one number"
