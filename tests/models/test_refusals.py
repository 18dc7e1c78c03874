"""Bad input and hopeless data get an error that names the cause."""

import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan

import mortlib as ml

from ..cases import CANADA, ITALY, METHODS, WOMEN, fit

GOOD = dict(
    lower=[0, 1, 5], upper=[1, 5, 10], deaths=[3, 1, 0], exposure=[90, 400, 500]
)


def italy_with(deaths, exposure=ITALY.exposure, suppressed=None):
    return ml.Counts(ITALY.lower, ITALY.upper, deaths, exposure, suppressed)


@pytest.mark.parametrize(
    "change, message",
    [
        (dict(deaths=[3, -1, 0]), "deaths are negative.* group 1-4"),
        (dict(deaths=[3, 1, inf]), "infinite in age group 5-9"),
        (dict(deaths=[[3, 1, 0], [3, 1, -2]]), "group 5-9 .* of population 1"),
        (dict(exposure=[-90, 400, 500]), "exposure is negative.* group 0 "),
        (dict(exposure=[90, 0, 500]), "deaths but the exposure is zero .* group 1-4"),
        (dict(upper=[1, 6, 10]), "groups 1-5 and 5-9 overlap"),
        (dict(upper=[1, inf, 10]), r"groups 1\+ and 5-9 overlap"),
        (dict(upper=[0, 4, 9]), "upper is excluded"),
        (dict(lower=[0, 1.5, 5]), "whole ages"),
        (dict(lower=[0, nan, 5]), "whole ages"),
        (dict(upper=[1, 5, 999]), "use upper=inf"),
        (dict(upper=[1, 5]), "lower and upper must be lists of equal length"),
        (dict(deaths=[3, 1]), r"deaths has shape \(2,\)"),
        (dict(exposure=[90, 400]), r"exposure has shape \(2,\)"),
        (dict(deaths=[3, "Suppressed", 0]), "deaths must be an array of numbers"),
        (dict(suppressed=9), "suppressed must be a pair"),
        (dict(suppressed=(9, 1)), "suppressed is not a range"),
        (dict(suppressed=(1, nan)), "only one end"),
        (dict(suppressed=(1, inf)), "suppressed spans more than"),
        (dict(suppressed=([1, 1], 9)), "suppressed has an end of shape"),
        (
            dict(deaths=[3, nan, 0], exposure=[90, 0, 500], suppressed=(1, 9)),
            "suppressed deaths but the exposure is zero in age group 1-4",
        ),
    ],
)
def test_bad_counts(change, message):
    with pytest.raises(ml.DataError, match=message):
        ml.Counts(**GOOD | change)


@pytest.mark.parametrize(
    "change, message",
    [
        (dict(standard=CANADA[:99]), r"standard must hold 100 .* \(99,\)"),
        (
            dict(standard=np.r_[CANADA[:40], nan, CANADA[41:]]),
            "standard is nan at age 40",
        ),
        (dict(standard=np.exp(CANADA)), "pass log rates"),
        (dict(standard=WOMEN), "reference's .mean"),
        (dict(counts=pd.DataFrame(GOOD)), "Counts.from_frame"),
        (dict(knots=[0, 40, 20]), "knots must be increasing"),
        (dict(precision=-1), "precision must be zero or more"),
        (dict(algorithm="bfgs"), "algorithm must be one of 'pirls', 'newton'"),
        (dict(weights="stationary"), "weights must be one of"),
        (dict(weights=np.ones(50)), "weights ends at age 49"),
        (dict(weights=np.arange(100)), "weights is zero throughout age group 0"),
        (dict(open_group="keep"), "open_group must be one of"),
        (dict(max_iter=0), "max_iter must be"),
    ],
)
def test_bad_arguments_to_topals(change, message):
    with pytest.raises(ml.DataError, match=message):
        ml.fit_topals(**dict(counts=ITALY, standard=CANADA) | change)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: ml.fit_dspline(ITALY, CANADA), "reference must be a Reference"),
        (lambda: ml.fit_dspline(ITALY, WOMEN, "D-3"), "method must be one of"),
        (lambda: ml.fit_dspline(ITALY, WOMEN, knots=range(100)), "knots are too close"),
        (lambda: ml.reference("men"), "sex must be one of"),
        (lambda: ml.reference("male", "old"), "era must be one of"),
        (lambda: ml.Reference(CANADA, -np.eye(100)), "positive semidefinite"),
        (lambda: ml.Reference.from_schedules([CANADA]), "at least two schedules"),
        (lambda: ml.datasets.florida("Dade", "male"), "Alachua"),
        (lambda: ml.weight_matrix([85], [inf]), r"85\+ reaches past age 99"),
        (lambda: ml.simulate(ITALY, 0), "size must be a positive"),
        (lambda: fit(ITALY, "D-1").e0_interval(80), "level must lie between 0 and 1"),
        (lambda: ml.Counts.from_frame(pd.DataFrame({"age": [0]})), "column 'lower'"),
    ],
)
def test_other_bad_arguments(call, message):
    with pytest.raises(ml.DataError, match=message):
        call()


