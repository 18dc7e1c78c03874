"""What the figures and the sliders' charts have in common."""

from typing import NamedTuple

import numpy as np

from .checks import N_AGES, Array, check_type
from .counts import Counts
from .errors import DataError
from .maths.observed import Observed

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"
PURPLE, GOLD, GREY = "#CC79A7", "#E69F00", "#777777"

PER = 10_000
RATE_LABEL = "Deaths per 10,000 (log scale)"
RATE_LIMITS = (0.2, 10_000)
FLOOR = 0.27  # zero has no logarithm, so a group with no deaths is marked here
SHADE = 0.2  # the opacity of bands and of hidden ranges
MID_AGES = np.arange(N_AGES) + 0.5  # the rate at age x is drawn in the middle of it


class Marks(NamedTuple):
    """How to draw a table's groups, in deaths per 10,000."""

    bars: tuple[Array, Array, Array]  # from age, to age, observed rate
    zeros: Array  # the middle age of each group with no deaths
    boxes: tuple[Array, Array, Array, Array]  # hidden: from, to, least and most

    @classmethod
    def of(cls, counts: Counts) -> "Marks":
        check_type(counts, "counts", Counts)
        if counts.deaths.ndim != 1:
            raise DataError("a figure shows one population, but this is a stack")
        data = Observed.of(counts)
        start = counts.lower
        end = np.where(
            np.isinf(counts.upper), np.maximum(start + 1, N_AGES), counts.upper
        )
        used, hidden = data.N > 0, data.hidden
        per_death = PER / np.where(used, data.N, np.nan)
        least = data.D * per_death
        most = least if data.D_max is None else data.D_max * per_death
        seen, zero = ~hidden & (data.D > 0), used & ~hidden & (data.D == 0)
        return cls(
            (start[seen], end[seen], least[seen]),
            (start + end)[zero] / 2,
            (start[hidden], end[hidden], np.maximum(least, 1e-9)[hidden], most[hidden]),
        )
