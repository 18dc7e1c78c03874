"""How well each method does on real small places. No test here assumes a model.

years     Fit every area on one year, and mark it against an ordinary life table of its
          own four years before and four after. Each FILE is a CSV with the columns
          area, year, sex, lower, upper, deaths and exposure.
counties  Thin the largest areas to the size of a town, and mark their fitted rates
          against their own full data. The FILEs are read together by read_table.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import Array

from .study import markdown

Z_80 = 1.2816
EITHER_SIDE = 4  # years
LARGE = 400_000  # person-years


def fits(areas: ml.Counts, nation: ml.Counts, sex: str) -> Iterator[tuple[str, ml.Fit]]:
    """The three priors, fitted as fit_areas fits them."""
    for name, reference in {
        "prior": ml.reference(sex),
        "around": ml.Reference.around(nation, sex),
        "pooled": ml.Reference.from_areas(areas, sex),
    }.items():
        yield name, ml.fit_dspline(areas, reference, "prior", weights="survivorship")


def held_out_years(rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A row for each area, year, sex and method."""
    rows = rows[rows.groupby("area")["exposure"].transform("min") > 0]
    years, scores = sorted(set(rows["year"])), []
    for sex, of_sex in rows.groupby("sex"):
        cells = of_sex.set_index(["year", "area", "lower"]).sort_index()
        lower = np.unique(of_sex["lower"])
        groups = lower, np.r_[lower[1:], np.inf]
        D, N = (
            cells[name].to_numpy(float).reshape(len(years), -1, len(lower))
            for name in ("deaths", "exposure")
        )
        for y in range(EITHER_SIDE, len(years) - EITHER_SIDE):
            others = np.r_[y - EITHER_SIDE : y, y + 1 : y + EITHER_SIDE + 1]
            areas = ml.Counts(*groups, D[y], N[y])
            nation = ml.Counts(*groups, D[y].sum(axis=0), N[y].sum(axis=0))
            national = ml.chiang(nation)[0]
            truth, noise = _truth(groups, D[others].sum(0), N[others].sum(0), rng)
            estimates = {
                "the national e0 for all": (national, np.nan, np.nan, np.nan),
                "Chiang": (*ml.chiang(areas), np.nan),
            } | {
                name: (fit.e0, *fit.e0_interval().T, fit.status == "ok")
                for name, fit in fits(areas, nation, str(sex))
            }
            for name, (e0, low, high, ok) in estimates.items():
                error = e0 - (national + truth)
                # The truth is noisy too, so each arm of the interval is lengthened.
                arm = np.hypot(np.where(error > 0, e0 - low, high - e0), Z_80 * noise)
                covered = np.where(np.isnan(arm), np.nan, abs(error) <= arm)
                columns = dict(error=error, covered=covered, ok=ok, noise=noise)
                labels = dict(Method=name, year=years[y], sex=sex)
                scores.append(pd.DataFrame(labels | columns))
    return pd.concat(scores)


