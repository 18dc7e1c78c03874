"""The report answers its questions with the pool's numbers, and only those it can."""

import re

import numpy as np
import pandas as pd
import pytest

import mortlib as ml
from mortlib.command.report.charts import Axis

from . import province
from .conftest import page_at, profiles_in, questions, said
from .province import ATTACK, INCOME, TOWNS


def range_of_ranks(area):
    low, high = int(area.rank_low), int(area.rank_high)
    return f"{low} to {high}" if low < high else f"only {low}"


def test_the_questions_come_in_order_each_with_a_picture(pooled):
    order = ["cover", "where", "trend", "gaps", "profiles", "trust"]
    assert questions(pooled.page) == [*order, "tables"]
    assert all(pooled.page.select(f"#{question} svg") for question in order)


def test_it_says_what_it_covers_and_gives_the_whole(pooled):
    whole, table = pooled.pool.summary(by=[]).iloc[-1], province.deaths()
    cover = said(pooled.page, "#cover")
    assert pooled.page.h1.text == "Life expectancy in 12 towns, 2017 to 2019"
    assert f"together was {whole.e0:.1f} years for females in 2019." in cover
    assert f"80% interval {whole.e0_low:.1f} to {whole.e0_high:.1f}" in cover
    assert f"{table.deaths.sum():,} deaths in {table.population.sum():,.0f} p" in cover


def test_the_table_has_every_estimate_and_the_latest_ranks(pooled):
    expected = pooled.pool.summary(details=True).set_index(["code", "year"])
    latest, regions, years, _ = (
        t.select("tbody tr") for t in pooled.page.select("#tables table")
    )
    totals = pooled.pool.summary(by="Region").query("year == 2019")
    assert {row.th.text: row.td.text.split()[0] for row in regions} == {
        total.Region: f"{total.e0:.1f}" for total in totals.itertuples()
    }
    assert len(latest) == len(years) == len(TOWNS)
    for row in years:
        for year, cell in zip(province.YEARS, row.select("td"), strict=True):
            area = expected.loc[row.th.small.text, year]
            mark = "*" * (area.status != "ok")
            interval = f"({area.e0_low:.1f} to {area.e0_high:.1f})"
            assert cell.text == f"{area.e0:.1f}{mark} {interval}"
    for rank, row in enumerate(latest, 1):
        area = expected.loc[row.th.small.text, 2019]
        ranks = f"{rank} ({range_of_ranks(area)})"
        assert area["rank"] == rank and row.select("td")[1].text == ranks


def test_the_map_is_darkest_where_life_is_shortest_and_owns_up_to_its_gaps(pooled):
    shapes = {
        u.title.text.rpartition(": ")[0]: u for u in pooled.page.select(".map > use")
    }
    shades = {name: use["class"][0] for name, use in shapes.items()}
    assert shades.pop(f"999 / {ATTACK}") == "blank" and set(shades) == set(TOWNS[:-1])
    e0 = pooled.pool.summary().query("year == 2019").set_index("town").e0
    rising = [shades[town] for town in e0.sort_values().index if town in shades]
    assert rising == sorted(rising) and rising[0] < "c3" < rising[-1]
    (hatched,) = pooled.page.select(".map .hatched use")
    assert hatched["href"] == shapes["Odd"]["href"]
    # Aby lies in the south-west corner, and in SVG y runs downwards.
    corner = pooled.page.select_one(shapes["Aby"]["href"])["d"]
    assert re.match(r"M(0|250) (500|750)l", corner)


