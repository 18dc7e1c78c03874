"""A made-up province: its deaths over three years, its incomes and its map."""

import json

import numpy as np
import pandas as pd

from mortlib.command import main

from ..cases import ITALY, ODD_NAMES

ATTACK = '<img src=x onerror="window.attacked=1">'
TOWNS = ["Aby", "Ærø", "Bree", "Breeside", "Cove", "Dale", "=1+1", *ODD_NAMES, "Odd"]
TOWNS += ["Offshore"]  # which the map lacks
CODES = [f"0{100 + i}" for i in range(len(TOWNS))]
YEARS = [2017, 2018, 2019]
INCOME = "<i>income"
FLAGS = ["--covariates", "incomes.csv", "--map", "towns.geojson", "--over", "year"]


def deaths(sexes=("female",), people=60e3):
    """Rates fall by 5% a year, and from each town to the next. Odd's are fivefold."""
    rng, tables = np.random.default_rng(1), []
    N = np.round(people * ITALY.exposure / ITALY.exposure.sum())
    ages = [f"{a:g}-{b - 1:g}" for a, b in zip(ITALY.lower, ITALY.upper, strict=True)]
    for sex in sexes:
        for year in YEARS:
            for i, (town, code) in enumerate(zip(TOWNS, CODES, strict=True)):
                risk = 0.95 ** (year - 2017) * 0.96**i * (5 if town == "Odd" else 1)
                risk *= 1.6 if sex == "male" else 1
                D = rng.poisson(risk * N * ITALY.deaths / ITALY.exposure)
                keys = {"town": town, "code": code, "sex": sex, "year": year}
                tables.append(
                    pd.DataFrame(keys | {"age": ages, "deaths": D, "population": N})
                )
    return pd.concat(tables, ignore_index=True)


def incomes():
    income = np.where(np.array(TOWNS) == "Odd", 26, 20.5 + np.arange(len(TOWNS)))
    regions = np.where(income < 24, "South", "North")
    return pd.DataFrame({"code": CODES, INCOME: income, "Region": regions})


def town_map():
    """Squares in rows of four. The last is no town, and has a name that is code."""
    features = []
    names = [*zip(TOWNS[:-1], CODES, strict=False), (ATTACK, "999")]
    for i, (name, code) in enumerate(names):
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) + (i % 4, i // 4)
        geometry = {"type": "Polygon", "coordinates": [(5e4 * corners).tolist()]}
        properties = {"id": code, "name": name}
        features.append(
            {"type": "Feature", "properties": properties, "geometry": geometry}
        )
    return {"type": "FeatureCollection", "features": features}


def write(folder, table):
    table.to_csv(folder / "towns.csv", index=False)
    incomes().to_csv(folder / "incomes.csv", index=False)
    (folder / "towns.geojson").write_text(json.dumps(town_map()))


def reported(folder, table, *flags):
    """Run the command on ``table`` in ``folder``, and give the path of its report."""
    write(folder, table)
    words = ["towns.csv", *flags, "--report", "report.html", "--overwrite"]
    endings = (".csv", ".xlsx", ".geojson", ".html")
    assert main([str(folder / w) if w.endswith(endings) else w for w in words]) == 0
    return folder / "report.html"