def test_a_reference_of_too_few_schedules_cannot_make_a_penalty():
    few = ml.Reference.from_schedules([CANADA, WOMEN.mean, WOMEN.mean - 0.1])
    with pytest.raises(ml.DataError, match="varies in only 2 directions"):
        ml.fit_dspline(ITALY, few, "prior")


def test_counts_keep_their_own_copy():
    deaths = np.array([3.0, 1, 0])
    counts = ml.Counts(**GOOD | dict(deaths=deaths))
    deaths[0] = -1
    assert counts.deaths[0] == 3
    with pytest.raises(ValueError, match="read-only"):
        counts.deaths[0] = -1


@pytest.mark.parametrize("method", METHODS[:-1])
@pytest.mark.parametrize(
    "counts, cause",
    [
        (italy_with(np.zeros(18)), "no group is known to hold a death"),
        (italy_with(np.full(18, nan), suppressed=(0, 9)), "no group is known to hold"),
        (italy_with(np.full(18, nan)), "no age group has both deaths and exposure"),
    ],
)
def test_without_a_maximum_the_error_says_why(counts, cause, method):
    with pytest.raises(ml.FitError, match=cause):
        fit(counts, method)


ONE_DEATH_IN_ITALY = italy_with(np.r_[np.zeros(9), 1, np.zeros(8)])


@pytest.mark.parametrize("method", ["TOPALS", "D-1", "D-2"])
def test_a_maximum_at_absurd_rates_is_refused(method):
    with pytest.raises(ml.FitError, match="no human population"):
        fit(ONE_DEATH_IN_ITALY, method)


@pytest.mark.parametrize("method", ["D-LC", "prior"])
def test_a_maximum_at_unlikely_rates_warns(method):
    with pytest.warns(ml.FitWarning, match="life expectancy is outside 15-100"):
        assert 100 < fit(ONE_DEATH_IN_ITALY, method).e0 < np.inf


def test_d2_needs_deaths_that_fix_its_slope():
    oldest_only = italy_with(np.r_[np.zeros(17), 5], ITALY.exposure / 10_000)
    with pytest.raises(ml.FitError, match="D-2 leaves the slope"):
        fit(oldest_only, "D-2")


def test_an_unpenalized_coefficient_without_data_is_refused():
    with pytest.raises(ml.FitError):
        ml.fit_topals(ITALY, CANADA, knots=[0, 50, 90, 99], precision=0)


def test_an_unfinished_climb_is_not_an_estimate():
    with pytest.raises(ml.FitError, match="no maximum was reached in 2 iterations"):
        ml.fit_topals(ITALY, CANADA, max_iter=2)


def test_the_prior_fits_with_no_deaths_and_says_what_that_rests_on():
    village = italy_with(np.zeros(18), ITALY.exposure / 300_000)
    with pytest.warns(ml.FitWarning, match="rests mostly on the prior") as seen:
        found = fit(village, "prior")
    assert seen[0].filename.endswith("cases.py")  # the caller's line, not mortlib's
    assert 0 < found.e0 - ml.life_expectancy(WOMEN.mean) < 3


def test_a_barely_determined_estimate_warns():
    liberty = ml.datasets.florida("Liberty", "male")
    with pytest.warns(ml.FitWarning, match="barely determine"):
        found = ml.fit_dspline(liberty, ml.reference("male", "all"), "D-2")
    assert found.status.startswith("doubtful")


def test_exposure_in_thousands_warns():
    with pytest.warns(ml.FitWarning, match="do not match the exposure"):
        fit(italy_with(ITALY.deaths / 1000, ITALY.exposure / 1_000_000), "prior")