def test_the_trend_and_the_gaps_are_the_pool_s(pooled):
    def words(gap, than):
        return "{:.1f} years higher {} (80% interval {:.1f} to {:.1f})".format(
            gap[0], than, *gap[1:]
        )

    change = pooled.pool.difference({"year": 2019}, {"year": 2017})
    trend, gaps = said(pooled.page, "#trend"), said(pooled.page, "#gaps")
    assert "Yes." in trend and words(change, "than in 2017") in trend
    regions = pooled.pool.summary(by="Region").query("year == 2019")
    low, high = regions.sort_values("e0").Region
    gap = pooled.pool.difference(*({"year": 2019, "Region": r} for r in (high, low)))
    assert f"{gap[0]:.1f} years higher for {high} than for {low}" in gaps
    slope = pooled.pool.inequality(INCOME).iloc[-1][["sii", "sii_low", "sii_high"]]
    than = f"where {INCOME} is highest than where it is lowest"
    assert words(list(slope), than) in gaps


def test_a_profile_sets_the_area_beside_the_whole(pooled):
    town, now = {"town": "Offshore", "year": 2019}, {"year": 2019}
    gap, low, high = pooled.pool.difference(town, now)
    details = pooled.pool.summary(details=True).set_index(["town", "year"])
    area, marked = (
        details.loc["Offshore", 2019],
        said(pooled.page, ".profile:not([id])"),
    )
    assert f"{gap:.1f} years above, 80% interval {low:.1f} to {high:.1f}." in marked
    assert f"range of ranks is {range_of_ranks(area)}." in marked
    assert f"{area.own_data:.0%} of the estimate" in marked
    assert f"would give {area.e0_unpooled:.1f}." in marked
    change = pooled.pool.difference(town, town | {"year": 2017})
    assert f"{change[0]:.1f} years higher than in 2017" in marked

    # Where the interval holds zero, each of its ends has its own direction.
    for name, profile in profiles_in(pooled.page).items():
        gap, low, high = pooled.pool.difference({"town": name, "year": 2019}, now)
        unclear = f"{-low:.1f} below to {high:.1f} above"
        clear = "{:.1f} to {:.1f}".format(*sorted([abs(low), abs(high)]))
        assert profile["gap_span"] == (unclear if low < 0 < high else clear)
        assert profile["gap"].endswith("below" if gap < 0 else "above")


def test_doubts_and_mismatches_are_named_with_their_cause(pooled):
    items = [" ".join(item.text.split()) for item in pooled.page.select("#trust li")]
    for cause, name in [
        ("stands apart", "Odd (2017 to 2019)"),
        ("not on the map", "Offshore (0111)"),
        ("features of the map that match no area", ATTACK),
    ]:
        assert [item for item in items if cause in item and name in item]
    assert "deaths are taken to be registered" in said(pooled.page, "#trust")
    assert "Odd" in pooled.page.select_one("#analyst .curves figcaption").text


def test_names_stay_text_and_nothing_comes_from_outside(pooled):
    assert not pooled.page.select("b, i, img, [src], [onerror], use:not([href^='#'])")
    assert len(pooled.page.select("script")) == 2
    assert list(profiles_in(pooled.page)) == TOWNS


def test_flags_are_spoken_of_only_to_the_analyst(tmp_path):
    table = province.deaths(people=150).query("deaths > 0 or town != 'Aby'")
    path = province.reported(tmp_path, table.query("town < 'E'"), "--method", "D-2")
    page, advice = page_at(path), re.compile(r"--[a-z]|\w=\w|max_iter|\"prior\"")
    assert advice.search(said(page, "#analyst")) and not page.select("#analyst[open]")
    assert "cannot be given" in said(page, "#trust")
    notes = [profile["note"] for profile in profiles_in(page).values()]
    assert not advice.search(" ".join([*(s.text for s in page("section")), *notes]))


@pytest.mark.parametrize(
    ("rows", "flags", "answered"),
    [
        ("town == 'Aby'", [], "cover trend trust"),
        ("town == 'Aby' and year == 2019", [], "cover trust"),
        ("year == 2019", [], "cover where profiles trust"),
        ("year > 0", ["--method", "prior"], "cover where profiles trust"),
    ],
)
def test_what_cannot_be_answered_is_left_out(tmp_path, rows, flags, answered):
    page = page_at(province.reported(tmp_path, province.deaths().query(rows), *flags))
    assert questions(page) == [*answered.split(), "tables"]
    assert not re.search(r"\b(nan|None)\b", page.main.text)
    assert ("the whole" in said(page, "#cover")) == (rows == "year == 2019")


