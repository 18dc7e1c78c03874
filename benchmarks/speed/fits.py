"""Single fits and stacks, beside the literal formulas and scipy.optimize."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.optimize import minimize

import mortlib as ml
from mortlib.checks import Array

from .. import literal

SIZE, STACK, ROUNDS = 10_000, 10_000, 15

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
    name: str, model: Literal, fit: Callable[[ml.Counts], ml.Fit], alone: int
) -> Iterator[str]:
    """A row for each way to fit. The slow ways get the first ``alone`` samples."""
    stack = ml.simulate(ml.datasets.italy_1980(), SIZE, samples=STACK, rng=0)
    lower, upper, N = stack.lower, stack.upper, stack.exposure
    some, few = stack.deaths[:200], stack.deaths[:alone]
    ways: dict[str, Callable[[], object]] = {
        "literal": lambda: [model.fit(D, N)[0] for D in few],
        "scipy.optimize.minimize": lambda: [by_scipy(model, D, N)[0] for D in few],
        "mortlib, one": lambda: [fit(ml.Counts(lower, upper, D, N)).coef for D in some],
        f"mortlib, stack of {STACK:,}": lambda: fit(stack).coef,
    }
    # The ways take turns, so that a busy moment on the machine slows them all.
    seconds, coef = {way: np.zeros(ROUNDS) for way in ways}, {}
    for turn in range(ROUNDS):
        for way, run in ways.items():
            start = time.perf_counter()
            coef[way] = np.asarray(run())
            seconds[way][turn] = (time.perf_counter() - start) / len(coef[way])
    for way in ways:
        ratio = np.median(seconds["literal"] / seconds[way])
        gap = np.abs((coef[way][:alone] - coef["literal"]) @ model.B.T).max()
        micro = 1e6 * np.median(seconds[way])
        yield f"| {name} | {way} | {micro:,.0f} | {ratio:.3g} | {gap:.0e} |"


def report() -> Iterator[str]:
    italy, standard = ml.datasets.italy_1980(), ml.datasets.canada_1959()
    women = ml.reference("female", era="all")
    W = literal.weights(italy.lower, italy.upper)
    topals = literal.Topals(W, ml.linear_basis(), standard)
    dspline = literal.Dspline(W, ml.cubic_basis(), women.mean, women.cov, "D-1")

    yield "| Method | Way | Microseconds a fit | Speed | Largest gap in log rates |"
    yield "|---" * 5 + "|"
    with warnings.catch_warnings(action="ignore"):  # of BFGS's overflows, on its way
        fit_topals = partial(ml.fit_topals, standard=standard)
        yield from compare("TOPALS", topals, fit_topals, alone=200)
        fit_dspline = partial(ml.fit_dspline, reference=women, method="D-1")
        yield from compare("D-1", dspline, fit_dspline, alone=10)
