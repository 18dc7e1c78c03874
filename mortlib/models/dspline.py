"""D-splines: a flexible cubic spline, held in shape by demographic experience."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..checks import N_AGES, check_choice
from ..counts import Counts
from ..errors import DataError
from ..maths.bases import DSPLINE_KNOTS, cubic_basis, knot_tuple
from ..maths.penalties import DSPLINE_METHODS, dspline_penalty
from ..moments import Moments
from .estimate import estimate, warn_or_raise
from .fit import Fit
from .model import Model


def fit_dspline(
    counts: Counts,
    reference: Moments,
    method: str = "D-LC",
    *,
    knots: ArrayLike = DSPLINE_KNOTS,
    algorithm: str = "newton",
    weights: str | ArrayLike = "equal",
    open_group: str = "discount",
    max_iter: int = 200,
) -> Fit:
    """Fit ``log mu = B theta``, with cubic B-splines in ``B``.

    The estimate maximizes the Poisson log likelihood less a :func:`dspline_penalty`,
    starting from the spline nearest the reference's mean. Its covariance inverts the
    exact Hessian. D-1, D-2 and D-LC are Schmertmann's (2021). ``"prior"`` is this
    book's own: it also holds the level near the reference's, and so has a maximum
    even with no deaths.

    Parameters
    ----------
    counts : Counts
    reference : Reference
    method : {"D-1", "D-2", "D-LC", "prior"}
    knots : array_like
        Ages 0 and 99 are always knots.
    algorithm, weights, open_group, max_iter
        As in :func:`fit_topals`, which also describes the errors and warnings.

    Examples
    --------
    >>> import mortlib as ml
    >>> alachua = ml.datasets.florida("Alachua", "male")
    >>> fit = ml.fit_dspline(alachua, ml.reference("male", era="all"), "D-LC")
    >>> print(f"e0 {fit.e0:.1f}, df {fit.df:.1f}")
    e0 76.1, df 4.8
    """
    if not isinstance(reference, Moments):
        raise DataError(
            'reference must be a Reference, such as mortlib.reference("female"), '
            f"not {type(reference).__name__}"
        )
    check_choice(method, "method", DSPLINE_METHODS)
    model = dspline_model(reference, method, knot_tuple(knots))
    return warn_or_raise(
        estimate(counts, model, algorithm, weights, open_group, max_iter)
    )


@lru_cache(maxsize=64)
def dspline_model(
    reference: Moments, name: str, knots: tuple[float, ...] = DSPLINE_KNOTS
) -> Model:
    """The model that :func:`fit_dspline` fits."""
    B = cubic_basis(knots)
    penalty = dspline_penalty(reference.mean, reference.cov, B, name)
    start = np.linalg.pinv(B) @ reference.mean
    borrows = name == "prior" and reference.local
    coarse = borrows and reference.coarse
    return Model(name, np.zeros(N_AGES), B, penalty, start, True, borrows, coarse)
