"""A misfit is never "ok", and a sound fit nearly always is."""

import numpy as np
import pytest
from scipy.stats import kstest

import mortlib as ml
from mortlib.models import misfit, verdict
from mortlib.models.fit import solution_of

from ..cases import AIDS, CANADA, ITALY, METHODS, WOMEN, fit, towns

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")

BROWARD = ml.datasets.florida("Broward", "female")


def with_deaths(counts, deaths):
    return ml.Counts(counts.lower, counts.upper, deaths, counts.exposure)


@pytest.mark.parametrize("method", METHODS)
def test_the_published_places_are_ok(method):
    alachua = ml.datasets.florida("Alachua", "male")
    for counts, sex in [(ITALY, "female"), (BROWARD, "female"), (alachua, "male")]:
        for era in ("all", "modern"):
            assert fit(counts, method, ml.reference(sex, era)).status == "ok"
    assert ml.fit_topals(ITALY, CANADA).status == "ok"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor, way, first", [(10, "more", 1), (0.1, "fewer", 5)])
def test_a_mistyped_count_is_named(method, factor, way, first):
    typos = np.round(BROWARD.deaths * (1 + (factor - 1) * np.eye(18)))
    statuses = fit(with_deaths(BROWARD, typos), method).status
    for g in range(first, 18):
        group = f"{BROWARD.lower[g]:g}-{BROWARD.upper[g] - 1:g}"
        assert f"age group {group} has far {way} deaths" in statuses[g]


@pytest.mark.parametrize("method", ["D-1", "prior"])
def test_a_nation_is_not_blamed_for_the_splines_stiffness_at_age_1(method):
    ages, N = np.arange(100), np.full(100, 3e6)
    rates = np.exp(WOMEN.mean - 0.3 * (ages == 1))
    found = fit(ml.Counts(ages, ages + 1, rates * N, N), method)
    assert found.residuals[1] < -5 and found.status == "ok"


def test_a_hidden_count_can_contradict_the_curve():
    deaths = np.where(BROWARD.lower == 60, np.nan, BROWARD.deaths)
    counts = ml.Counts(BROWARD.lower, BROWARD.upper, deaths, BROWARD.exposure, (1, 9))
    assert "60-64 has far fewer" in fit(counts, "prior").status


@pytest.mark.parametrize("method", ["D-1", "D-LC", "prior"])
def test_a_reference_that_does_not_suit_is_named(method):
    assert set(fit(towns(AIDS, 50)[0], method).status) == {str(verdict.UNSUITED)}


def test_the_test_of_fit_is_uniform_when_the_prior_is_true(monkeypatch):
    monkeypatch.setattr(misfit, "ROUGHNESS", 0)
    rng = np.random.default_rng(0)
    truths = rng.multivariate_normal(WOMEN.mean, WOMEN.cov, 1000, method="cholesky")
    found = fit(ml.simulate(ITALY, 200_000, log_rates=truths, rng=rng), "prior")
    assert (
        kstest(verdict.diagnostics(solution_of(found))[:, 0], "uniform").statistic
        < 0.08
    )
    assert np.mean(found.status == "ok") > 0.99


def test_a_groups_drop_is_what_leaving_it_out_saves(monkeypatch):
    monkeypatch.setattr(misfit, "ROUGHNESS", 0)

    def test(deaths):
        found = solution_of(fit(with_deaths(BROWARD, deaths), "D-1"))
        return misfit.goodness_of_fit(found.likelihood, found.model.penalty, found.coef)

    deaths = np.where(BROWARD.lower == 60, 1.3, 1) * BROWARD.deaths
    whole, rest = test(deaths), test(np.where(BROWARD.lower == 60, np.nan, deaths))
    saved = whole.statistic - rest.statistic
    assert whole.drop[0, 13] == pytest.approx(saved[0], rel=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_a_handful_of_deaths_is_not_ok(method):
    village = ml.simulate(ITALY, 500, samples=40, rng=0)
    statuses = fit(village, method).status[village.deaths.sum(axis=1) < 10]
    assert len(statuses) > 30 and "ok" not in statuses


@pytest.mark.parametrize("method", METHODS)
def test_a_few_old_ages_do_not_make_a_life_expectancy(method):
    liberty = ml.datasets.florida("Liberty", "male")
    assert fit(liberty, method, ml.reference("male", "all")).status.startswith("doubt")


@pytest.mark.parametrize("weights", ["equal", "survivorship"])
@pytest.mark.parametrize("method", METHODS)
def test_wide_groups_are_doubtful_only_where_the_interval_is_narrow(method, weights):
    first = [0, 4, 10, 14, 16]
    D, N = np.add.reduceat([ITALY.deaths, ITALY.exposure], first, axis=1)
    bounds = [0, 15, 45, 65, 75], [15, 45, 65, 75, 85]
    nation = fit(ml.Counts(*bounds, D, N), method, weights=weights)
    assert nation.status == str(verdict.TOO_WIDE) and nation.e0_interval()[0] > 77.43
    town = fit(ml.Counts(*bounds, D / 2000, N / 2000), method, weights=weights)
    assert town.status != str(verdict.TOO_WIDE)
