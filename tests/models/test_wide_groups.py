"""With very wide age groups, the interval holds the truth or the status is doubtful."""

import numpy as np
import pandas as pd
import pytest

import mortlib as ml

from ..cases import METHODS, WOMEN

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")

AGE = np.arange(111)
MU = np.exp(np.r_[WOMEN.mean, WOMEN.mean[-1] + 0.06 * np.arange(1, 12)])
# A large cohort has just turned 65, so the old are younger than the fit supposes.
PEOPLE = np.exp(MU / 2 - np.cumsum(MU) + 0.7 * np.exp(-(((AGE - 62) / 14) ** 2)))
TRUTH = ml.life_expectancy(WOMEN.mean)
FIVES = [0, 1, *range(5, 90, 5)]
WIDE = [[0, 18, 45, 65], FIVES[:-4], [0, 15, 65], [0, 65, 85]]


def table(lower, size, areas=1):
    D, N = (
        np.add.reduceat(size * x / PEOPLE.sum(), lower) for x in (PEOPLE * MU, PEOPLE)
    )
    one = pd.DataFrame({"lower": lower, "upper": [*lower[1:], np.inf], "exposure": N})
    deaths = np.random.default_rng(0).poisson(D, (areas, len(D)))
    return pd.concat(one.assign(area=i, deaths=row) for i, row in enumerate(deaths))


@pytest.mark.parametrize("lower", WIDE)
@pytest.mark.parametrize("method", [*METHODS, "pooled"])
def test_a_large_place_in_wide_groups_is_doubtful(method, lower):
    found = ml.fit_areas(table(lower, 2e6), method=method, sex="female").iloc[0]
    assert found.status != "ok" or found.e0_low < TRUTH < found.e0_high


def test_the_doubt_is_deserved_and_names_its_cause():
    found = ml.fit_areas(table(WIDE[0], 2e6, 20), sex="female")
    assert found.e0.mean() < TRUTH - 0.5
    assert found.status.str.contains("age groups are so wide").all()


@pytest.mark.parametrize("lower", [FIVES, FIVES[:-2], [0, 1, *range(5, 90, 10)]])
@pytest.mark.parametrize("size", [2e4, 1e6])
def test_ordinary_groups_are_ok(lower, size):
    for method in ("TOPALS", "prior", "pooled"):
        found = ml.fit_areas(table(lower, size, 2), method=method, sex="female")
        assert found.status.tolist() == ["ok", "ok"]


def test_a_village_has_greater_doubts_than_its_age_groups():
    found = ml.fit_areas(table(WIDE[0], 4e3, 100), method="TOPALS", sex="female")
    assert (found.status == "ok").mean() > 0.8
    assert ((found.e0_low < TRUTH) & (found.e0_high > TRUTH)).mean() > 0.7


def test_a_total_is_doubtful_though_its_small_areas_are_not():
    towns = table([0, 1, 15, 45, 65, 75, 85], 6e4, 50)
    pool = ml.fit_pool(towns, "female")
    assert (pool.summary().status == "ok").mean() > 0.9
    assert "age groups are so wide" in pool.summary(by=[]).status[0]
    assert ml.fit_pool(table(FIVES, 6e4, 50), "female").summary(by=[]).status[0] == "ok"


@pytest.mark.parametrize("lower", [[0, 65, 85], [0, 15, 45, 65, 85]])
def test_a_nation_in_narrow_groups_corrects_a_villages_wide_ones(lower):
    def around(groups):
        return ml.Reference.around(ml.Counts.from_frame(table(groups, 1e7)), "female")

    fine = ml.fit_areas(table(lower, 5e3, 300), reference=around(FIVES))
    assert (fine.status == "ok").mean() > 0.9
    assert ((fine.e0_low < TRUTH) & (fine.e0_high > TRUTH)).mean() > 0.7
    assert around(lower).coarse and not around(FIVES).coarse


def test_a_nation_in_the_same_wide_groups_corrects_nothing():
    nation = ml.Counts.from_frame(table([0, 65, 85], 1e7))
    for reference in (
        ml.Reference.around(nation, "female"),
        ml.Reference.from_areas([nation] * 3, "female"),
    ):
        found = ml.fit_areas(table([0, 65, 85], 5e3, 5), reference=reference)
        assert found.status.str.contains("age groups are so wide").all()
