"""Results that rest on so few deaths that their publisher would have hidden the count.

CDC WONDER's terms forbid publishing such counts, and also any rate based on them.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import N_AGES
from ..models.measures import MeasureLike, as_measure
from ..models.status import DOUBTFUL, OK, Status, has_estimate
from ..moments import hmd_moments
from .stacks import Areas

USUAL_LIMIT = 9
GREATEST_LIMIT = 20  # no publisher hides more, so a wider range is a sum of several


def hidden_up_to(areas: Areas) -> int:
    """The greatest count that the table's publisher hides, or 0 if none is hidden."""
    _, _, deaths, _, low, high = areas.columns
    hidden = np.isnan(deaths) & (high > 0)
    # Summed counts have summed ranges, so the least of the likely limits is the rule.
    limits = high[hidden & (low <= 1) & (high <= GREATEST_LIMIT)]
    if (limits >= USUAL_LIMIT).any():
        return int(limits[limits >= USUAL_LIMIT].min())
    return int(limits.max()) if limits.size else USUAL_LIMIT * int(hidden.any())


def few_deaths(
    areas: Areas, measures: Mapping[str, MeasureLike], groups: NDArray | None = None
) -> pd.DataFrame:
    """Whether each measure of each area may rest on no more deaths than are hidden.

    A measure rests on the age groups that hold any age that it uses, and a hidden count
    is taken at its least. ``groups`` numbers the total to which each area belongs, or
    is -1 for none; the rows are then those totals.
    """
    lower, upper, deaths, exposure, low, _ = areas.columns
    groups = np.arange(len(areas.keys)) if groups is None else np.asarray(groups)
    few = pd.DataFrame(False, range(groups.max() + 1), list(measures))
    if limit := hidden_up_to(areas):
        group = groups[areas.area_of_row]
        least = np.where(np.isnan(deaths), low, deaths)
        fitted = (group >= 0) & (exposure > 0) & (least > 0)
        first = np.nan_to_num(lower[fitted]).clip(0, N_AGES - 1).astype(int)
        end = np.nan_to_num(upper[fitted]).clip(0, N_AGES).astype(int)
        for name, measure in measures.items():
            below = np.r_[0, np.cumsum(_ages_used(measure))]
            counted = least[fitted] * (below[end] > below[first])
            few[name] = np.bincount(group[fitted], counted, len(few)) <= limit
    return few


def marked(status: NDArray, few: pd.DataFrame, limit: int) -> NDArray:
    """The statuses, with a note first on any measure that rests on ``few`` deaths."""
    status, cells = status.copy(), few.to_numpy(bool)
    for row in np.flatnonzero(cells.any(axis=1) & has_estimate(status)):
        cause, other = too_few(list(few.columns[cells[row]]), limit), status[row]
        cause += "" if other == OK else f"; also, {other.cause}"
        status[row] = Status(DOUBTFUL, "hidden_counts", cause, other.advice)
    return status


def too_few(names: list, limit: int) -> str:
    return (
        f"{' and '.join(names)} may rest on {limit} or fewer deaths, a count that the "
        "publisher hides, so check its terms before you publish"
    )


def _ages_used(measure: MeasureLike) -> NDArray[np.bool_]:
    """The ages at which a higher death rate changes the measure, or else all ages."""
    schedules = hmd_moments("total").mean + np.eye(N_AGES + 1, N_AGES, k=-1)
    values = as_measure(measure).value(schedules)
    used = ~np.isclose(values[1:], values[0], rtol=1e-11, atol=0)
    return used | ~used.any()
