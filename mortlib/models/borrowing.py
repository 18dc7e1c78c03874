"""References that borrow strength, from a nation or from neighbours. Chapter 16."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, check_choice, is_number
from ..counts import Counts
from ..errors import DataError
from ..maths.lifetable import e0, e0_gradient
from ..maths.linalg import one_thread
from ..reference import SEXES, Reference, reference
from .national import schedule_of
from .pooling import learn
from .spread import mixture

MUNICIPAL_SIZES = np.array([0.22, 0.15, 0.15, 0.10])  # of the patterns in `spread`


@one_thread()
def around(national: Any, sex: str, spread: float) -> Reference:
    """See :meth:`Reference.around`."""
    check_choice(sex, "sex", SEXES)
    if not is_number(spread) or not 0.1 <= spread <= 10:
        raise DataError(f"spread must be a number from 0.1 to 10, not {spread!r}")
    center, doubt = schedule_of(national, sex, "national")
    between = mixture(sex, spread * MUNICIPAL_SIZES)
    return _reference(center, doubt, between, sex, "around a nation")


@one_thread()
def from_areas(
    counts: Counts | Sequence[Counts],
    sex: str,
    weights: str | ArrayLike,
    open_group: str,
) -> Reference:
    """See :meth:`Reference.from_areas`."""
    check_choice(sex, "sex", SEXES)
    stacks: list[Any] = list(counts) if isinstance(counts, list | tuple) else [counts]
    if not stacks or not all(isinstance(stack, Counts) for stack in stacks):
        raise DataError(
            "counts must be a Counts, or a list of them; for a table, use "
            'fit_areas(table, method="pooled")'
        )
    n = sum(len(np.atleast_2d(stack.deaths)) for stack in stacks)
    source = f"learned from {n:,} areas" if n > 1 else "wide, for a lone area"
    return _reference(*learn(stacks, sex, weights, open_group), sex, source)


def _reference(
    center: Array, doubt: Array, between: Array, sex: str, source: str
) -> Reference:
    """A place differs from the center, and the center itself is in some doubt."""
    result = Reference(center, between + doubt)
    slope = e0_gradient(np.exp(center))
    error, spread, nations = (
        np.sqrt(slope @ cov @ slope) for cov in (doubt, between, reference(sex).cov)
    )
    vars(result).update(
        _local=bool(error < nations / 2),
        _story=f"{source}: e0 {e0(np.exp(center)):.1f} +/- {error:.1f}; "
        f"places differ by {spread:.1f} years",
    )
    return result
