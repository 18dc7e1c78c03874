"""``sum_over``: add up the values of a key, and count no death or person twice."""

import re

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_year_key
from mortlib.read.combine.caveats import PART_OF_YEAR
from mortlib.read.common import words
from mortlib.read.common.remarks import Remarks, listed, quoted
from mortlib.read.common.rows import (
    FAR,
    add_caveat,
    add_up,
    blocks,
    group_ids,
    keys_of,
    n_groups,
    on_one_axis,
)
from mortlib.read.terms.headers import is_year, year_of_date, years_in

# How many parts make a year, by the key's name or its first value.
IN_A_YEAR = {"weekday": [7], r"week|semana|\dw\d": [52, 53], r"quarter|[qk][1-4]": [4]}
IN_A_YEAR["semest"] = [2]
TWICE = "the same people seem to be counted again for each {} (keep just one)"
UNEVEN = "some ages lack a row for some {} (add it, or say that absent rows are zero)"


def sum_over(
    rows: pd.DataFrame, key: str, person_years: bool, zeros: bool, remarks: Remarks
) -> pd.DataFrame:
    """Hidden counts keep their ranges. With ``zeros``, an absent row has no deaths."""
    values, others = list(rows[key].unique()), _other_keys(rows, key)
    is_whole = all(map(words.is_all, values))
    is_period = is_time(rows, key) and not is_whole
    if not is_period:
        _refuse_subtotals(rows, key)
    years = [k for k in others if is_year_key(k) and not is_year_key(key)]

    # Each run of overlapping age groups becomes one row.
    rows = rows.assign(_id=group_ids(rows, others)).sort_values(["_id", "lower"])
    start, end = on_one_axis(rows, rows["_id"].to_numpy())
    ids = blocks(start, end)
    sums = add_up(rows, ids).drop(columns=[k for k in keys_of(rows) if k not in others])
    for caveat in filter(None, rows["caveat"].unique()):
        add_caveat(sums, np.bincount(ids, rows["caveat"] == caveat) > 0, caveat)
    width = np.minimum(sums["upper"], FAR) - sums["lower"]
    present = np.bincount(ids, end - start) / width.to_numpy()
    scopes = rows[key].groupby(group_ids(rows, years if is_period else others))
    wanted = scopes.transform("nunique").groupby(ids).first().to_numpy()
    if not (zeros and sums["exposure"].isna().all()):
        add_caveat(sums, present < wanted, UNEVEN.format(key))

    has_deaths = rows[["deaths", "deaths_max"]].notna().any(axis=None)
    if is_period:
        n_years = 1 if years else _name_period(sums, key, values)
        if not (person_years or all(map(whole_years, values))):
            sums["exposure"] *= n_years / present  # each year's mean population
            is_full = _fill_a_year(key, values, wanted / n_years)
            add_caveat(sums, ~is_full & has_deaths, PART_OF_YEAR)
    elif key == "sex":
        sums["sex"] = "total" if values[1:] else values[0]
    elif not is_whole:
        if has_deaths and are_same_people(rows, key, 0):  # printed beside each cause
            sums["exposure"] /= present
        elif are_same_people(rows, key) or are_same_deaths(rows, key):
            add_caveat(sums, slice(None), TWICE.format(key))
        kind = "Check that the values summed leave nobody out, and do not overlap"
        remarks.add(kind, f"{key} is {listed(values, 20)}")
    return sums


def is_time(rows: pd.DataFrame, key: str) -> bool:
    values = rows[key].unique()
    is_other = words.has(key, words.PLACE | words.CODE | words.BIRTH)
    is_dated = not is_other and all(map(is_year, values))
    is_dated &= not (min(values).isdigit() and min(values) < "1950")  # years of birth
    is_season = words.SEASONS.search(key.replace("_", " ")) is not None
    starts = {words.fold(value)[:3] for value in values[:20]}  # of the names of months
    is_season |= len(starts) < 15 and len(starts & {"jan", "ene", "feb", "fev"}) == 2
    return is_year_key(key) or is_dated or is_season


def are_same_people(rows: pd.DataFrame, key: str, within: float = 0.1) -> bool:
    """Whether every value of a key has about the same population, at every age."""
    means = rows["exposure"].groupby([rows["lower"], rows[key]]).mean().unstack()
    ratio = (means.max(axis=1) / means.min(axis=1))[means.index < 90].max()
    return (
        ratio <= 1 + within and means.shape[1] > 1 and not words.has(key, words.PLACE)
    )


