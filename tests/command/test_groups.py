"""A table of places by race, or the like, is reported as places and as groups."""

import itertools

import pandas as pd
import pytest

import mortlib as ml
from mortlib.command.groups import group_keys

from . import province
from .conftest import page_at, profiles_in, questions, said


def crossed(**values):
    return pd.DataFrame(itertools.product(*values.values()), columns=list(values))


def by_group():
    table = province.deaths().query("year > 2017").rename(columns={"year": "group"})
    return table.assign(group=table.group.map({2018: "incomers", 2019: "locals"}))


@pytest.mark.parametrize(
    ("keys", "groups"),
    [
        (crossed(county="AB", race="xyz"), ["race"]),
        (crossed(race="xyz"), ["race"]),
        (crossed(kommune="ABCD", herkomst="xy"), ["herkomst"]),
        (crossed(name="ABC", race="xy").assign(c=[1, 2] * 3), ["race", "c"]),
        (crossed(kommune="ABC"), []),
        (crossed(county="ABCD", state="xy"), []),  # counties that share their names
        (crossed(name="ABCD").assign(quintile=[1, 1, 2, 2]), []),  # it splits none
    ],
)
def test_the_keys_that_split_places_are_found(keys, groups):
    assert group_keys(keys) == groups


def test_places_are_counted_mapped_and_ranked_with_their_groups_together(tmp_path):
    flags = "--map", "towns.geojson", "--mark", "Aby"
    page = page_at(province.reported(tmp_path, by_group(), *flags))
    with pytest.warns(ml.DataWarning):
        table = ml.read_table(tmp_path / "towns.csv")
        pool = ml.fit_pool(table, neighbours=tmp_path / "towns.geojson")
    towns = pool.summary(by="town", details=True).set_index("town")
    assert page.h1.text == "Life expectancy in 12 towns"
    assert page.select_one(".map title").text == f"Aby: {towns.e0['Aby']:.1f}"
    ranking = [name.text for name in page.select("#where [data-area]")]
    assert ranking == [f"{r:.0f}. {t}" for t, r in towns["rank"].sort_values().items()]
    assert [h.text for h in page.select("#gaps h3")] == ["By group"]
    assert "higher for locals than for incomers" in said(page, "#gaps")

    profiles = profiles_in(page)
    for name, keys in {"Aby": {}, "Aby, locals": {"group": "locals"}}.items():
        gap = pool.difference({"town": "Aby", **keys}, {})[0]
        assert profiles[name]["gap"].startswith(f"{abs(gap):.1f} years")
    marked = [" ".join(h.text.split()) for h in page.select(".profile:not([id]) h3")]
    assert marked == ["Aby 0100", "Aby, incomers 0100", "Aby, locals 0100"]


def test_one_place_s_groups_are_a_gap_and_no_ranking_of_places(tmp_path):
    table = by_group().query("town == 'Aby'")
    page = page_at(province.reported(tmp_path, table, "--title", "<b>Arden"))
    assert questions(page) == ["cover", "gaps", "profiles", "trust", "tables"]
    assert "in Aby, with its groups taken together, was" in said(page, "#cover")
    assert page.h1.text == "<b>Arden"
