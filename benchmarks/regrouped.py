"""Real places in wider age groups, and their standardized rates.

wide    Sum each place's counts into wider groups, and mark the fitted e0 against that
        of its full table. A thinned place keeps each death with a chance of a tenth.
direct  Mark each place's standardized rates against the direct ones.

DATA holds the tables of Denmark and Bavaria (see benchmarks.pools.real), and
hmd-recent-to-110.csv.gz with the columns population, period, sex, age, rate and
exposure. WONDER holds the US states by sex and age, in files named state_*_sex_*.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.maths.standardize import STANDARDS

from .pools.real import COUNTRIES
from .study import markdown

METHODS = ("TOPALS", "prior", "pooled")
USUAL = [0, 1, *range(5, 90, 5)]
GROUPS = {
    "five years, to 85+": USUAL,
    "ten years, to 85+": [0, 1, *range(5, 90, 10)],
    "five years, to 75+": USUAL[:-2],
    "five years, to 65+": USUAL[:-4],
    "0, 1, 5, 15, 45, 65, 75, 85+": [0, 1, 5, 15, 45, 65, 75, 85],
    "0, 20, 45, 65+": [0, 20, 45, 65],
    "0, 65, 85+": [0, 65, 85],
}
COUNTS = ["deaths", "exposure"]


def places(data: Path, wonder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """Tables of area, sex, lower, deaths and exposure. A hidden count is taken as 5."""
    for name, (file, _) in COUNTRIES.items():
        rows = pd.read_csv(data / file).query("year >= 2012")
        rows = rows[rows.groupby("area")["exposure"].transform("min") > 0]
        yield name, regrouped(rows, sorted(set(rows["lower"])))
    rows = ml.read_table(sorted(wonder.glob("state_*_sex_*")))
    yield "US states", rows.assign(area=rows["state"], deaths=rows["deaths"].fillna(5))
    rows = pd.read_csv(data / "hmd-recent-to-110.csv.gz").fillna(0)
    rows = rows.assign(area=rows["population"] + rows["period"], lower=rows["age"])
    size = rows.groupby(["area", "sex"])["exposure"].transform("sum")
    exposure = 4e6 * rows["exposure"] / size
    deaths = np.random.default_rng(0).poisson(exposure * rows["rate"])
    rows = rows.assign(exposure=exposure, deaths=deaths)
    yield "HMD, 4 million", regrouped(rows, [0, 1, *range(5, 105, 5)])


def regrouped(rows: pd.DataFrame, starts: list[int]) -> pd.DataFrame:
    group = np.searchsorted(starts, rows["lower"], "right") - 1
    bounds = np.r_[starts, np.inf]
    rows = rows.assign(lower=bounds[group], upper=bounds[group + 1])
    return rows.groupby(["area", "sex", "lower", "upper"])[COUNTS].sum().reset_index()


def wide(name: str, rows: pd.DataFrame, seed: int) -> Iterator[pd.DataFrame]:
    full = regrouped(rows, sorted(set(rows["lower"])))
    truth = ml.fit_areas(full, method="D-1")["e0"]
    sizes = {name: full}
    if name in COUNTRIES:
        kept = np.random.default_rng(seed).binomial(full["deaths"].astype(int), 0.1)
        thinned = full.assign(deaths=kept, exposure=full["exposure"] / 10)
        sizes[f"{name}, thinned"] = thinned
    for label, table in sizes.items():
        for groups, starts in GROUPS.items():
            for method in METHODS:
                found = ml.fit_areas(regrouped(table, starts), method=method)
                ok = found["status"] == "ok"
                holds = truth.between(found["e0_low"], found["e0_high"])
                scores = {"ok": ok, "holds": holds.astype(float).where(ok)}
                labels = {"Groups": groups, "Places": label, "Method": method}
                yield pd.DataFrame(labels | scores)


def direct(name: str, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    table, measures = regrouped(rows, USUAL), [f"asr_{name}" for name in STANDARDS]
    for method in METHODS:
        found = ml.fit_areas(table, method=method, measures=measures)
        for measure, standard in zip(measures, STANDARDS.values(), strict=True):
            starts = [age for age in standard if age in USUAL]
            weights = np.add.reduceat([*standard.values()], range(len(starts)))
            D, N = regrouped(table, starts)[COUNTS].to_numpy().T
            rates = (D / N).reshape(len(found), -1)
            rate = pd.Series(100_000 * rates @ weights / weights.sum())
            scores = {
                "gap": 100 * abs(found[measure] / rate - 1),
                "holds": rate.between(
                    found[f"{measure}_low"], found[f"{measure}_high"]
                ),
            }
            large = D.reshape(len(found), -1).sum(axis=1) > 10_000
            yield pd.DataFrame({"Places": name, "Method": method} | scores)[large]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("study", choices=["wide", "direct"])
    parser.add_argument("data", type=Path)
    parser.add_argument("wonder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore", ml.FitWarning)  # the statuses are counted
    warnings.simplefilter("ignore", ml.DataWarning)
    tables = list(places(given.data, given.wonder))
    if given.study == "direct":
        scores = pd.concat(part for table in tables for part in direct(*table))
        measures = {
            "mean gap, %": lambda s: f"{s.gap.mean():.2f}",
            "largest gap, %": lambda s: f"{s.gap.max():.2f}",
            "80% interval holds it, %": lambda s: f"{100 * s.holds.mean():.0f}",
        }
        print("Places with over 10,000 deaths, in groups up to 85+.")
        print(*markdown(scores, ["Places", "Method"], measures), sep="\n")
        return
    scores = pd.concat(part for table in tables for part in wide(*table, given.seed))
    print("Percent that are ok / percent of those whose 80% interval holds the truth.")
    cells = {method: lambda s, m=method: _cell(s[s.Method == m]) for method in METHODS}
    print(*markdown(scores, ["Groups", "Places"], cells), sep="\n")


def _cell(scores: pd.DataFrame) -> str:
    holds = f" / {100 * scores.holds.mean():.0f}" if scores.ok.any() else ""
    return f"{100 * scores.ok.mean():.0f}{holds}"


if __name__ == "__main__":
    main()
