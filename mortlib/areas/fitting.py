"""Fit the stacks of a table, each against its reference."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import N_AGES, check_choice
from ..counts import Counts
from ..errors import DataError, FitWarning
from ..maths.bases import DSPLINE_KNOTS, knot_tuple
from ..maths.penalties import DSPLINE_METHODS
from ..models.dspline import dspline_model
from ..models.estimate import estimate
from ..models.fit import Fit, solution_of, statuses_of
from ..models.status import NO_ESTIMATE, Status
from ..models.topals import topals_model
from ..models.verdict import NO_DATA
from ..moments import SEXES
from ..progress import progress
from ..read.columns.keys import is_year_key
from ..reference import Reference
from ..reference import reference as hmd_reference
from .stacks import Areas

References = Reference | Mapping[str, Reference] | None

METHODS = ("TOPALS", *DSPLINE_METHODS, "pooled")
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
    within: str | Sequence[str] | None,
    options: dict[str, Any],
) -> Iterator[tuple[NDArray, Fit]]:
    """Fit stack after stack, and fill in the ``Status`` of every area."""
    check_choice(method, "method", METHODS)
    options = {"weights": "survivorship", **options}
    sexes, references = _references(areas, sex, reference)
    if method == "pooled" and reference is not None:
        raise DataError(
            "`method` learns its own reference: leave `reference` out",
            method="pooled",
            reference=None,
        )
    if method != "pooled" and within is not None:
        raise DataError(
            f"`within` needs `method`, not {method!r}", within=None, method="pooled"
        )

    pools = _pools(areas, sexes, within) if method == "pooled" else sexes
    members: dict[str, list[tuple[NDArray, Counts]]] = defaultdict(list)
    for pool, numbers, counts in areas.stacks(pools):
        members[pool].append((numbers, counts))
    for number, reason in areas.refusals.items():
        status[number] = Status(NO_ESTIMATE, "bad_rows", reason)

    leaning = False
    with progress(total=len(status), unit=" areas") as bar:
        for stacks in members.values():
            its_sex = sexes[stacks[0][0][0]]
            if its_sex not in references:
                cause = f"there is no reference for sex {its_sex!r}"
                numbers = np.concatenate([numbers for numbers, _ in stacks])
                status[numbers] = Status(NO_ESTIMATE, "no_reference", cause)
                continue
            chosen = references[its_sex]
            if method == "pooled":
                shared = {k: options[k] for k in {"weights", "open_group"} & {*options}}
                chosen = Reference.from_areas([c for _, c in stacks], its_sex, **shared)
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
        warnings.warn(FitWarning(LEANING, method="pooled"), stacklevel=4)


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


def _pools(
    areas: Areas, sexes: list[str], within: str | Sequence[str] | None
) -> list[str]:
    """For each area, a label that it shares with those of its sex, year and keys."""
    keys = list(areas.keys)
    names = list(within) if isinstance(within, list | tuple) else [within]
    names = [] if within is None else names
    if unknown := [name for name in names if name not in keys]:
        raise DataError(
            f"`within` names {unknown[0]!r}, but the areas' keys are {keys}",
            within=None,
        )
    names += [key for key in keys if is_year_key(str(key).lower())]
    if not names:
        return sexes
    groups = areas.keys.groupby([*dict.fromkeys(names)], dropna=False, observed=True)
    return [f"{sex} {n}" for sex, n in zip(sexes, groups.ngroup(), strict=True)]


def _fit(
    counts: Counts, reference: Reference, method: str, options: dict[str, Any]
) -> Fit:
    options = dict(options)
    if method == "TOPALS":
        shape = {k: options.pop(k) for k in ("knots", "precision") if k in options}
        model = topals_model(reference.mean, **shape)
        options.setdefault("algorithm", "pirls")
    else:
        knots = knot_tuple(options.pop("knots", DSPLINE_KNOTS))
        penalty = "prior" if method == "pooled" else method
        model = dspline_model(reference, penalty, knots)
    return estimate(counts, model, **options)


def _lean(fit: Fit, reference: Reference, rows: NDArray[np.bool_]) -> NDArray:
    """At each age: the areas' number, their summed gaps from the prior, its variance.

    If the reference suits them, an estimate has the prior's mean, and the part of the
    prior's variance that the data removed.
    """
    model = solution_of(fit).model
    gaps = fit.log_rates[rows] - model.B @ model.penalty.center
    variances = np.maximum(np.diag(reference.cov) - fit.se[rows] ** 2, 0)
    return np.sum([np.ones_like(gaps), gaps, variances], axis=1)


def _is_leaning(n: NDArray, gaps: NDArray, variances: NDArray) -> bool:
    """Whether at some age the mean gap is both beyond chance and over a tenth."""
    return bool(((n > 1) & (gaps**2 > 16 * variances) & (abs(gaps) > 0.1 * n)).any())
