"""A small state's file, and the command run in its folder."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import mortlib as ml
from mortlib.command import main

from ..cases import ITALY, ODD_NAMES
from . import province

NAMES = ["=1+1", "Łódź 東京", *ODD_NAMES, "Hamlet"]


def state(year=2020, sex="female"):
    """Six areas with odd names. The last is tiny, and 1-9 deaths are hidden."""
    rng = np.random.default_rng(year)
    sizes = np.array([400e3, 300e3, 200e3, 100e3, 50e3, 300])
    N = np.outer(sizes, ITALY.exposure / ITALY.exposure.sum()).round()
    D = rng.poisson(N * ITALY.deaths / ITALY.exposure).ravel()
    ages = [
        f"{a:.0f}-{b - 1:.0f}" for a, b in zip(ITALY.lower, ITALY.upper, strict=True)
    ]
    return pd.DataFrame(
        {
            "County": np.repeat(NAMES, len(ages)),
            "Code": np.repeat([f"0{100 + i}" for i in range(6)], len(ages)),
            "Sex": sex,
            "Year": year,
            "Age": ages * 6,
            "Deaths": np.where((D >= 1) & (D <= 9), "<10", D.astype(str)),
            "Population": N.ravel().astype(int),
        }
    )


def fitted(path="state.csv", method="pooled", **options):
    return ml.fit_areas(ml.read_table(path), method=method, **options)


def page_at(path):
    return BeautifulSoup(Path(path).read_bytes(), "html.parser")


def said(page, selector):
    return " ".join(page.select_one(selector).text.split())


def questions(page):
    return [section["id"] for section in page.select("section")]


def profiles_in(page):
    """The slots of each area's profile, for the first sex."""
    data = json.loads(page.select_one("#data").string)
    slots = data["slots"]
    return {a[0]: dict(zip(slots, a[2], strict=True)) for a in data["areas"]}


@pytest.fixture(scope="package")
def pooled(tmp_path_factory):
    """The province's report and workbook, and the library's pool of the same files."""
    folder = tmp_path_factory.mktemp("province")
    flags = [*province.FLAGS, "--total-by", "region", "--mark", "0111", "--details"]
    path = province.reported(folder, province.deaths(), *flags, "-o", "out.xlsx")
    table = ml.read_table(folder / "towns.csv")
    with pytest.warns(ml.DataWarning):
        shapes = folder / "towns.geojson"
        pool = ml.fit_pool(table, None, province.incomes(), shapes, over="year")
    return SimpleNamespace(page=page_at(path), book=folder / "out.xlsx", pool=pool)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    state().to_csv("state.csv", index=False)

    def run(*words):
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
