"""What a figure of many areas reads from a table of results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Array
from ..errors import DataError
from .naming import keys_in, measures_in

if TYPE_CHECKING:
    import pandas as pd


class Rows(NamedTuple):
    """A table's keys, and one measure with its interval."""

    keys: pd.DataFrame
    names: list[str] | None  # the columns that the caller chose to name an area
    measure: str
    value: Array
    low: Array
    high: Array
    doubtful: NDArray[np.bool_]

    @classmethod
    def of(
        cls,
        results: pd.DataFrame,
        measure: str | None,
        names: Sequence[str] | None = None,
        *,
        needs_interval: bool = True,
    ) -> Rows:
        if not hasattr(results, "columns"):
            raise DataError("results must be a DataFrame; pass fit_areas' table")
        if measure is None:
            measure = [*measures_in(results), "e0"][0]
        if names is not None:
            many = np.iterable(names) and not isinstance(names, str)
            names = [*names] if many else [str(names)]
        ends = [f"{measure}_low", f"{measure}_high"]
        for name in [measure, *(ends if needs_interval else ()), *(names or ())]:
            if not isinstance(name, str) or name not in results:
                raise DataError(
                    f"results has no column {name!r}; pass fit_areas' table, with "
                    "the measure among its measures"
                )
        columns = [key for key in keys_in(results) if key != measure]
        if not measures_in(results):  # the caller's own table, with numbers anywhere
            from ..matching import has_fractions

            columns = [key for key in columns if not has_fractions(results[key])]
        keys = results[list(dict.fromkeys([*columns, *(names or ())]))]
        index = results.index.to_frame(index=False)
        if keys.columns.empty:
            keys = index
        else:
            named = [n for n in results.index.names if n is not None and n not in keys]
            keys = index[named].join(keys.reset_index(drop=True))
        value, low, high = (numbers(results, name) for name in (measure, *ends))
        doubtful = np.asarray(results.get("status", "ok")) != "ok"
        return cls(keys, names, measure, value, low, high, doubtful & ~np.isnan(value))


def numbers(results: pd.DataFrame, name: str) -> Array:
    """A column as floats, with NaN for all that is not finite or not there."""
    if name not in results:
        return np.full(len(results), np.nan)
    try:
        values = results[name].to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise DataError(f"the column {name!r} of results must hold numbers") from None
    return np.where(np.isfinite(values), values, np.nan)
