"""Fit the stacks of a table, each against its reference."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ..checks import check_choice
from ..errors import DataError, FitWarning
from ..maths.likelihood import Observed
from ..maths.penalties import DSPLINE_METHODS
from ..models.dspline import fit_dspline
from ..models.fit import Fit
from ..models.topals import fit_topals
from ..models.verdict import NO_DATA
from ..reference import SEXES, Reference
from ..reference import reference as hmd_reference
from .stacks import Areas

References = Reference | Mapping[str, Reference] | None


def fit_stacks(
    areas: Areas,
    status: NDArray,
    method: str,
    sex: str | None,
    reference: References,
    options: dict[str, Any],
) -> Iterator[tuple[NDArray, Fit]]:
    """Fit stack after stack, and fill in ``status`` for every area."""
    check_choice(method, "method", ("TOPALS", *DSPLINE_METHODS))
    options = {"weights": "survivorship", **options}
    if isinstance(reference, Reference):
        kinds, references = ["any"] * len(status), {"any": reference}
    elif reference is None:
        kinds, references = areas.sexes(sex), {s: hmd_reference(s) for s in SEXES}
    elif isinstance(reference, Mapping) and all(
        isinstance(value, Reference) for value in reference.values()
    ):
        kinds, references = areas.sexes(sex), dict(reference)
    else:
        raise DataError("reference must be a Reference, or a dict of them by sex")

    with tqdm(total=len(status), unit=" areas", delay=3, leave=False) as progress:
        for kind, numbers, counts in areas.stacks(kinds):
            progress.update(len(numbers))
            if kind not in references:
                status[numbers] = f"no estimate: there is no reference for sex {kind!r}"
                continue
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*see fit.status", FitWarning)
                if method == "TOPALS":
                    fit = fit_topals(counts, references[kind].mean, **options)
                else:
                    fit = fit_dspline(counts, references[kind], method, **options)
            # With no data the prior returns itself, which says nothing about the area.
            has_data = Observed.of(counts).N.any(axis=1)
            status[numbers] = np.where(has_data, fit.status, NO_DATA)
            yield numbers, fit
    for number, reason in areas.refusals.items():
        status[number] = f"no estimate: {reason}"
