"""Simulated cases in which pooling could erase the very thing that is looked for.

Each function makes one sample, and returns its figures by name. Unless it says
otherwise, every area has the rates of Italy's women in 1980.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import Array
from mortlib.progress import progress

from .arguments import parser_of
from .simulated import AGES, DIFFERENCES, Truth, italy, keys_of

Figures = dict[str, float]
Example = Callable[[np.random.Generator], Figures]

YEARS, BAD_YEAR = np.arange(2015, 2023), 2020


def two_groups(rng: np.random.Generator) -> Figures:
    """Forty counties of 50,000 women, and 2,000 whose rates are half as high again."""
    keys = keys_of(county=range(40), group=["large", "small"])
    small = (keys["group"] == "small").to_numpy()
    log_rates = italy() + np.log(1.5) * small[:, None]
    return _gap(Truth.of(keys, log_rates, np.where(small, 2000, 50_000)), small, rng)


def unnamed_years(rng: np.random.Generator) -> Figures:
    """Forty towns of 5,000, whose rates rise by a fifth. The key is called ref_date."""
    keys = keys_of(town=range(40), ref_date=[2019, 2021])
    later = (keys["ref_date"] == 2021).to_numpy()
    truth = Truth.of(keys, italy() + np.log(1.2) * later[:, None], 5000)
    return _gap(truth, later, rng)


def _gap(truth: Truth, worse: np.ndarray, rng: np.random.Generator) -> Figures:
    e0 = ml.fit_pool(truth.table(rng)).summary()["e0"].to_numpy()
    true, found = (x[~worse].mean() - x[worse].mean() for x in (truth.e0, e0))
    return {"true gap": true, "gap found": found, "kept, %": 100 * found / true}


def odd_town(rng: np.random.Generator) -> Figures:
    """Ten towns of 10,000. The population of one is then divided by five."""
    table = Truth.of(keys_of(town=range(10)), italy(), 10_000).table(rng)
    before = ml.fit_pool(table).summary()
    table.loc[table["town"] == 0, "exposure"] /= 5
    after = ml.fit_pool(table).summary(details=True)
    moves = abs(after["e0"] - before["e0"])[1:]
    return {
        "its e0": after["e0"][0],
        "it stands apart, %": 100 * after["stands_apart"][0],
        "others stand apart, %": 100 * after["stands_apart"][1:].mean(),
        "others' mean move": moves.mean(),
        "others' largest move": moves.max(),
    }


def identical_towns(rng: np.random.Generator) -> Figures:
    """A hundred towns of 2,000, which differ by chance alone."""
    truth = Truth.of(keys_of(town=range(100)), italy(), 2000)
    pool = ml.fit_pool(truth.table(rng))
    mean = pool.draws("e0").mean(axis=0)
    low, high = np.quantile(mean, [0.1, 0.9])
    figures = {
        "error of the towns' mean": mean.mean() - truth.e0[0],
        "s.d. of its draws": mean.std(),
        "its interval covers, %": 100 * (low <= truth.e0[0] <= high),
    }
    for _, row in pool.learned.query("kind == 'spread'").iterrows():
        figures |= {
            f"spread, {row.term}: {c}": row[c] for c in ("e0", "e0_low", "e0_high")
        }
    return figures


def _decade(rng: np.random.Generator) -> Truth:
    """Forty unlike towns of 20,000, whose rates fall by 1.5% a year."""
    keys = keys_of(town=range(40), year=YEARS)
    own = (rng.standard_normal((40, 3)) @ DIFFERENCES).repeat(len(YEARS), axis=0)
    trend = -0.015 * (keys[["year"]].to_numpy() - YEARS[0])
    return Truth.of(keys, italy() + own + trend, 20_000)


def national_shock(rng: np.random.Generator) -> Figures:
    """Forty towns of 20,000 over eight years. In one, rates from age 50 rise by 25%."""
    calm = _decade(rng)
    bad = calm.keys[["year"]].to_numpy() == BAD_YEAR
    truth = replace(calm, rates=calm.rates * np.where(bad & (AGES >= 50), 1.25, 1))
    found = ml.fit_pool(truth.table(rng), over="year").summary(details=True)
    true, dip = (_dip(x).mean() for x in (truth.e0, found["e0"].to_numpy()))
    return {
        "true dip": true,
        "dip found": dip,
        "kept, %": 100 * dip / true,
        "stand apart, %": 100 * found["stands_apart"][bad[:, 0]].mean(),
    }


def local_disaster(factor: Array, rng: np.random.Generator) -> Figures:
    """The same towns. In one town and year, the rates are multiplied by ``factor``."""
    calm = _decade(rng)
    town, year = (calm.keys["town"] == 0).to_numpy(), calm.keys["year"].to_numpy()
    hit = town & (year == BAD_YEAR)
    truth = replace(calm, rates=calm.rates * np.where(hit[:, None], factor, 1))
    found = ml.fit_pool(truth.table(rng), over="year").summary()
    e0, row = found["e0"].to_numpy(), found[hit].iloc[0]
    true, dip = _dip(truth.e0)[0], _dip(e0)[0]
    return {
        "true dip": true,
        "kept, %": 100 * dip / true,
        "not ok, %": 100 * (row["status"] != "ok"),
        "ok, with under half kept, %": 100 * (row["status"] == "ok" and dip < true / 2),
        "error in its other years": (e0 - truth.e0)[town & ~hit].mean(),
    }


def _dip(e0: Array) -> Array:
    """For each town, the years either side of the bad one, less that year."""
    before, bad, after = e0.reshape(-1, len(YEARS))[:, abs(YEARS - BAD_YEAR) <= 1].T
    return (before + after) / 2 - bad


EXAMPLES: dict[str, Example] = {
    "groups": two_groups,
    "ref_date": unnamed_years,
    "odd": odd_town,
    "identical": identical_towns,
    "shock": national_shock,
    "disaster-1.5": partial(local_disaster, np.array(1.5)),
    "disaster-2": partial(local_disaster, np.array(2.0)),
    "disaster-young": partial(local_disaster, np.where(abs(AGES - 22) < 8, 15.0, 1.0)),
}


def study(name: str, repeats: int) -> pd.DataFrame:
    """A row for each sample of an example, and a column for each figure."""
    seeds = progress(range(repeats), name)
    return pd.DataFrame(EXAMPLES[name](np.random.default_rng(seed)) for seed in seeds)


def main() -> None:
    parser = parser_of(__doc__, repeats=40)
    parser.add_argument("--only", nargs="+", choices=EXAMPLES, default=EXAMPLES)
    given = parser.parse_args()
    print("| Example | Figure | Mean | s.d. over samples | s.e. of the mean |")
    print("|---" * 5 + "|")
    for name in given.only:
        for figure, x in study(name, given.repeats).agg(["mean", "std", "sem"]).items():
            cells = " | ".join(map("{:.2f}".format, x))
            print(f"| {name} | {figure} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
