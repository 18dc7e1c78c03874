"""References from a nation's table, and from the areas themselves."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortlib as ml
from benchmarks import stress

from ..cases import AIDS, ITALY, METHODS, WOMEN, fit, towns

pytestmark = pytest.mark.filterwarnings("ignore:.*see fit.status")

TRUTH = ml.datasets.italy_1980_log_rates()
FULL = ml.life_table(TRUTH)


def abridged(top):
    """Italy's life table in groups, summed without the library's help."""
    first = np.r_[0, 1, 5 : top + 1 : 5]
    deaths, years = (np.add.reduceat(FULL[c].to_numpy(), first) for c in ("dx", "Lx"))
    qx = deaths / FULL.lx[first].to_numpy()
    return pd.DataFrame({"age": first, "mx": deaths / years, "qx": qx.round(12)})


def labelled(table):
    ages = table.age.tolist()
    labels = [f"{a}-{b - 1}" for a, b in zip(ages[1:], ages[2:], strict=False)]
    return {"Age": ["<1", *labels, f"{ages[-1]}+"], "nMx": table.mx.tolist()}


def to_110(table):
    old = pd.DataFrame({"age": [*range(101, 110), "110+"], "mx": [0.6] * 8 + [0, "."]})
    return pd.concat([table[["age", "mx"]], old])


@pytest.mark.parametrize(
    "national",
    [
        ITALY,
        pd.DataFrame(vars(ITALY)).drop(columns="suppressed"),
        TRUTH,
        FULL,
        FULL[["age", "qx"]],
        to_110(FULL),
        abridged(85),
        abridged(85)[::-1],
        abridged(85)[["age", "qx"]],
        abridged(100)[["age", "mx"]],
        abridged(85)[:-1],
        labelled(abridged(85)),
    ],
)
def test_any_form_of_the_national_table_gives_its_schedule(national):
    center = ml.Reference.around(national, "female").mean
    assert ml.life_expectancy(center) == pytest.approx(77.43, abs=0.2)
    assert np.abs(center - TRUTH).mean() < 0.06
    standard = ml.fit_topals(ITALY, national).coef
    assert np.abs(standard[:-1]).max() < 0.15


def test_a_small_nations_zeros_are_smoothed_over():
    N = 1000 * FULL.Lx.to_numpy()
    mx = np.random.default_rng(0).poisson(N * FULL.mx) / N
    assert (mx == 0).sum() > 15
    with np.errstate(divide="ignore"):
        forms = [{"age": FULL.age, "mx": mx}, np.log(mx[:100])]
    for national in forms:
        assert np.abs(ml.Reference.around(national, "female").mean - TRUTH).max() < 0.6


def test_from_schedules_takes_tables():
    mixed = ml.Reference.from_schedules([abridged(85), ITALY, TRUTH])
    assert np.abs(mixed.mean - TRUTH).mean() < 0.05


@pytest.mark.parametrize(
    "change, message",
    [
        (dict(national=FULL[["age", "lx"]]), "either mx or qx"),
        (dict(national=pd.concat([FULL, FULL])), "age 0 more than once"),
        (dict(national=FULL.assign(mx=1000 * FULL.mx)), "not per 1,000"),
        (dict(national=FULL.assign(mx=0.0)), "no mx above zero"),
        (dict(national=FULL.assign(mx="x")), "mx in national must be"),
        (dict(national={"age": [0, 1, "Total"], "mx": [0.1] * 3}), "age 'Total'"),
        (dict(national=np.exp(TRUTH)), "pass log rates"),
        (dict(national=ml.simulate(ITALY, samples=2)), "from_areas"),
        (dict(sex="women"), "sex must be one of"),
        (dict(spread=[2]), "spread must be a number"),
    ],
)
def test_bad_arguments_to_around(change, message):
    with pytest.raises(ml.DataError, match=message):
        ml.Reference.around(**dict(national=FULL, sex="female") | change)


def test_a_typing_error_in_the_national_counts_is_named():
    deaths = np.where(ITALY.lower == 40, 10, 1) * ITALY.deaths
    national = ml.Counts(ITALY.lower, ITALY.upper, deaths, ITALY.exposure)
    with pytest.warns(
        ml.FitWarning, match="national is doubtful: age group 40-44"
    ) as w:
        ml.Reference.around(national, "female")
    assert w[0].filename == __file__


def test_spread_widens_the_reference():
    usual, wide = (ml.Reference.around(TRUTH, "female", spread=s) for s in (1, 2))
    assert_allclose(wide.cov, 4 * usual.cov)


@pytest.mark.parametrize("hidden", [None, (1, 4)])
@pytest.mark.parametrize("schedule", [TRUTH, AIDS])
def test_pooling_is_unbiased_and_covers(schedule, hidden):
    areas, truth = towns(schedule, 300, suppressed=hidden)
    learned = ml.Reference.from_areas(areas, "female", weights="equal")
    pooled, alone = fit(areas, "prior", learned), fit(areas, "prior")
    low, high = pooled.e0_interval(draws=100).T
    assert abs(np.mean(pooled.e0 - truth)) < 0.3
    assert 0.73 < np.mean((low < truth) & (truth < high)) < 0.88
    assert np.abs(pooled.e0 - truth).mean() < np.abs(alone.e0 - truth).mean()
    assert np.mean(pooled.status == "ok") > 0.98


@pytest.mark.parametrize("difference", [0.08, 0.25])
def test_the_printed_spread_is_the_true_one(difference):
    areas, truth = towns(TRUTH, 300, difference=difference, size=30_000)
    words = repr(ml.Reference.from_areas(areas, "female", weights="equal")).split()
    assert float(words[5]) == pytest.approx(truth.mean(), abs=0.3)
    assert float(words[-2]) == pytest.approx(truth.std(), rel=0.15)


def test_the_center_is_surer_the_more_areas_there_are():
    areas = [towns(TRUTH, n, difference=0)[0] for n in (1, 2, 5, 30)]
    variances = [ml.Reference.from_areas(a, "female").cov[70, 70] for a in areas]
    assert variances[0] > WOMEN.cov[70, 70] > variances[2]
    assert variances == sorted(variances, reverse=True)


def test_a_lone_area_is_not_its_own_prior():
    town = ml.simulate(ITALY, 10_000, rng=0)
    alone = fit(town, "prior", ml.Reference.from_areas(town, "female"))
    widths = [np.ptp(found.e0_interval()) for found in (alone, fit(town, "D-1"))]
    assert widths[0] > 0.8 * widths[1]


def test_one_wild_area_does_not_move_its_neighbours():
    areas = towns(TRUTH, 20, size=50_000)[0]
    wild = ml.Counts(ITALY.lower, ITALY.upper, ITALY.deaths, ITALY.exposure / 1000)
    clean, dirty = (
        fit(areas, "prior", ml.Reference.from_areas(stacks, "female"))
        for stacks in ([areas], [areas, wild])
    )
    assert_allclose(dirty.e0, clean.e0, atol=0.1)


def test_areas_without_data_do_not_widen_the_reference():
    areas = towns(TRUTH, 5)[0]
    groups = ITALY.lower, np.r_[ITALY.upper[:-1], np.inf]
    padded = np.vstack([areas.deaths, np.full((50, 18), np.nan)])
    few, many = (
        ml.Reference.from_areas(ml.Counts(*groups, deaths, areas.exposure), "female")
        for deaths in (areas.deaths, padded)
    )
    assert_allclose(many.cov, few.cov, atol=1e-10)


def test_areas_with_other_groups_share_one_reference():
    ages = np.arange(100)
    shapes = [
        ITALY,
        ml.Counts(ages, ages + 1, np.ones(100), FULL.Lx[:100]),
        ml.Counts(
            ITALY.lower[5:], ITALY.upper[5:], ITALY.deaths[5:], ITALY.exposure[5:]
        ),
    ]
    stacks = [ml.simulate(s, 2e4, log_rates=AIDS, samples=15, rng=0) for s in shapes]
    center = ml.Reference.from_areas(stacks, "female", weights="equal").mean
    assert np.abs(center - AIDS)[20:85].max() < 0.15


@pytest.mark.parametrize("method", METHODS)
def test_a_borrowed_reference_serves_every_method_and_pickles(method):
    areas = towns(TRUTH, 30)[0]
    for made in (
        ml.Reference.from_areas(areas, "female"),
        ml.Reference.around(FULL, "female"),
    ):
        found = fit(ITALY, method, pickle.loads(pickle.dumps(made)))
        assert found.e0 == pytest.approx(77.5, abs=0.3)


@pytest.mark.parametrize("counts", [[], pd.DataFrame(), [ITALY, 3]])
def test_from_areas_needs_counts(counts):
    with pytest.raises(ml.DataError, match="counts must be a Counts"):
        ml.Reference.from_areas(counts, "female")


def test_awkward_pools_always_fit():
    seeds = [*range(12), 449, 508, 559]  # the last three have absurd rates on the way
    outcomes = [stress.outcome(seed, "pooled") for seed in seeds]
    assert outcomes.count("ok") >= 2
