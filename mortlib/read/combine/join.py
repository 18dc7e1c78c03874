"""Join a table of deaths with a table of exposure."""

import numpy as np
import pandas as pd

from mortlib.read.combine.caveats import OMITTED
from mortlib.read.combine.partners import align_keys, comparable, no_partner
from mortlib.read.common.remarks import Remarks
from mortlib.read.common.rows import (
    FAR,
    add_caveat,
    add_up,
    blocks,
    describe,
    group_ids,
    keys_of,
    on_one_axis,
    tally,
)


def join(
    deaths: pd.DataFrame, exposure: pd.DataFrame, absent: str | None, remarks: Remarks
) -> pd.DataFrame:
    """Match rows by their keys, and sum both sides to the age groups they share."""
    deaths, exposure, on = align_keys(deaths, exposure, remarks)

    # Give each schedule of deaths its own copy of the matching rows of exposure.
    both = pd.concat([comparable(deaths, on), comparable(exposure, on)])
    match = group_ids(both, on)
    left = deaths.assign(_id=group_ids(deaths, keys_of(deaths)), _side=0)
    wanted = pd.DataFrame({"_id": left["_id"], "_match": match[: len(deaths)]})
    right = exposure[["lower", "upper", "exposure", "caveat"]].assign(
        _match=match[len(deaths) :], _position=np.arange(len(exposure)), _side=1
    )
    right = right.merge(wanted.drop_duplicates(), on="_match")

    for caveat in filter(None, right["caveat"].unique()):
        marked = right["_id"][right["caveat"] == caveat]
        add_caveat(left, left["_id"].isin(marked), caveat)

    # A block is a run of overlapping groups. It is used if both sides fill it.
    columns = ["_id", "lower", "upper", "_side"]
    groups = pd.concat([left[columns], right[columns]], ignore_index=True)
    start, end = on_one_axis(groups, groups["_id"].to_numpy())
    order = np.argsort(start, kind="stable")
    block = np.empty(len(groups), dtype=np.intp)
    block[order] = blocks(start[order], end[order])
    spans = groups.groupby(block).agg({"_id": "first", "lower": "min", "upper": "max"})
    extent = (np.minimum(spans["upper"], FAR) - spans["lower"]).to_numpy()
    has_deaths, has_exposure = (
        np.bincount(block, (end - start) * (groups["_side"] == side)) == extent
        for side in (0, 1)
    )
    left["_block"], right_block = block[: len(left)], block[len(left) :]
    sums = np.bincount(right_block, right["exposure"], len(extent))

    omitted = has_exposure & ~has_deaths & _may_be_omitted(spans, deaths)
    if absent == "zero" and omitted.any():
        zeros = left.drop_duplicates("_id").iloc[spans["_id"][omitted]]
        zeros = zeros.assign(deaths=0.0, deaths_min=np.nan, deaths_max=np.nan)
        zeros[["lower", "upper"]] = spans.loc[omitted, ["lower", "upper"]].to_numpy()
        left = pd.concat([left, zeros.assign(_block=np.flatnonzero(omitted))])
        has_deaths |= omitted
    elif absent is None:
        add_caveat(left, left["_id"].isin(spans["_id"][omitted & (sums > 0)]), OMITTED)
    complete = has_deaths & has_exposure
    paired = complete[left["_block"]]
    if not paired.any():
        raise no_partner(deaths, exposure, on)

    rows = add_up(left[paired], left["_block"].to_numpy()[paired])
    rows["exposure"] = sums[complete]
    unused = np.ones(len(exposure), bool)
    unused[right["_position"][complete[right_block]]] = False
    alone = left[~paired].assign(exposure=np.nan, _alone=True)
    for side, fate in (
        (alone, "kept without exposure"),
        (exposure[unused], "left out"),
    ):
        if not side.empty:
            remarks.add(
                "Rows have no match in the other table",
                f"{tally(side)} in {side['_file'].iloc[0]}, {fate} (the first: "
                f"{describe(side.iloc[0])})",
            )
    rows = pd.concat([rows.assign(_alone=False), alone], ignore_index=True)
    return rows.sort_values("_block", kind="stable")


def _may_be_omitted(spans: pd.DataFrame, deaths: pd.DataFrame) -> np.ndarray:
    """Ages beyond all of the deaths' were not asked for, unless counts come near 0."""
    within = spans["lower"] >= deaths["lower"].min()
    within &= spans["upper"] <= deaths["upper"].max()
    return within.to_numpy() | (0 < deaths["deaths"].min() < 10)
