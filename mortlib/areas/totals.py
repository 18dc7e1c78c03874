"""Areas taken together, and joint draws of any measure of them. Chapter 17.

A total's rate at each age is the mean of its areas' rates, weighted by their exposure
at that age. One area is a total of one.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from tqdm import tqdm

from ..checks import N_AGES, Array
from ..counts import Counts
from ..frames import Names
from ..maths.standardize import standardized_rate
from ..maths.survivorship import log_tilt, past_99
from ..maths.weights import equal_weights
from ..models.fit import solution_of
from ..models.measures import MeasureLike, as_measure, standard_of
from ..models.misfit import grouping_error
from ..models.status import DOUBTFUL, NO_ESTIMATE, OK, Status, codes
from ..models.verdict import NEGLIGIBLE_YEARS, TOO_WIDE, is_too_wide
from ..pooling.posterior import DRAWS
from ..progress import progress
from . import disclosure
from .pooled import Pooled
from .stacks import numbered
from .total_counts import TotalCounts

# These causes concern one area's small numbers or oddity, and do not harm a total.
AVERAGE_OUT = ("ok", "few_deaths", "stands_apart", "vague", "other_years")
DOUBTFUL_SHARE = 0.2  # of a total's people; more in doubtful areas makes it doubtful
LOG_RATES = (-40, 10)  # a draw beyond these could overflow, and means nothing
EMPTY = Status(NO_ESTIMATE, "no_data", "none of these areas has an estimate")


class Group(NamedTuple):
    """The numbers of some rows, and the share of each that belongs to the group."""

    numbers: NDArray[np.intp]
    shares: Array | float = 1.0


class Totals:
    """Any measure of any groups of a pool's rows."""

    def __init__(self, pooled: Pooled) -> None:
        self.pooled = pooled
        self._kept: dict[Hashable, tuple[Array, Array]] = {}

    def groups(self, by: Names) -> tuple[pd.DataFrame, list[Group]]:
        """The keys of each row of a summary, and the areas that it holds."""
        pooled = self.pooled
        if by is None:
            return pooled.keys, [Group(n) for n in np.arange(len(pooled.keys))[:, None]]
        names: list = [*by] if np.iterable(by) and not isinstance(by, str) else [by]
        columns = pooled.columns(names, "by")
        names = [*dict.fromkeys([*names, *pooled.strata])]
        numbers = np.flatnonzero(~pooled.is_total)
        group = numbered(columns.iloc[numbers], names)
        order = np.argsort(group, kind="stable")
        members = np.split(numbers[order], np.cumsum(np.bincount(group))[:-1])
        keys = columns[names].iloc[[some[0] for some in members]]
        return keys.reset_index(drop=True), [Group(some) for some in members]

    def of(self, by: Names, measure: MeasureLike) -> tuple[Array, Array]:
        """The :meth:`values` of each row of a summary."""
        keys, groups = self.groups(by)
        return self.values(groups, measure, name=(by is None, *keys))

    def values(
        self, groups: Sequence[Group], measure: MeasureLike, name: Hashable = None
    ) -> tuple[Array, Array]:
        """Each group's estimate, and its row of joint draws.

        If the groups have a ``name``, the values of a named measure are kept.
        """
        question = (name, measure) if name and isinstance(measure, str) else None
        if question in self._kept:
            return self._kept[question]
        function, standard = as_measure(measure).value, standard_of(measure)
        estimates = np.full(len(groups), np.nan)
        draws = np.full((len(groups), DRAWS), np.nan)
        rows = sum(len(group.numbers) for group in groups)
        with progress(label="Drawing", total=rows, unit=" areas") as bar:
            for g, group in enumerate(groups):
                numbers, shares, weights = self._weights(group)
                if numbers.size == 0:
                    continue
                rates = weights * np.exp(self.pooled.log_rates[numbers])
                log_rates = np.log(rates.sum(axis=0))
                errors = self._errors(numbers, rates / rates.sum(axis=0), bar)
                drawn = (log_rates.astype(np.float32)[:, None] + errors).T
                drawn = drawn.clip(*LOG_RATES)
                if standard is None:
                    estimates[g], draws[g] = function(log_rates), function(drawn)
                    continue
                counts = self._counts.of(numbers, shares)
                rate = standardized_rate(standard, log_rates[None], *counts)
                estimates[g] = rate.value(log_rates)[0]
                draws[g] = rate.value(drawn, self._counts.chance(numbers, shares))
        if question:
            self._kept[question] = estimates, draws
        return estimates, draws

    def few_deaths(
        self, groups: Sequence[Group], named: Mapping[str, MeasureLike]
    ) -> pd.DataFrame:
        """:func:`.disclosure.few_deaths`, for groups that do not overlap."""
        group_of = np.full(len(self.pooled.keys), -1)
        for g, group in enumerate(groups):
            group_of[group.numbers] = g
        return disclosure.few_deaths(self.pooled.areas, named, group_of)

    def status(self, group: Group) -> Status:
        numbers, status = group.numbers, self.pooled.status[group.numbers]
        found = self.pooled.has_estimate[numbers]
        if len(numbers) == 1 or not found.any():
            return status[0] if len(numbers) == 1 else EMPTY
        people = self.population[numbers] * group.shares
        if (lost := ~found & (people > 0) | (codes(status) == "bad_rows")).any():
            cause = f"it leaves out {lost.sum():,} of its areas, which have no estimate"
            return Status(DOUBTFUL, "incomplete", cause)
        doubts = found & ~np.isin(codes(status), AVERAGE_OUT)
        if people[doubts].sum() > DOUBTFUL_SHARE * people.sum():
            commonest = Counter(status[doubts]).most_common(1)[0][0]
            cause = f"in areas with many of its people, {commonest.cause}"
            return Status(DOUBTFUL, commonest.code, cause, commonest.advice)
        # The areas share their error from wide groups, so it does not average out.
        error = people[found] @ self._grouping_errors[numbers[found]]
        error /= max(float(people[found].sum()), 1)
        if error > NEGLIGIBLE_YEARS:
            draws = self.values([group], "e0")[1]
            if is_too_wide(error, np.asarray(1.28 * draws.std())):
                return TOO_WIDE
        return OK

    @cached_property
    def population(self) -> Array:
        """Each row's person-years, as published."""
        return self.pooled.areas.totals()["exposure"].fillna(0).to_numpy()

    @cached_property
    def exposure(self) -> Array:
        """Each row's person-years at each age, up to a factor that the rows share.

        Where a row has none published, its people are spread as those of other rows.
        """
        by_age = np.full((len(self.pooled.keys), N_AGES), np.nan)
        for numbers, fit in self.pooled.fits:
            by_age[numbers] = _by_age(fit.counts, np.nan_to_num(fit.log_rates, nan=-5))
        known = ~np.isnan(by_age)
        sizes, shares = np.nansum(by_age, axis=1), np.ones(N_AGES)
        for _ in range(3):  # a size for each row times a share for each age
            shares = np.nansum(by_age, axis=0) / np.maximum(sizes @ known, 1e-300)
            sizes = np.nansum(by_age, axis=1) / np.maximum(known @ shares, 1e-300)
        # At ages that no row has, the rows weigh as at the nearest age that some have.
        by_age = np.where(known, by_age, np.outer(sizes, shares))
        ages = np.flatnonzero(shares > 0)
        if ages.size == 0:
            return np.ones_like(by_age)
        nearest = ages[abs(np.subtract.outer(np.arange(N_AGES), ages)).argmin(axis=1)]
        return by_age[:, nearest] + 1e-9  # so that a group always has some weight

    @cached_property
    def _grouping_errors(self) -> Array:
        errors = np.zeros(len(self.pooled.keys))
        for numbers, fit in self.pooled.fits:
            with np.errstate(all="ignore"):  # rows with no estimate
                errors[numbers] = grouping_error(fit.counts, solution_of(fit))
        return errors

    @cached_property
    def _counts(self) -> TotalCounts:
        return TotalCounts(self.pooled)

    def _weights(self, group: Group) -> tuple[NDArray, Array, Array]:
        """The rows that have an estimate, their shares, and their weights by age."""
        found = self.pooled.has_estimate[group.numbers]
        numbers = group.numbers[found]
        if len(found) == 1:
            return numbers, np.ones(1), np.ones((1, N_AGES))
        shares = np.broadcast_to(group.shares, found.shape)[found]
        weights = shares[:, None] * self.exposure[numbers]
        return numbers, shares, weights / weights.sum(axis=0)

    def _errors(self, numbers: NDArray, shares: Array, bar: tqdm) -> Array:
        """Draws of a total's log rates less their estimate, ages by draws.

        ``shares`` are the rows' shares of its deaths. The mean of ``exp(error)`` is
        above 1, which would lift every draw of a large total above the deaths that were
        counted. So the draws are centered on the estimate.
        """
        if len(numbers) == 1:
            bar.update()
            return self.pooled.errors(numbers[0])
        total = np.zeros((N_AGES, DRAWS), np.float32)
        for number, share in zip(numbers, shares.astype(np.float32), strict=True):
            total += share[:, None] * np.exp(self.pooled.errors(number))
            bar.update()
        errors = np.log(total)
        return errors - errors.mean(axis=1, keepdims=True)


def _by_age(counts: Counts, log_rates: Array) -> Array:
    """Each group's exposure, spread over its ages as their survivors are."""
    W = equal_weights(counts.lower, counts.upper)
    oldest = log_rates[:, -1:] + past_99(W.shape[1])
    tilt = np.exp(log_tilt(W, np.hstack([log_rates, oldest])))
    exposure = np.broadcast_to(counts.exposure, (len(log_rates), len(W)))
    by_age = np.nan_to_num(exposure) @ W * tilt
    return np.where(~np.isnan(exposure) @ W > 0, by_age, np.nan)[:, :N_AGES]
