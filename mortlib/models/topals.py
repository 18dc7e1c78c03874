"""TOPALS: a standard schedule plus a piecewise-linear correction."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, as_schedule
from ..counts import Counts
from ..errors import DataError
from ..maths.bases import TOPALS_KNOTS, linear_basis
from ..maths.penalties import topals_penalty
from ..moments import Moments
from .estimate import estimate, warn_or_raise
from .fit import Fit
from .model import Model
from .national import as_log_rates


def fit_topals(
    counts: Counts,
    standard: ArrayLike | Counts,
    *,
    knots: ArrayLike = TOPALS_KNOTS,
    precision: float = 2.0,
    algorithm: str = "pirls",
    weights: str | ArrayLike = "equal",
    open_group: str = "discount",
    max_iter: int = 200,
) -> Fit:
    """Fit ``log mu = standard + B theta``, with hat functions in ``B``.

    The estimate maximizes the Poisson log likelihood less
    ``precision / 2 * sum(diff(theta) ** 2)``, starting from ``theta = 0``. Its
    covariance inverts the expected information. The method is Schmertmann's (2019).

    Parameters
    ----------
    counts : Counts
    standard : array_like, shape (100,)
        Log death rates at ages 0-99, such as ``reference(sex).mean``. Counts or a life
        table, as :meth:`Reference.around` takes them, are smoothed into such rates.
    knots : array_like
        Ages at which the correction may bend. Ages 0 and 99 are always knots.
    precision : float
        How firmly the correction is held to a constant.
    algorithm : {"pirls", "newton"}
        Both find the same maximum. If PIRLS needs over 50 steps, Newton finishes.
    weights : {"equal", "survivorship"} or array_like
        How the ages of a group share its exposure: equally, as the fitted survivors
        of a slowly growing population do, or as your own exposures at the single
        ages 0, 1, 2, ... do. A group that reaches past age 99 gets survivorship
        weights unless your exposures cover it.
    open_group : {"discount", "drop"}
        For groups that reach past age 99, such as 85+. ``"discount"`` uses them, but
        allows for error in their weights; ``"drop"`` leaves them out.
    max_iter : int

    Raises
    ------
    FitError
        If a single population has no maximum, or none was reached. In a stack, such a
        population has ``converged`` false and NaN results.

    Warns
    -----
    FitWarning
        If the estimate is doubtful: it does not fit the data, or they barely determine
        it. The fit's ``status`` gives the cause.

    Examples
    --------
    >>> import mortlib as ml
    >>> fit = ml.fit_topals(ml.datasets.italy_1980(), ml.datasets.canada_1959())
    >>> fit.coef.round(2)
    array([-0.49, -1.09, -0.2 , -0.42, -0.44, -0.33,  0.2 ])
    """
    if isinstance(standard, Moments):
        raise DataError("standard must be 100 log rates: pass the reference's .mean")
    log_rates = as_schedule(as_log_rates(standard, "standard"), "standard")
    model = topals_model(log_rates, knots, precision)
    return warn_or_raise(
        estimate(counts, model, algorithm, weights, open_group, max_iter)
    )


def topals_model(
    standard: Array, knots: ArrayLike = TOPALS_KNOTS, precision: float = 2.0
) -> Model:
    """The model that :func:`fit_topals` fits."""
    B = linear_basis(knots)
    K = B.shape[1]
    penalty = topals_penalty(K, precision)
    return Model("TOPALS", standard, B, penalty, np.zeros(K), exact_cov=False)
