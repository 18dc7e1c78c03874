"""Estimate the years that Florida's women live between 5 and 85, for the book.

This writes data/florida_women.csv. CDC WONDER's files by county give no population
under 5 or from 85, so life expectancy at birth would be partly a guess, and is not
estimated. The pool is Florida's 67 counties alone.
"""

import json
from pathlib import Path

import pandas as pd

import mortlib as ml
from mortlib.checks import Array

from ..study import years_between
from . import real
from .arguments import RESULTS, parser_of
from .real import Places

HIDDEN_UP_TO = 9  # WONDER's terms forbid publishing a rate based on so few deaths


def years(log_rates: Array) -> Array:
    return years_between(log_rates, 5, 85)


def estimates(places: Places) -> pd.DataFrame:
    """A row for each area and model, with no counts."""
    table, known, pairs = places.table, places.covariates, places.neighbours
    if (table.groupby("area")["deaths"].sum() <= HIDDEN_UP_TO).any():
        raise ValueError("an area has too few deaths for its estimate to be published")
    found = {
        "alone": ml.fit_areas(table, method="TOPALS", measures=years),
        "pooled": ml.fit_pool(table).summary(years),
        "covariates": ml.fit_pool(table, covariates=known).summary(years),
        "both": ml.fit_pool(table, covariates=known, neighbours=pairs).summary(years),
    }
    rows = pd.concat(rows.assign(model=model) for model, rows in found.items())
    return rows[["area", "model", "years", "years_low", "years_high", "status"]]


def main() -> None:
    parser = parser_of(__doc__, "data", "wonder")
    parser.add_argument("--out", type=Path, default=RESULTS / "florida_women.csv")
    given = parser.parse_args()
    shapes = json.loads(ml.datasets.florida_counties().shapes.read_bytes())
    names = {
        feature["properties"]["code"]: feature["properties"]["county"]
        for feature in shapes["features"]
    }
    counties = real.counties(given.data, given.wonder)
    rows = estimates(counties.where(counties.table["area"].isin(names)))
    rows.insert(0, "county", rows.pop("area").map(names))
    rows.to_csv(given.out, index=False, float_format="%.2f", lineterminator="\n")
    print(rows.groupby("model", sort=False)["years"].describe().round(2))


if __name__ == "__main__":
    main()
