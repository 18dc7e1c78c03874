"""Warn of counts that were read as written, but are unlikely to be right."""

import pandas as pd

from mortlib.read.common.remarks import Remarks, counted
from mortlib.read.common.rows import describe, group_ids, keys_of, tally


def look_over(rows: pd.DataFrame, remarks: Remarks) -> None:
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
            some = rows[found.to_numpy()]
            remarks.add(kind, f"{tally(some)} (the first: {describe(some.iloc[0])})")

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
            "and decimal=",
            f"{died / lived:.2g} a year under age 65",
        )
