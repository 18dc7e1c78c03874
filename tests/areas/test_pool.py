"""What a pool keeps of real differences, and the answers that it gives."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mortlib as ml

from ..cases import ITALY

TRUTH = ml.datasets.italy_1980_log_rates()
W = ml.weight_matrix(ITALY.lower, ITALY.upper)


def table_of(levels, size=20_000, rng=None, **keys):
    """Places whose rates are Italy's times ``exp(levels)``; with no rng, no noise."""
    levels = np.asarray(levels, float)
    exposure = np.outer(
        size * np.ones(len(levels)), ITALY.exposure / ITALY.exposure.sum()
    )
    deaths = exposure * np.outer(np.exp(levels), W @ np.exp(TRUTH))
    if rng is not None:
        deaths = np.random.default_rng(rng).poisson(deaths).astype(float)
    rows = pd.DataFrame(keys or {"town": range(len(levels))})
    rows = rows.loc[rows.index.repeat(18)].reset_index(drop=True)
    ages = {
        name: np.tile(getattr(ITALY, name), len(levels)) for name in ("lower", "upper")
    }
    return rows.assign(
        sex="female", **ages, deaths=deaths.ravel(), exposure=exposure.ravel()
    )


def true_e0(levels):
    return ml.life_expectancy(TRUTH + np.asarray(levels)[:, None])


def gap(values, worse):
    return np.mean(values[~worse]) - np.mean(values[worse])


INCOME = np.random.default_rng(0).normal(size=60)
LEVELS = -0.12 * INCOME + np.random.default_rng(1).normal(0, 0.05, 60)
CODES = [f"{n:03}" for n in range(60)]
TOWNS = table_of(LEVELS, 5000, rng=2, code=CODES)
KNOWN = pd.DataFrame({"code": range(60), "income": INCOME, "coast": [*"ny"] * 30})


@pytest.fixture(scope="module")
def pool():
    return ml.fit_pool(TOWNS, covariates=KNOWN)


@pytest.mark.parametrize(
    "key, values, ratio, sizes",
    [
        ("race", ["A", "B"], 1.5, [50_000, 2000]),
        ("ref_date", [2019, 2021], 1.2, [5000, 5000]),
        ("wave", range(16), 1.3, [3000] * 16),
    ],
)
def test_any_shared_key_keeps_its_gap(key, values, ratio, sizes):
    town, which = np.divmod(np.arange(40 * len(values)), len(values))
    worse = which >= len(values) / 2
    levels = np.log(ratio) * worse
    keys = {"town": town, key: np.array(values)[which]}
    found = ml.fit_pool(table_of(levels, np.array(sizes)[which], **keys)).summary()
    assert gap(found.e0, worse) / gap(true_e0(levels), worse) == pytest.approx(
        1, abs=0.07
    )


def test_a_key_with_many_values_lends_its_level():
    state = np.arange(240) // 6
    levels = np.random.default_rng(0).normal(0, 0.15, 40)[state]
    table = table_of(levels, 3000, rng=1, state=state, town=range(240))
    pool = ml.fit_pool(table)
    blind = ml.fit_pool(table.drop(columns="state"))
    errors = [abs(p.summary().e0 - true_e0(levels)).mean() for p in (pool, blind)]
    assert errors[0] < 0.8 * errors[1]
    spread = pool.learned.query("term == 'state' and kind == 'spread'").iloc[0]
    assert spread.e0 == pytest.approx(true_e0(levels).std(), rel=0.25)


def test_a_covariate_keeps_its_gradient_and_says_how_large_it_is(pool):
    slope = np.polyfit(INCOME, true_e0(LEVELS), 1)[0]
    plain = ml.fit_pool(TOWNS).summary().e0
    assert np.polyfit(INCOME, plain, 1)[0] < 0.7 * slope
    assert np.polyfit(INCOME, pool.summary().e0, 1)[0] == pytest.approx(slope, rel=0.2)
    income = pool.learned.set_index("term").loc["income"]
    assert income.e0_low < slope * INCOME.std() < income.e0_high
    assert income.e0_low > 0.5


