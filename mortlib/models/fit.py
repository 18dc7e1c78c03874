"""The result of a fit."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from hashlib import sha256
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from ..checks import (
    N_AGES,
    Array,
    Seed,
    as_numbers,
    check_level,
)
from ..counts import Counts
from ..errors import DataError
from ..maths import lifetable
from ..maths.linalg import blocks, one_thread, sandwich, solve_positive
from ..maths.observed import Observed
from ..maths.standardize import standardized_rate
from .measures import MeasureLike, as_measure, standard_of
from .solution import FitMeasure, Solution
from .status import DOUBTFUL, kinds, sentences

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

    def __init__(self, counts: Counts, solution: Solution, status: NDArray) -> None:
        self.counts, self.method = counts, solution.model.name
        self._solution, self._status = solution, status
        self._data = solution.likelihood.data
        self.coef, self.cov = self._out(solution.coef), self._out(solution.cov)
        self.log_rates, self.se = self._out(solution.log_rates), self._out(solution.se)
        self.status = self._out(sentences(status))
        self.converged = self._out(solution.found)

    @cached_property
    def objective(self) -> Any:
        """The penalized log likelihood ``Q`` at the estimate."""
        theta, penalty = self._solution.coef, self._solution.model.penalty
        return self._out(self._solution.likelihood.value(theta) - penalty.value(theta))

    @property
    def n_iter(self) -> Any:
        """The number of steps taken."""
        moved = [np.empty(0, np.intp), *(rows for rows, _ in self._solution.steps)]
        return self._out(
            np.bincount(np.concatenate(moved), minlength=len(self._status))
        )

    @property
    def history(self) -> Array:
        """The coefficients at the start and after each step, a row each."""
        n, K = self._solution.coef.shape
        history = np.full((n, np.max(self.n_iter) + 1, K), np.nan)
        history[:, 0] = self._solution.model.start
        taken = np.zeros(n, int)
        for rows, theta in self._solution.steps:
            taken[rows] += 1
            history[rows, taken[rows]] = theta
        return self._out(history)

    @property
    def weights(self) -> Array:
        """The matrix ``W``, G by 100 ages, or more if a group reaches past 99."""
        return self._out(self._solution.likelihood.W * self._tilt[:, None, :])

    @property
    def fitted_deaths(self) -> Array:
        """Exposure times fitted rate for each group, in the order of ``counts``."""
        return self._out(self.counts.exposure * self._solution.point.M)

    @property
    def residuals(self) -> Array:
        """The signed root of each group's deviance; NaN for a group left out."""
        point, used = self._solution.point, self._data.N > 0
        signed = np.sign(point.D - point.Dhat) * np.sqrt(self._solution.deviances)
        return self._out(np.where(used, signed, np.nan))

    @property
    def deviance(self) -> Any:
        """The Poisson deviance, ``2 sum(D log(D / Dhat) - (D - Dhat))``."""
        return self._out(self._solution.deviances.sum(axis=1))

    @cached_property
    @one_thread()
    def df(self) -> Any:
        """Effective parameters, ``trace((C + P)^-1 C)``; ``C = B'W' diag(Dhat) WB``."""
        point, P = self._solution.point, self._solution.model.penalty.P
        weights, tilt = point.Dhat - point.variance, self._tilt
        df = np.empty(len(weights))
        for rows in blocks(len(df), 100_000 // P.size):
            WB = sandwich(point.likelihood.W, tilt[rows], point.likelihood.B)
            C = sandwich(WB.mT, weights[rows], WB)
            df[rows] = np.linalg.trace(solve_positive(C + P, C))
        return self._out(df)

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
        return self._out(lifetable.e0(np.exp(self._solution.log_rates)))

    def band(self, level: float = 0.8) -> tuple[Array, Array]:
        """The lower and upper limits of the log rate, at each age by itself."""
        check_level(level)
        margin = ndtri((1 + level) / 2) * self.se
        return self.log_rates - margin, self.log_rates + margin

    def measure(self, measure: MeasureLike = "e0") -> Any:
        """One number that sums up the fitted schedule.

        Parameters
        ----------
        measure : str, dict or function
            - ``"e0"``, ``"e65"``: life expectancy, at any age up to 100.
            - ``"45q15"``, ``"1q0"``: the chance of dying within 45 years of age 15, or
              in any other span.
            - ``"asr_esp2013"``, ``"asr_us2000"``, ``"asr_who"``: deaths per 100,000,
              standardized to the European, US or WHO population. An age group with
              thousands of deaths keeps its own rate, so a large place gets the direct
              rate that an office would publish.
            - ``{0: 20, 15: 65, 65: 15}``: the same for your own standard population, as
              a dict or Series from each group's first age to its weight. The last group
              is open, and a weight of 0 leaves a group out: for the ages under 75, end
              with ``75: 0``.
            - A function from 100 log rates to a number. It is much quicker if it also
              takes many schedules, a row each.

        Examples
        --------
        >>> import mortlib as ml
        >>> fit = ml.fit_topals(ml.datasets.italy_1980(), ml.datasets.canada_1959())
        >>> print(f"{fit.measure('e65'):.1f} years, {fit.measure('45q15'):.1%}")
        17.3 years, 7.7%
        """
        return self._out(self._solution.value(measure_for(self, measure)))

    def interval(
        self,
        measure: MeasureLike = "e0",
        level: float = 0.8,
        draws: int = 500,
        rng: Seed = 0,
    ) -> Array:
        """The central interval of a :meth:`measure`, as ``[low, high]``.

        It comes from coefficients drawn from ``Normal(coef, cov)``, and is the same at
        every call unless ``rng`` is another seed. Take more ``draws`` for a ``level``
        above 0.99.
        """
        check_level(level)
        return self._out(
            self._solution.interval(measure_for(self, measure), level, draws, rng)
        )

    def e0_interval(self, level: float = 0.8, draws: int = 500, rng: Seed = 0) -> Array:
        """The :meth:`interval` of life expectancy at birth."""
        return self.interval("e0", level, draws, rng)

    def e0_draws(self, draws: int = 10_000, rng: Seed = 0) -> Array:
        """Life expectancies for coefficients drawn from ``Normal(coef, cov)``.

        They are the same at every call unless ``rng`` is another seed. Each population
        has them in an order of its own, so those of two are independent, whatever the
        seed, and may be subtracted or ranked. Only separate fits of the very same
        counts by the same method cannot be told apart: give those different seeds.
        """
        values = self._solution.draws(as_measure("e0"), draws, rng)
        for row, seed in zip(values, self._own_seeds(), strict=True):
            np.random.default_rng(seed).shuffle(row)
        return self._out(values)

    def life_table(
        self, ages: ArrayLike | None = None, level: float | None = None
    ) -> pd.DataFrame:
        """The fitted schedule's :func:`life_table`, whole or abridged.

        With either argument, ``ex_low`` and ``ex_high`` give the :meth:`interval` of
        each life expectancy.

        Parameters
        ----------
        ages : array_like, optional
            The first age of each group, such as ``[0, 1, *range(5, 90, 5)]``. The last
            group is open, and ``mx`` is ``dx / Lx``.
        level : float, optional
            Of the intervals; 0.8 if only ``ages`` is given.

        Examples
        --------
        >>> import mortlib as ml
        >>> fit = ml.fit_topals(ml.datasets.italy_1980(), ml.datasets.canada_1959())
        >>> fit.life_table([0, 65], level=0.95)[["age", "qx", "ex", "ex_low"]].round(2)
           age    qx     ex  ex_low
        0    0  0.13  77.54   77.48
        1   65  1.00  17.25   17.22
        """
        mu = np.exp(self.log_rates)
        starts = np.arange(N_AGES + 1) if ages is None else _first_ages(ages)
        table = (
            lifetable.columns(mu) if ages is None else lifetable.abridged(mu, starts)
        )
        if ages is not None or level is not None:
            level = 0.8 if level is None else level
            limits = np.array([self.interval(f"e{age}", level) for age in starts])
            table |= dict(ex_low=limits[..., 0].T, ex_high=limits[..., 1].T)
        return self._frame(table)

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
            doubtful = kinds(self._status) == DOUBTFUL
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

    def _own_seeds(self) -> list[list[int]]:
        """For each population, a seed made of its data and its method.

        Populations with equal data are numbered in turn, so that their seeds differ.
        The values are rounded, so that every machine makes the same seeds.
        """
        model, data = self._solution.model, self._data
        order = np.argsort(self.counts.lower)
        start = np.round(model.offset + model.B @ model.start, 2) + 0.0  # not -0.0
        method = model.name.encode() + start.astype("<f4").tobytes()
        seen: Counter[bytes] = Counter()
        seeds = []
        for row in np.hstack([data.D[:, order], data.N[:, order]]).astype("<f4"):
            digest = sha256(method + row.tobytes()).digest()
            seeds.append([int.from_bytes(digest), seen[digest]])
            seen[digest] += 1
        return seeds

    @property
    def _tilt(self) -> Array:
        """What turns ``W`` into each population's own weights, by age."""
        tilt = np.exp(self._solution.likelihood.tilt)
        return np.where(self._solution.found[:, None], tilt, np.nan)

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


def solution_of(fit: Fit) -> Solution:
    """The arrays behind a fit, for the library's own use."""
    return fit._solution  # noqa: SLF001


def statuses_of(fit: Fit) -> NDArray:
    """A fit's ``Status`` for each population, for the library's own use."""
    return fit._status  # noqa: SLF001


def _first_ages(ages: ArrayLike) -> NDArray:
    starts = as_numbers(ages, "ages")
    whole = starts.ndim == 1 and np.isin(starts, np.arange(N_AGES + 1)).all()
    if not whole or starts.size == 0 or (np.diff(starts) <= 0).any():
        raise DataError(
            f"ages must list whole ages from 0 to {N_AGES} in increasing order, such "
            f"as [0, 1, 5, 10], not {starts.tolist()}"
        )
    return starts.astype(int)


def measure_for(fit: Fit, measure: MeasureLike) -> FitMeasure:
    """The function for a measure of this fit. A standardized rate uses its counts."""
    if (standard := standard_of(measure)) is None:
        return as_measure(measure)
    log_rates = np.nan_to_num(solution_of(fit).log_rates)  # NaN rows are not used
    groups = fit.counts.lower, fit.counts.upper
    return standardized_rate(standard, log_rates, *groups, counts_used(fit))


def counts_used(fit: Fit) -> Observed:
    """As a stack, the counts of the groups that the fit used, with no discount."""
    used = solution_of(fit).likelihood.data.N > 0
    return Observed.of(fit.counts).scaled(used.astype(float))
