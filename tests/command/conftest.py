"""A small state's file, and the command run in its folder."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import mortlib as ml
from mortlib.command import main

from ..cases import ITALY, ODD_NAMES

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
