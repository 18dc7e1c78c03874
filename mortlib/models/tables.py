"""Life tables, as pandas tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_schedule
from ..maths.lifetable import columns

if TYPE_CHECKING:
    import pandas as pd


def life_table(log_rates: ArrayLike) -> pd.DataFrame:
    """The life table of one newborn, by the rules of :func:`life_expectancy`.

    Parameters
    ----------
    log_rates : array_like, shape (100,)

    Returns
    -------
    DataFrame
        A row for each ``age`` from 0 to 100, the last of them open. ``mx`` is the
        death rate, ``qx`` the chance of dying, ``lx`` the survivors, ``dx`` the
        deaths, ``Lx`` the years lived at that age, ``Tx`` the years lived from it
        onward, and ``ex`` the years that a survivor can expect.

    Examples
    --------
    >>> import mortlib as ml
    >>> table = ml.life_table(ml.datasets.italy_1980_log_rates())
    >>> print(f"{table.ex[0]:.2f} at birth, {table.ex[65]:.2f} at 65")
    77.43 at birth, 17.11 at 65
    """
    import pandas as pd

    return pd.DataFrame(columns(np.exp(as_schedule(log_rates, "log_rates"))))
