"""Thin the largest US counties to the size of a town, and mark their fitted rates.

The truth is the rate of each age group in the county's own full data.
"""

from typing import Any

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import Array
from mortlib.progress import progress

from ..study import Z_80, markdown, percent
from . import real
from .arguments import parser_of
from .simulated import keys_of, long_table

LARGE = 400_000  # person-years
CASES = [(1e3, False), (1e4, False), (1e4, True), (1e5, False)]
HIDDEN = (1, 9)


def largest(table: pd.DataFrame) -> ml.Counts:
    """The areas that are large enough, from a table of one sex and one period."""
    keys = list(table.columns[: list(table).index("lower")])
    wide: Any = table.pivot(index=keys, columns=["lower", "upper"])
    known = wide["exposure"].notna().any()
    lower, upper = np.array(list(known.index[known])).T
    D, N = (wide[name].loc[:, known].to_numpy() for name in ("deaths", "exposure"))
    large = N.sum(axis=1) > LARGE
    return ml.Counts(lower, upper, D[large], N[large], HIDDEN)


def group_rates(fit: ml.Fit) -> tuple[Array, Array]:
    """The log rate of each age group, and its variance."""
    shares = fit.weights * np.exp(fit.log_rates)[..., None, :]
    rates = shares.sum(axis=-1)
    X = shares / rates[..., None] @ ml.cubic_basis()
    return np.log(rates), np.vecdot(X @ fit.cov, X)


def score(
    whole: ml.Counts, sex: str, size: float, hide: bool, rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each area and method."""
    groups, D, N = (whole.lower, whole.upper), whole.deaths, whole.exposure
    share = size / N.sum(axis=1, keepdims=True)
    # A count that was hidden is at most 9, so next to none of it would have been kept.
    kept = rng.binomial(np.nan_to_num(D, nan=5).astype(int), share).astype(float)
    if hide:
        kept[(kept >= HIDDEN[0]) & (kept <= HIDDEN[1])] = np.nan
    areas = ml.Counts(*groups, kept, share * N, HIDDEN)
    nation = ml.Counts(*groups, np.nan_to_num(D, nan=5).sum(0), N.sum(0))
    truth = np.log(np.where(D > 0, D, np.nan) / N)  # only where it is published
    full = ml.fit_dspline(whole, ml.reference(sex), "D-1", weights="survivorship")
    references = {
        "prior": ml.reference(sex),
        "around": ml.Reference.around(nation, sex),
    }
    fits = {
        name: [ml.fit_dspline(areas, reference, "prior", weights="survivorship")]
        for name, reference in references.items()
    }
    pool = ml.fit_pool(long_table(keys_of(area=range(len(D))), areas, sex, HIDDEN))
    fits["pooled"] = [pool.fit(area=area) for area in range(len(D))]
    scores = []
    for name, some in fits.items():
        log_rates, variance = map(np.vstack, zip(*map(group_rates, some), strict=True))
        error = log_rates - truth
        z = abs(error) / np.sqrt([variance, variance + 1 / np.maximum(D, 1)])
        bare, covered = np.nanmean(np.where(np.isnan(z), np.nan, z <= Z_80), axis=2)
        columns = {
            "gap": np.nanmean(abs(error), axis=1),
            "covered": covered,  # allowing for the Poisson noise of the truth
            "bare": bare,
            "ok": np.hstack([fit.status for fit in some]) == "ok",
            "spread": np.hstack([fit.e0 for fit in some]).std() / full.e0.std(),
        }
        case = f"{size:,.0f}" + (", 1-9 hidden" if hide else "")
        scores.append(pd.DataFrame({"Person-years": case, "Method": name} | columns))
    return pd.concat(scores)


MEASURES = {
    "Error of log rates": lambda s: f"{s.gap.mean():.3f}",
    "Covers, %": lambda s: percent(s.covered),
    "Taking the truth as exact, %": lambda s: percent(s.bare),
    "ok, %": lambda s: percent(s.ok, 1),
    "Spread of e0, over the true one": lambda s: f"{s.spread.mean():.2f}",
}


def main() -> None:
    given = parser_of(__doc__, "wonder", repeats=5).parse_args()
    table, rng = real.wonder_table(given.wonder), np.random.default_rng(0)
    whole, sex = largest(table), table["sex"].iloc[0]
    cases = progress(CASES * given.repeats)
    scores = pd.concat(score(whole, sex, size, hide, rng) for size, hide in cases)
    print(*markdown(scores, ["Person-years", "Method"], MEASURES), sep="\n")


if __name__ == "__main__":
    main()
