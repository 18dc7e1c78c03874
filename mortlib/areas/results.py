"""Life expectancy and single-year rates for every area of a table."""

from collections.abc import Mapping, Sequence
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import N_AGES, check_flag, check_level
from ..errors import DataError
from ..frames import Names
from ..maths.linalg import one_thread
from ..models.dspline import fit_dspline
from ..models.fit import solution_of
from ..models.measures import Asked, as_measure
from ..models.status import codes, sentences
from ..models.topals import fit_topals
from ..models.verdict import EVIDENCE, NO_DATA, evidence
from ..textframe import as_text
from .fitting import References, fit_stacks
from .stacks import Areas


def fit_areas(
    table: pd.DataFrame,
    by: str | Sequence[str] | None = None,
    method: str = "prior",
    sex: str | None = None,
    *,
    reference: References = None,
    level: float = 0.8,
    measures: Asked | Sequence[Asked] | Mapping[str, Asked] = "e0",
    details: bool = False,
    combine: Names = None,
    within: Names = None,
    **options: Any,
) -> pd.DataFrame:
    """Life expectancy or other measures, with intervals, for every area of a table.

    Areas may differ in their age groups. One that cannot be fitted keeps its row and
    does not stop the others. A run of more than a few seconds shows a progress bar.

    Parameters
    ----------
    table : DataFrame
        As :func:`read_table` returns it.
    by : str or list of str, optional
        The columns that tell areas apart; by default, all of the table's keys.
    method : {"prior", "pooled", "TOPALS", "D-1", "D-2", "D-LC"}
        Choose ``"pooled"`` unless you have a reference that suits the areas. It is
        ``"prior"`` with a reference learned by :meth:`Reference.from_areas`. With
        ``"prior"``, a warning says if the areas together lean away from the reference.
    sex : {"female", "male", "total"}, optional
        Chooses the reference, for a table without a ``sex`` column.
    reference : Reference, or dict of them by sex, optional
        By default, era ``"modern"`` of each area's sex. TOPALS uses its mean.
    level : float
        Of the intervals.
    measures : list, or dict by column name
        Any that :meth:`Fit.measure` takes, such as ``["e0", "e65", "asr_who"]``. In a
        list, a function's columns have its name, and those of your own standard
        population ``asr``.
    details : bool
        Also give each area's published ``deaths`` and ``exposure``, and its number of
        ``hidden_groups``: rows whose deaths are not published, and so not in that sum.
        Then ``fit_p_value``, the test of fit; ``own_data``, the share of the variance
        of e0 that the area's own deaths removed (1 for methods with no prior); and the
        prior's ``reference_e0`` and its standard deviation, ``reference_spread``.
    combine : str or list of str, optional
        A key, such as ``"year"``, over which each area gets one schedule. Every hidden
        count keeps its own range, which summing the rows yourself would lose.
    within : str or list of str, optional
        For ``"pooled"``: keys whose values each get a reference of their own, such as
        ``"state"``. Each sex and each year always does.
    **options
        Passed to :func:`fit_topals` or :func:`fit_dspline`. Here ``weights`` is
        ``"survivorship"`` by default, which is the more accurate in large areas.

    Returns
    -------
    DataFrame
        A row an area, in the table's order: the keys; ``e0``, ``e0_low`` and
        ``e0_high``, or the like for each measure; ``df``; and ``status``. That is
        ``"ok"``, or ``"doubtful: "`` or ``"no estimate: "`` and then the cause.
        Chapter 14 lists the causes.

    Examples
    --------
    >>> import pandas as pd
    >>> import mortlib as ml
    >>> table = pd.DataFrame(
    ...     {"town": ["A", "A", "B"], "lower": [0, 65, 0], "upper": [65, 85, 85],
    ...      "deaths": [15, 40, None], "exposure": [8000, 1500, None]}
    ... )
    >>> ml.fit_areas(table, by="town", sex="female").status.tolist()
    ['ok', 'no estimate: no age group has both deaths and exposure']
    """
    arguments = by, method, sex, reference, level, measures, details, combine, within
    return results_and_statuses(table, *arguments, **options)[0]


