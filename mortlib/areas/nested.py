"""The areas of a table that are totals of others, as a nation is of its regions."""

import numpy as np
from numpy.typing import NDArray

from ..read.columns.keys import is_year_key
from ..sums import sums_among
from .stacks import Areas


def totals_among(areas: Areas) -> NDArray[np.bool_]:
    """For each area, whether it is a total of others of the same sex and year.

    Such an area has an estimate like any other, but is kept apart from its own parts. A
    pool, a total or a ranking that held both would count the same people twice.
    """
    keys = areas.keys
    apart = [key for key in keys if key == "sex" or is_year_key(str(key).lower())]
    return sums_among(areas.columns, areas.area_of_row, keys, apart)
