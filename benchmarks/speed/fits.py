"""Single fits and stacks, beside the literal formulas, SciPy and the release."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from scipy.optimize import minimize

import mortlib as ml
from mortlib.checks import Array

from .. import literal
from .release import load

SIZE, ROUNDS = 10_000, 15
AGREEMENT = 1e-4  # in every log rate

Literal = literal.Topals | literal.Dspline


def by_scipy(model: Literal, D: Array, N: Array) -> tuple[Array, Array]:
    """BFGS with the exact gradient. Its inverse Hessian is only a rough covariance."""
    result = minimize(
        lambda theta: -model.objective(theta, D, N),
        model.start(D, N),
        jac=lambda theta: -model.gradient(theta, D, N),
    )
    return result.x, result.hess_inv


def compare(
    name: str,
    model: Literal,
    fit: Callable[[Any, Any], ml.Fit],
    release: ModuleType,
    slow: int,
    many: int,
) -> Iterator[str]:
    """A row for each way to fit. The slow ways get the first ``slow`` samples."""
    stack = ml.simulate(ml.datasets.italy_1980(), SIZE, samples=many, rng=0)
    lower, upper, N = stack.lower, stack.upper, stack.exposure

    def coef(library: ModuleType, D: Array) -> Array:
        return fit(library, library.Counts(lower, upper, D, N)).coef

    def one_by_one(library: ModuleType) -> list[Array]:
        return [coef(library, D) for D in stack.deaths[:100]]

    few, stacked = stack.deaths[:slow], f"a stack of {many:,}"
    ways: dict[tuple[str, str], Callable[[], object]] = {
        ("literal", "today"): lambda: [model.fit(D, N)[0] for D in few],
        ("SciPy", "today"): lambda: [by_scipy(model, D, N)[0] for D in few],
        ("one", "release"): partial(one_by_one, release),
        ("one", "today"): partial(one_by_one, ml),
        (stacked, "release"): partial(coef, release, stack.deaths),
        (stacked, "today"): partial(coef, ml, stack.deaths),
    }
    # The ways take turns, so that a busy moment on the machine slows them all.
    seconds, found = {way: np.zeros(ROUNDS) for way in ways}, {}
    for turn in range(ROUNDS):
        for way, run in list(ways.items())[:: -1 if turn % 2 else 1]:
            start = time.process_time()
            found[way] = np.asarray(run())
            seconds[way][turn] = (time.process_time() - start) / len(found[way])
    literal = "literal", "today"
    for way in ways:
        if np.abs((found[way][:slow] - found[literal]) @ model.B.T).max() > AGREEMENT:
            raise RuntimeError(f"{name} by {way} disagrees with the literal formulas")
        if way[1] == "today":
            before = [literal, (way[0], "release")]
            speeds = [
                f"{np.median(seconds[other] / seconds[way]):.3g}"
                if other in ways
                else ""
                for other in before
            ]
            micro = f"{1e6 * np.median(seconds[way]):,.0f}"
            yield f"| {' | '.join([name, way[0], micro, *speeds])} |"


def report(folder: Path) -> Iterator[str]:
    italy, standard = ml.datasets.italy_1980(), ml.datasets.canada_1959()
    women = ml.reference("female", era="all")
    W = literal.weights(italy.lower, italy.upper)
    topals = literal.Topals(W, ml.linear_basis(), standard)
    dspline = literal.Dspline(W, ml.cubic_basis(), women.mean, women.cov, "D-1")

    def fit_topals(library: Any, counts: Any) -> ml.Fit:
        return library.fit_topals(counts, standard)

    def fit_dspline(library: Any, counts: Any) -> ml.Fit:
        return library.fit_dspline(counts, library.reference("female", "all"), "D-1")

    release = load(folder)
    yield "| Method | Way | µs a fit | Speed over literal | Speed over the release |"
    yield "|---" * 5 + "|"
    with warnings.catch_warnings(action="ignore"):  # of BFGS's overflows, on its way
        yield from compare("TOPALS", topals, fit_topals, release, slow=100, many=10_000)
        yield from compare("D-1", dspline, fit_dspline, release, slow=5, many=2000)
