"""Run awkward tables through every method, and check that none fails in silence.

Each must give a FitError, or a fit with finite results and a gradient near zero. The
prior must always fit. So must the pool of a table and up to eleven others, with any of
groups, covariates, neighbours and years; and it must answer every question. Any other
exception, and any NumPy warning, is a fault.
"""

import argparse
import sys
import warnings
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import N_AGES
from mortlib.maths.survivorship import past_99
from mortlib.models.fit import solution_of
from mortlib.progress import progress

from .pools.simulated import keys_of, long_table

METHODS = ("TOPALS", "D-1", "D-2", "D-LC", "prior", "pooled")
POOLS = (1, 2, 3, 4, 6, 12)  # their sizes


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
        warnings.filterwarnings("ignore", ".*may rest on", ml.DataWarning)
        if method == "pooled":
            others = [awkward_table(rng, reference) for _ in range(POOLS[seed % 6] - 1)]
            return pooled([counts, *others], str(sex), rng)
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


def pooled(tables: list[ml.Counts], sex: str, rng: np.random.Generator) -> str:
    """The status of the first table in a pool with random terms, or an exception."""
    years = 2 if len(tables) >= 4 and rng.random() < 0.5 else 1
    n = len(tables) // years
    keys = keys_of(area=range(n), year=range(2020, 2020 + years))
    if n >= 4 and rng.random() < 0.5:
        keys.insert(0, "region", keys["area"] % 2)
    terms: dict[str, Any] = {"over": "year"} if years > 1 else {}
    if n >= 3 and rng.random() < 0.5:
        terms["covariates"] = pd.DataFrame(
            {"area": range(n), "x": rng.lognormal(0, 2, n)}
        )
    if n >= 2 and rng.random() < 0.5:
        terms["neighbours"] = pd.DataFrame({"a": range(n - 1), "b": range(1, n)})
    parts = [
        long_table(keys.iloc[[i]], counts, sex, counts.suppressed)  # type: ignore[arg-type]
        for i, counts in enumerate(tables)
    ]
    pool = ml.fit_pool(pd.concat(parts, ignore_index=True), **terms)
    found = pool.summary(details=True)
    known = [(counts.exposure > 0).any() for counts in tables]
    refused = found["e0"].isna().to_numpy()
    if refused[known].any():
        raise AssertionError(f"an area with data is refused: {found.status.tolist()}")
    if years == 1 and (refused == known).any():
        raise AssertionError("an area with no data has an estimate")
    for rows in found[known], pool.summary(by=[]).query("areas > 0"):
        e0, low, high = rows[["e0", "e0_low", "e0_high"]].to_numpy(float).T
        if not (np.isfinite([e0, low, high]).all() and (low <= high).all()):
            raise AssertionError(f"not finite, or in the wrong order: {e0, low, high}")
    if not np.isfinite([*pool.draws()[known].flat, *pool.learned["e0"]]).all():
        raise AssertionError("a draw, or something learned, is not finite")
    if not found["e0"][found["status"] == "ok"].between(15, 100).all():
        raise AssertionError("an e0 is outside 15-100, with no warning")
    if known[0] and not np.isclose(pool.fit(**keys.iloc[0]).e0, found["e0"][0]):
        raise AssertionError("the area's Fit disagrees with the summary")
    if (unsettled := found["status"].str.contains("did not settle").sum()) > 0:
        print(f"{unsettled} of the {len(tables)} rows of a pool did not settle")
    return found["status"][0]


def check(fit: ml.Fit) -> None:
    """Raise unless the results are finite and the estimate is a maximum."""
    results = [fit.log_rates, fit.se, fit.e0, fit.df, fit.deviance, fit.objective]
    if not all(np.isfinite(x).all() for x in [*results, fit.e0_interval(draws=20)]):
        raise AssertionError("a result is not finite")
    found = solution_of(fit)
    pull = found.model.penalty.gradient(found.coef)
    (gradient,) = found.likelihood.gradient(found.coef) - pull
    if (distance := np.sqrt(abs(gradient @ fit.cov @ gradient))) > 1e-3:
        raise AssertionError(f"the maximum is {distance:.1e} standard errors away")
    if fit.status == "ok" and not 15 <= fit.e0 <= 100:
        raise AssertionError(f"e0 is {fit.e0}, with no warning")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first table's seed")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    arguments = parser.parse_args()
    tally: Counter[tuple[str, str]] = Counter()
    for seed in progress(range(arguments.first, arguments.first + arguments.tables)):
        for method in arguments.methods:
            try:
                tally[method, outcome(seed, method).split(":")[0]] += 1
            except Exception as fault:  # count it, and go on to find the others
                tally[method, "FAULT"] += 1
                print(f"seed {seed}, {method}: {fault!r}", flush=True)
    kinds = ["ok", "doubtful", "no estimate", "FAULT"]
    print("| Method | ok | doubtful | no estimate | Faults |\n" + "|---" * 5 + "|")
    for method in arguments.methods:
        print(f"| {method} |", *(f"{tally[method, kind]:,} |" for kind in kinds))
    sys.exit(any(result == "FAULT" for _, result in tally))


if __name__ == "__main__":
    main()
