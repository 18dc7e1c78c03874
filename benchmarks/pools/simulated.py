"""Simulated women, whose true rates are known at every age from 0 to 110."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import mortlib as ml
from mortlib.checks import N_AGES, Array

from ..study import grouped

AGES = np.arange(111)

# How simulated areas differ: in level, among children and among young adults. This is
# not how mortlib describes their differences.
DIFFERENCES = np.array(
    [
        0.12 * np.ones(AGES.size),
        0.20 * np.exp(-AGES / 8),
        0.20 * np.exp(-(((AGES - 35) / 15) ** 2)),
    ]
)


def to_110(log_rates: Array) -> Array:
    """Log rates at ages 0-99, carried on with a gentle rise."""
    return np.r_[log_rates, log_rates[-1] + 0.05 * np.arange(1, AGES.size - N_AGES + 1)]


def italy() -> Array:
    return to_110(ml.datasets.italy_1980_log_rates())


def keys_of(**values: ArrayLike) -> pd.DataFrame:
    """A row for every combination of the keys' values. The last key runs fastest."""
    levels = [np.asarray(level).tolist() for level in values.values()]
    return pd.MultiIndex.from_product(levels, names=list(values)).to_frame(index=False)


@dataclass(frozen=True)
class Truth:
    """Rates and person-years at single ages, with a row for each row of ``keys``."""

    keys: pd.DataFrame
    rates: Array
    exposure: Array

    @classmethod
    def of(
        cls,
        keys: pd.DataFrame,
        log_rates: Array,
        size: ArrayLike,
        growth: float = 0.015,
    ) -> Self:
        """Stable populations, each of ``size`` person-years."""
        rates = np.broadcast_to(np.exp(log_rates), (len(keys), AGES.size))
        people = np.exp(rates / 2 - np.cumsum(rates + growth, axis=1))
        shares = people / people.sum(axis=1, keepdims=True)
        return cls(keys, rates, np.reshape(size, (-1, 1)) * shares)

    @property
    def e0(self) -> Array:
        return ml.life_expectancy(np.log(self.rates[:, :N_AGES]))

    def total_e0(self, rows: ArrayLike) -> float:
        """The e0 of these rows taken together."""
        chosen = np.asarray(rows)
        rates = np.average(self.rates[chosen], axis=0, weights=self.exposure[chosen])
        return float(ml.life_expectancy(np.log(rates[:N_AGES])))

    def table(self, rng: np.random.Generator) -> pd.DataFrame:
        """Poisson deaths, in the groups 0, 1-4, ..., 85+."""
        deaths = rng.poisson(self.exposure * self.rates).astype(float)
        return long_table(self.keys, ml.Counts(*grouped(deaths, self.exposure, 85)))


def long_table(
    keys: pd.DataFrame,
    stack: ml.Counts,
    sex: str = "female",
    hidden: tuple[int, int] | None = None,
) -> pd.DataFrame:
    """A stack as ``read_table`` would give it. ``hidden`` is the range of its NaNs."""
    rows = keys.loc[keys.index.repeat(stack.lower.size)].reset_index(drop=True)
    columns = {
        name: np.broadcast_to(getattr(stack, name), stack.deaths.shape).ravel()
        for name in ("lower", "upper", "deaths", "exposure")
    }
    for name, end in zip(("deaths_min", "deaths_max"), hidden or (), strict=False):
        columns[name] = np.where(np.isnan(columns["deaths"]), end, np.nan)
    return rows.assign(sex=sex, **columns)
