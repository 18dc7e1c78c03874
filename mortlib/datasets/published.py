"""The book's examples, from the numbers printed in Schmertmann's notes."""

import csv

import numpy as np

from ..checks import Array
from ..counts import Counts
from ..errors import DataError
from ..moments import DATA


def italy_1980() -> Counts:
    """Deaths and exposure of Italian females in 1980, in groups 0, 1-4, ..., 80-84.

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.datasets.italy_1980()
    Counts(18 groups, ages 0-84, 199,560 deaths, 28,636,596 person-years)
    """
    return _counts(_rows("italy_1980"))


def italy_1980_log_rates() -> Array:
    """The HMD's log death rates for Italian females in 1980, at ages 0-99."""
    return _column(_rows("italy_1980_log_rates"), "log_rate")


def canada_1959() -> Array:
    """Log death rates of Canadian females in 1959, at ages 0-99: a standard."""
    return _column(_rows("canada_1959_log_rates"), "log_rate")


def florida(county: str, sex: str) -> Counts:
    """A Florida county in 2018-2019: Alachua males, Broward females or Liberty males.

    Alachua's three suppressed counts are NaN with no range, so a fit leaves them out,
    as the published one does. Liberty has only its four published groups.

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.datasets.florida("Alachua", "male")
    Counts(18 groups, ages 0-84, 1,619 deaths, 256,780 person-years, 3 hidden)
    """
    rows, wanted = _rows("florida"), (str(county), str(sex))
    chosen = [row for row in rows if (row["county"], row["sex"]) == wanted]
    if not chosen:
        known = sorted({(row["county"], row["sex"]) for row in rows})
        raise DataError(f"(county, sex) must be one of {known}, not {(county, sex)}")
    return _counts(chosen)


def _rows(name: str) -> list[dict[str, str]]:
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _column(rows: list[dict[str, str]], name: str) -> Array:
    return np.array([float(row[name] or "nan") for row in rows])


def _counts(rows: list[dict[str, str]]) -> Counts:
    names = ("lower", "upper", "deaths", "exposure")
    lower, upper, deaths, exposure = (_column(rows, name) for name in names)
    return Counts(lower, upper, deaths, exposure)
