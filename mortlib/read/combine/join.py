"""Join a table of deaths with a table of exposure."""

import numpy as np
import pandas as pd

from mortlib.read.columns.keys import is_year_key
from mortlib.read.combine.caveats import OMITTED, PERIODS
from mortlib.read.combine.partners import (
    align_keys,
    comparable,
    name_unmatched,
    no_match,
)
from mortlib.read.common.options import Options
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
    deaths: pd.DataFrame, exposure: pd.DataFrame, options: Options, remarks: Remarks
) -> pd.DataFrame:
    """Match rows by their keys, and sum both sides to the age groups they share."""
    deaths, exposure, on = align_keys(deaths, exposure, options.sex, remarks)
    absent = "zero" if options.records else options.absent
    if options.records:
        deaths = _with_empty_schedules(deaths)

    # Give each schedule of deaths its own copy of the matching rows of exposure.
    both = pd.concat([comparable(deaths, on), comparable(exposure, on)])
    match = group_ids(both, on)
    left = deaths.assign(_id=group_ids(deaths, keys_of(deaths)), _side=0)
    wanted = pd.DataFrame({"_id": left["_id"], "_match": match[: len(deaths)]})
    right = exposure[["lower", "upper", "exposure", "caveat", "_years"]].assign(
        _match=match[len(deaths) :], _position=np.arange(len(exposure)), _side=1
    )
    right = right.merge(wanted.drop_duplicates(), on="_match")

    for caveat in filter(None, right["caveat"].unique()):
        marked = right["_id"][right["caveat"] == caveat]
        add_caveat(left, left["_id"].isin(marked), caveat)
    years = right.groupby("_id")["_years"].first().reindex(left["_id"]).to_numpy()
    add_caveat(left, abs(left["_years"].to_numpy() - years) > 0, PERIODS)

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
    has_deaths &= not options.records  # whose ages are filled out with zeros below
    left["_block"], right_block = block[: len(left)], block[len(left) :]
    sums = np.bincount(right_block, right["exposure"], len(extent))

    omitted = (
        has_exposure & ~has_deaths & (options.records or _may_be_omitted(spans, deaths))
    )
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
        raise no_match(deaths, exposure, on)
    name_unmatched(deaths, exposure, on, remarks)

    rows = add_up(left[paired], left["_block"].to_numpy()[paired])
    rows["exposure"] = sums[complete]
    unused = np.ones(len(exposure), bool)
    unused[right["_position"][complete[right_block]]] = False
    if options.only:  # the exposure of what was not chosen is not missed
        unused &= np.isin(np.arange(len(exposure)), right["_position"])
    alone = left[~paired].assign(exposure=np.nan, _alone=True)
    if options.records and len(alone := alone[alone["deaths"] > 0]):
        alone = add_up(alone, alone["_block"].to_numpy())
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


def _with_empty_schedules(records: pd.DataFrame) -> pd.DataFrame:
    """Add a zero for each place, sex and year, of which some may have had no death."""
    crossed = [key for key in keys_of(records) if key == "sex" or is_year_key(key)]
    places = [key for key in keys_of(records) if key not in crossed]
    zeros = records.drop_duplicates(places) if places else records[:1]
    zeros = zeros.drop(columns=crossed).assign(lower=0.0, upper=1.0, deaths=0.0)
    for key in crossed:
        zeros = zeros.merge(records[[key]].drop_duplicates(), how="cross")
        if key != "sex":  # a caveat may hold for one year only
            zeros["caveat"] = zeros[key].map(records.groupby(key)["caveat"].min())
    return pd.concat([records, zeros], ignore_index=True)


def _may_be_omitted(spans: pd.DataFrame, deaths: pd.DataFrame) -> np.ndarray:
    """Whether an age may lack a row for want of deaths, rather than by choice."""
    within = spans["lower"] >= deaths["lower"].min()
    within &= spans["upper"] <= deaths["upper"].max()
    return within.to_numpy() | (0 < deaths["deaths"].min() < 10)
