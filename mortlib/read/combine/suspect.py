"""Mend or warn of counts that are unlikely to be right as they were written."""

import numpy as np
import pandas as pd

from mortlib.read.combine.caveats import OMITTED, UNEVEN
from mortlib.read.common.remarks import Remarks, counted
from mortlib.read.common.rows import add_up, describe, group_ids, keys_of, tally


def merge_unexposed(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Merge a group that has deaths but no exposure with the nearest that has some.

    A population is counted on one day, and misses those who reach an age and die
    before the next count. That explains a few deaths at old ages, and one at others.
    """
    deaths = rows["deaths"].fillna(rows["deaths_min"]).to_numpy()
    lower, upper, exposure = rows[["lower", "upper", "exposure"]].to_numpy().T
    stray = (exposure == 0) & (deaths > 0) & (deaths < np.where(upper > 80, 10, 2))
    if not stray.any():
        return rows
    ids, known = group_ids(rows, keys_of(rows)), ~np.isnan(deaths + exposure)
    adjoins = (ids[1:] == ids[:-1]) & (lower[1:] == upper[:-1]) & known[1:] & known[:-1]
    runs = np.cumsum(np.r_[True, ~adjoins])
    hosts = pd.Series(np.where(exposure > 0, np.arange(len(rows)), np.nan))
    hosts = hosts.groupby(runs).ffill().groupby(runs).bfill()  # the younger, if any
    stray &= hosts.notna().to_numpy()
    opens = np.ones(len(rows), bool)
    for i, host in hosts[stray].astype(int).items():
        opens[min(i, host) + 1 : max(i, host) + 1] = False
    if stray.any():
        kind = "Deaths with no exposure were counted, by merging neighbouring ages"
        remarks.add(kind, _some(rows[stray]))
    return add_up(rows, np.cumsum(opens))


def _some(rows: pd.DataFrame) -> str:
    return f"{tally(rows)} (the first: {describe(rows.iloc[0])})"


def look_over(rows: pd.DataFrame, remarks: Remarks) -> None:
    for caveats in filter(None, rows["caveat"].unique()):
        some = _some(rows[rows["caveat"] == caveats])
        absent = "zero" if OMITTED in caveats else UNEVEN in caveats and "missing"
        caveats += ", as with `absent`" if absent else ""
        remarks.add(f"Estimates will be doubtful, as {caveats}", some, absent=absent)
    deaths, exposure = rows["deaths"], rows["exposure"]
    alone = rows["_alone"] if "_alone" in rows else pd.Series(False, rows.index)
    unpublished = deaths.isna() & rows["deaths_max"].isna() & exposure.notna()
    for kind, found in (
        (
            "Rows without exposure are kept, but no fit uses them",
            exposure.isna() & ~alone,
        ),
        ("Rows without deaths are kept, but no fit uses them", unpublished),
        ("Deaths exceed the exposure", deaths > exposure),
    ):
        if found.any():
            remarks.add(kind, _some(rows[found.to_numpy()]))

    for key in keys_of(rows):
        blank = (rows[key] == "").to_numpy()
        if blank.any() and not blank.all():
            remarks.add("A key is blank", f"{key} in {tally(rows[blank])}")

    ids = group_ids(rows, keys_of(rows))
    spread = exposure.groupby(ids).agg(["count", "min", "max"])
    flat = (
        (spread["count"] >= 5) & (spread["min"] == spread["max"]) & (spread["min"] > 0)
    )
    if flat.any():
        remarks.add(
            "The exposure is the same at every age, as if a total were copied down",
            f"in {counted(flat.sum(), 'schedule')}",
        )

    young = rows[(deaths.notna() & exposure.notna() & (rows["upper"] <= 65)).to_numpy()]
    died, lived = young["deaths"].sum(), young["exposure"].sum()
    if died > 0.2 * lived > 0:
        remarks.add(
            "The death rate is too high to be likely; check the columns, their units "
            "and `decimal`",
            f"{died / lived:.2g} a year under age 65",
            decimal=None,
        )
