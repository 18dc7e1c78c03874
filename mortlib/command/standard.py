"""Read the standard population that ``--standard`` names."""

import re
from typing import Any

import numpy as np

from ..checks import N_AGES
from ..errors import DataError
from ..read.combine.parts import settle
from ..read.common.options import Options
from ..read.common.remarks import Remarks, listed
from ..read.common.rows import span
from ..read.plain import read_plain
from ..read.sources import read_sources
from ..read.terms.numbers import is_ambiguous, proven_marks
from .wording import cause_of

NEEDS = "--standard needs a header, and two columns: age and weight"


def standard_of(path: str) -> dict[int, float]:
    """The weight of the group that starts at each age. A weight of 0 ends the last."""
    remarks = Remarks()
    rows = _rows(path, remarks)
    lower, upper, weight = rows[["lower", "upper", "exposure"]].to_numpy().T
    if rows["lower"].duplicated().any():
        raise DataError(f"{NEEDS}. This file holds several populations")
    gaps = [span(a, b) for a, b in zip(upper, lower[1:], strict=False) if a < b]
    if gaps := gaps + list(map(span, lower[np.isnan(weight)], upper[np.isnan(weight)])):
        raise DataError(
            f"--standard has no weight for ages {listed(gaps)}. Add it, or write 0 to "
            "leave those ages out"
        )
    for kind in [kind for kind, advice in remarks.advice.items() if advice]:
        del remarks.details[kind]  # the flags that it advises are for the areas
        if "last_open" in remarks.advice[kind] and lower[-1] < 75:
            remarks.add(
                "The last age group of --standard was guessed",
                f"read as {span(lower[-1], upper[-1])}; write it out if that is wrong",
            )
    remarks.warn()
    weights = dict(zip(map(int, lower), weight.tolist(), strict=True))
    return weights | ({int(upper[-1]): 0.0} if upper[-1] < N_AGES else {})


def _rows(path: str, remarks: Remarks) -> Any:
    """Two columns are ages and weights, whatever their headers; more are any table."""
    source: Any = path
    options, cells = Options(), read_plain(path)
    if all(re.search(r"\d", header) for header in cells.columns):
        raise DataError(NEEDS)
    if cells.shape[1] == 2:
        source = cells.set_axis(["age", "population"], axis=1)
        # Beside a weight such as 800, the point of 4.000 marks thousands.
        weights = list(source["population"])
        is_large = any(re.fullmatch("[0-9]{3,}", cell) for cell in weights)
        has_point = any(is_ambiguous(cell) and "." in cell for cell in weights)
        if not proven_marks(weights):
            options.decimal = "," if is_large and has_point else "."
    try:
        return settle(
            read_sources(source, "standard", "exposure", options, remarks, [])[0],
            False,
            remarks,
        )
    except DataError as error:  # without its advice: the flags are for the areas
        cause = cause_of(error).replace("the standard DataFrame", path)
        raise DataError(f"{NEEDS}: {cause}") from None
