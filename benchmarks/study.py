"""What the accuracy studies share: real schedules as truth, and scoring against it."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import mortlib as ml
from mortlib.checks import N_AGES, Array
from tools.references import MODERN_AFTER, by_age, last_year, read_schedules

TRUTH_AFTER = 2000
Z_80 = 1.2816  # half the width of an 80% interval, in standard errors

# A method turns a stack of counts into e0, its interval, and log rates if it has any.
Estimate = tuple[Array, Array, Array, Array | None]


@dataclass
class Country:
    """One country's recent schedules, and references that have never seen it."""

    rates: Array  # samples by ages: each schedule is repeated for each of its samples
    exposure: Array
    references: dict[str, ml.Reference]

    def draw(self, size: float, rng: np.random.Generator) -> tuple[Array, Array]:
        """Deaths and exposure at single ages, for ``size`` person-years in all."""
        N = size * self.exposure / self.exposure.sum(axis=1, keepdims=True)
        return rng.poisson(N * self.rates).astype(float), N

    def score(self, estimate: Estimate) -> pd.DataFrame:
        """A row a sample. A sample with no estimate keeps its row, as NaN."""
        e0, low, high, log_rates = estimate
        truth = np.log(self.rates[:, :N_AGES])
        true_e0 = ml.life_expectancy(truth)
        covered = np.where(np.isnan(e0), np.nan, (low <= true_e0) & (true_e0 <= high))
        gap = np.nan if log_rates is None else np.abs(log_rates - truth).mean(axis=1)
        return pd.DataFrame({"error": e0 - true_e0, "covered": covered, "gap": gap})


def countries(truth: Path, calibration: Path, sex: str, samples: int) -> list[Country]:
    """Every country with a schedule that ends after 2000."""
    rows = read_schedules(truth)
    if "exposure" not in rows:
        raise ml.DataError(f"{truth} needs a column of exposure, to scale populations")
    rates, exposure = (_of(sex, rows, name) for name in ("rate", "exposure"))
    known = _of(sex, read_schedules(calibration), "rate").iloc[:, :N_AGES]
    recent = last_year(rates) > TRUTH_AFTER
    found = []
    for code in sorted(set(_codes(rates)[recent])):
        own, others = recent & (_codes(rates) == code), _codes(known) != code
        eras = {"all": others, "modern": others & (last_year(known) > MODERN_AFTER)}
        found.append(
            Country(
                rates[own].to_numpy().repeat(samples, axis=0),
                exposure[own].to_numpy().repeat(samples, axis=0),
                {
                    era: ml.Reference.from_schedules(np.log(known[chosen]))
                    for era, chosen in eras.items()
                },
            )
        )
    return found


def grouped(D: Array, N: Array, open_from: int) -> tuple[Array, Array, Array, Array]:
    """Single ages summed into 0, 1-4, 5-9, ... and an open group, for ``Counts``."""
    lower = np.array([0, 1, *range(5, open_from + 1, 5)])
    D, N = (np.add.reduceat(values, lower, axis=1) for values in (D, N))
    return lower, np.r_[lower[1:], np.inf], D, N


def estimate_of(fit: Callable[..., ml.Fit], *args: object, **kw: object) -> Estimate:
    """Run a fitter. Its failures are counted, so its warnings are not needed."""
    with warnings.catch_warnings(action="ignore", category=ml.FitWarning):
        result = fit(*args, **kw)
    low, high = result.e0_interval().T
    return result.e0, low, high, result.log_rates


def summary(scores: pd.DataFrame, keys: list[str]) -> Iterator[str]:
    """The usual measures of a simulation, as :func:`markdown`."""
    measures = {
        "e0 bias": lambda s: f"{s.error.mean():+.2f}",
        "e0 mean abs. error": lambda s: f"{s.error.abs().mean():.3f}",
        "log-rate mean abs. error": lambda s: f"{s.gap.mean():.2f}",
        "80% interval covers, %": lambda s: f"{100 * s.covered.mean():.0f}",
        "no estimate, %": lambda s: f"{100 * s.error.isna().mean():.1f}",
    }
    return markdown(scores, keys, measures)


def years_between(log_rates: Array, first: int, last: int) -> Array:
    """The years lived from one birthday to another, by a person alive at the first."""
    alive = np.exp(-np.cumsum(np.exp(log_rates[..., first:last]), axis=-1))
    return 0.5 + alive.sum(axis=-1) - alive[..., -1] / 2


def marked(
    estimate: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    truth: ArrayLike,
    noise: ArrayLike = 0,
) -> dict[str, Array]:
    """The errors, and whether each 80% interval holds its truth.

    If the truth has a standard error of its own, ``noise``, each arm of the interval is
    lengthened to allow for it.
    """
    error = np.asarray(np.subtract(estimate, truth))
    arm = np.where(error > 0, np.subtract(estimate, low), np.subtract(high, estimate))
    arm = np.hypot(np.maximum(arm, 0), Z_80 * np.asarray(noise))
    covered = np.where(np.isnan(arm + error), np.nan, abs(error) <= arm)
    return {"error": error, "covered": covered}


def percent(flags: pd.Series, digits: int = 0) -> str:
    return f"{100 * flags.astype(float).mean():.{digits}f}"


def markdown(
    scores: pd.DataFrame,
    keys: list[str],
    measures: Mapping[str, Callable[[pd.DataFrame], str]],
) -> Iterator[str]:
    """The lines of a Markdown table. With two sexes, each has columns of its own."""
    scores = scores if "sex" in scores else scores.assign(sex="")
    sexes = sorted(set(scores["sex"]))
    ends = [f" ({sex[0].upper()})" for sex in sexes] if len(sexes) > 1 else [""]
    headers = [*keys, *(name + end for name in measures for end in ends)]
    yield f"Samples a cell: {scores.groupby([*keys, 'sex']).size().min():,}\n"
    yield "| " + " | ".join(headers) + " |"
    yield "|---" * len(headers) + "|"
    for labels, cell in scores.groupby(keys, sort=False):
        parts = [cell[cell["sex"] == sex] for sex in sexes]
        values = [measure(part) for measure in measures.values() for part in parts]
        values = ["" if value.endswith("nan") else value for value in values]
        yield "| " + " | ".join([*map(str, labels), *values]) + " |"


def _of(sex: str, rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return by_age(rows[rows["sex"] == sex], column)


def _codes(schedules: pd.DataFrame) -> np.ndarray:
    """Each schedule's country: the first three letters of its HMD code."""
    return np.array(schedules.index.get_level_values("population").str[:3])
