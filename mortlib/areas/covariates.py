"""Join a table of covariates to the areas of a table of deaths."""

import re
import warnings

import numpy as np
import pandas as pd

from ..errors import DataError, DataWarning
from ..matching import (
    ROW_COUNTER,
    Match,
    Values,
    has_fractions,
    listed,
    match,
    plain,
    row_names,
    warn_of,
    with_index,
    written,
)
from ..read.common import words
from ..read.terms.numbers import proven_marks, sign, to_number
from ..read.terms.sexes import read_sexes

WHAT = "the covariates"
MOSTLY = 0.8  # a column of text is one of numbers if this share of its cells are
MANY = 20  # categories; above this, each must be shared by two areas on average


def joined_covariates(keys: pd.DataFrame, covariates: pd.DataFrame) -> pd.DataFrame:
    """The covariates of each row of ``keys``, with its index.

    A column holds floats, with NaN where a value is missing; or categories as text,
    with None. Warnings name every area that lacks a row or a value.

    >>> keys = pd.DataFrame({"county": ["01003", "01001"]})
    >>> income = pd.DataFrame({"FIPS": [1001, 1003], "income": ["52,000", "61,500"]})
    >>> joined_covariates(keys, income).income.tolist()
    [61500.0, 52000.0]
    """
    if isinstance(covariates, pd.Series):
        covariates = covariates.to_frame(covariates.name or "covariate")
    if not isinstance(covariates, pd.DataFrame) or covariates.empty:
        raise DataError(
            "covariates must be a DataFrame with a row for each area, holding the "
            "area's code or name and at least one other column"
        )
    theirs = _for_all_years(keys, with_index(covariates, WHAT))
    found = match(_with_sexes_spelt(keys), _with_sexes_spelt(theirs), WHAT)
    values = _values(theirs, keys, found)
    their_names = np.array(row_names(theirs[found.columns]), object)
    our_names = np.array(row_names(keys[found.keys]), object)

    used = found.theirs >= 0
    by_area = values[used].groupby(found.theirs[used])
    differs = by_area.nunique() > 1
    if differs.any(axis=None):
        rows = np.isin(found.theirs, differs.index[differs.any(axis=1)])
        raise DataError(
            f"joined on {listed(found.columns)}, the covariates have several rows for "
            f"{listed(list(dict.fromkeys(their_names[rows])), 3)}, which differ in "
            f"{listed(list(differs.columns[differs.any()]), 3)}. Keep one row for "
            "each, or add the table's key that tells them apart"
        )
    result = by_area.first().reindex(found.ours).set_axis(keys.index)

    has_row = np.isin(found.ours, found.theirs)
    warn_of("areas that have no row in the covariates", our_names[~has_row])
    warn_of("rows of the covariates that match no area", their_names[~used])
    for name, column in result.items():
        warn_of(f"areas with no value of {name!r}", our_names[has_row & column.isna()])
        if column.dtype.kind != "f":
            result[name] = column.astype(object).where(column.notna(), None)
    return result


def _for_all_years(keys: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Covariates of a single year, such as a census, serve for every year."""
    for name in theirs:
        if "year" in keys and plain(name) == "year" and theirs[name].nunique() == 1:
            year = written(theirs[name].dropna().iloc[0])
            if set(map(written, keys["year"].unique())) != {year}:
                _warn(f"the covariates are those of {year}, and serve for every year")
            return theirs.drop(columns=name)
    return theirs


def _with_sexes_spelt(table: pd.DataFrame) -> pd.DataFrame:
    """The table with "female" and "male" for whatever it calls them."""
    table = table.copy()
    for name in table:
        if plain(name) in words.SEX:
            cells = [written(cell) for cell in table[name]]
            sexes = read_sexes(list(set(cells)))
            table[name] = [sexes[cell] or cell for cell in cells]
    return table


def _values(theirs: pd.DataFrame, keys: pd.DataFrame, found: Match) -> pd.DataFrame:
    """The columns that say something about an area, as numbers or categories."""
    n_areas = max(theirs[name].nunique() for name in found.columns)
    known = {plain(key) for key in keys}
    ours, used = [Values.of(keys[key]) for key in keys], found.theirs >= 0
    partners = np.unique(found.ours, return_index=True)[1][found.theirs[used]]

    def is_a_key(cells: pd.Series) -> bool:
        """Whether a column repeats a key, as a code does if the join is by name."""
        if has_fractions(cells) or cells[used].nunique() <= 2:
            return False
        its = Values.of(cells[used])
        return any(np.mean(k.rows[partners] == k.find(its)) >= MOSTLY for k in ours)

    values, labels = {}, []
    for name, cells in theirs.items():
        if name in found.columns or plain(name) in known or name == "index":
            continue
        column = _read(str(name), cells)
        n = column.nunique()
        is_label = n >= n_areas > 2 or n > max(n_areas / 2, MANY)
        is_label = is_label if column.dtype == object else is_a_key(cells)
        if is_label or ROW_COUNTER.fullmatch(plain(name)):
            labels.append(name)
        else:
            values[name] = column
    if not values:
        raise DataError(
            f"the covariates join the table on {listed(found.columns)}, but have no "
            "other column of numbers, or of categories that several areas share"
        )
    if labels:
        _warn(f"covariates left out, as they only name the rows: {listed(labels)}")
    return pd.DataFrame(values)


def _read(name: str, column: pd.Series) -> pd.Series:
    """A column as floats if it holds amounts, and otherwise as text."""
    if has_fractions(column):
        return _finite(column)
    texts = [written(cell) for cell in column]
    filled = {text for text in texts if text and sign(text) is None}
    has_zeros = any(re.fullmatch(r"0\d+", text) for text in filled)
    is_named_code = any(word in words.CODE for word in words.tokens(name)[-1:])
    is_code = has_zeros or (is_named_code and all(map(str.isdigit, filled)))
    if not (is_code or isinstance(column.dtype, pd.CategoricalDtype)):
        if column.dtype.kind in "iufb":
            return _finite(column)
        bare = {text: text.replace("−", "-").strip("$€£% \xa0") for text in filled}
        mark = "," if set(proven_marks(bare.values())) == {","} else "."
        read = {text: to_number(digits, mark) for text, digits in bare.items()}
        odd = sorted(text for text in filled if not np.isfinite(read[text]))
        cells = pd.Series([text for text in texts if text in filled], dtype=object)
        if len(cells) and (~cells.isin(odd)).mean() >= MOSTLY:
            warn_of(f"cells of {name!r} that are not numbers count as missing", odd)
            read |= dict.fromkeys(odd, np.nan)
            return pd.Series([read.get(text, np.nan) for text in texts], dtype=float)
    blank = {t for t in set(texts) if sign(t) == "missing" and plain(t) != "none"}
    return pd.Series([None if text in blank else text for text in texts], dtype=object)


def _finite(column: pd.Series) -> pd.Series:
    numbers = column.to_numpy(float, na_value=np.nan)
    return pd.Series(np.where(np.isfinite(numbers), numbers, np.nan))


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=5)
