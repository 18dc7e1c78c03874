"""The report holds every result and warning, and needs nothing outside itself."""

import base64
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from mortlib.command import report

from .conftest import NAMES, fitted, state


def page_of(run, *words):
    done = run(*words, "--report", "report.html")
    assert done.status == 0, done.err
    return BeautifulSoup(Path("report.html").read_bytes(), "html.parser"), done


def test_names_stay_text_and_the_table_is_the_library_s(run):
    page, done = page_of(run, "state.csv", "--mark", "0102")
    assert not page.select("script, b, [src]:not([src^='data:'])")
    expected = fitted().sort_values("e0", ascending=False)
    rows = page.select("tbody tr")
    for row, area in zip(rows, expected.itertuples(), strict=True):
        assert row.th.text.startswith(area.county) and area.code in row.th.text
        interval = f"{area.e0_low:.1f} to {area.e0_high:.1f}"
        assert row.select("td")[1].text == f"{area.e0:.1f} ({interval})"
    assert page.select_one(".marked th").text.startswith(NAMES[2])
    drawing = ElementTree.fromstring(base64.b64decode(page.img["src"].split(",")[1]))
    assert set(NAMES) <= set(drawing.itertext())

    assert "The data cover ages 0-84" in page.text
    (scant,) = (row for row in rows if "†" in row.text)
    assert "Hamlet" in scant.text and "doubtful" in scant.text
    assert "Hamlet" in page.select_one(".curves figcaption").text
    warnings = [item.text for item in page.select("#warnings + ul li")]
    assert warnings == [
        line.removeprefix("warning: ") for line in done.err.splitlines()
    ]
    assert "nine or fewer" in warnings[-1]


@pytest.mark.parametrize("limit", ["CURVES", "FIGURES"])
def test_sexes_are_ranked_apart_and_what_is_not_drawn_is_owned_up_to(
    run, monkeypatch, limit
):
    monkeypatch.setattr(report, limit, 1)
    pd.concat([state(), state(sex="male")]).to_csv("state.csv", index=False)
    page, _ = page_of(run, "state.csv")
    assert [len(table.select("tbody tr")) for table in page.select("table")] == [6, 6]
    said = "Only 1 of the" if limit == "CURVES" else "Only the first 1 of 2"
    drawn = page.select(".curves img" if limit == "CURVES" else "main > figure")
    assert said in page.text and len(drawn) == 1
