"""One schedule for several years, and the details of an area."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import poisson

import mortlib as ml
from mortlib.areas.stacks import Areas

from ..cases import CANADA, ITALY, WOMEN, fit, slopes
from .test_results import area

RESULTS = ["e0", "e0_low", "e0_high", "df"]


def years(name="A", size=4000, n=5):
    rows = [area(name, size * (1 + y / 4), seed=y).assign(year=y) for y in range(n)]
    return pd.concat(rows, ignore_index=True)


def counts_of(table):
    ((_, _, counts),) = Areas(table, None, "year").stacks(["female"])
    return counts


def by_scipy(rows, rates):
    """The log likelihood of the rows, each by itself."""
    mean = rows.exposure.to_numpy() * rates
    ranged = poisson.cdf(9, mean) - poisson.cdf(0, mean)
    return np.log(np.where(rows.deaths.isna(), ranged, poisson.pmf(rows.deaths, mean)))


def test_the_fit_maximizes_the_likelihood_of_every_years_own_range():
    table, B = years(), ml.linear_basis()
    W = np.tile(ml.weight_matrix(ITALY.lower, ITALY.upper), (5, 1))

    def Q(theta):
        terms = by_scipy(table, W @ np.exp(CANADA + B @ theta))
        return terms.sum() - ml.topals_penalty().value(theta)

    best = minimize(lambda theta: -Q(theta), np.zeros(7)).x
    assert_allclose(ml.fit_topals(counts_of(table), CANADA).coef[0], best, atol=1e-4)
    likelihood = ml.Likelihood(counts_of(table), B, CANADA)
    numeric = slopes(lambda theta: likelihood.gradient(theta)[0], best)
    assert_allclose(likelihood.hessian(best)[0], numeric, atol=1e-5)


def test_a_groups_deviance_is_against_its_best_single_rate():
    table = years()
    found = ml.fit_topals(counts_of(table), CANADA)
    rates = found.fitted_deaths[0] / found.counts.exposure[0]
    for g, (_, rows) in enumerate(table.groupby("lower")):
        best = minimize_scalar(
            lambda x, rows=rows: -by_scipy(rows, np.exp(x)).sum(),
            bounds=np.log(rates[g]) + np.array([-12, 2]),
        )
        deviance = 2 * (-best.fun - by_scipy(rows, rates[g]).sum())
        assert found.residuals[0, g] ** 2 == pytest.approx(deviance, abs=2e-3)


@pytest.mark.parametrize("options", [{}, {"open_group": "drop"}, {"method": "TOPALS"}])
def test_published_years_are_simply_added(options):
    table = years(size=3e6).assign(upper=lambda t: t.upper.replace(85, np.inf))
    table.loc[3, "deaths"] = np.nan  # with no range, so its exposure goes too
    used = table.drop(index=[3, 20]).drop(columns=["year", "deaths_min", "deaths_max"])
    summed = used.groupby(["town", "sex", "lower", "upper"], as_index=False).sum()
    beside_hidden = pd.concat([table.drop(index=20), years("B")])
    beside_hidden["upper"] = beside_hidden.upper.replace(85, np.inf)
    shuffled = beside_hidden.sample(frac=1, random_state=0)
    found = ml.fit_areas(shuffled, combine="year", **options).query("town == 'A'")
    assert list(found) == ["town", "sex", *RESULTS, "status"]
    assert_allclose(found[RESULTS], ml.fit_areas(summed, **options)[RESULTS], rtol=1e-6)


def test_many_hidden_years_find_the_truth():
    found = ml.fit_areas(years(size=500, n=40), combine="year").iloc[0]
    assert found.e0 == pytest.approx(fit(ITALY, "prior").e0, abs=0.7)
    assert found.status == "ok" and found.e0_high - found.e0_low < 1.5


def test_areas_may_differ_in_their_years():
    tables = [years("A"), years("B", n=1), years("C", n=2).drop(index=[0, 18, 20])]
    together = ml.fit_areas(pd.concat(tables), combine="year")
    alone = pd.concat(ml.fit_areas(table, combine="year") for table in tables)
    assert_allclose(together[RESULTS], alone[RESULTS], rtol=1e-6)
    assert_allclose(together.e0[1], ml.fit_areas(tables[1]).e0[0])
    rates = ml.area_schedules(tables[0], combine=["year"]).log_rate
    assert ml.life_expectancy(rates) == pytest.approx(together.e0[0])


def test_a_fault_in_one_year_reaches_the_status():
    negative, doubled, regrouped, marked = (years(name) for name in "ABCD")
    negative.loc[35, "deaths"] = -1
    regrouped.loc[35, "upper"] = np.inf
    marked.loc[35, "caveat"] = "look"
    table = pd.concat([negative, doubled, doubled[:1], regrouped, marked, years("E")])
    status = ml.fit_areas(table, combine="year").status
    causes = ["negative", "0 and 0 overlap", "80+ overlap", "doubtful: look", "ok"]
    assert all(cause in text for cause, text in zip(causes, status, strict=True))


@pytest.mark.parametrize("lacking", [[], [0, 18, 20]])
def test_one_areas_years_give_the_fit_that_fit_areas_gives(lacking):
    table = years().drop(index=lacking)
    counts = ml.Counts.from_frame(table.sample(frac=1, random_state=1), combine="year")
    found = ml.fit_dspline(counts, WOMEN, "prior", weights="survivorship")
    expected = ml.area_schedules(table, combine="year")
    assert_allclose(found.log_rates, expected.log_rate, atol=1e-6)
    assert_allclose(found.se, expected.se, atol=1e-6)


def test_the_difference_of_two_periods_with_hidden_counts():
    table = years(n=6)
    table["period"] = np.where(table.year < 3, "early", "late")
    assert table.groupby("period").deaths.apply(lambda d: d.isna().any()).all()
    early, late = (
        ml.fit_dspline(ml.Counts.from_frame(rows, "year"), WOMEN, "prior")
        for _, rows in table.groupby("period")
    )
    gap, low, high = ml.difference(late, early)
    each = ml.fit_areas(table, combine="year", weights="equal")
    assert gap == pytest.approx(each.e0[1] - each.e0[0])
    assert high - low == pytest.approx(np.hypot(*(each.e0_high - each.e0_low)), rel=0.1)


def test_one_areas_years_keep_their_caveats_and_their_faults():
    table = years()
    marked = table.assign(caveat=np.where(table.index == 35, "look", None))
    with pytest.warns(ml.FitWarning):
        found = ml.fit_topals(ml.Counts.from_frame(marked, "year"), CANADA)
    assert found.status == "doubtful: look"
    for rows, combine, message in [
        (pd.concat([table, years("B")]), "year", "0 and 0 overlap"),
        (table, "Year", "combine names 'Year'"),
        (table, "sex", "the sexes do not"),
        (table[:0], "year", "at least one group"),
    ]:
        with pytest.raises(ml.DataError, match=message):
            ml.Counts.from_frame(rows, combine)


def test_messages_point_to_combine():
    table = years()
    with pytest.raises(ml.DataError, match="combine='year'"):
        ml.fit_areas(table, by=["town", "sex"])
    with pytest.raises(ml.DataError, match="combine='year'"):
        ml.Counts.from_frame(table)
    summed = table.drop(columns="year").groupby(["town", "sex", "lower", "upper"]).sum()
    with pytest.warns(ml.DataWarning, match="far too low.*combine='year'"):
        ml.fit_areas(summed.reset_index())
    with pytest.warns(ml.DataWarning, match="joined no rows.*'code'"):
        ml.fit_areas(table.assign(code=table.year), combine="year")


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(combine="Year"), "combine names 'Year'"),
        (dict(combine=True), "combine names True"),
        (dict(combine="sex"), "the sexes do not"),
        (dict(combine="year", by=["town", "year"]), "both by and combine"),
        (dict(details="no"), "details must be True or False"),
        (dict(method="TOPALS", standard=CANADA), "mean of reference="),
        (dict(precision=2), "unknown argument 'precision'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ml.DataError, match=message):
        ml.fit_areas(years(), **arguments)


def test_details_hold_only_what_was_published():
    table = pd.concat([years("B"), years("A", n=2).assign(deaths=np.nan)])
    found = ml.fit_areas(table, combine="year", details=True)
    rows = table.query("town == 'B'")
    wanted = [rows.deaths.sum(), rows.exposure.sum(), rows.deaths.isna().sum()]
    assert_allclose(found[["deaths", "exposure", "hidden_groups"]].iloc[0], wanted)
    assert np.isnan(found.deaths[1]) and found.hidden_groups[1] == 36
    plain = ml.fit_areas(table, combine="year")
    pd.testing.assert_frame_equal(found[list(plain)], plain)
    assert found.columns[-1] == "status"
