"""Standardized rates, against the direct ones by the usual arithmetic."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib.maths.observed import Observed
from mortlib.maths.standardize import STANDARDS, Standard, standardized_rate

from ..cases import WOMEN, fit

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")

# As their publishers print them, and not as the library holds them.
PUBLISHED = {
    "esp2013": (
        [0, 1, *range(5, 100, 5)],
        "1000 4000 5500 5500 5500 6000 6000 6500 7000 7000 7000 7000 6500 6000 5500 "
        "5000 4000 2500 1500 800 200",
    ),
    "us2000": (
        [0, 1, *range(5, 90, 10)],
        "13818 55317 145565 138646 135573 162613 134834 87247 66037 44842 15508",
    ),
    "who": (
        [*range(0, 105, 5)],
        "8.86 8.69 8.60 8.47 8.22 7.93 7.61 7.15 6.59 6.04 5.37 4.55 3.72 2.96 2.21 "
        "1.52 0.91 0.44 0.15 0.04 0.005",
    ),
}
WEIGHTS = {
    name: dict(zip(ages, map(float, weights.split()), strict=True))
    for name, (ages, weights) in PUBLISHED.items()
}
ESP = WEIGHTS["esp2013"]
AGE = np.arange(111)
MU = np.exp(np.r_[WOMEN.mean, WOMEN.mean[-1] + 0.06 * np.arange(1, 12)])


def place(size, top=85, oldest=1.0, lower=None, rng=None, samples=()):
    """Women in uneven cohorts. The open group has ``oldest`` times the usual deaths."""
    lower = np.r_[0, 1, 5 : top + 1 : 5] if lower is None else np.array(lower)
    N = np.exp(MU / 2 - np.cumsum(MU) - 0.01 * AGE + 0.25 * np.sin(AGE / 5))
    D, N = (np.add.reduceat(size * x / N.sum(), lower) for x in (N * MU, N))
    D[-1] *= oldest
    if rng is not None:
        D = np.random.default_rng(rng).poisson(D, (*samples, D.size))
    return ml.Counts(lower, np.r_[lower[1:], np.inf], D, N)


def as_table(places):
    names = ["lower", "upper", "deaths", "exposure"]
    return pd.concat(
        pd.DataFrame({"area": i} | {name: getattr(counts, name) for name in names})
        for i, counts in enumerate(places)
    )


def direct(counts, standard):
    """The rate and its standard error, in the groups that table and standard share."""
    cuts = np.intersect1d(counts.lower, list(standard))
    w = np.add.reduceat(list(standard.values()), np.searchsorted(list(standard), cuts))
    starts = np.searchsorted(counts.lower, cuts)
    D, N = (np.add.reduceat([*x], starts) for x in (counts.deaths, counts.exposure))
    return 1e5 * (D / N) @ w / w.sum(), 1e5 * np.sqrt((D / N**2) @ w**2) / w.sum()


@pytest.mark.parametrize("name", WEIGHTS)
def test_each_weight_is_the_published_one(name):
    assert STANDARDS[name] == WEIGHTS[name]
    world = place(1e12, top=100)
    found = fit(world, "TOPALS").measure(f"asr_{name}")
    assert found == pytest.approx(direct(world, WEIGHTS[name])[0], rel=1e-5)


@pytest.mark.parametrize("method", ["TOPALS", "D-LC", "prior"])
@pytest.mark.parametrize("top, oldest", [(85, 1), (85, 0.8), (80, 0.7), (90, 1.2)])
def test_a_large_place_gets_the_direct_rate_and_its_interval(method, top, oldest):
    counts = place(4e6, top, oldest, rng=0)
    fitted = fit(counts, method)
    for name, standard in WEIGHTS.items():
        rate, error = direct(counts, standard)
        low, high = fitted.interval(f"asr_{name}")
        assert fitted.measure(f"asr_{name}") == pytest.approx(rate, rel=0.005)
        assert low < rate < high
        assert high - low == pytest.approx(2 * 1.2816 * error, rel=0.07)


@pytest.mark.parametrize("first, end", [(0, 75), (25, 65), (65, 85)])
def test_a_standard_for_some_ages_gives_their_rate_alone(first, end):
    counts = place(4e6, oldest=0.8)
    some = {age: weight for age, weight in ESP.items() if first <= age < end}
    rates = dict(zip(counts.lower, counts.deaths / counts.exposure, strict=True))
    rate = 1e5 * np.average([rates[age] for age in some], weights=[*some.values()])
    assert fit(counts, "prior").measure(some | {end: 0}) == pytest.approx(
        rate, rel=0.01
    )


def test_a_standard_in_the_tables_own_wide_groups_needs_no_guess():
    counts, standard = place(4e6, lower=[0, 15, 65]), {0: 20, 15: 65, 65: 15}
    found = fit(counts, "prior").measure(standard)
    assert found == pytest.approx(direct(counts, standard)[0], rel=0.002)


def test_a_standard_is_not_merged_into_a_very_wide_open_group():
    """The crude rate at 65+ depends on the age structure, so it will not do."""
    cut, whole = place(4e6, top=65), place(4e6, top=100)
    low, high = fit(cut, "prior").interval("asr_esp2013")
    assert direct(cut, ESP)[0] < low < direct(whole, ESP)[0] < high


def test_a_group_that_the_standard_cuts_or_the_fit_drops_is_left_to_the_curve():
    fitted = fit(place(4e6, oldest=0.5), "prior", open_group="drop")
    one_age = fitted.measure({40: 7, 41: 0})
    assert one_age == pytest.approx(1e5 * np.exp(fitted.log_rates[40]))
    usual = fit(place(4e6), "prior", open_group="drop")
    assert fitted.measure("asr_us2000") == pytest.approx(usual.measure("asr_us2000"))


@pytest.mark.parametrize("size", [5e3, 1e5])
def test_small_places_are_smoothed_and_their_intervals_hold_the_truth(size):
    fitted = fit(place(size, rng=1, samples=[300]), "D-1", weights="survivorship")
    truth = direct(place(size), ESP)[0]
    low, high = fitted.interval("asr_esp2013", draws=100).T
    assert np.mean((low < truth) & (truth < high)) == pytest.approx(0.8, abs=0.06)
    # No infant died in many of these, and still their rate is near the curve's.
    infants = fitted.measure({0: 1, 1: 0}) / (1e5 * np.exp(fitted.log_rates[:, 0]))
    assert_allclose(np.quantile(infants, [0.05, 0.95]), 1, atol=0.02)


def test_a_difference_and_a_table_of_areas_use_the_same_rates():
    a, b = place(4e6, oldest=0.8, rng=2), place(4e6, rng=3)
    (rate_a, error_a), (rate_b, error_b) = direct(a, ESP), direct(b, ESP)
    gap, low, high = ml.difference(fit(a, "prior"), fit(b, "prior"), "asr_esp2013")
    assert low < rate_a - rate_b < high
    assert high - low == pytest.approx(
        2 * 1.2816 * np.hypot(error_a, error_b), rel=0.07
    )
    table = as_table([a, b])
    for method in ("prior", "pooled"):
        found = ml.fit_areas(table, method=method, sex="female", measures="asr_esp2013")
        assert_allclose(found.asr_esp2013, [rate_a, rate_b], rtol=0.005)


def test_neither_the_order_nor_the_total_of_the_weights_matters():
    fitted = fit(place(2e4, rng=0), "prior")
    backwards = pd.Series(WEIGHTS["who"])[::-1] * 3
    assert_allclose(fitted.interval(backwards), fitted.interval("asr_who"))


def test_a_pools_totals_and_joint_draws_have_the_direct_rates():
    """The towns' curves all miss at 85+, and no one town has the deaths to show it."""
    places = [place(4e6, oldest=0.8, rng=0), place(3e6, top=90, rng=1)]
    places += [place(8e4, oldest=0.8, rng=seed) for seed in range(2, 22)]
    table = as_table(places)
    pool = ml.fit_pool(table.assign(big=table.area < 2), "female")
    draws, rows = pool.draws("asr_esp2013"), pool.summary("asr_esp2013")
    for i in (0, 1):
        rate, error = direct(places[i], ESP)
        assert draws[i].mean() == pytest.approx(rate, rel=0.005)
        assert draws[i].std() == pytest.approx(error, rel=0.1)
    limits = np.quantile(draws, [0.1, 0.9], axis=1).T
    assert_allclose(limits, rows[["asr_esp2013_low", "asr_esp2013_high"]], rtol=0.01)

    table = table.assign(lower=table.lower.clip(upper=85), big=table.area < 2)
    totals = pool.summary("asr_esp2013", by="big").set_index("big")
    for big, some in table.groupby("big"):
        summed = some.groupby("lower", as_index=False).sum()
        rate, error = direct(summed, ESP)
        value, low, high = totals.loc[big].filter(like="asr")
        assert value == pytest.approx(rate, rel=0.005)
        assert high - low == pytest.approx(2 * 1.2816 * error, rel=0.1)
    # A total moves with a place that has half its deaths.
    of_big = pool.draws("asr_esp2013", by="big")[0]
    assert np.corrcoef(of_big, draws[0])[0, 1] == pytest.approx(0.5**0.5, abs=0.1)


@pytest.mark.parametrize(
    "low, high, variance", [(400, 400, 1 / 400), (100, 700, 1 / 400 + 0.1875)]
)
def test_a_hidden_count_is_as_uncertain_as_its_range_is_wide(low, high, variance):
    """400 deaths are expected. A uniform count on 100-700 has the variance 30,000."""
    data = Observed(*np.array([low, 40_000, high], float).reshape(3, 1, 1))
    standard = Standard(np.array([0, 60, 65]), np.array([0.0, 1, 0]))
    flat, group = np.full((1, 100), np.log(0.01)), np.array([[60], [65]])
    found = standardized_rate(standard, flat, *group, data)
    left_to_curve = variance / (0.05**2 + variance)
    assert found.value(flat) == pytest.approx(1000)
    assert found.error**2 == pytest.approx(1000**2 * variance * (1 - left_to_curve**2))
