"""Florida's map, and the simulated state that lives on it."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import connected_components

import mortlib as ml
from tools import florida_map

FLORIDA = ml.datasets.florida_counties()
simulated = ml.datasets.simulated_florida


def test_the_map_has_floridas_area():
    square_degrees = 0
    for rings in FLORIDA.outlines.values():
        for x, y in (ring.T for ring in rings):
            square_degrees += (x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2
    assert len(FLORIDA.outlines) == 67
    # Land and inland water; the sign says that the rings run anticlockwise.
    assert square_degrees * 111**2 == pytest.approx(150_000, rel=0.04)


def test_neighbours_share_a_border_and_join_the_whole_state():
    pairs, names = FLORIDA.neighbours, list(FLORIDA.outlines)
    touch = pd.DataFrame(0, names, names)
    for a, b in pairs.to_numpy():
        touch.loc[a, b] = touch.loc[b, a] = 1
    broward = set(touch.index[touch["Broward"] == 1])
    assert broward == {"Collier", "Hendry", "Miami-Dade", "Palm Beach"}
    assert not touch.loc["Glades", "Martin"]  # they meet at a point in Lake Okeechobee
    assert touch.to_numpy().sum() == 2 * len(pairs)
    assert connected_components(touch.to_numpy())[0] == 1


def test_every_model_has_a_real_estimate_for_every_county_on_the_map():
    estimates = FLORIDA.estimates
    for _, rows in estimates.groupby("model"):
        assert sorted(rows.county) == sorted(FLORIDA.outlines)
    assert estimates.years.between(estimates.years_low, estimates.years_high).all()


def test_the_script_joins_arcs_and_keeps_only_florida():
    def county(code):
        named = {"id": code, "properties": {"name": "A"}}
        return {"type": "Polygon", "arcs": [[0, ~1]], **named}

    topology = {
        "transform": {"scale": [0.5, 1], "translate": [-80, 25]},
        "arcs": [[[0, 0], [0, 1], [2, 0]], [[0, 0], [2, 0], [0, 1]]],
        "objects": {"counties": {"geometries": [county("13001"), county("12001")]}},
    }
    (found,) = florida_map.features(topology)
    square = [[-80, 25], [-79, 25], [-79, 26], [-80, 26], [-80, 25]]
    assert found["geometry"]["coordinates"] == [[square]]


def test_a_huge_state_has_the_true_life_expectancies():
    state = simulated(10_000_000, years=2, groups=True)
    assert ml.chiang(state.counts)[0] == pytest.approx(state.truth.e0, abs=0.6)
    # Below the open group, the raw rates are the true ones.
    W = ml.weight_matrix(state.counts.lower[:-1], state.counts.upper[:-1])
    expected = state.counts.exposure[:, :-1] * (np.exp(state.log_rates) @ W.T)
    ratios = state.counts.deaths[:, :-1].sum(axis=1) / expected.sum(axis=1)
    assert ratios.mean() == pytest.approx(1, abs=0.01)
    assert ratios.std() < 0.015  # Poisson noise, in the smallest minorities


def test_the_deaths_are_poisson():
    deaths = np.array([simulated(300, rng=seed).counts.deaths for seed in range(8)])
    expected = simulated(10_000_000).counts.deaths * 300 / 10_000_000
    assert deaths.sum() == pytest.approx(8 * expected.sum(), rel=0.06)
    squares = ((deaths - expected) ** 2).sum()
    assert squares == pytest.approx(8 * expected.sum(), rel=0.2)


def test_every_view_is_of_the_same_deaths():
    whole = simulated(years=3, groups=True).table
    last = whole[whole.year == 2019].groupby(["county", "lower"], sort=False)
    columns = ["deaths", "exposure"]
    np.testing.assert_allclose(last[columns].sum(), simulated().table[columns])


def test_the_table_the_stack_and_the_truth_are_in_one_order():
    state = simulated(500, years=2, groups=True)
    keys = ["county", "sex", "group", "year"]
    totals = state.table.groupby(keys, sort=False, as_index=False).sum()
    pd.testing.assert_frame_equal(totals[keys], state.truth[keys])
    np.testing.assert_allclose(totals.exposure, state.truth.women)
    np.testing.assert_array_equal(totals.deaths, state.counts.deaths.sum(axis=1))
    assert simulated(500).truth.women.median() == pytest.approx(500)


def test_the_seed_and_the_size_change_the_deaths_and_not_the_truth():
    first, other, larger = simulated(), simulated(rng=1), simulated(3300)
    assert (first.counts.deaths != other.counts.deaths).any()
    assert (first.counts.deaths <= larger.counts.deaths).all()
    np.testing.assert_allclose(first.log_rates, other.log_rates)
    np.testing.assert_allclose(first.log_rates, larger.log_rates)


def test_changing_a_state_does_not_change_the_next():
    state = simulated()
    before = state.incomes.income.sum()
    state.incomes.loc[:, "income"] = 0.0
    assert simulated().incomes.income.sum() == before


@pytest.mark.parametrize("wrong", [{"size": 0}, {"size": 1e12}, {"years": 11}])
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(ml.DataError, match=next(iter(wrong))):
        simulated(**wrong)
