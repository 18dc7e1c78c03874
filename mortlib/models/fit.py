"""The result of a fit."""

from __future__ import annotations

from copy import copy
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..checks import N_AGES, Array, check_level
from ..counts import Counts
from ..maths import lifetable
from ..maths.climb import Step
from ..maths.likelihood import Likelihood, Point
from ..maths.linalg import solve_positive
from ..maths.uncertainty import Seed, e0_draws
from .model import Model
from .verdict import OK

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Fit:
    """An estimated schedule, as :func:`fit_topals` and :func:`fit_dspline` return it.

    The shapes below are for one population, with G groups and K coefficients. For a
    stack, every result gains a first axis, and is NaN where ``converged`` is false.

    Attributes
    ----------
    counts : Counts
        The data.
    method : str
        ``"TOPALS"``, or the name of the D-spline penalty.
    coef : ndarray, shape (K,)
        The coefficients.
    cov : ndarray, shape (K, K)
        Their covariance.
    log_rates : ndarray, shape (100,)
        Log death rates at ages 0-99.
    se : ndarray, shape (100,)
        Their standard errors.
    objective : float
        The penalized log likelihood ``Q`` at the estimate.
    converged : bool
        Whether there is an estimate.
    status : str
        ``"ok"``, or ``"doubtful: "`` or ``"no estimate: "`` and then the cause.

    Examples
    --------
    >>> import mortlib as ml
    >>> fit = ml.fit_topals(ml.datasets.italy_1980(), ml.datasets.canada_1959())
    >>> print("{:.2f} to {:.2f}".format(*fit.e0_interval(0.8)))
    77.50 to 77.57
    """

    def __init__(
        self,
        counts: Counts,
        model: Model,
        likelihood: Likelihood,
        status: NDArray,
        steps: list[Step],
        *,
        coef: Array,
        cov: Array,
        log_rates: Array,
        se: Array,
        objective: Array,
        tilt: Array,
    ) -> None:
        self.counts, self.method = counts, model.name
        self._model, self._likelihood, self._data = model, likelihood, likelihood.data
        self._steps, self._tilt = steps, tilt
        self._coef, self._cov, self._log_rates = coef, cov, log_rates  # always stacks
        self.coef, self.cov = self._out(coef), self._out(cov)
        self.log_rates, self.se = self._out(log_rates), self._out(se)
        self.objective, self.status = self._out(objective), self._out(status)
        self.converged = self._out(~np.isnan(coef[:, 0]))

    @property
    def n_iter(self) -> Any:
        """The number of steps taken."""
        moved = [np.empty(0, np.intp), *(rows for rows, _ in self._steps)]
        return self._out(np.bincount(np.concatenate(moved), minlength=len(self._coef)))

    @property
    def history(self) -> Array:
        """The coefficients at the start and after each step, a row each."""
        n, K = self._coef.shape
        history = np.full((n, np.max(self.n_iter) + 1, K), np.nan)
        history[:, 0] = self._model.start
        taken = np.zeros(n, int)
        for rows, theta in self._steps:
            taken[rows] += 1
            history[rows, taken[rows]] = theta
        return self._out(history)

    @property
    def weights(self) -> Array:
        """The matrix ``W``, G by 100 ages, or more if a group reaches past 99."""
        return self._out(self._likelihood.W * np.exp(self._tilt)[:, None, :])

    @property
    def fitted_deaths(self) -> Array:
        """Exposure times fitted rate for each group, in the order of ``counts``."""
        return self._out(self.counts.exposure * self._point.M)

    @property
    def residuals(self) -> Array:
        """The signed root of each group's deviance; NaN for a group left out."""
        point, used = self._point, self._data.N > 0
        signed = np.sign(point.D - point.Dhat) * np.sqrt(self._deviances)
        return self._out(np.where(used, signed, np.nan))

    @property
    def deviance(self) -> Any:
        """The Poisson deviance, ``2 sum(D log(D / Dhat) - (D - Dhat))``."""
        return self._out(self._deviances.sum(axis=1))

    @cached_property
    def df(self) -> Any:
        """Effective parameters, ``trace((C + P)^-1 C)``; ``C = B'W' diag(Dhat) WB``."""
        WB, P = self._likelihood.W_diag_B(np.exp(self._tilt)), self._model.penalty.P
        C = WB.mT @ (WB * (self._point.Dhat - self._point.variance)[..., None])
        return self._out(np.linalg.trace(solve_positive(C + P, C)))

    @property
    def aic(self) -> Any:
        """``deviance + 2 df``."""
        return self.deviance + 2 * self.df

    @property
    def bic(self) -> Any:
        """``deviance + df log(G)``, where G counts the groups that were used."""
        n_groups = np.maximum((self._data.N > 0).sum(axis=1), 1)
        return self.deviance + self.df * self._out(np.log(n_groups))

    @property
    def e0(self) -> Any:
        """Life expectancy at birth; see :func:`life_expectancy`."""
        return self._out(lifetable.e0(np.exp(self._log_rates)))

    def band(self, level: float = 0.8) -> tuple[Array, Array]:
        """The lower and upper limits of the log rate, at each age by itself."""
        check_level(level)
        margin = ndtri((1 + level) / 2) * self.se
        return self.log_rates - margin, self.log_rates + margin

    def e0_draws(self, draws: int = 10_000, rng: Seed = 0) -> Array:
        """Life expectancies for coefficients drawn from ``Normal(coef, cov)``."""
        B = self._model.B
        return self._out(e0_draws(self._log_rates, B, self._cov, draws, rng))

    def e0_interval(self, level: float = 0.8, draws: int = 500, rng: Seed = 0) -> Array:
        """The central interval of :meth:`e0_draws`, as ``[low, high]``.

        It is the same at every call unless ``rng`` is another seed.
        """
        check_level(level)
        tails = [(1 - level) / 2, (1 + level) / 2]
        return np.quantile(self.e0_draws(draws, rng), tails, axis=-1, method="hazen").T

    def life_table(self) -> pd.DataFrame:
        """The fitted schedule's :func:`life_table`."""
        return self._frame(lifetable.columns(np.exp(self.log_rates)))

    def to_frame(self, level: float = 0.8) -> pd.DataFrame:
        """A row an age: age, log_rate, se, rate, and the band rate_low, rate_high."""
        with np.errstate(over="ignore"):
            low, high = np.exp(self.band(level))
        age = np.broadcast_to(np.arange(N_AGES), low.shape)
        logs = dict(age=age, log_rate=self.log_rates, se=self.se)
        rates = dict(rate=np.exp(self.log_rates), rate_low=low, rate_high=high)
        return self._frame(logs | rates)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the data, the schedule and its band; see :func:`.plots.schedule`."""
        from ..plots import schedule

        return schedule(self, ax=ax)

    def __repr__(self) -> str:
        lines = [f"  {name:<16}{value}" for name, value in self._summary().items()]
        return "\n".join([f"{self.method} fit", *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th scope="row">{name}</th><td>{escape(value)}</td></tr>'
            for name, value in self._summary().items()
        )
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'  # a status may quote a file
            f"<caption>{self.method} fit</caption>{rows}</table>"
        )

    def _summary(self) -> dict[str, str]:
        if self.counts.deaths.ndim == 2:
            doubtful = self.converged & (self.status != OK)
            return {
                "populations": f"{len(self.status):,}",
                "no estimate": f"{(~self.converged).sum():,}",
                "doubtful": f"{doubtful.sum():,}",
            }
        low, high = self.e0_interval()
        return {
            "groups used": f"{(self._data.N > 0).sum()} of {self.counts.lower.size}",
            "e0": f"{self.e0:.2f} (80% interval {low:.2f} to {high:.2f})",
            "df": f"{self.df:.1f}",
            "deviance": f"{self.deviance:.1f}",
            "status": self.status,
        }

    @cached_property
    def _point(self) -> Point:
        likelihood = copy(self._likelihood)
        likelihood.offset = likelihood.offset + self._tilt
        with np.errstate(all="ignore"):
            return Point(likelihood, self._coef)

    @property
    def _deviances(self) -> Array:
        return self._data.deviances(self._point.Dhat)

    def _out(self, values: NDArray) -> Any:
        """Results as the caller expects them: no first axis for one population."""
        if self.counts.deaths.ndim == 2:
            return values
        return values.item() if values.ndim == 1 else values[0]

    def _frame(self, columns: dict[str, NDArray]) -> pd.DataFrame:
        import pandas as pd

        if self.counts.deaths.ndim == 2:
            columns = {"population": np.indices(columns["age"].shape)[0], **columns}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})
