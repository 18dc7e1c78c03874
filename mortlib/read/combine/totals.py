"""Check total rows against their parts, and leave them out."""

import re

import numpy as np
import pandas as pd

from mortlib.read.common import words
from mortlib.read.common.remarks import Remarks, counted, quoted
from mortlib.read.common.rows import add_up, agree, group_ids, keys_of, origin
from mortlib.read.layout.publishers import Context


def drop_totals(
    groups: pd.DataFrame, ageless: pd.DataFrame, context: Context, remarks: Remarks
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the age groups without totals over areas, and the rows of unknown age."""
    is_total = ageless["_kind"].isin(["total", "blank"])
    totals, unknown = ageless[is_total], ageless[~is_total]
    if not totals.empty:
        keys = keys_of(groups)
        totals = totals.assign(
            **{key: _named(totals[key], groups[key]) for key in keys}
        )
        matches = _match(totals, pd.concat([groups, unknown]), keys)
        matches |= _match(totals, groups, keys)
        says_total = totals["_kind"] == "total"
        for key in (key for key in keys if key != "sex"):
            says_total |= _is_total(totals[key])
        unknown = pd.concat([unknown, totals[~matches & ~says_total]])
        wrong = totals[~matches & says_total]
        if not wrong.empty:
            remarks.add(
                "Totals differ from the sum of their rows, and were left out",
                f"{counted(len(wrong), 'total')}, the first in {origin(wrong.iloc[0])}",
            )
    if context.publisher is None:
        for key in keys_of(groups):
            if key != "sex" and not words.has(key, words.CAUSE | words.TRAITS):
                groups, unknown = _drop_total_area(groups, unknown, key, remarks)
    return groups, unknown


def _drop_total_area(
    groups: pd.DataFrame, unknown: pd.DataFrame, key: str, remarks: Remarks
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Leave out an area called 'Total', if it is just the sum of the others."""
    is_total = _is_total(groups[key])
    if is_total.all() or not is_total.any():
        return groups, unknown
    totals = groups[is_total]
    if _match(totals, groups[~is_total], [*keys_of(groups), "lower", "upper"]).all():
        return groups[~is_total], unknown[~_is_total(unknown[key])]
    remarks.add(
        "A total that is not the sum of the other areas was kept as an area",
        f"{key} {quoted(totals[key].iloc[0])} in {totals['_file'].iloc[0]}",
    )
    return groups, unknown


def _named(totals: pd.Series, parts: pd.Series) -> pd.Series:
    """Read a pivot table's 'North Total' as 'North'."""
    known = set(parts.unique())
    short = {v: re.sub("(?i)^total | total$", "", v) for v in totals.unique()}
    return totals.map(lambda v: v if v in known or short[v] not in known else short[v])


def _is_total(column: pd.Series) -> pd.Series:
    return column.isin([value for value in column.unique() if words.is_total(value)])


def _match(totals: pd.DataFrame, parts: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """Whether each total is the sum of the parts that share its keys.

    A key that is blank, or says 'Total' where no part does, stands for every value.
    """
    wild = pd.DataFrame(index=totals.index)
    for key in keys:
        values = set(totals[key].unique()) - set(parts[key].unique())
        # A value that every total has is the totals' own name or code.
        is_label = key != "sex" and totals[key].nunique() == 1
        if key not in ("lower", "upper") and not is_label:
            values = {v for v in values if v in ("", "unknown") or words.is_total(v)}
        wild[key] = totals[key].isin(values)
    matches = np.zeros(len(totals), bool)
    patterns = group_ids(wild, keys)
    for pattern in range(patterns.max() + 1):
        rows = np.flatnonzero(patterns == pattern)
        free = [key for key in keys if wild[key].iloc[rows[0]]]
        fixed = [key for key in keys if key not in free]
        summed = parts
        for key in (key for key in free if key not in ("lower", "upper")):
            if not (is_total := _is_total(summed[key])).all():
                summed = summed[~is_total]
        if summed.empty:
            continue
        ids = group_ids(pd.concat([summed, totals.iloc[rows]]), fixed)
        own, theirs = ids[len(summed) :], ids[: len(summed)]
        sums = add_up(summed, theirs)
        sums["exposure"] = np.where(  # rows of unknown age have no exposure
            np.bincount(theirs, summed["exposure"].isna() & summed["lower"].notna()),
            np.nan,
            np.bincount(theirs, summed["exposure"].fillna(0)),
        )
        at = np.minimum(own, len(sums) - 1)
        n_parts = np.bincount(theirs)[at]
        matches[rows] = (own == at) & agree(totals.iloc[rows], sums.iloc[at], n_parts)
    return matches
