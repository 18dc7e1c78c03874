"""Life expectancy and single-year rates for every area of a table."""

from collections.abc import Sequence
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

from ..checks import check_choice, check_count, check_flag, check_level
from ..errors import DataError
from ..frames import Names
from ..maths.linalg import one_thread
from ..maths.penalties import DSPLINE_METHODS
from ..models.dspline import fit_dspline
from ..models.estimate import STEP_RULES
from ..models.topals import fit_topals
from .fitting import References, fit_stacks
from .pool import Pool
from .pooled import Pooled
from .stacks import Areas
from .tables import Measures, by_name, schedules_of, summary_of
from .totals import Totals

METHODS = ("TOPALS", *DSPLINE_METHODS, "pooled")


@one_thread()
def fit_areas(
    table: pd.DataFrame,
    by: str | Sequence[str] | None = None,
    method: str = "prior",
    sex: str | None = None,
    *,
    reference: References = None,
    level: float = 0.8,
    measures: Measures = "e0",
    details: bool = False,
    combine: Names = None,
    within: Names = None,
    covariates: pd.DataFrame | None = None,
    neighbours: Any = None,
    over: str | None = None,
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
        Choose ``"pooled"`` unless you have a reference that suits the areas. It gives
        the summary of :func:`fit_pool`. With ``"prior"``, a warning says if the areas
        together lean away from the reference.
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
        ``is_total`` marks a row that is the sum of others, as a nation is of regions.
        ``few_deaths`` is true if the publisher hides small counts, and a measure may
        rest on no more deaths than that. The status says so with or without details.
    combine : str or list of str, optional
        A key, such as ``"year"``, over which each area gets one schedule. Every hidden
        count keeps its own range, which summing the rows yourself would lose. A row
        that is the total of others, such as all races, is left out with a warning.
    within, covariates, neighbours, over
        For ``"pooled"``, as in :func:`fit_pool`. Its details have more columns.
    **options
        Passed to :func:`fit_topals` or :func:`fit_dspline`. Here ``weights`` is
        ``"survivorship"`` by default, which is the more accurate in large areas.

    Returns
    -------
    DataFrame
        A row an area, in the table's order: the keys; ``e0``, ``e0_low`` and
        ``e0_high``, or the like for each measure; ``df``; and ``status``. That is
        ``"ok"``, or ``"doubtful: "`` or ``"no estimate: "`` and then the cause.
        Chapter 18 lists the causes.

    Examples
    --------
    >>> import pandas as pd
    >>> import mortlib as ml
    >>> table = pd.DataFrame(
    ...     {"town": ["A", "A", "B"], "lower": [50, 70, 0], "upper": [70, 85, 85],
    ...      "deaths": [15, 40, None], "exposure": [2000, 1000, None]}
    ... )
    >>> ml.fit_areas(table, by="town", sex="female").status.tolist()
    ['ok', 'no estimate: no age group has both deaths and exposure']
    """
    check_level(level)
    check_flag(details, "details")
    terms = dict(covariates=covariates, neighbours=neighbours, over=over, within=within)
    _check_options(options, method)
    named = by_name(measures)
    _check_method(method, reference, terms)
    areas = Areas(table, by, combine)
    if method == "pooled":
        pooled = _pooled(areas, sex, terms, options)
        return Pool(Totals(pooled)).summary(named, level, details)
    status = np.empty(len(areas.keys), object)
    fits = fit_stacks(areas, status, method, sex, reference, options)
    return summary_of(areas, fits, status, named, level, details)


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
    covariates: pd.DataFrame | None = None,
    neighbours: Any = None,
    over: str | None = None,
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
    terms = dict(covariates=covariates, neighbours=neighbours, over=over, within=within)
    _check_options(options, method)
    _check_method(method, reference, terms)
    areas = Areas(table, by, combine)
    if method == "pooled":
        pooled = _pooled(areas, sex, terms, options)
        return schedules_of(areas, pooled.fits, pooled.status, level)
    status = np.empty(len(areas.keys), object)
    fits = fit_stacks(areas, status, method, sex, reference, options)
    return schedules_of(areas, fits, status, level)


def _check_options(options: dict[str, Any], method: object) -> None:
    topals = isinstance(method, str) and method == "TOPALS"
    arguments = signature(fit_topals if topals else fit_dspline).parameters.values()
    known = [a.name for a in arguments if a.kind is a.KEYWORD_ONLY]
    if "standard" in options:
        raise DataError(
            "unknown argument 'standard': here TOPALS uses the mean of reference= as "
            "its standard, and a standard population goes in measures="
        )
    if unknown := [name for name in options if name not in known]:
        raise DataError(
            f"unknown argument {unknown[0]!r}; the options of method={method!r} are "
            + ", ".join(known)
        )


def _pooled(
    areas: Areas, sex: str | None, terms: dict[str, Any], options: dict[str, Any]
) -> Pooled:
    """The pool has its own loop, so ``algorithm`` and ``max_iter`` play no part."""
    check_choice(options.get("algorithm", "newton"), "algorithm", STEP_RULES)
    check_count(options.get("max_iter", 1), "max_iter")
    used = {k: v for k, v in options.items() if k not in ("algorithm", "max_iter")}
    return Pooled(areas, sex, **terms, **used)


def _check_method(method: str, reference: References, terms: dict[str, Any]) -> None:
    check_choice(method, "method", METHODS)
    if method == "pooled" and reference is not None:
        raise DataError(
            "`method` learns its own reference: leave `reference` out",
            method="pooled",
            reference=None,
        )
    for name, value in terms.items():
        if method != "pooled" and value is not None:
            advice = {name: None, "method": "pooled"}
            raise DataError(f"`{name}` needs `method`, not {method!r}", **advice)
