"""Join a table of deaths with a table of exposure."""

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_year_key
from mortlib.read.common import words
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import (
    add_up,
    blocks,
    describe,
    group_ids,
    keys_of,
    n_groups,
    on_one_axis,
    tally,
)


def join(
    deaths: pd.DataFrame, exposure: pd.DataFrame, remarks: Remarks
) -> pd.DataFrame:
    """Match rows by their keys, and sum both sides to the age groups they share."""
    exposure = exposure.rename(columns=_synonyms(deaths, exposure))
    exposure = _match_sexes(deaths, exposure, remarks)
    shared = [key for key in keys_of(deaths) if key in exposure]
    _check_own_keys(deaths, exposure, shared, remarks)
    on = [key for key in shared if not _follows_code(key, shared, deaths, exposure)]

    # Give each schedule of deaths its own copy of the matching rows of exposure.
    both = pd.concat([_comparable(deaths, on), _comparable(exposure, on)])
    match = group_ids(both, on)
    left = deaths.assign(_id=group_ids(deaths, keys_of(deaths)), _side=0)
    wanted = pd.DataFrame({"_id": left["_id"], "_match": match[: len(deaths)]})
    right = exposure[["lower", "upper", "exposure"]].assign(
        _match=match[len(deaths) :], _position=np.arange(len(exposure)), _side=1
    )
    right = right.merge(wanted.drop_duplicates(), on="_match")

    columns = ["_id", "lower", "upper", "_side"]
    groups = pd.concat([left[columns], right[columns]], ignore_index=True)
    start, end = on_one_axis(groups, groups["_id"].to_numpy())
    order = np.argsort(start, kind="stable")
    block = np.empty(len(groups), dtype=np.intp)
    block[order] = blocks(start[order], end[order])
    extent = pd.Series(end).groupby(block).max() - pd.Series(start).groupby(block).min()
    complete = np.ones(len(extent), bool)
    for number in (0, 1):
        covered = np.bincount(block, (end - start) * (groups["_side"] == number))
        complete &= covered == extent.to_numpy()
    left_block, right_block = block[: len(left)], block[len(left) :]
    paired, used = complete[left_block], complete[right_block]
    if not paired.any():
        raise DataError(
            f"No row of deaths has a partner in the exposure: the first is "
            f"{describe(deaths.iloc[0])}, against {describe(exposure.iloc[0])}. Check "
            "the keys and ages, or drop a key with columns={'ignore': [...]}."
        )

    rows = add_up(deaths[paired], left_block[paired])
    sums = np.bincount(right_block, right["exposure"], len(extent))
    rows["exposure"] = sums[complete]
    unused = np.ones(len(exposure), bool)
    unused[right["_position"][used]] = False
    alone = deaths[~paired].assign(exposure=np.nan, _alone=True)
    for side, fate in (
        (alone, "kept without exposure"),
        (exposure[unused], "left out"),
    ):
        if not side.empty:
            remarks.add(
                "Rows found no partner in the other table",
                f"{tally(side)} in {side['_file'].iloc[0]}, {fate} (the first: "
                f"{describe(side.iloc[0])})",
            )
    ids = np.r_[np.flatnonzero(complete), left_block[~paired]]
    rows = pd.concat([rows.assign(_alone=False), alone])
    return rows.iloc[np.argsort(ids, kind="stable")]


def _plain(value: str) -> str:
    """A key as it is compared: in any case, with or without accents and zeros."""
    return value.lstrip("0") if value.isdigit() else words.fold(value)


def _comparable(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    columns = {}
    for key in keys:
        codes, values = pd.factorize(rows[key])
        plain = [_plain(value) for value in values]
        if len(set(plain)) < len(plain):  # 'Araçá' and 'Araca' are two places here
            plain = [
                value if plain.count(p) > 1 else p
                for value, p in zip(values, plain, strict=True)
            ]
        columns[key] = np.array(plain, dtype=object)[codes]
    return pd.DataFrame(columns, pd.RangeIndex(len(rows)))


def _synonyms(deaths: pd.DataFrame, exposure: pd.DataFrame) -> dict[str, str]:
    """Pair keys whose names differ between the tables, but whose values do not."""
    names: dict[str, str] = {}
    for key in (key for key in keys_of(deaths) if key not in exposure):
        ours = set(map(_plain, deaths[key].unique()))
        for other in keys_of(exposure):
            if other in deaths or other in names or "sex" in (key, other):
                continue
            theirs = set(map(_plain, exposure[other].unique()))
            both_years = is_year_key(key) and is_year_key(other)
            if both_years or 2 * len(ours & theirs) > min(len(ours), len(theirs)):
                names[other] = key
                break
    return names


def _match_sexes(
    deaths: pd.DataFrame, exposure: pd.DataFrame, remarks: Remarks
) -> pd.DataFrame:
    """Give deaths of both sexes the exposure of both."""
    if "sex" not in exposure:
        return exposure
    ours = set(deaths["sex"].unique()) if "sex" in deaths else {"total"}
    theirs = set(exposure["sex"].unique())
    if "total" in ours and theirs == {"female", "male"}:
        others = [key for key in keys_of(exposure) if key != "sex"]
        ids = group_ids(exposure, [*others, "lower", "upper"])
        sums = add_up(exposure, ids).assign(sex="total")[np.bincount(ids) == 2]
        if not sums.empty:
            exposure = sums if ours == {"total"} else pd.concat([exposure, sums])
    if "sex" not in deaths and (exposure["sex"] == "total").any():
        exposure = exposure[exposure["sex"] == "total"]
    if "sex" not in deaths and theirs != {"total"}:
        remarks.add(
            "The deaths do not state their sex",
            f"they were given the exposure for sex {exposure['sex'].iloc[0]!r}",
        )
    return exposure


def _check_own_keys(
    deaths: pd.DataFrame, exposure: pd.DataFrame, shared: list[str], remarks: Remarks
) -> None:
    """Refuse a key that splits one table and is absent from the other."""
    for side, other, rows in (
        ("deaths", "exposure", deaths),
        ("exposure", "deaths", exposure),
    ):
        schedules = n_groups(rows, shared)
        for key in (key for key in keys_of(rows) if key not in shared):
            if n_groups(rows, [*shared, key]) == schedules:
                continue
            if side == "deaths" and (is_year_key(key) or words.has(key, words.CAUSE)):
                remarks.add(
                    "The same exposure serves more than once", f"for each {key}"
                )
                continue
            values = listed(rows[key].unique(), 4)
            raise DataError(
                f"The table of {side} is split by {key} ({values}), "
                f"but the table of {other} is not. Give both that column, or keep "
                f"one {key} only."
            )
    if "sex" in deaths and "sex" not in exposure and deaths["sex"].iloc[0] != "total":
        remarks.add(
            "The exposure does not state its sex",
            f"it was taken to be {deaths['sex'].iloc[0]}, as the deaths are",
        )


def _follows_code(
    key: str, shared: list[str], deaths: pd.DataFrame, exposure: pd.DataFrame
) -> bool:
    """Whether a key is only the name of a shared code, and may be spelt otherwise."""
    if key == "sex" or is_year_key(key) or words.has(key, words.CODE):
        return False
    return any(
        words.has(code, words.CODE)
        and all(
            n_groups(rows, [code, key]) == n_groups(rows, [code]) > 1
            and 2 * n_groups(rows, [key]) > n_groups(rows, [code])
            for rows in (deaths, exposure)
        )
        for code in shared
    )
