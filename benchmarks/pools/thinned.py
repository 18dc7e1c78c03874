"""Thin real US counties to the size of a village, and see what pooling recovers.

The counties are those whose women have no hidden count at ages 45-84, and over 20,000
person-years there. Each death is kept with the chance that leaves 2,000 person-years.
The years lived between 45 and 85 are marked against those of the deaths not kept.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import Array
from mortlib.progress import progress

from ..study import markdown, marked, percent, years_between
from . import mgcv, real
from .arguments import parser_of
from .real import Places

MODELS = (
    "plain",
    "covariates",
    "neighbours",
    "covariates+neighbours",
    "noise",
    "shuffled",
)
FIRST, LAST, WIDTH = 45, 85, 5
SMALLEST, SIZE = 20_000, 2000  # person-years before thinning, and after


def years_lived(log_rates: Array) -> Array:
    """Between 45 and 85, by a woman alive at 45, from log rates at single ages."""
    return years_between(log_rates, FIRST, LAST)


def years_lived_in_groups(rates: Array) -> Array:
    """The same by an ordinary life table, from the rates of five-year groups."""
    alive = np.cumprod(1 - WIDTH * rates / (1 + WIDTH * rates / 2), axis=-1)
    return WIDTH * (0.5 + alive.sum(axis=-1) - alive[..., -1] / 2)


def eligible(counties: Places) -> Places:
    places = counties.where(counties.table["lower"].between(FIRST, LAST - 1))
    areas = places.table.groupby("area")
    whole = areas["deaths"].transform("count") == (LAST - FIRST) // WIDTH
    return places.where(whole & (areas["exposure"].transform("sum") > SMALLEST))


def thin(places: Places, rng: np.random.Generator) -> tuple[Places, pd.DataFrame]:
    """The thinned counties; and each one's truth, noise and tenth by income."""
    table, whole = places.table, real.summed(places.table, ["area"])
    share = SIZE / whole.exposure.sum(axis=1, keepdims=True)
    kept = rng.binomial(whole.deaths.astype(int), share)
    D, N = whole.deaths - kept, (1 - share) * whole.exposure
    again = years_lived_in_groups(rng.poisson(D, (200, *D.shape)) / N)
    assert places.covariates is not None
    income = places.covariates.set_index("area")["income"].sort_index()
    truth = {
        "truth": years_lived_in_groups(D / N),
        "noise": again.std(axis=0),
        "tenth": pd.qcut(income.rank(method="first"), 10, labels=False),
    }
    table = table.assign(deaths=kept.ravel(), exposure=(share * whole.exposure).ravel())
    return replace(places, table=table), pd.DataFrame(truth)


def score(
    places: Places, model: str, seed: int = 0, peer: bool = False
) -> pd.DataFrame:
    """A row for each county, in one thinning. With ``peer``, mgcv does the fitting."""
    rng = np.random.default_rng(seed)
    places, known = thin(places, rng)
    terms = places.terms(model, rng)
    if peer:
        log_rates, seconds = mgcv.fit(places.table, **terms)
        rates = np.exp(log_rates).reshape(len(log_rates), len(known), -1)
        estimate, *draws = years_lived_in_groups(rates)
        low, high = np.quantile(draws, [0.1, 0.9], axis=0)
        apart = np.full(len(known), np.nan)
    else:
        start = time.process_time()
        pool = ml.fit_pool(places.table, **terms)
        seconds = time.process_time() - start
        found = pool.summary({"years": years_lived}, details=True)
        estimate, low, high = found[["years", "years_low", "years_high"]].to_numpy().T
        apart = found["stands_apart"].to_numpy(float)
    marks = marked(estimate, low, high, known["truth"], known["noise"])
    name = f"mgcv, {model}" if peer else model
    return known.assign(**marks, Model=name, seed=seed, apart=apart, seconds=seconds)


def study(
    places: Places, models: Sequence[str] = MODELS, repeats: int = 1
) -> pd.DataFrame:
    """Every model on the same thinnings of the :func:`eligible` counties."""
    cases = [(model, seed) for model in models for seed in range(repeats)]
    return pd.concat(score(places, *case) for case in progress(cases))


def gap(scores: pd.DataFrame, column: str) -> float:
    """The richest tenth of the counties less the poorest."""
    means = scores.groupby("tenth")[column].mean()
    return float(means.iloc[-1] - means.iloc[0])


MEASURES = {
    "Error": lambda s: f"{s.error.abs().mean():.3f}",
    "Bias": lambda s: f"{s.error.mean():+.2f}",
    "Gap kept, %": lambda s: f"{100 + 100 * gap(s, 'error') / gap(s, 'truth'):.0f}",
    "Covers, %": lambda s: percent(s.covered),
    "In the poorest tenth, %": lambda s: percent(s.covered[s.tenth == 0]),
    "Stand apart, %": lambda s: percent(s.apart, 1),
    "CPU seconds of the fit": lambda s: f"{s.seconds.mean():.1f}",
}


def standing_apart(counties: Places, models: Sequence[str]) -> pd.DataFrame:
    """A row for each county as it is published, with all its ages and hidden counts."""
    scores = []
    for model in models:
        terms = counties.terms(model, np.random.default_rng(0))
        found = ml.fit_pool(counties.table, **terms).summary(details=True)
        scores.append(found.assign(Model=model, ok=found["status"] == "ok"))
    return pd.concat(scores)


def main() -> None:
    parser = parser_of(__doc__, "data", "wonder", models=MODELS, repeats=5)
    parser.add_argument("--mgcv", action="store_true", help="add it: some minutes")
    parser.add_argument(
        "--whole", action="store_true", help="do not thin: count those that stand apart"
    )
    given = parser.parse_args()
    counties = real.counties(given.data, given.wonder)
    if given.whole:
        measures = {
            "Stand apart, %": lambda s: percent(s.stands_apart, 1),
            "ok, %": lambda s: percent(s.ok, 1),
        }
        scores = standing_apart(counties, given.models)
        print(*markdown(scores, ["Model"], measures), sep="\n")
        return
    places = eligible(counties)
    scores = study(places, given.models, given.repeats)
    if given.mgcv:
        peer = score(places, "covariates+neighbours", peer=True)
        scores = pd.concat([scores, peer])
    print(f"{places.table['area'].nunique():,} counties.", end=" ")
    print(f"The richest and poorest tenths are {gap(scores, 'truth'):.1f} years apart.")
    print(*markdown(scores, ["Model"], MEASURES), sep="\n")


if __name__ == "__main__":
    main()