def results_and_statuses(
    table: pd.DataFrame,
    by: Names = None,
    method: str = "prior",
    sex: str | None = None,
    reference: References = None,
    level: float = 0.8,
    measures: Asked | Sequence[Asked] | Mapping[str, Asked] = "e0",
    details: bool = False,
    combine: Names = None,
    within: Names = None,
    **options: Any,
) -> tuple[pd.DataFrame, NDArray]:
    """The table of :func:`fit_areas`, and the ``Status`` of each of its rows."""
    check_level(level)
    check_flag(details, "details")
    watch = options.pop("_watch", None)  # lets the command's report see each fit
    _check_options(options, method)
    named = _by_name(measures)
    names = [name + end for name in named for end in ("", "_low", "_high")] + ["df"]
    areas = Areas(table, by, combine)
    values = np.full((len(areas.keys), len(names)), np.nan)
    status = np.empty(len(areas.keys), object)
    judged = np.full((len(areas.keys), len(EVIDENCE)), np.nan)
    fits = fit_stacks(areas, status, method, sex, reference, within, options)
    with one_thread():
        for numbers, fit in fits:
            found = [
                np.c_[fit.measure(m), fit.interval(m, level)] for m in named.values()
            ]
            values[numbers] = np.column_stack([*found, fit.df])
            if details:
                judged[numbers] = evidence(solution_of(fit))
            if watch:
                watch(numbers, fit)
    no_data = codes(status) == NO_DATA.code
    values[no_data] = judged[no_data] = np.nan
    results = pd.DataFrame(values, columns=names)
    if details:
        more = pd.DataFrame(judged, columns=EVIDENCE)
        results = pd.concat([results, areas.totals(), more], axis=1)
    texts = sentences(status).tolist()
    results.insert(results.shape[1], "status", texts, allow_duplicates=True)
    return _beside(areas.keys, results), status


@one_thread()
def area_schedules(
    table: pd.DataFrame,
    by: str | Sequence[str] | None = None,
    method: str = "prior",
    sex: str | None = None,
    *,
    reference: References = None,
    level: float = 0.8,
    combine: Names = None,
    within: Names = None,
    **options: Any,
) -> pd.DataFrame:
    """The schedules behind :func:`fit_areas`, which describes the arguments.

    Returns
    -------
    DataFrame
        A row for each area and each age from 0 to 99: the keys, the columns of
        :meth:`Fit.to_frame`, and ``status``. An area with no estimate has NaN rates.

    Examples
    --------
    >>> import pandas as pd
    >>> import mortlib as ml
    >>> row = {"town": "A", "lower": 60, "upper": 65, "deaths": 90, "exposure": 9e3}
    >>> ml.area_schedules(pd.DataFrame([row]), sex="male").shape
    (100, 8)
    """
    check_level(level)
    _check_options(options, method)
    areas = Areas(table, by, combine)
    n, names = len(areas.keys), ["log_rate", "se", "rate", "rate_low", "rate_high"]
    values, status = np.full((n, N_AGES, len(names)), np.nan), np.empty(n, object)
    fits = fit_stacks(areas, status, method, sex, reference, within, options)
    for numbers, fit in fits:
        columns = fit.to_frame(level)[names].to_numpy()
        values[numbers] = columns.reshape(len(numbers), N_AGES, -1)
    values[codes(status) == NO_DATA.code] = np.nan
    results = pd.DataFrame(values.reshape(n * N_AGES, -1), columns=names)
    results.insert(0, "age", np.tile(np.arange(N_AGES), n))
    results["status"] = sentences(status).repeat(N_AGES)
    keys = areas.keys.iloc[np.arange(n).repeat(N_AGES)].reset_index(drop=True)
    return _beside(keys, results)


def _check_options(options: dict[str, Any], method: object) -> None:
    topals = isinstance(method, str) and method == "TOPALS"
    arguments = signature(fit_topals if topals else fit_dspline).parameters.values()
    known = [a.name for a in arguments if a.kind is a.KEYWORD_ONLY]
    if "standard" in options:
        raise DataError(
            "the standard of TOPALS is here the mean of reference=, so pass a "
            "Reference; a standard population goes in measures="
        )
    if unknown := [name for name in options if name not in known]:
        raise DataError(
            f"unknown argument {unknown[0]!r}; the options of method={method!r} are "
            + ", ".join(known)
        )


def _by_name(measures: Any) -> dict[str, Asked]:
    """Each measure under the name of its column, once it is known to be sound."""
    if isinstance(measures, Mapping) and all(isinstance(key, str) for key in measures):
        pairs = list(measures.items())
    else:
        many = isinstance(measures, list | tuple | np.ndarray | pd.Index)
        pairs = [(_name(m), m) for m in (measures if many else [measures])]
    if not pairs:
        raise DataError('measures is empty: ask for at least one, such as "e0"')
    named: dict[str, Asked] = {}
    for name, measure in pairs:
        as_measure(measure)
        if name in named and not (isinstance(measure, str) and measure == named[name]):
            raise DataError(
                f"two measures would be named {name!r}; pass measures as a dict, such "
                'as {"mine": function}'
            )
        named[name] = measure
    return named


def _name(measure: Asked) -> str:
    if isinstance(measure, str):
        return str(measure)
    name = getattr(measure, "__name__", "") if callable(measure) else "asr"
    return name if name.isidentifier() else "measure"


def _beside(keys: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    if twice := results.columns[results.columns.duplicated()].tolist():
        raise DataError(f"measures would make a second column {twice[0]!r}; rename it")
    if clash := [name for name in keys if name in results]:
        raise DataError(f"the key {clash[0]!r} has the name of a result; rename it")
    return as_text(pd.concat([keys, results], axis=1))
