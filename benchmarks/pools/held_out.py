"""Mark Danish and Bavarian areas against years of their own that the fit has not seen.

other  Fit on one year. The truth is the four years before and the four after.
next   Fit on one year, or with "years" on it and the four before. The truth is the four
       years after.

The truth is Chiang's table of those years, moved by the gap between the national e0 of
the year that is marked and of those years.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.progress import progress

from ..study import markdown, marked, percent
from . import mgcv, real
from .arguments import parser_of
from .real import Places

SPAN = 4  # years on either side
TESTS = {
    "other": ("Chiang", "national", "plain", "neighbours", "shuffled"),
    "next": (
        "Chiang",
        "five-year Chiang",
        "plain",
        "neighbours",
        "years",
        "neighbours+years",
        "shuffled+years",
    ),
}
ALONE = ("TOPALS", "D-1", "D-2", "D-LC", "prior")
HEADLINE = {"Denmark": 2014, "Bavaria": 2013}


def allowed_years(places: Places) -> list[int]:
    return sorted(set(places.table["year"]))[SPAN:-SPAN]


def estimate(places: Places, model: str, year: int) -> pd.DataFrame:
    """e0 and its interval in ``year``, a row an area, for places of one sex."""
    first = year - SPAN if "year" in model else year
    places = places.where(places.table["year"].between(first, year))
    table, sex = places.table, places.table["sex"].iloc[0]
    rng = np.random.default_rng(year)
    if model.endswith("Chiang"):
        e0, low, high = ml.chiang(real.summed(table, ["area"]))
        return pd.DataFrame({"e0": e0, "e0_low": low, "e0_high": high})
    if model == "national":
        e0 = ml.chiang(real.summed(table, []))[0]
        return pd.DataFrame({"e0": e0}, range(table["area"].nunique()))
    if model in ALONE:
        return ml.fit_areas(table, method=model)
    if model == "around":
        nation = ml.Reference.around(real.summed(table, []), sex)
        return ml.fit_areas(table, reference=nation)
    if model.startswith("mgcv, "):
        return _by_mgcv(table, places.terms(model.removeprefix("mgcv, "), rng), year)
    found = ml.fit_pool(table, **places.terms(model, rng)).summary(details=True)
    return found[found["year"] == year]


def _by_mgcv(table: pd.DataFrame, terms: dict, year: int) -> pd.DataFrame:
    """Chiang's table of mgcv's rates."""
    now = (table["year"] == year).to_numpy()
    counts = real.summed(table[now], ["area"])
    groups, N = (counts.lower, counts.upper), counts.exposure
    e0, *draws = (
        ml.chiang(ml.Counts(*groups, N * np.exp(rates).reshape(N.shape), N))[0]
        for rates in mgcv.fit(table, **terms)[0][:, now]
    )
    low, high = np.quantile(draws, [0.1, 0.9], axis=0)
    return pd.DataFrame({"e0": e0, "e0_low": low, "e0_high": high})


def score(
    places: Places, test: str, year: int, sex: str, models: Sequence[str]
) -> pd.DataFrame:
    """A row for each area and model."""
    if test == "other" and any("year" in model for model in models):
        raise ValueError('a model of several years would see the truth of test "other"')
    places = places.where(places.table["sex"] == sex)
    table, ahead = places.table, places.table["year"] - year
    held_out = table[(abs(ahead) if test == "other" else ahead).between(1, SPAN)]
    rng = np.random.default_rng(0)
    truth, noise = real.chiang_and_noise(real.summed(held_out, ["area"]), rng)
    now, then = (
        ml.chiang(real.summed(t, []))[0] for t in (table[ahead == 0], held_out)
    )
    scores = []
    for model in models:
        found = estimate(places, model, year)
        ok = found["status"].to_numpy() == "ok" if "status" in found else np.nan
        names = ["e0", "e0_low", "e0_high", "stands_apart"]
        e0, low, high, apart = found.reindex(columns=names).to_numpy(float).T
        marks = marked(e0, low, high, truth + now - then, noise)
        labels = {"Model": model, "Year": year, "sex": sex, "width": high - low}
        scores.append(
            pd.DataFrame(marks).assign(**labels, ok=ok, apart=apart, noise=noise)
        )
    return pd.concat(scores)


def study(
    places: Places,
    test: str,
    years: Sequence[int] | None = None,
    models: Sequence[str] | None = None,
) -> pd.DataFrame:
    """:func:`score` for each sex; by default, in every year that the test allows."""
    cases = [*product(years or allowed_years(places), places.table["sex"].unique())]
    return pd.concat(
        score(places, test, year, sex, models or TESTS[test])
        for year, sex in progress(cases)
    )


MEASURES = {
    "Error": lambda s: f"{s.error.abs().mean():.3f}",
    "Bias": lambda s: f"{s.error.mean():+.2f}",
    "Covers, %": lambda s: percent(s.covered),
    "Apart, %": lambda s: percent(s.apart, 1),
    "ok, %": lambda s: percent(s.ok, 1),
}


def report(scores: pd.DataFrame) -> Iterator[str]:
    noise = np.sqrt(2 / np.pi) * scores.groupby("sex").noise.mean()
    own = ", ".join(f"{sex} {error:.2f}" for sex, error in noise.items())
    yield f"{scores.Year.min()}-{scores.Year.max()}. The truth's own mean error: {own}"
    yield from markdown(scores, ["Model"], MEASURES)
    if scores.Year.nunique() > 1:
        errors = scores.assign(error=scores.error.abs())
        by_year = errors.pivot_table("error", ["sex", "Model"], "Year", sort=False)
        yield f"\nError in each year:\n{by_year.round(3).to_string()}"


def main() -> None:
    parser = parser_of(__doc__, "data")
    parser.add_argument("--test", choices=TESTS, help="by default, both")
    parser.add_argument("--country", choices=real.COUNTRIES, help="by default, both")
    parser.add_argument("--year", type=int, help="by default, every year allowed")
    parser.add_argument("--quick", action="store_true", help=f"only {HEADLINE}")
    parser.add_argument(
        "--models",
        nargs="+",
        help=f'of {TESTS["next"] + ALONE}, "around", or such as "mgcv, years"',
    )
    given = parser.parse_args()
    for test, name in product(TESTS, real.COUNTRIES):
        if given.test not in (None, test) or given.country not in (None, name):
            continue
        places = real.country(given.data, name)
        year = HEADLINE[name] if given.quick else given.year
        if year and year not in (allowed := allowed_years(places)):
            parser.error(f"{name} allows the years {allowed}")
        scores = study(places, test, [year] if year else None, given.models)
        print(f"\n{test.title()} years, {name}", *report(scores), sep="\n", flush=True)


if __name__ == "__main__":
    main()
