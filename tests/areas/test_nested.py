"""Areas that are totals of other areas are found from the numbers alone."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mortlib as ml
from mortlib.areas.nested import totals_among
from mortlib.areas.stacks import Areas

from ..cases import WOMEN

LOWER = np.r_[0, 1, 5:90:5]
UPPER = np.r_[LOWER[1:], np.inf]
RATES = np.exp(WOMEN.mean[LOWER + 2])


def towns(sizes, seed=0, alike=False, noise=True):
    """Towns named 000, 001, ... Unless ``alike``, some are older than others."""
    rng, n = np.random.default_rng(seed), len(sizes)
    old = np.full((n, 1), 75) if alike else rng.uniform(65, 85, (n, 1))
    shares = np.minimum(UPPER - LOWER, 5) * np.exp(-((LOWER / old) ** 4))
    shares *= 1 if alike else rng.lognormal(0, 0.05, shares.shape)
    N = np.round(np.c_[sizes] * shares / shares.sum(axis=1, keepdims=True))
    D = rng.poisson(N * RATES) if noise else np.round(N * RATES)
    return pd.DataFrame(
        {
            "area": np.repeat([f"{i:03d}" for i in range(n)], LOWER.size),
            "lower": np.tile(LOWER, n),
            "upper": np.tile(UPPER, n),
            "deaths": D.ravel().astype(float),
            "exposure": N.ravel(),
        }
    )


def summed(table, **labels):
    keys = [name for name in table if name not in ("deaths", "exposure")]
    return table.assign(**labels).groupby(keys, sort=False, as_index=False).sum()


def hidden(table):
    few = table.deaths.between(1, 9)
    ends = {
        "deaths_min": np.where(few, 1, np.nan),
        "deaths_max": np.where(few, 9, np.nan),
    }
    return table.assign(deaths=table.deaths.mask(few), **ends)


def found(table):
    areas = Areas(table, None)
    return areas.keys[totals_among(areas)]


TOWNS = towns(np.random.default_rng(1).lognormal(10.5, 1, 40))
REGIONS, NATION = summed(TOWNS, area=TOWNS.area.str[:2]), summed(TOWNS, area="0")
ALL = pd.concat([NATION, REGIONS, TOWNS], ignore_index=True)
TOTALS = {"0", "00", "01", "02", "03"}

LAYOUTS = {
    "level by level": ALL,
    "totals last": ALL[::-1],
    "as a tree": ALL.sort_values("area", kind="stable"),
    "shuffled": ALL.sample(frac=1, random_state=0),
    "hidden counts": hidden(ALL),
    "people in hundreds": ALL.assign(exposure=ALL.exposure.round(-2)),
    "deaths in threes": ALL.assign(deaths=3 * (ALL.deaths / 3).round()),
    "deaths of no known town": ALL.assign(
        deaths=(ALL.deaths * np.where(ALL.area == "0", 1.003, 1)).round()
    ),
    "no population at 85+ in the towns": ALL.assign(
        exposure=ALL.exposure.mask((ALL.lower == 85) & (ALL.area.str.len() == 3))
    ),
    "wider groups in the towns": summed(
        ALL,
        lower=ALL.lower.mask((ALL.lower == 1) & (ALL.area.str.len() == 3), 0),
        upper=ALL.upper.mask((ALL.upper == 1) & (ALL.area.str.len() == 3), 5),
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_nation_and_its_regions_are_found(layout):
    assert set(found(LAYOUTS[layout]).area) == TOTALS


@pytest.mark.parametrize("seed", range(3))
def test_neither_the_names_nor_the_order_need_give_a_hint(seed):
    codes = ALL.area.unique()
    names = dict(zip(codes, np.random.default_rng(seed).permutation(45), strict=True))
    table = ALL.assign(area=ALL.area.map(names)).sort_values(["area", "lower"])
    assert set(found(table).area) == {names[code] for code in TOTALS}


def test_regions_are_found_without_their_nation_among_many_towns():
    many = towns(np.random.default_rng(2).lognormal(9, 1, 400))
    regions = summed(many, area=many.area.str[:2])
    mixed = many.assign(area=many.area.str[::-1])
    assert set(found(pd.concat([mixed, regions])).area) == set(regions.area)


def test_a_region_of_one_town_is_a_total():
    city = towns([300_000], seed=5).assign(area="040")
    parts = pd.concat([TOWNS, city])
    above = [summed(parts, area="0"), summed(parts, area=parts.area.str[:2])]
    table = pd.concat([*above, parts]).sort_values("area", kind="stable")
    assert set(found(table).area) == TOTALS | {"04"}


def test_all_races_is_a_total_even_in_villages_and_where_a_race_is_missing():
    parts = towns(np.tile([400, 150, 60], 30))
    number = parts.area.astype(int)
    parts = parts.assign(area=number // 3, race=np.array([*"xyz"])[number % 3])
    table = hidden(pd.concat([parts[number != 1], summed(parts, race="a")]))
    totals = found(table.sort_values(["area", "race"]))
    assert totals.race.tolist() == ["a"] * 30


def test_sexes_and_years_are_not_summed():
    a, b = towns([50_000], 1), towns([60_000], 2)
    both = summed(pd.concat([a, b]))
    for key, values, n in [
        ("sex", ["female", "male", "total"], 0),
        ("year", ["2020", "2021", "2020-2021"], 0),
        ("race", ["x", "y", "a"], 1),
    ]:
        parts = [
            t.assign(**{key: v}) for t, v in zip((a, b, both), values, strict=True)
        ]
        assert len(found(pd.concat(parts))) == n


def test_among_multiples_of_one_town_only_the_sum_of_all_is_a_total():
    town = towns([50_000])
    copies = [
        town.assign(area=k, deaths=k * town.deaths, exposure=k * town.exposure)
        for k in (6, 1, 2, 3)
    ]
    assert found(pd.concat(copies)).area.tolist() == [6]
    assert found(pd.concat(copies[1:])).empty


@pytest.mark.parametrize("size", [100, 2_000, 1_000_000])
@pytest.mark.parametrize("noise", [True, False])
def test_towns_of_equal_or_proportional_size_are_no_totals(size, noise):
    multiples = np.random.default_rng(0).integers(1, 5, 600)
    for sizes in (np.ones(60), np.arange(1, 21), [1, 1, 2], multiples):
        assert found(towns(size * np.array(sizes), alike=True, noise=noise)).empty


def test_the_people_and_the_deaths_must_both_add_up():
    for column in ("deaths", "exposure"):
        other = NATION.assign(**{column: (1.03 * NATION[column]).round()})
        assert found(pd.concat([other, TOWNS])).empty


def test_combine_counts_no_one_twice():
    expected = ml.fit_areas(NATION, sex="female", details=True).drop(columns="area")
    with pytest.warns(ml.DataWarning, match="totals of others.*'0', '00', '01' and 2"):
        found = ml.fit_areas(ALL, sex="female", combine="area", details=True)
    pd.testing.assert_frame_equal(found, expected)
    with pytest.warns(ml.DataWarning, match="totals of others"):
        counts = ml.Counts.from_frame(ALL, combine="area")
    assert counts.deaths.tolist() == NATION.deaths.tolist()


def test_combine_keeps_a_total_whose_parts_it_does_not_join():
    years = pd.concat([ALL.assign(year=2020), ALL.assign(year=2021)])
    found = ml.fit_areas(years, None, "TOPALS", "female", combine="year", details=True)
    assert found.deaths[0] == 2 * NATION.deaths.sum()


def test_a_nation_keeps_its_estimate_but_is_no_peer():
    table = pd.concat([NATION, REGIONS])
    pool, parts = ml.fit_pool(table, "female"), ml.fit_pool(REGIONS, "female")
    found = pool.summary(details=True)
    assert sorted(found["rank"][1:]) == [1, 2, 3, 4] and np.isnan(found["rank"][0])
    assert found.e0[1:].tolist() == pytest.approx(parts.summary().e0.tolist())
    whole = pool.summary(by=[], details=True).iloc[0]
    assert whole.deaths == NATION.deaths.sum()
    assert found.e0[0] == pytest.approx(whole.e0, abs=0.1)


@pytest.mark.parametrize("method", ["TOPALS", "pooled"])
def test_the_details_mark_a_total_and_a_ranking_leaves_it_out(method):
    table = pd.concat([NATION, REGIONS])
    found = ml.fit_areas(table, method=method, sex="female", details=True)
    assert found.is_total.tolist() == [True, False, False, False, False]
    ax = ml.plots.ranked(found, Figure().subplots())
    assert {label.get_text() for label in ax.get_yticklabels()} == set(REGIONS.area)
    assert "totals of other areas: 1" in ax.get_xlabel()
