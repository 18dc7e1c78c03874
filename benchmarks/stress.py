"""Run awkward tables through every method, and check that none fails in silence.

Each must give a FitError, or a fit with finite results and a gradient near zero. The
prior must always fit, and so must the pool of a table and up to three others. Any other
exception, and any NumPy warning, is a fault.
"""

import argparse
import sys
import warnings
from collections import Counter

import numpy as np
from tqdm import tqdm

import mortlib as ml
from mortlib.checks import N_AGES
from mortlib.maths.survivorship import past_99
from mortlib.models.fit import solution_of

METHODS = ("TOPALS", "D-1", "D-2", "D-LC", "prior", "pooled")


def awkward_table(rng: np.random.Generator, reference: ml.Reference) -> ml.Counts:
    """From 50 to 100 million person-years, in any grouping, with assorted troubles."""
    top = rng.choice([65, 75, 85, 90, 100, 110])
    bounds = [
        np.r_[0, 1, 5 : top + 1 : 5],
        np.r_[0, 1, 5 : top + 1 : 10],
        np.arange(top + 1),
        np.sort(rng.choice(top + 1, rng.integers(2, 25), replace=False)),
    ][rng.choice(4, p=[0.35, 0.15, 0.05, 0.45])]
    lower, upper = bounds, np.r_[bounds[1:], np.inf]

    root = np.linalg.cholesky(reference.cov + 1e-10 * np.eye(N_AGES))
    log_mu = reference.mean + root @ rng.standard_normal(N_AGES) + rng.normal(0, 0.3)
    mu = np.minimum(np.exp(np.r_[log_mu, log_mu[-1] + past_99(111)]), 1.5)
    people = np.exp(-np.cumsum(mu + rng.uniform(-0.01, 0.035)))
    people *= np.exp(rng.uniform(np.log(50), np.log(1e8))) / people.sum()
    N = np.add.reduceat(people, lower)
    D = rng.poisson(np.add.reduceat(people * mu, lower)).astype(float)

    trouble = rng.random(8)
    if trouble[0] < 0.15:  # fractional deaths
        D *= rng.uniform(0.5, 1.5, D.size)
    if trouble[1] < 0.15:
        D[upper <= rng.integers(1, 45)] = 0
    if trouble[2] < 0.1:
        D[-rng.integers(1, 4) :] = 0
    if trouble[3] < 0.1:
        D[-1] = np.ceil(N[-1] * rng.uniform(1, 3))
    if trouble[4] < 0.1:
        empty = rng.random(D.size) < 0.2
        D[empty] = N[empty] = 0
    hidden = (int(rng.integers(2)), 9) if trouble[5] < 0.4 else None
    if hidden:
        D[(hidden[0] <= D) & (hidden[1] >= D)] = np.nan
        N[np.isnan(D) & (N == 0)] = np.nan
    keep = rng.random(D.size) < (0.6 if trouble[6] < 0.3 else 1)
    keep[-1] &= trouble[7] < 0.5
    keep[rng.integers(D.size)] |= not keep.any()
    order = rng.permutation(np.flatnonzero(keep))
    return ml.Counts(lower[order], upper[order], D[order], N[order], hidden)


def outcome(seed: int, method: str) -> str:
    """Fit the table that ``seed`` gives. Raises if anything is amiss."""
    rng = np.random.default_rng(seed)
    sex, era = rng.choice(["female", "male", "total"]), rng.choice(["modern", "all"])
    reference = ml.reference(str(sex), str(era))
    counts = awkward_table(rng, reference)
    options = {"weights": "survivorship" if rng.random() < 0.25 else "equal"}
    if rng.random() < 0.25:  # the fitter that is not the method's default
        options["algorithm"] = "newton" if method == "TOPALS" else "pirls"
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", ml.FitWarning)
        if method == "pooled":
            others = [awkward_table(rng, reference) for _ in range(seed % 4)]
            reference = ml.Reference.from_areas([counts, *others], str(sex))
            method = "prior"
        try:
            if method == "TOPALS":
                fit = ml.fit_topals(counts, reference.mean, **options)  # type: ignore[arg-type]
            else:
                fit = ml.fit_dspline(counts, reference, method, **options)  # type: ignore[arg-type]
        except ml.FitError as error:
            if method == "prior":
                raise
            return f"no estimate: {error}"
        check(fit)
    return fit.status


def check(fit: ml.Fit) -> None:
    """Raise unless the results are finite and the estimate is a maximum."""
    results = [fit.log_rates, fit.se, fit.e0, fit.df, fit.deviance, fit.objective]
    if not all(np.isfinite(x).all() for x in [*results, fit.e0_interval(draws=20)]):
        raise AssertionError("a result is not finite")
    found = solution_of(fit)
    gradient = found.likelihood.gradient(found.coef)[0]
    gradient -= found.model.penalty.gradient(fit.coef)
    if (distance := np.sqrt(abs(gradient @ fit.cov @ gradient))) > 1e-3:
        raise AssertionError(f"the maximum is {distance:.1e} standard errors away")
    if fit.status == "ok" and not 15 <= fit.e0 <= 100:
        raise AssertionError(f"e0 is {fit.e0}, with no warning")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first table's seed")
    arguments = parser.parse_args()
    tally: Counter[tuple[str, str]] = Counter()
    for seed in tqdm(range(arguments.first, arguments.first + arguments.tables)):
        for method in METHODS:
            try:
                tally[method, outcome(seed, method).split(":")[0]] += 1
            except Exception as fault:  # count it, and go on to find the others
                tally[method, "FAULT"] += 1
                print(f"seed {seed}, {method}: {fault!r}", flush=True)
    kinds = ["ok", "doubtful", "no estimate", "FAULT"]
    print("| Method | ok | doubtful | no estimate | Faults |\n" + "|---" * 5 + "|")
    for method in METHODS:
        print(f"| {method} |", *(f"{tally[method, kind]:,} |" for kind in kinds))
    sys.exit(any(result == "FAULT" for _, result in tally))


if __name__ == "__main__":
    main()
