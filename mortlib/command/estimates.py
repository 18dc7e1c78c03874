"""A table of results, with what each of its rows is about."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..areas.stacks import numbered
from ..checks import Array
from ..matching import written
from ..models.status import DOUBTFUL
from ..plots.naming import area_names
from ..times import on_axis
from .units import Estimate, Units

WITHHELD = "withheld"
STARTS_WITH_YEAR = r"(19|20)\d\d(?!\d)"
# Causes that speak of the model, in words for a reader who does not know it.
UNFITTED = "the deaths are too few, or too unusual, for this method"
PLAINLY = {
    "mostly_prior": "the estimate rests more on other places than on the area's deaths",
    "no_data": "the table gives no age group both its deaths and its population",
    "unsuited": "the deaths do not follow the expected pattern of age",
    **dict.fromkeys(("no_slope", "flat", "runaway", "max_iter"), UNFITTED),
}


@dataclass(frozen=True)
class Estimates:
    """The areas' results, or those of their totals ``by`` some keys.

    ``table`` is as it is saved, and ``few`` says which of its measures may rest on as
    few deaths as the publisher hides. ``rows`` has the same index, and fixed columns:

    - ``sex``, ``period`` and ``when``, which puts the periods in order;
    - ``area``, a number for each place, and its ``label`` and ``codes``;
    - ``value``, ``low``, ``high`` and ``few``, for the first measure;
    - the status, as ``kind``, ``cause`` and ``doubtful``;
    - ``is_total``, for a row of the user's table that is a total of others;
    - ``is_telling``, if its deaths less those of other rows could be a hidden count;
    - ``rank`` among its ``peers``, and some of the columns of ``--details``.
    """

    by: list[str] | None
    table: pd.DataFrame
    few: pd.DataFrame
    rows: pd.DataFrame

    def estimated(self) -> pd.DataFrame:
        """The rows that have a figure, from the earliest period to the latest."""
        return self.rows.dropna(subset="value").sort_values("when", kind="stable")

    def during(self, sex: str, period: str) -> pd.DataFrame:
        """The rows of one sex and period."""
        return self.rows[(self.rows["sex"] == sex) & (self.rows["period"] == period)]

    def numbers(self, measure: str) -> Array:
        """Each row's estimate, and the ends of its interval."""
        return self.table[[measure, f"{measure}_low", f"{measure}_high"]].to_numpy(
            float
        )

    def cell(self, number: int, units: Units) -> str:
        """A row's estimate and interval, and its mark if it rests on few deaths."""
        cell = units.cell(Estimate(*self.numbers(units.measure)[number]))
        return cell and cell + " †" * bool(self.few[units.measure][number])


@dataclass(frozen=True)
class Strata:
    """Which keys are the sex and the time. The others say which place a row is."""

    time_keys: list[str]  # the first names the period, and any others repeat it
    sex: str | None  # that of all the rows, if no key gives it

    def place_keys(self, keys: pd.DataFrame) -> list[str]:
        return [str(key) for key in keys if key != "sex" and key not in self.time_keys]

    def of(self, table: pd.DataFrame) -> pd.DataFrame:
        """The ``sex`` and the ``period`` of each row."""
        parts = table[self.time_keys].drop_duplicates()
        # A key that tells no more periods apart, such as the year's code, is not said.
        needed = 1
        while parts.iloc[:, :needed].duplicated().any():
            needed += 1
        cells = table[self.time_keys[:needed]].to_numpy(object)
        periods = [" ".join(map(written, row)) for row in cells]
        sexes = table["sex"].map(written) if "sex" in table else self.sex
        return pd.DataFrame({"sex": sexes, "period": periods}, table.index)

    def matches(self, table: pd.DataFrame, sex: str, period: str) -> pd.Series:
        """Which rows of a table are those of one sex and period."""
        rows = self.of(table)
        return (rows["sex"] == sex) & (rows["period"] == period)


def key_of_years(keys: pd.DataFrame) -> str | None:
    """A key that seems to hold several years, though its name does not say so."""
    for key in keys:
        values = keys[key].drop_duplicates().map(written)
        # Codes may look like years too, but the same areas do not recur under each.
        others = numbered(keys, [other for other in keys if other != key])
        recur = others.max() + 1 < len(keys)
        if recur and len(values) > 1 and values.str.match(STARTS_WITH_YEAR).all():
            return str(key)
    return None


def in_order(periods: Sequence[str]) -> dict[str, float]:
    """Each period's place on an axis of time, from the earliest to the latest."""
    labels = list(dict.fromkeys(periods))
    ordered = sorted(zip(on_axis(labels).tolist(), labels, strict=True))
    return {label: time for time, label in ordered}


def places(keys: pd.DataFrame) -> pd.DataFrame:
    """The ``area``, ``label`` and ``codes`` of each row, from its keys of place."""
    area = numbered(keys, list(keys))
    distinct = keys.iloc[np.unique(area, return_index=True)[1]].map(written)
    distinct = distinct.replace("", "(blank)")
    varying = [key for key in distinct if distinct[key].nunique() > 1]
    labels = area_names(distinct)
    # A name that only one area has needs nothing beside it.
    if named := [key for key in varying if not is_code(distinct[key])]:
        best = distinct[distinct[named].nunique().idxmax()]
        if best.nunique() > len(best) / 2:
            labels = np.where(best.duplicated(keep=False), labels, best).tolist()
    others = [
        ", ".join(cell for cell in cells if f", {cell}, " not in f", {label}, ")
        for label, cells in zip(labels, distinct[varying].to_numpy(), strict=True)
    ]
    names = pd.DataFrame({"label": labels, "codes": others}).iloc[area]
    return names.set_axis(keys.index).assign(area=area)


def is_code(cells: pd.Series) -> bool:
    return all(re.search(r"\d\d|^\d$", str(cell)) for cell in cells)


def is_telling(rows: pd.DataFrame) -> pd.Series:
    """The rows that the publisher added up from others: totals, and both sexes."""
    return rows["is_total"] | ((rows["sex"] == "total") & (rows["sex"].nunique() > 1))


def verdicts(
    statuses: NDArray, few: pd.DataFrame, limit: int, withhold: bool
) -> pd.DataFrame:
    """Each row's ``kind`` and ``cause``, and whether its first measure is in doubt."""
    nouns = np.array([Units.of(str(name), []).noun for name in few])
    rows = []
    for status, is_few in zip(statuses, few.to_numpy(bool), strict=True):
        kind, causes = status.kind, [PLAINLY.get(status.code, status.cause)]
        if status.code == "stands_apart":
            causes[0] += "; the difference may be real, or an error in the counts"
        doubtful = kind == DOUBTFUL or is_few[0]
        if is_few.any():
            what = "the estimate" if is_few.all() else " and ".join(nouns[is_few])
            kind = DOUBTFUL
            if status.code == "few_deaths" and is_few.all():  # it says the same
                causes = []
            causes.insert(0, f"{what} may rest on {limit} or fewer deaths")
        if is_few[0] and withhold:
            kind, causes, doubtful = WITHHELD, causes[:1], False
        rows.append((kind, "; also, ".join(filter(None, causes)), doubtful))
    return pd.DataFrame(rows, columns=["kind", "cause", "doubtful"])
