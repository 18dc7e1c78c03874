"""Fit the stacks of a table against a given reference, for every method but pooling."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import N_AGES
from ..counts import Counts
from ..errors import DataError, FitWarning
from ..maths.bases import DSPLINE_KNOTS, knot_tuple
from ..models.dspline import dspline_model
from ..models.estimate import estimate
from ..models.fit import Fit, solution_of, statuses_of
from ..models.status import NO_ESTIMATE, Status
from ..models.topals import topals_model
from ..models.verdict import NO_DATA
from ..moments import SEXES
from ..progress import progress
from ..reference import Reference
from ..reference import reference as hmd_reference
from .stacks import Areas

References = Reference | Mapping[str, Reference] | None

LEANING = (
    'these areas together lean away from the reference, and "prior" pulls each of them '
    "back to it, which biases the small ones; `method` learns the reference from the "
    "areas instead"
)


def fit_stacks(
    areas: Areas,
    status: NDArray,
    method: str,
    sex: str | None,
    reference: References,
    options: dict[str, Any],
) -> Iterator[tuple[NDArray, Fit]]:
    """Fit stack after stack, and fill in the ``Status`` of every area."""
    sexes, references = _references(areas, sex, reference)
    members: dict[str, list[tuple[NDArray, Counts]]] = defaultdict(list)
    for its_sex, numbers, counts in areas.stacks(sexes):
        members[its_sex].append((numbers, counts))
    record_refusals(areas, status)

    leaning = False
    with progress(total=len(status), unit=" areas") as bar:
        for its_sex, stacks in members.items():
            if its_sex not in references:
                numbers = np.concatenate([numbers for numbers, _ in stacks])
                status[numbers] = no_reference(its_sex)
                continue
            chosen = references[its_sex]
            lean = np.zeros((3, N_AGES))
            for numbers, counts in stacks:
                fit = _fit(counts, chosen, method, options)
                # With no data the prior returns itself, which says nothing of the area.
                has_data = solution_of(fit).likelihood.data.N.any(axis=1)
                status[numbers] = statuses_of(fit)
                status[numbers[~has_data]] = NO_DATA
                if method == "prior":
                    lean += _lean(fit, chosen, has_data & fit.converged)
                bar.update(len(numbers))
                yield numbers, fit
            leaning |= _is_leaning(*lean)
    if leaning:
        warnings.warn(FitWarning(LEANING, method="pooled"), stacklevel=5)


def record_refusals(areas: Areas, status: NDArray) -> None:
    """Fill in the ``Status`` of the areas whose rows could not be made into counts."""
    for number, reason in areas.refusals.items():
        status[number] = Status(NO_ESTIMATE, "bad_rows", reason)


def no_reference(sex: str) -> Status:
    cause = f"there is no reference for sex {sex!r}"
    return Status(NO_ESTIMATE, "no_reference", cause)


def _references(
    areas: Areas, sex: str | None, reference: References
) -> tuple[list[str], dict[str, Reference]]:
    """Each area's sex, and the reference of each sex."""
    if isinstance(reference, Reference):
        return ["any"] * len(areas.keys), {"any": reference}
    if reference is None:
        return areas.sexes(sex), {s: hmd_reference(s) for s in SEXES}
    if isinstance(reference, Mapping) and all(
        isinstance(value, Reference) for value in reference.values()
    ):
        return areas.sexes(sex), dict(reference)
    raise DataError("reference must be a Reference, or a dict of them by sex")


def _fit(
    counts: Counts, reference: Reference, method: str, options: dict[str, Any]
) -> Fit:
    options = {"weights": "survivorship", **options}
    if method == "TOPALS":
        shape = {k: options.pop(k) for k in ("knots", "precision") if k in options}
        model = topals_model(reference.mean, **shape)
        options.setdefault("algorithm", "pirls")
    else:
        knots = knot_tuple(options.pop("knots", DSPLINE_KNOTS))
        model = dspline_model(reference, method, knots)
    return estimate(counts, model, **options)


def _lean(fit: Fit, reference: Reference, rows: NDArray[np.bool_]) -> NDArray:
    """Three sums over the areas, at each age: of 1, of their gaps, and of variances.

    A gap is an estimate less the prior's mean. If the reference suits the areas, it has
    mean zero, and its variance is the prior's less the posterior's.
    """
    model = solution_of(fit).model
    gaps = fit.log_rates[rows] - model.B @ model.penalty.center
    variances = np.maximum(np.diag(reference.cov) - fit.se[rows] ** 2, 0)
    return np.sum([np.ones_like(gaps), gaps, variances], axis=1)


def _is_leaning(n: NDArray, gaps: NDArray, variances: NDArray) -> bool:
    """Whether at some age the mean gap exceeds both four standard errors and 0.1."""
    return bool(((n > 1) & (gaps**2 > 16 * variances) & (abs(gaps) > 0.1 * n)).any())