def test_an_area_without_its_covariate_is_kept_and_less_certain(pool):
    with pytest.warns(ml.DataWarning, match="'007'"):
        found = ml.fit_pool(TOWNS, covariates=KNOWN.drop(7)).summary()
    before, after = ((t.e0_high - t.e0_low)[7] for t in (pool.summary(), found))
    assert len(found) == 60 and after > 1.2 * before


@pytest.mark.parametrize(
    "column, message", [(1.0, "same in every area"), (3 - 2 * INCOME, "say the same")]
)
def test_a_constant_or_collinear_covariate_changes_little(pool, column, message):
    with pytest.warns(ml.DataWarning, match=message):
        found = ml.fit_pool(TOWNS, covariates=KNOWN.assign(more=column)).summary()
    assert_allclose(found.e0, pool.summary().e0, atol=0.15)


@pytest.mark.parametrize("n, size", [(10, 10_000), (40, 200_000)])
def test_the_odd_town_stands_apart_and_moves_no_other(n, size):
    table = table_of(np.zeros(n), size, rng=0)
    others = ml.fit_pool(table[table.town > 0]).summary()
    table.loc[table.town == 0, "exposure"] /= 5
    found = ml.fit_pool(table).summary(details=True)
    assert found.stands_apart.tolist() == [True] + [False] * (n - 1)
    assert found.status[0].startswith("doubtful: this area stands apart")
    assert found.e0[0] == pytest.approx(found.e0_unpooled[0], abs=1.5)
    assert_allclose(found.e0[1:], others.e0, atol=0.1)


def test_places_that_all_differ_widely_do_not_all_stand_apart():
    levels = np.linspace(-0.8, 1.6, 15)
    found = ml.fit_pool(table_of(levels, 500_000, rng=0)).summary(details=True)
    assert found.stands_apart.sum() <= 2
    assert_allclose(found.e0, true_e0(levels), atol=1)


def test_identical_towns_may_not_differ_and_share_their_error():
    table = table_of(np.zeros(100), 2000, rng=3)
    pool = ml.fit_pool(table)
    assert pool.learned.set_index("kind").e0_low["spread"] < 0.1
    whole = table.groupby(["lower", "upper"], as_index=False)[
        ["deaths", "exposure"]
    ].sum()
    alone = ml.fit_dspline(ml.Counts.from_frame(whole), ml.reference("female"), "D-1")
    assert pool.draws().mean(axis=0).std() == pytest.approx(
        alone.e0_draws().std(), rel=0.2
    )


def test_neighbours_help_on_a_smooth_map_and_a_shuffled_one_does_no_harm():
    levels = 0.2 * np.sin(np.arange(120) / 8)
    table, order = (
        table_of(levels, 3000, rng=0),
        np.random.default_rng(0).permutation(120),
    )
    road = pd.DataFrame({"town": range(119), "next": range(1, 120)})
    plain, right, shuffled = (
        abs(ml.fit_pool(table, neighbours=pairs).summary().e0 - true_e0(levels)).mean()
        for pairs in (None, road, road.map(order.__getitem__))
    )
    assert right < 0.85 * plain and shuffled < 1.03 * plain


YEARS = [2012, 2013, 2016, 2019, 2020, 2021]
TOWN, YEAR = np.arange(30).repeat(6), np.tile(YEARS, 30)
OVER = np.random.default_rng(0).normal(0, 0.12, 30)[TOWN] + 0.2 * (YEAR == 2020)


def test_years_borrow_but_a_shock_and_a_disaster_keep_their_size():
    hit = (TOWN == 4) & (YEAR == 2016)
    levels = OVER + np.log(2) * hit
    table = table_of(levels, 15_000, rng=0, town=TOWN, year=YEAR, year_code=YEAR)
    pool, truth = ml.fit_pool(table, over="year"), true_e0(levels)
    found, apart = pool.summary(), ml.fit_pool(table).summary()
    assert abs(found.e0 - truth).mean() < 0.75 * abs(apart.e0 - truth).mean()
    shock, low, high = pool.difference({"year": 2020}, {"year": 2019}, level=0.95)
    assert low < (truth[YEAR == 2020] - truth[YEAR == 2019]).mean() < high < -1
    assert (found.status != "ok").tolist() == hit.tolist()
    assert found.e0[hit].item() == pytest.approx(truth[hit].item(), abs=2.5)
    assert pool.summary(by=[]).year.tolist() == YEARS


