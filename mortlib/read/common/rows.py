"""Small operations on the tidy rows that the later steps share."""

import math
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mortlib.read.common.options import same_name
from mortlib.read.common.remarks import counted, quoted

COUNTS = ["deaths", "exposure", "deaths_min", "deaths_max"]
COLUMNS = ["lower", "upper", *COUNTS]
RESERVED = [*COLUMNS, "caveat"]
FAR = 500.0  # stands in for an open group's end where ages are added or compared


def keys_of(rows: pd.DataFrame) -> list[str]:
    """The key columns. Working columns, such as ``_row``, start with an underscore."""
    return [c for c in rows.columns if c not in RESERVED and not c.startswith("_")]


def key_called(name: str, rows: pd.DataFrame) -> str | None:
    return next((key for key in keys_of(rows) if same_name(key, name)), None)


def group_ids(rows: pd.DataFrame, keys: Sequence[Any]) -> np.ndarray:
    """Number the combinations of keys in the order of their first rows."""
    ids = np.zeros(len(rows), dtype=np.intp)
    for key in keys:
        codes, values = pd.factorize(rows[key], use_na_sentinel=False)
        ids = pd.factorize(ids * len(values) + codes)[0]
    return ids


def n_groups(rows: pd.DataFrame, keys: Sequence[Any]) -> int:
    return int(group_ids(rows, keys).max(initial=-1)) + 1


def on_one_axis(rows: pd.DataFrame, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lay the schedules end to end, so that all are searched or swept at once."""
    offset = ids * 2 * FAR
    upper = np.minimum(rows["upper"].to_numpy(), FAR)
    return offset + rows["lower"].to_numpy(), offset + upper


def blocks(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Number the runs of overlapping groups, which must be sorted by start."""
    return np.cumsum(start >= np.r_[-1, np.maximum.accumulate(end)[:-1]]) - 1


def add_up(rows: pd.DataFrame, ids: np.ndarray) -> pd.DataFrame:
    """Sum by id. A sum is a range if a part is hidden or NaN if one is missing."""
    first = np.unique(ids, return_index=True)[1]
    sums = rows.iloc[first].copy()
    ids = np.searchsorted(ids[first], ids)
    for column in ("deaths", "exposure"):
        sums[column] = np.bincount(ids, rows[column])
    for column in ("deaths_min", "deaths_max"):
        bound = np.bincount(ids, rows["deaths"].fillna(rows[column]))
        sums[column] = np.where(sums["deaths"].isna(), bound, np.nan)
    sums["lower"] = rows["lower"].groupby(ids).min().to_numpy()
    sums["upper"] = rows["upper"].groupby(ids).max().to_numpy()
    return sums


def add_caveat(rows: pd.DataFrame, where: Any, caveat: str) -> None:
    """Note on some rows why an estimate from them deserves no trust."""
    old = rows["caveat"][where]
    new = {x: x if caveat in x else f"{x}; {caveat}".lstrip("; ") for x in old.unique()}
    rows.loc[where, "caveat"] = old.map(new).to_numpy(object)


def span(lower: float, upper: float) -> str:
    """Write [lower, upper) as people do: 0, 1-4, 85+."""
    if upper == math.inf:
        return f"{lower:g}+"
    if lower % 1 or upper % 1:
        return f"[{lower:.3g}, {upper:.3g})"
    return f"{lower:g}" if upper - lower == 1 else f"{lower:g}-{upper - 1:g}"


def describe(row: pd.Series) -> str:
    """Name a row by its keys and ages."""
    keys = keys_of(row.to_frame().T)
    parts = [f"{key} {quoted(row[key])}" for key in keys[:4]]
    if not math.isnan(row["lower"]):
        parts.append(f"age {span(row['lower'], row['upper'])}")
    return ", ".join(parts)


def origin(row: pd.Series) -> str:
    return f"{row['_file']}, row {row['_row']}"


def tally(rows: pd.DataFrame) -> str:
    """Say how much some rows hold: '3 rows with 41 deaths and 1 hidden count'."""
    held = []
    if rows["deaths"].notna().any():
        held.append(counted(rows["deaths"].sum(), "death"))
    elif rows["exposure"].notna().any():
        held.append(counted(round(rows["exposure"].sum()), "person-year"))
    if hidden := rows["deaths_max"].notna().sum():
        held.append(counted(hidden, "hidden count"))
    return counted(len(rows), "row") + (" with " + " and ".join(held) if held else "")


def agree(totals: pd.DataFrame, sums: pd.DataFrame, n_parts: Any) -> np.ndarray:
    """Whether totals match the sums of their parts, as far as both are published."""
    same = np.ones(len(totals), bool)
    for column in ("deaths", "exposure"):
        total, parts = totals[column].to_numpy(), sums[column].to_numpy()
        # Fractions have been rounded, and so have most estimates of population.
        exact = (column == "deaths") & (total % 1 == 0) & (parts % 1 == 0)
        slack = np.where(exact, 0, np.minimum(0.5 * n_parts, 0.01 * total))
        same &= ~(abs(total - parts) > slack + 1e-4 * total * ~exact)
    return same


def unify_spellings(rows: pd.DataFrame, ages: list[str]) -> None:
    """Names that differ only in case, spaces or the storing of accents take the first
    spelling, unless that would repeat an age: then they are different places.
    """
    keys = keys_of(rows)
    for key in keys:
        names = rows[key].unique()
        first: dict[str, str] = {}
        spelling = {name: first.setdefault(_plain(name), name) for name in names}
        if len(first) == len(names):
            continue
        column, before = rows[key], n_groups(rows, keys + ages)
        rows[key] = column.map(spelling).astype(object)
        if n_groups(rows, keys + ages) < before:
            rows[key] = column


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())
