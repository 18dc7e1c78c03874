"""The tables that come out: a row for each area, or for each area and age."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import N_AGES
from ..errors import DataError
from ..models.fit import Fit, solution_of
from ..models.measures import MeasureLike, as_measure
from ..models.status import codes, has_estimate, sentences
from ..models.verdict import DIAGNOSTICS, NO_DATA, diagnostics
from ..textframe import as_text
from .disclosure import few_deaths, hidden_up_to, marked
from .nested import totals_among
from .stacks import Areas

Measures = MeasureLike | Sequence[MeasureLike] | Mapping[str, MeasureLike]
Stacks = Iterable[tuple[NDArray, Fit]]  # the numbers of some areas, and their fit


def summary_of(
    areas: Areas,
    fits: Stacks,
    status: NDArray,
    named: dict[str, MeasureLike],
    level: float,
    details: bool,
    more: dict[str, Any] | None = None,
) -> pd.DataFrame:
    """The table of ``fit_areas``. ``status`` is read after the last of ``fits``."""
    names = [name + end for name in named for end in ("", "_low", "_high")] + ["df"]
    values = np.full((len(areas.keys), len(names)), np.nan)
    diagnosed = np.full((len(areas.keys), len(DIAGNOSTICS)), np.nan)
    for numbers, fit in fits:
        found = [np.c_[fit.measure(m), fit.interval(m, level)] for m in named.values()]
        values[numbers] = np.column_stack([*found, fit.df])
        if details:
            diagnosed[numbers] = diagnostics(solution_of(fit))
    no_data = codes(status) == NO_DATA.code
    values[no_data] = diagnosed[no_data] = np.nan
    parts = [pd.DataFrame(values, columns=names)]
    if details:
        parts += [areas.totals(), pd.DataFrame(diagnosed, columns=DIAGNOSTICS)]
        more = more or {"is_total": totals_among(areas)}
    last = status_columns(areas, status, few_deaths(areas, named), details)
    parts.append(pd.DataFrame((more or {}) | last))
    return beside(areas.keys, pd.concat(parts, axis=1))


def status_columns(
    areas: Areas, status: NDArray, few: pd.DataFrame, details: bool
) -> dict[str, Any]:
    """The last columns of a table of results, which mark what rests on few deaths."""
    is_few = few.any(axis=1).to_numpy() & has_estimate(status)
    texts = sentences(marked(status, few, hidden_up_to(areas))).tolist()
    return ({"few_deaths": is_few} if details else {}) | {"status": texts}


def schedules_of(
    areas: Areas, fits: Stacks, status: NDArray, level: float
) -> pd.DataFrame:
    """The table of ``area_schedules``."""
    n, names = len(areas.keys), ["log_rate", "se", "rate", "rate_low", "rate_high"]
    values = np.full((n, N_AGES, len(names)), np.nan)
    for numbers, fit in fits:
        columns = fit.to_frame(level)[names].to_numpy()
        values[numbers] = columns.reshape(len(numbers), N_AGES, -1)
    values[codes(status) == NO_DATA.code] = np.nan
    results = pd.DataFrame(values.reshape(n * N_AGES, -1), columns=names)
    results.insert(0, "age", np.tile(np.arange(N_AGES), n))
    few = few_deaths(areas, {"the schedule": "e0"})
    status = marked(status, few, hidden_up_to(areas))
    results["status"] = sentences(status).repeat(N_AGES)
    keys = areas.keys.iloc[np.arange(n).repeat(N_AGES)].reset_index(drop=True)
    return beside(keys, results)


def by_name(measures: Any) -> dict[str, MeasureLike]:
    """Each measure under the name of its column, once it is known to be sound."""
    if isinstance(measures, Mapping) and all(isinstance(key, str) for key in measures):
        pairs = list(measures.items())
    else:
        many = isinstance(measures, list | tuple | np.ndarray | pd.Index)
        pairs = [(_name(m), m) for m in (measures if many else [measures])]
    if not pairs:
        raise DataError('measures is empty: ask for at least one, such as "e0"')
    named: dict[str, MeasureLike] = {}
    for name, measure in pairs:
        as_measure(measure)
        if name in named and not (isinstance(measure, str) and measure == named[name]):
            raise DataError(
                f"two measures would be named {name!r}; pass measures as a dict, such "
                'as {"mine": function}'
            )
        named[name] = measure
    return named


def _name(measure: MeasureLike) -> str:
    if isinstance(measure, str):
        return str(measure)
    name = getattr(measure, "__name__", "") if callable(measure) else "asr"
    return name if name.isidentifier() else "measure"


def beside(keys: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    if twice := results.columns[results.columns.duplicated()].tolist():
        raise DataError(f"measures would make a second column {twice[0]!r}; rename it")
    if clash := [name for name in keys if name in results]:
        raise DataError(f"the key {clash[0]!r} has the name of a result; rename it")
    return as_text(pd.concat([keys, results], axis=1))