def test_areas_come_and_go_and_hide_their_counts():
    table = table_of(OVER, 8000, rng=0, town=TOWN, year=YEAR)
    table = table[
        ((table.town > 9) | (table.year > 2015)) & (table.year + table.town != 2041)
    ]
    hidden = table.deaths.between(1, 4)
    table = table.assign(
        deaths=table.deaths.mask(hidden), deaths_min=hidden.map({True: 1})
    )
    table = table.assign(deaths_max=4 * table.deaths_min)
    table.loc[(table.town == 12) & (table.year == 2016), "exposure"] = np.nan
    found = ml.fit_pool(table, over="year").summary().set_index(["town", "year"])
    truth = pd.Series(true_e0(OVER), [TOWN, YEAR])[found.index]
    assert len(found) == 154 and abs(found.e0 - truth).mean() < 0.7
    assert "other years" in found.status[12, 2016]
    assert (found.status == "ok").sum() == 153


def test_a_lone_town_borrows_from_its_own_years():
    table = table_of(np.zeros(8), 5000, rng=0, year=range(2010, 2018))
    alone, over = (ml.fit_pool(table, over=key).summary() for key in (None, "year"))
    assert over.e0.std() < 0.6 * alone.e0.std()


def test_a_total_weights_its_areas_rates_by_their_exposure():
    levels, sizes = [-0.3, 0.4, 0.1, 0], np.array([9e6, 3e6, 1e6, 5e6])
    table = table_of(levels, sizes, region=[*"aabb"], town=range(4))
    pool = ml.fit_pool(table)
    rates = np.exp([pool.fit(town=town).log_rates for town in range(4)])
    found = pool.summary(by="region")
    assert found[["region", "areas"]].to_numpy().tolist() == [["a", 2], ["b", 2]]
    for e0, some in zip(found.e0, ([0, 1], [2, 3]), strict=True):
        mean = np.average(rates[some], axis=0, weights=sizes[some])
        assert e0 == pytest.approx(ml.life_expectancy(np.log(mean)), abs=0.05)


def test_the_draws_agree_with_every_answer(pool):
    areas, draws = pool.summary(details=True), pool.draws()
    assert_array_equal(draws, pickle.loads(pickle.dumps(pool)).draws("e0"))
    limits = np.quantile(draws, [0.1, 0.9], axis=1).T
    assert_allclose(limits, areas[["e0_low", "e0_high"]], atol=0.2)
    wanted = areas.e0[3] - areas.e0[8], *np.quantile(draws[3] - draws[8], [0.1, 0.9])
    assert_allclose(pool.difference({"code": 3}, {"code": "008"}), wanted, atol=0.01)

    whole = pool.draws(by=[])[0]
    assert np.corrcoef(whole, draws.mean(axis=0))[0, 1] > 0.98
    assert whole.mean() == pytest.approx(pool.summary(by=[]).e0[0], abs=0.06)
    assert pool.difference({"coast": "y"}, {"coast": "y"}) == (0, 0, 0)

    assert areas["rank"][areas.e0.idxmax()] == 1
    ranks = pd.DataFrame(draws).rank(ascending=False).quantile([0.1, 0.9], axis=1).T
    assert_allclose(areas[["rank_low", "rank_high"]], ranks, atol=1)


def test_the_slope_index_of_ten_equal_areas_is_their_slope():
    levels, income = np.linspace(0.3, -0.2, 10), np.arange(10.0) ** 3
    known = pd.DataFrame({"town": range(10), "income": income})
    pool = ml.fit_pool(table_of(levels, 1e6), covariates=known)
    found = pool.inequality("income").iloc[0]
    wanted = np.polyfit(np.arange(0.05, 1, 0.1), pool.summary().e0, 1)[0]
    assert found.sii == pytest.approx(wanted, abs=1e-6)
    assert found.sii_low < wanted < found.sii_high < wanted + 0.5


def test_an_area_that_straddles_tenths_is_shared_among_them():
    known = pd.DataFrame({"town": range(3), "income": [1.0, 2, 2]})
    pool = ml.fit_pool(table_of([0.3, 0, 0], [3e6, 2e6, 5e6]), covariates=known)
    poor, rich = pool.summary(by="income").e0
    wanted = np.polyfit(np.arange(0.05, 1, 0.1), [poor] * 3 + [rich] * 7, 1)[0]
    assert pool.inequality("income").sii[0] == pytest.approx(wanted, abs=1e-6)