@pytest.mark.parametrize("name", ["year", "ref_date"])
def test_one_town_s_years_are_a_trend_and_no_ranking(tmp_path, capsys, name):
    table = province.deaths(people=1e6).query("town == 'Aby'")
    worsening = table.assign(year=table.year.map({2017: 2019, 2018: 2018, 2019: 2017}))
    worsening = worsening.rename(columns={"year": name})
    page = page_at(province.reported(tmp_path, worsening, "--measures", "asr_who"))
    assert page.h1.text == "Age-standardized death rate in Aby, 2017 to 2019"
    assert "No, it got worse." in said(page, "#trend")
    assert "rank" not in page.main.text.lower()
    screen = capsys.readouterr().out
    assert re.findall(r"(?m)^ +(\d+) ", screen) == ["2017", "2018", "2019"]
    assert f"--over {name}" in screen


def test_a_total_and_both_sexes_are_not_counted_twice_or_ranked(tmp_path, capsys):
    towns = province.deaths(("female", "male")).query("year == 2019 and town < 'E'")
    both = towns.groupby(["town", "code", "age"], sort=False, as_index=False)
    table = pd.concat([towns, both[["deaths", "population"]].sum().assign(sex="total")])
    table = table.drop(columns=["code", "year"])
    nation = table.groupby(["sex", "age"], sort=False, as_index=False)
    nation = nation[["deaths", "population"]].sum().assign(town="Arden")
    page = page_at(province.reported(tmp_path, pd.concat([nation, table])))
    assert f"Used {towns.deaths.sum():,} deaths" in capsys.readouterr().out
    assert page.h1.text == "Life expectancy in Arden"
    profiles = profiles_in(page)
    assert profiles.pop("Arden")["rank"] == "" and "Arden" not in said(page, "#where")
    ranks = np.sort([profile["rank"] for profile in profiles.values()]).tolist()
    assert ranks == [f"{i + 1} of {len(profiles)}" for i in range(len(profiles))]


def test_one_town_is_set_beside_the_nation_that_it_borrows_from(tmp_path):
    nation = ml.life_table(ml.datasets.canada_1959())
    nation[["age", "mx"]].to_csv(tmp_path / "nation.csv", index=False)
    town = province.deaths().query("town == 'Aby' and year == 2019")
    page = page_at(province.reported(tmp_path, town, "--reference", "nation.csv"))
    pattern = r"It is (.*) years higher than the nation's (.*), which"
    gap, base = map(float, re.search(pattern, said(page, "#cover")).groups())
    assert base == pytest.approx(nation.ex[0], abs=0.1)
    assert base + gap == pytest.approx(float(said(page, ".big")), abs=0.11)


def test_without_a_pool_an_area_is_set_beside_the_middle_one(tmp_path):
    table = province.deaths().query("year == 2019 and town != 'Odd'")
    page = page_at(province.reported(tmp_path, table, "--method", "TOPALS"))
    e0 = ml.fit_areas(ml.read_table(tmp_path / "towns.csv"), method="TOPALS").e0
    aby = profiles_in(page)["Aby"]
    assert aby["gap"] == f"{e0.median() - e0[0]:.1f} years below"
    assert aby["gap_span"] == "" and "middle area" in said(page, "#chosen")


def test_a_narrow_scale_still_has_two_labels_with_the_same_decimals():
    labels = [label for _, label in Axis(78.1, 79.0).ticks(4)]
    assert labels == ["78.2", "78.4", "78.6", "78.8"]


def test_areas_that_share_a_name_are_told_apart_and_are_no_group(tmp_path):
    table = province.deaths().query("year == 2019").replace({"Bree": "Aby"})
    page = page_at(province.reported(tmp_path, table))
    assert list(profiles_in(page))[:3] == ["Aby, 0100", "Ærø", "Aby, 0102"]
    assert "gaps" not in questions(page)
