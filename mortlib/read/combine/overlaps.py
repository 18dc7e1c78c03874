"""See that no two age groups of one schedule overlap."""

from bisect import bisect_right

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.roles import RECORDS
from mortlib.read.common.remarks import Remarks, counted
from mortlib.read.common.rows import (
    COUNTS,
    add_up,
    agree,
    blocks,
    describe,
    group_ids,
    keys_of,
    on_one_axis,
    origin,
    span,
    tally,
)


def merge_infancy(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Sum groups in days, weeks or months into the first year of life."""
    is_infant = (rows["_kind"] == "infant").to_numpy()
    if not is_infant.any():
        return rows
    ids = group_ids(rows, keys_of(rows))
    has_whole = np.isin(ids, ids[~is_infant & (rows["upper"] == 1).to_numpy()])
    parts = rows[is_infant & ~has_whole].copy()
    if parts.empty:
        return rows[~is_infant]
    # A month is 28 days to some and 30 to others, so compare in rough units.
    for bound in ("lower", "upper"):
        days = parts[bound] * 365
        days = days.where(days < 27, (days / (365 / 12)).round() * (365 / 12))
        parts[bound] = days.round(2)
    parts = resolve_overlaps(parts, remarks)
    ids = group_ids(parts, keys_of(parts))
    covered = np.bincount(ids, parts["upper"] - parts["lower"])
    years = add_up(parts, ids).assign(lower=0.0, upper=1.0)
    # Every part of infancy is often given the same exposure: the year's births.
    exposure = parts["exposure"].groupby(ids)
    repeated = (exposure.nunique() == 1).to_numpy()
    years["exposure"] = np.where(repeated, exposure.max(), years["exposure"])
    whole = abs(covered - 365) < 0.5
    if not whole.all():
        remarks.add(
            "Ages in days or months that do not add up to the first year were left out",
            f"{tally(parts[~whole[ids]])} in {parts['_file'].iloc[0]}",
        )
    return pd.concat([rows[~is_infant], years[whole]]).sort_index()


def resolve_overlaps(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Sort the rows, drop repeats, and keep the finest usable of overlapping groups."""
    ids = group_ids(rows, keys_of(rows))
    known = rows["deaths"].notna() * 2 + rows["deaths_max"].notna()
    known += rows["exposure"].notna() * 4
    order = np.lexsort((-known.to_numpy(), rows["upper"], rows["lower"], ids))
    rows, ids = rows.iloc[order], ids[order]
    start, end = on_one_axis(rows, ids)
    if (start[1:] >= end[:-1]).all():
        return rows
    repeats = np.r_[False, (start[1:] == start[:-1]) & (end[1:] == end[:-1])]
    if repeats.any():
        rows = _merge_repeats(rows, repeats, remarks)
        start, end = start[~repeats], end[~repeats]

    usable = rows["deaths"].notna() | rows["deaths_max"].notna()
    if usable.any() and rows["exposure"].notna().any():
        usable &= rows["exposure"].notna()
    else:
        usable |= rows["exposure"].notna()
    keep = _choose(rows, blocks(start, end), usable.to_numpy())
    if not keep.all():
        _account(rows, start, end, keep, usable.to_numpy(), remarks)
    return rows[keep]


def _merge_repeats(
    rows: pd.DataFrame, repeats: np.ndarray, remarks: Remarks
) -> pd.DataFrame:
    """Keep one of each repeated group, unless the copies contradict each other."""
    ids = np.cumsum(~repeats) - 1
    merged = rows[~repeats].copy()
    merged[COUNTS] = rows[COUNTS].groupby(ids).first().to_numpy()
    merged.loc[merged["deaths"].notna(), ["deaths_min", "deaths_max"]] = np.nan
    own, kept = rows[COUNTS].to_numpy(), merged[COUNTS].to_numpy()[ids]
    differs = (abs(own[:, :2] - kept[:, :2]) > 1e-9 * kept[:, :2]).any(axis=1)
    differs |= (kept[:, 0] < own[:, 2]) | (kept[:, 0] > own[:, 3])
    if differs.any():
        i = np.flatnonzero(differs)[0]
        first = np.flatnonzero(ids == ids[i])[0]
        a, b = rows.iloc[first], rows.iloc[max(i, first + 1)]
        records = RECORDS if rows["exposure"].isna().all() else ""
        raise DataError(
            f"Two rows give different counts for {describe(a)}: {origin(a)}, and "
            f"{origin(b)}. Remove one of them. Or if a column tells them apart, list "
            f"it with the other keys in `columns`. {records}".strip(),
            records=True,
            columns={"keys": [...]},
        )
    files = ", ".join(rows["_file"][repeats].unique()[:3])
    remarks.add(
        "Repeated rows were counted once", f"{counted(repeats.sum(), 'row')} in {files}"
    )
    return merged


def _choose(rows: pd.DataFrame, block: np.ndarray, usable: np.ndarray) -> np.ndarray:
    groups = np.column_stack([rows["lower"], np.minimum(rows["upper"], 200), usable])
    edges = np.r_[0, np.flatnonzero(np.diff(block)) + 1, len(block)]
    keep = np.ones(len(rows), bool)
    solved: dict[bytes, np.ndarray] = {}
    for k in np.flatnonzero(np.diff(edges) > 1):
        run = slice(edges[k], edges[k + 1])
        pattern = groups[run].tobytes()
        if pattern not in solved:
            solved[pattern] = _finest(groups[run])
        keep[run] = solved[pattern]
    return keep


def _finest(groups: np.ndarray) -> np.ndarray:
    """Pick disjoint groups: first those with both counts, then the finest."""
    order = np.argsort(groups[:, 1], kind="stable")
    ends = list(groups[order, 1])
    best: list[tuple[float, tuple[int, ...]]] = [(0, ())]  # among the first k groups
    for i in order:
        lower, upper, usable = groups[i]
        worth = usable * (1e9 + 1e6 * (upper - lower)) + 1e3 * (upper - lower) + 1
        score, chosen = best[min(bisect_right(ends, lower), len(best) - 1)]
        best.append(max(best[-1], (score + worth, (*chosen, i))))
    return np.isin(np.arange(len(groups)), best[-1][1])


def _account(
    rows: pd.DataFrame,
    start: np.ndarray,
    end: np.ndarray,
    keep: np.ndarray,
    usable: np.ndarray,
    remarks: Remarks,
) -> None:
    """Remark on the dropped groups, except subtotals that match their parts."""
    kept, dropped = rows[keep], rows[~keep]
    low, high, usable = start[~keep], end[~keep], usable[~keep]
    start, end = start[keep], end[keep]
    first = np.searchsorted(end, low, "right")  # the kept groups that each one meets
    stop = np.searchsorted(start, high, "left")
    widths = np.r_[0, np.cumsum(end - start)]
    covered = abs(widths[stop] - widths[first] - (end[stop - 1] - start[first])) < 1e-3
    covered &= (start[first] <= low) & (end[stop - 1] >= high)
    aligned = (start[first] >= low) & (end[stop - 1] <= high)

    crossing = usable & ~covered & ~aligned
    if crossing.any():
        i = np.flatnonzero(crossing)[0]
        j = first[i] if start[first[i]] < low[i] else stop[i] - 1
        a, b = dropped.iloc[i], kept.iloc[j]
        raise DataError(
            f"Age groups overlap: {describe(a)} ({origin(a)}) and age "
            f"{span(b['lower'], b['upper'])} ({origin(b)}). Correct a label, in the "
            "file or with `recode`.",
            recode={"age": {...: ...}},
        )

    def summed(values: pd.Series) -> np.ndarray:
        sums = np.r_[0, np.cumsum(values.fillna(0).to_numpy())]
        gaps = np.r_[0, np.cumsum(values.isna().to_numpy())]
        return np.where(gaps[stop] > gaps[first], np.nan, sums[stop] - sums[first])

    parts = {column: summed(kept[column]) for column in ("deaths", "exposure")}
    matches = aligned & agree(dropped, pd.DataFrame(parts), stop - first)
    shown = dropped[["deaths", "exposure", "deaths_max"]].notna().any(axis=1).to_numpy()
    for kind, lost in (
        ("Groups that lack exposure or deaths were replaced by others", ~usable),
        ("Groups that overlap others, and are not their sum, were left out", usable),
    ):
        lost = lost & shown & ~matches
        if lost.any():
            some = dropped[lost]
            ages = some[["lower", "upper"]].drop_duplicates().to_numpy()
            spans = ", ".join(span(*pair) for pair in ages[:6])
            remarks.add(
                kind, f"{tally(some)} (ages {spans}) in {some['_file'].iloc[0]}"
            )
