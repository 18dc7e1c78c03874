"""Results that rest on as few deaths as the publisher hides are marked."""

import numpy as np
import pandas as pd
import pytest

import mortlib as ml
from mortlib.areas.disclosure import few_deaths, hidden_up_to
from mortlib.areas.stacks import Areas

LOWER = [0, 1, 15, 45, 65, 75, 85]
PEOPLE = np.array([10, 140, 380, 270, 110, 60, 30])
MARK = "may rest on 9 or fewer deaths"


def table(hide=(1, 9), **areas):
    """Each area is its thousands of people and its deaths, with None if hidden."""
    rows = pd.concat(
        pd.DataFrame({"area": name, "sex": "female", "lower": LOWER}).assign(
            upper=[*LOWER[1:], np.inf],
            deaths=np.array(deaths, float),
            exposure=size * PEOPLE,
        )
        for name, (size, deaths) in areas.items()
    )
    low, high = (np.where(rows.deaths.isna(), end, np.nan) for end in hide)
    return rows.assign(deaths_min=low, deaths_max=high)


TABLE = table(
    city=(200, [10, 11, 70, 270, 330, 480, 720]),
    town=(100, [None, None, 35, 140, 160, 250, 350]),
    ten=(1.5, [0, 0, 0, 0, 0, 0, 10]),
    hamlet=(1.5, [0, 0, None, None, None, None, None]),
    empty=(np.nan, [None] * 7),
)


def marks(results):
    return results.status.str.contains(MARK).tolist()


@pytest.mark.parametrize("method", ["TOPALS", "prior", "pooled"])
def test_the_status_names_the_measures_whatever_else_is_doubtful(method):
    found = ml.fit_areas(TABLE, method=method, measures=["e0", "1q0"])
    assert marks(found) == [False, True, True, True, False]
    assert found.status[1].startswith(f"doubtful: 1q0 {MARK}")
    assert found.status[3].startswith(f"doubtful: e0 and 1q0 {MARK}")
    assert "few_deaths" not in found
    with_caveat = ml.fit_areas(TABLE.assign(caveat="a warning"), method=method)
    assert marks(with_caveat) == [False, False, False, True, False]
    assert with_caveat.status[3].endswith("; also, a warning")


def test_details_and_schedules_have_the_mark():
    found = ml.fit_areas(TABLE, details=True)
    assert found.few_deaths.tolist() == [False, False, False, True, False]
    assert marks(ml.area_schedules(TABLE).query("age == 50")) == marks(found)


@pytest.mark.parametrize(
    "measure, is_few",
    [
        ("15q0", True),
        ("16q0", False),
        ("e65", False),
        ("asr_who", False),
        ({0: 1, 15: 0}, True),
        ({0: 0, 15: 1, 45: 0}, False),
        (lambda log_rates: log_rates[5], True),
        (lambda log_rates: log_rates[50], False),
    ],
)
def test_a_measure_rests_on_the_groups_that_hold_its_ages(measure, is_few):
    assert few_deaths(Areas(TABLE, None), {"m": measure}).m[1] == is_few


@pytest.mark.parametrize("last, is_few", [(8, True), (9, False)])
def test_nine_deaths_are_few_and_ten_are_not(last, is_few):
    rows = table(a=(1.5, [0, 0, 0, 0, 0, None, last]))
    assert ml.fit_areas(rows, details=True).few_deaths[0] == is_few


def test_the_limit_is_the_publishers_own():
    deaths = [0, 0, 0, 0, 0, None, 5]
    for hide, limit in [((1, 4), 4), ((0, 9), 9), ((1, 10), 10), ((41, 49), 9)]:
        assert hidden_up_to(Areas(table(hide, a=(1, deaths)), None)) == limit
    assert marks(ml.fit_areas(table((1, 4), a=(1, deaths)))) == [False]
    nothing_hidden = table(a=(1, [0, 0, 0, 0, 0, 1, 5]))
    assert not ml.fit_areas(nothing_hidden, details=True).few_deaths[0]


def test_years_that_are_combined_add_their_deaths():
    years = pd.concat([TABLE.assign(year=2020), TABLE.assign(year=2021)])
    assert not any(marks(ml.fit_areas(years, combine="year")))


def test_a_pools_totals_differences_and_fits_are_marked():
    pool = ml.fit_pool(TABLE.assign(large=TABLE.area.isin(["city", "town"])))
    totals = pool.summary("1q0", by="large", details=True)
    assert marks(totals) == totals.few_deaths.tolist() == [False, True]
    with pytest.warns(ml.DataWarning, match=f"measure of b {MARK}"):
        pool.difference({"area": "city"}, {"area": "town"}, "1q0")
    with pytest.warns(ml.DataWarning, match=MARK):
        pool.fit(area="hamlet")