def test_sexes_are_never_added_or_ranked_together():
    women = table_of(np.linspace(0, 0.2, 5), rng=0)
    pool = ml.fit_pool(
        pd.concat([women, table_of([0.5] * 5, rng=1).assign(sex="male")])
    )
    assert pool.summary(by=[]).sex.tolist() == ["female", "male"]
    assert sorted(pool.summary(details=True)["rank"]) == [*np.arange(1, 6).repeat(2)]
    assert abs(np.corrcoef(pool.draws(by=[]))[0, 1]) < 0.1
    with pytest.raises(ml.DataError, match="more than one sex"):
        pool.difference({"town": 0}, {"town": 1, "sex": "male"})


@pytest.mark.parametrize(
    "ask, message",
    [
        (lambda p: p.summary(by="region"), "by names 'region'"),
        (lambda p: p.draws(by=[["x"]]), "by names"),
        (lambda p: p.summary(level=80), "level must"),
        (lambda p: p.draws("e200"), "ends at age"),
        (lambda p: p.difference("003", "004"), "must be a dict"),
        (lambda p: p.difference({"code": "999"}, {}), "no area has the code '999'"),
        (lambda p: p.difference({"code": 0, "coast": "y"}, {}), "no area has all"),
        (lambda p: p.fit(coast="y"), "30 rows match"),
        (lambda p: p.inequality("wealth"), "not among the pool's covariates"),
        (lambda p: p.inequality("coast"), "has categories"),
        (lambda p: ml.fit_pool(TOWNS, over="year"), "must name the key that is time"),
        (lambda p: ml.fit_pool(TOWNS.assign(t="then"), over="t"), "the value 'then'"),
        (lambda p: ml.fit_pool(TOWNS, over="code", within="code"), "choose one"),
        (lambda p: ml.fit_areas(TOWNS, covariates=KNOWN), "covariates needs method"),
    ],
)
def test_bad_questions(pool, ask, message):
    with pytest.raises(ml.DataError, match=message):
        ask(pool)


def test_periods_that_overlap_get_a_warning():
    table = table_of([0, 0], period=["2017-2019", "2018-2020"])
    with pytest.warns(ml.DataWarning, match="2017-2019 and 2018-2020 overlap") as seen:
        ml.fit_pool(table, over="period")
    assert seen[0].filename == __file__


@pytest.mark.parametrize("share, is_ok", [(0.15, True), (0.25, False)])
def test_a_total_is_doubtful_if_a_fifth_of_its_people_are(share, is_ok):
    table = table_of([0, 0], 1e5 * np.array([share, 1 - share]))
    table["caveat"] = np.where(table.town == 0, "one cause only", "")
    doubtful = "doubtful: in areas with many of its people, one cause only"
    assert ml.fit_pool(table).summary(by=[]).status[0] == ("ok" if is_ok else doubtful)


def test_a_total_says_that_it_leaves_out_people_with_no_estimate():
    table = table_of([0, 0, 0], [1e5, 1e5, 500])
    table.loc[table.town == 2, "deaths"] = np.nan
    (whole,) = ml.fit_pool(table).summary(by=[]).itertuples()
    assert whole.areas == 2 and "doubtful: it leaves out 1 of" in whole.status


def test_the_slope_index_has_the_interval_that_was_asked_for(pool):
    found = (pool.inequality("income", level=level).iloc[0] for level in (0.5, 0.95))
    narrow, wide = (row.sii_high - row.sii_low for row in found)
    assert wide / narrow == pytest.approx(1.96 / 0.674, rel=0.15)


def test_rounding_errors_do_not_change_the_draws():
    """Or else another computer would print other intervals."""
    state = ml.datasets.simulated_florida(years=2)
    pairs = ml.datasets.florida_counties().neighbours
    terms = {"covariates": state.incomes, "neighbours": pairs, "over": "year"}
    nudged = state.table.assign(exposure=state.table.exposure * (1 + 1e-12))
    one, other = (ml.fit_pool(t, **terms).draws() for t in (state.table, nudged))
    assert abs(one - other).max() < 1e-4