def are_same_deaths(rows: pd.DataFrame, key: str) -> bool:
    """Whether two values are two counts of the same deaths, as by home and by place."""
    if rows[key].nunique() != 2 or key == "sex" or rows["exposure"].notna().any():
        return False
    a, b = _by_age(rows, key).to_numpy().T
    are_close = bool(abs(a - b).sum() < 0.03 * a.sum() and (a >= 20).sum() >= 6)
    return are_close and not (words.has(key, words.PLACE) or is_time(rows, key))


def whole_of(rows: pd.DataFrame, key: str) -> str | None:
    """The value that stands for all the others: by its name, or as it is their sum."""
    sums = _by_age(rows, key)
    top = str(sums.sum().idxmax())
    is_sum = np.allclose(2 * sums[top], sums.sum(axis=1), 0.002) and sums.shape[1] > 2
    return top if is_sum or (top and words.is_all(top)) else None


def prefer_total(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Where the file gives the sum over a key, keep that in place of its parts."""
    whole = whole_of(rows, key) or "?"
    if not any(map(words.is_all, whole.split(" - "))):  # as in 'Nationality - Total'
        return rows
    ids, is_total = group_ids(rows, _other_keys(rows, key)), rows[key] == whole
    return rows[is_total == np.isin(ids, ids[is_total & rows["lower"].notna()])]


def _other_keys(rows: pd.DataFrame, key: str) -> list[str]:
    """The keys that remain: not this one, nor one that says the same, as its code."""
    n, others = n_groups(rows, [key]), [k for k in keys_of(rows) if k != key]
    twins = [k for k in others if n_groups(rows, [k]) == n_groups(rows, [k, key]) == n]
    return [k for k in others if k not in twins or n == 1 or k == "sex"]


def _by_age(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """The counts of each value of a key, in a column for each."""
    counts = rows["deaths" if rows["deaths"].notna().any() else "exposure"]
    sums = counts.groupby([rows["lower"], rows[key]]).sum()
    return sums.unstack(fill_value=0).reindex(columns=rows[key].unique(), fill_value=0)


def _refuse_subtotals(rows: pd.DataFrame, key: str) -> None:
    """Refuse a value that is the sum of some just after it, or just before it."""
    table = _by_age(rows, key)
    for sums in (table, table.iloc[:, ::-1]):
        values, running = sums.columns, sums.cumsum(axis=1).to_numpy()
        totals = running.sum(axis=0)
        for i, own in enumerate(sums.to_numpy().T):
            j = np.searchsorted(totals[:-1], totals[i] + own.sum() * (1 - 1e-4))
            is_sum = np.allclose(running[:, j] - running[:, i], own, 1e-3)
            if is_sum and j > i + 1 and own.sum() >= 50:
                parts = listed(values[i + 1 : j + 1], 4)
                raise DataError(
                    f"The {key} {quoted(values[i])} is the sum of {parts}. Keep the "
                    "total, or values that do not overlap, with `only`.",
                    only={key: ...},
                )


def whole_years(value: str) -> float:
    """The years that a value spans, or 0 if it is a day or a part of a year."""
    return 0 if year_of_date(value) else np.nan_to_num(years_in(value))


def _name_period(sums: pd.DataFrame, key: str, values: list[str]) -> float:
    """Give the sums a key such as '2020-2022', and return its number of years."""
    years = sorted(set(re.findall(r"\b[12]\d{3}(?!\d)", " ".join(values))))
    n_years = max(sum(map(whole_years, values)), len(years), 1)
    if years:
        is_run = years[1:] and int(years[-1]) - int(years[0]) < n_years
        period = f"{years[0]}-{years[-1]}" if is_run else "; ".join(years)
        sums[key if is_year_key(key) else "year"], sums["_years"] = period, n_years
    return n_years


def _fill_a_year(key: str, values: list[str], parts: np.ndarray) -> np.ndarray:
    text = words.fold(f"{key} {values[0]}")
    sizes = [n for word, n in IN_A_YEAR.items() if re.search(word, text)]
    unknown = any(words.UNKNOWN.search(words.fold(value)) for value in values)
    full = sizes[0] if sizes else [12, 365, 366]
    return np.isin(parts, full) | np.isin(parts - unknown, full)
