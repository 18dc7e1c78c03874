"""Which reference each area of a table is fitted against."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortlib as ml

from ..cases import AIDS, CANADA, ITALY, WOMEN, fit, towns


def as_table(counts, **keys):
    n = len(counts.deaths)
    columns = dict(town=np.arange(n).repeat(18), sex="female") | keys
    for name in ("lower", "upper", "exposure"):
        columns[name] = np.tile(getattr(counts, name), n)
    return pd.DataFrame(columns | dict(deaths=counts.deaths.ravel()))


HERE, THERE = towns(CANADA, 12)[0], towns(AIDS, 12)[0]


def test_pooled_is_a_view_of_the_pool_in_any_order():
    pool = ml.fit_pool(as_table(HERE))
    wanted = pool.summary()
    shuffled = as_table(HERE).sample(frac=1, random_state=0)
    found = ml.fit_areas(shuffled, method="pooled").sort_values("town")
    assert_allclose(found.e0, wanted.e0, atol=1e-4)
    rates = ml.area_schedules(as_table(HERE), method="pooled")
    assert_allclose(rates.log_rate[300:400], pool.fit(town=3).log_rates, atol=1e-6)


def test_two_steps_or_other_knots_come_close_to_the_pool():
    table = as_table(areas := towns(CANADA, 100)[0])
    wanted = ml.fit_areas(table, method="pooled").e0
    learned = ml.Reference.from_areas(areas, "female")
    in_two_steps = fit(areas, "prior", learned, weights="survivorship")
    assert abs(in_two_steps.e0 - wanted).mean() < 0.05
    other = ml.fit_areas(table, method="pooled", knots=[0, 1, 2, *range(5, 99, 5)]).e0
    assert 0.001 < abs(other - wanted).mean() < 0.1


@pytest.mark.parametrize(
    "key, values, within",
    [
        ("sex", ["female", "male"], None),
        ("year", [2019, 2020], None),
        ("Jahr", [2019, 2020], None),
        ("time_period", ["2010-2014", "2015-2019"], None),
        ("state", ["A", None], "state"),
    ],
)
def test_each_sex_year_and_chosen_key_has_its_own_pool(key, values, within):
    one, two = as_table(HERE, **{key: values[0]}), as_table(THERE, **{key: values[1]})
    both = ml.fit_areas(pd.concat([one, two]), method="pooled", within=within)
    apart = pd.concat([ml.fit_areas(t, method="pooled") for t in (one, two)])
    assert_allclose(both.e0, apart.e0, atol=1e-6)


def test_resting_on_the_neighbours_is_ok_but_having_no_deaths_is_not():
    villages = towns(CANADA, 100, size=1500)[0]
    empty = as_table(villages)[:18].assign(town=-1, deaths=0.0, exposure=5.0)
    lost = empty.assign(town=-2, exposure=np.nan)
    table = pd.concat([as_table(villages), empty, lost])
    *others, none, unknown = ml.fit_areas(table, method="pooled").status
    assert others.count("ok") > 95
    assert "handful" in none and unknown.startswith("no estimate")


@pytest.mark.parametrize("run", [ml.fit_areas, ml.area_schedules])
def test_areas_that_lean_together_get_one_warning(run):
    table = pd.concat([as_table(THERE, sex=sex) for sex in ("female", "male")])
    with pytest.warns(ml.FitWarning, match="method='pooled'") as seen:
        run(table)
    assert [warning.filename for warning in seen] == [__file__]


@pytest.mark.parametrize("n", [3, 30, 1500])
def test_areas_drawn_from_the_reference_do_not_lean(n):
    rng = np.random.default_rng(n)
    truths = rng.multivariate_normal(WOMEN.mean, WOMEN.cov, n, method="cholesky")
    table = as_table(ml.simulate(ITALY, 5000, log_rates=truths, rng=rng))
    with warnings.catch_warnings(record=True, action="always") as seen:
        ml.fit_areas(table)
    assert not seen


@pytest.mark.parametrize(
    "options, message",
    [
        (dict(within="town"), "within needs method='pooled'"),
        (dict(method="pooled", within="state"), "within names 'state'"),
        (dict(method="pooled", within=3), "within names 3"),
        (dict(method="pooled", reference=WOMEN), "learns its own reference"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ml.DataError, match=message):
        ml.fit_areas(as_table(HERE), **options)


def test_details_show_what_was_learned_and_what_is_each_areas_own():
    small, truth = towns(CANADA, 300, size=2e3)
    large = as_table(towns(CANADA, 300, size=2e5)[0])[: 18 * 100]
    table = pd.concat([as_table(small), large.assign(town=large.town + 300)])
    found = ml.fit_areas(table, method="pooled", details=True)
    assert_allclose(found.reference_e0, truth.mean(), atol=0.4)
    assert_allclose(found.reference_spread, truth.std(), rtol=0.2)
    assert found.own_data[:300].max() < 0.6 and found.own_data[300:].min() > 0.9
    # The share is also how far the estimate moves from the center towards the truth.
    moved = np.polyfit(truth, found.e0[:300], 1)[0]
    assert moved == pytest.approx(found.own_data[:300].mean(), abs=0.1)
    assert found.fit_p_value.between(1e-3, 1).mean() > 0.995