def _truth(
    groups: tuple[Array, Array], D: Array, N: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Each area's e0 less the nation's, and its noise, by a Poisson bootstrap."""
    national = ml.chiang(ml.Counts(*groups, D.sum(axis=0), N.sum(axis=0)))[0]
    again = [ml.chiang(ml.Counts(*groups, rng.poisson(D), N))[0] for _ in range(200)]
    return ml.chiang(ml.Counts(*groups, D, N))[0] - national, np.nanstd(again, axis=0)


def thinned(
    table: pd.DataFrame, size: float, hide: bool, rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each large area and method. The table holds one sex and one period."""
    keys = list(table.columns[: list(table).index("lower")])
    sex = table["sex"].iloc[0]
    wide: Any = table.pivot(index=keys, columns=["lower", "upper"])
    known = wide["exposure"].notna().any()
    lower, upper = np.array(list(known.index[known])).T
    D, N = (wide[name].loc[:, known].to_numpy() for name in ("deaths", "exposure"))
    D, N = D[N.sum(axis=1) > LARGE], N[N.sum(axis=1) > LARGE]
    share = size / N.sum(axis=1, keepdims=True)
    # A count that was hidden is at most 9, so next to none of it would have been kept.
    kept = rng.binomial(np.nan_to_num(D, nan=5).astype(int), share).astype(float)
    if hide:
        kept[(kept >= 1) & (kept <= 9)] = np.nan
    areas = ml.Counts(lower, upper, kept, share * N, (1, 9))
    nation = ml.Counts(lower, upper, np.nan_to_num(D, nan=5).sum(0), N.sum(0))
    truth = np.log(np.where(D > 0, D, np.nan) / N)  # only where it is published
    whole = ml.Counts(lower, upper, D, N, (1, 9))
    full = ml.fit_dspline(whole, ml.reference(sex), "D-1", weights="survivorship")
    scores = []
    for name, fit in fits(areas, nation, sex):
        shares = fit.weights * np.exp(fit.log_rates)[:, None]
        rates = shares.sum(axis=2)
        X = shares / rates[..., None] @ ml.cubic_basis()
        variance = np.vecdot(X @ fit.cov, X)
        error = np.log(rates) - truth
        z = abs(error) / np.sqrt([variance, variance + 1 / np.maximum(D, 1)])
        bare, covered = np.nanmean(np.where(np.isnan(z), np.nan, z <= Z_80), axis=2)
        columns = {
            "gap": np.nanmean(abs(error), axis=1),
            "covered": covered,  # allowing for the Poisson noise of the truth
            "bare": bare,
            "ok": fit.status == "ok",
            "spread": fit.e0.std() / full.e0.std(),
        }
        case = f"{size:,.0f}" + (", 1-9 hidden" if hide else "")
        labels = {"Person-years": case, "Method": name, "sex": sex}
        scores.append(pd.DataFrame(labels | columns))
    return pd.concat(scores)


def _yearly_bias(rows: pd.DataFrame) -> str:
    return f"{max(rows.groupby('year').error.mean(), key=abs):+.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("study", choices=["years", "counties"])
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    parser.add_argument("--year", type=int, help="mark this year only")
    parser.add_argument("--samples", type=int, default=5, help="thinnings of each area")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    rng = np.random.default_rng(given.seed)
    warnings.simplefilter("ignore", ml.FitWarning)  # the statuses are counted
    percent = {
        "80% covers, %": lambda s: f"{100 * s.covered.mean():.0f}",
        "ok, %": lambda s: f"{100 * s.ok.mean():.1f}",
    }
    if given.study == "counties":
        table = ml.read_table(given.files)
        cases = [(1e3, False), (1e4, False), (1e4, True), (1e5, False)] * given.samples
        scores = pd.concat(thinned(table, *case, rng) for case in cases)
        measures = {
            "log-rate error": lambda s: f"{s.gap.mean():.3f}",
            **percent,
            "covers, taking the truth as exact": lambda s: f"{100 * s.bare.mean():.0f}",
            "spread of e0, over the true one": lambda s: f"{s.spread.mean():.2f}",
        }
        print(*markdown(scores, ["Person-years", "Method"], measures), sep="\n")
        return
    for file in given.files:
        rows = pd.read_csv(file)
        if given.year:
            rows = rows[abs(rows["year"] - given.year) <= EITHER_SIDE]
        scores = held_out_years(rows, rng)
        noise = np.sqrt(2 / np.pi) * scores.groupby("sex").noise.mean()
        print(f"\n{file.name}, {scores.year.min()}-{scores.year.max()}")
        print("The truth's own mean error:", " / ".join(f"{x:.2f}" for x in noise))
        measures = {
            "e0 error": lambda s: f"{s.error.abs().mean():.3f}",
            "bias": lambda s: f"{s.error.mean():+.2f}",
            "worst year's bias": _yearly_bias,
            **percent,
        }
        print(*markdown(scores, ["Method"], measures), sep="\n")


if __name__ == "__main__":
    main()
