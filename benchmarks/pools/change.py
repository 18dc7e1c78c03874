"""Are the intervals of change between two years honest? Thin Bavaria to find out.

Each death is kept with the chance SHARE, and the pool is fitted over all the years. An
area's change in e0 is marked against that in Chiang's tables of the deaths not kept.

That truth is noisier than the estimate, so coverage alone says little. The table also
sets the standard error that the intervals claim beside the one that is found: the root
mean square of the errors, less the truth's own part.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.progress import progress

from ..study import markdown, marked, percent
from . import real
from .arguments import parser_of
from .real import Places

MODELS = ("plain", "years", "neighbours+years")
LAGS, SHARE = (1, 4, 12), 0.25


def score(
    places: Places, models: Sequence[str], share: float = SHARE, seed: int = 0
) -> pd.DataFrame:
    """A row for each model, area and pair of years, for places of one sex."""
    rng, table = np.random.default_rng(seed), places.table
    kept = rng.binomial(table["deaths"].astype(int), share)
    thinned = table.assign(deaths=kept, exposure=share * table["exposure"])
    rest = table.assign(
        deaths=table["deaths"] - kept, exposure=(1 - share) * table["exposure"]
    )
    shape = table["area"].nunique(), table["year"].nunique()
    e0, se = real.chiang_and_noise(real.summed(rest, ["area", "year"]), rng)
    e0, se = e0.reshape(shape), se.reshape(shape)
    scores = []
    for model in models:
        terms = replace(places, table=thinned).terms(model, rng)
        draws = ml.fit_pool(thinned, **terms).draws("e0").reshape(*shape, -1)
        for lag in (lag for lag in LAGS if lag < shape[1]):
            change = (draws[:, lag:] - draws[:, :-lag]).reshape(-1, draws.shape[-1])
            low, middle, high = np.quantile(change, [0.1, 0.5, 0.9], axis=1)
            truth = (e0[:, lag:] - e0[:, :-lag]).ravel()
            noise = np.hypot(se[:, lag:], se[:, :-lag]).ravel()
            marks = pd.DataFrame(marked(middle, low, high, truth, noise))
            labels = {"Model": model, "Years apart": lag, "sex": table["sex"].iloc[0]}
            scores.append(marks.assign(**labels, noise=noise, se=change.std(axis=1)))
    return pd.concat(scores)


def study(
    places: Places,
    models: Sequence[str] = MODELS,
    repeats: int = 1,
    share: float = SHARE,
) -> pd.DataFrame:
    cases = [*product(places.table["sex"].unique(), range(repeats))]
    return pd.concat(
        score(places.where(places.table["sex"] == sex), models, share, seed)
        for sex, seed in progress(cases)
    )


def found_se(scores: pd.DataFrame) -> float:
    return float(np.sqrt(max(0, (scores.error**2 - scores.noise**2).mean())))


MEASURES = {
    "Bias": lambda s: f"{s.error.mean():+.2f}",
    "Covers, %": lambda s: percent(s.covered),
    "Claimed s.e.": lambda s: f"{np.sqrt((s.se**2).mean()):.2f}",
    "Found s.e.": lambda s: f"{found_se(s):.2f}",
}


def main() -> None:
    parser = parser_of(__doc__, "data", models=MODELS, repeats=2)
    parser.add_argument("--country", choices=real.COUNTRIES, default="Bavaria")
    parser.add_argument("--share", type=float, default=SHARE)
    given = parser.parse_args()
    places = real.country(given.data, given.country)
    scores = study(places, given.models, given.repeats, given.share)
    print(*markdown(scores, ["Model", "Years apart"], MEASURES), sep="\n")


if __name__ == "__main__":
    main()
