"""A nation's counts or life table, as people have it, turned into a smooth schedule."""

import re
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..checks import N_AGES, Array, as_numbers, as_schedule
from ..counts import Counts
from ..errors import DataError, FitWarning
from ..maths.lifetable import survivors
from ..maths.survivorship import past_99
from .dspline import fit_dspline
from .fit import Fit, solution_of, statuses_of
from .spread import wide_reference
from .status import OK
from .verdict import TOO_WIDE, UNSUITED

# A life table does not say how many people it rests on. It is trusted as if it came
# from a population with this many births a year.
BIRTHS = 100_000
N_AGES_LIVED = 111

HEADERS = {"age": ("age", "x"), "mx": ("mx", "nmx", "rate"), "qx": ("qx", "nqx")}


def is_table(value: object) -> bool:
    """Whether ``value`` is counts or named columns, and not an array of log rates."""
    return isinstance(value, Counts | Mapping) or hasattr(value, "columns")


def as_log_rates(schedule: Any, name: str) -> Any:
    """A table's smooth log rates. Anything else is left for the caller to check."""
    return schedule_of(schedule, "total", name)[0] if is_table(schedule) else schedule


def schedule_of(national: Any, sex: str, name: str) -> tuple[Array, Array, bool]:
    """Log rates at ages 0-99, their covariance, and whether the groups were too wide.

    ``name`` is for messages.
    """
    if not is_table(national):
        log_rates = as_numbers(national, name)
        if log_rates.shape != (N_AGES,) or not np.isneginf(log_rates).any():
            return as_schedule(log_rates, name), np.zeros((N_AGES, N_AGES)), False
        ages = np.arange(N_AGES + 1)  # raw rates, some of them zero, need smoothing
        national = {"age": ages, "mx": np.r_[np.exp(log_rates), np.nan]}
    if not isinstance(national, Counts) and "lower" in national:
        national = Counts.from_frame(national)
    if not isinstance(national, Counts):
        fit = _fit_life_table(*_life_table(national, name), sex)
    elif national.deaths.ndim != 1:
        raise DataError(
            f"{name} must be one population; for a stack, see Reference.from_areas"
        )
    elif not np.nansum(national.deaths * national.exposure):
        raise DataError(f"{name} has no age group with both deaths and exposure")
    else:
        fit = _smooth(national, sex, "survivorship")
        if statuses_of(fit)[0] not in (OK, UNSUITED):  # a nation may well be unusual
            warnings.warn(f"{name} is {fit.status}", FitWarning, stacklevel=4)
    B = solution_of(fit).model.B
    return fit.log_rates, B @ fit.cov @ B.T, statuses_of(fit)[0] == TOO_WIDE


def _smooth(counts: Counts, sex: str, weights: str | Array) -> Fit:
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        return fit_dspline(counts, wide_reference(sex), "prior", weights=weights)


def _fit_life_table(
    lower: Array, upper: Array, rates: Array, from_qx: bool, sex: str
) -> Fit:
    """Fit the deaths that the table implies, among its own survivors."""
    log_rates, ages = wide_reference(sex).mean, np.arange(N_AGES_LIVED)
    inside = (lower[:, None] <= ages) & (ages < upper[:, None])
    for _ in range(3):  # the survivors depend on the fit, so both are updated in turn
        mu = np.exp(np.r_[log_rates, log_rates[-1] + past_99(N_AGES_LIVED)])
        people = np.maximum(survivors(mu) * np.exp(mu / 2), 1e-12)
        N, births = inside @ people, BIRTHS
        if (rates == 0).any():  # a small nation, whose lowest rate is about one death
            young = (rates > 0) & (lower <= lower[rates > 0].min() + 40)
            births = min(BIRTHS, 1 / (N * rates)[young].min())
        # -log(1 - q) is the sum of a group's rates, so there its ages weigh the same.
        weights = np.ones(N_AGES_LIVED) if from_qx else people
        counts = Counts(lower, upper, births * N * rates, births * N)
        fit = _smooth(counts, sex, weights)
        log_rates = fit.log_rates
    return fit


def _life_table(table: Any, name: str) -> tuple[Array, Array, Array, bool]:
    """The groups below age 100, their rates, and whether those came from ``qx``."""
    plain = {re.sub(r"[^a-z]", "", str(header).lower()): header for header in table}
    columns = {
        role: list(np.ravel(np.array(table[plain[found[0]]], object)))
        for role, words in HEADERS.items()
        if (found := [word for word in words if word in plain])
    }
    if "age" not in columns or len(columns) == 1:
        raise DataError(
            f"{name} must be Counts, 100 log rates, or a life table with the columns "
            f"age and either mx or qx; its columns are {list(table)}"
        )
    bounds = [_bounds(label, name) for label in columns.pop("age")]
    if len(bounds) < 3 or any(len(cells) != len(bounds) for cells in columns.values()):
        raise DataError(f"{name} needs at least three ages, each with its rate")
    order = np.argsort([first for first, _ in bounds])
    lower, stated = np.array(bounds)[order].T
    if (repeated := lower[1:][np.diff(lower) == 0]).size:
        raise DataError(
            f"{name} lists age {repeated[0]:g} more than once: select the rows of one "
            "place, sex and year"
        )
    if stated[-2] == lower[-1] + 1:  # labels such as 5-10, which mean up to 10
        stated[stated > lower + 1] -= 1
    upper = np.fmin(stated, np.r_[lower[1:], np.inf])
    values = {
        role: _numbers(cells, role, name)[order] for role, cells in columns.items()
    }
    if "qx" in values and values["qx"][-1] < 1 and np.isnan(stated[-1]):
        upper[-1] = 2 * lower[-1] - lower[-2]  # some survive, so the group is closed

    role = "mx" if "mx" in values else "qx"
    given = values[role]
    if (bad := (given < 0) | (given > 1) & ((lower < 85) | (role == "qx"))).any():
        raise DataError(
            f"{role} is {given[bad][0]:g} at age {lower[bad][0]:g} in {name}: give it "
            "for one person, and not per 1,000 or as a logarithm"
        )
    known = (lower < N_AGES) & np.isfinite(given)
    if role == "qx":
        known &= (given < 1) & np.isfinite(upper)
        given = -np.log1p(-np.where(known, given, 0)) / (upper - lower)
    known &= (given > 0) | (lower < 85)  # among the oldest, zero means nobody is left
    if not given[known].any():
        raise DataError(f"{name} has no {role} above zero")
    return lower[known], upper[known], given[known], role == "qx"


def _bounds(label: object, name: str) -> tuple[float, float]:
    """A row's first age, and the first age past it, or NaN if the next row tells."""
    from ..read.terms.labels import read_label  # here, since it loads pandas

    if isinstance(label, Real) and float(label) >= 0:
        return float(label), np.nan
    # Words of an unknown language, as in "5-9 lat", are passed over.
    age = read_label(str(label)) or read_label(re.sub(r"[^\W\d]", "", str(label)))
    if age is None or age.kind not in ("bare", "from", "over", "range", "exact"):
        raise DataError(f"{name} has the age {label!r}, which is not in whole years")
    ends = {"exact": age.high, "range": age.high + 1, "over": np.inf}
    return age.low, ends.get(age.kind, np.nan)


def _numbers(cells: list, role: str, name: str) -> Array:
    blank = ("", ".", "<NA>")
    cells = [None if str(cell).strip() in blank else cell for cell in cells]
    return as_numbers(cells, f"{role} in {name}")
