"""The real places of the studies. Their data are not in this project.

A study reads what it needs from the folder DATA:

denmark-municipalities.csv.gz, bavaria-districts.csv.gz
    the columns area, year, sex, lower, upper, deaths and exposure
denmark-map.geojson.gz, bavaria-map.geojson.gz
    the outlines, with the area's code as a property
us-county-covariates.csv.gz
    the columns county_code, poverty, income and degree
us-county-neighbours.csv.gz
    the columns county_code and neighbour

The folder WONDER holds CDC WONDER's downloads for women by county and five-year age
group, with names that start with county_5yr.
"""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.checks import Array
from mortlib.maps import neighbour_pairs

COUNTRIES = {
    "Denmark": ("denmark-municipalities.csv.gz", "denmark-map.geojson.gz"),
    "Bavaria": ("bavaria-districts.csv.gz", "bavaria-map.geojson.gz"),
}


@dataclass(frozen=True)
class Places:
    """A table with the key ``area``, and what else is known of the areas."""

    table: pd.DataFrame  # in order of area, and lastly of age
    neighbours: pd.DataFrame
    covariates: pd.DataFrame | None = None

    def where(self, rows: Any) -> Self:
        """These rows of the table, with the covariates and the pairs of their areas."""
        table, pairs, known = self.table[rows], self.neighbours, self.covariates
        areas = table["area"].unique()
        return replace(
            self,
            table=table.reset_index(drop=True),
            neighbours=pairs[pairs.isin(areas).all(axis=1)],
            covariates=None if known is None else known[known["area"].isin(areas)],
        )

    def terms(self, model: str, rng: np.random.Generator) -> dict[str, Any]:
        """The arguments of ``fit_pool`` for a model such as ``"neighbours+years"``."""
        areas = self.table["area"].unique()
        other = dict(zip(areas, rng.permutation(areas), strict=True))
        noise = pd.DataFrame(rng.standard_normal((len(areas), 3)), columns=[*"abc"])
        terms: dict[str, dict[str, Any]] = {
            "plain": {},
            "covariates": {"covariates": self.covariates},
            "neighbours": {"neighbours": self.neighbours},
            "years": {"over": "year"},
            "noise": {"covariates": noise.assign(area=areas)},
            "shuffled": {"neighbours": self.neighbours.map(other.__getitem__)},
        }
        return {k: v for term in model.split("+") for k, v in terms[term].items()}


def country(data: Path, name: str) -> Places:
    """Denmark or Bavaria, without any area that has an empty age group."""
    counts, outlines = COUNTRIES[name]
    table = pd.read_csv(data / counts, dtype={"area": str})
    table = table[["area", "sex", "year", "lower", "upper", "deaths", "exposure"]]
    table = table.sort_values(["area", "sex", "year", "lower"])
    places = Places(
        table, _touching(data / outlines, table[["area"]].drop_duplicates())
    )
    return places.where(table.groupby("area")["exposure"].transform("min") > 0)


def wonder_table(wonder: Path) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=ml.DataWarning):
        return ml.read_table(sorted(wonder.glob("county_5yr*")))


def counties(data: Path, wonder: Path) -> Places:
    """The US counties that have covariates, at the ages that have a population."""
    table = wonder_table(wonder).rename(columns={"county_code": "area"})
    table = table.drop(columns=["county", "year", "caveat"], errors="ignore")
    table = table.sort_values(["area", "lower"])
    known = pd.read_csv(data / "us-county-covariates.csv.gz", dtype={0: str})
    covariates = known.assign(area=known["county_code"], income=np.log(known["income"]))
    pairs = pd.read_csv(data / "us-county-neighbours.csv.gz", dtype=str)
    places = Places(
        table,
        pairs.set_axis(["area", "neighbour"], axis=1),
        covariates[["area", "poverty", "income", "degree"]],
    )
    return places.where(
        table["exposure"].notna() & table["area"].isin(covariates["area"])
    )


def summed(table: pd.DataFrame, by: list[str]) -> ml.Counts:
    """A stack with a population for each value of ``by``, in their sorted order."""
    sums = table.groupby([*by, "lower"])[["deaths", "exposure"]].sum()
    lower, upper = np.unique(table["lower"]), np.unique(table["upper"])
    shape = (-1, len(lower)) if by else (len(lower),)
    D, N = (sums[name].to_numpy(float).reshape(shape) for name in sums)
    return ml.Counts(lower, upper, D, N)


def chiang_and_noise(
    counts: ml.Counts, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Chiang's e0 for a stack, and its standard error by a Poisson bootstrap."""
    again = rng.poisson(counts.deaths, (200, *counts.deaths.shape))
    stacks = (ml.Counts(counts.lower, counts.upper, D, counts.exposure) for D in again)
    return ml.chiang(counts)[0], np.nanstd([ml.chiang(s)[0] for s in stacks], axis=0)


def _touching(outlines: Path, keys: pd.DataFrame) -> pd.DataFrame:
    """The pairs of areas that touch on a map."""
    pairs = neighbour_pairs(outlines, keys)[1]
    return pd.DataFrame(keys["area"].to_numpy()[pairs], columns=["area", "neighbour"])
