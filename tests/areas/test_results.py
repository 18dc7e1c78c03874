"""fit_areas and area_schedules."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib.areas import stacks

from ..cases import ITALY, METHODS, fit

ODD_NAME = '<b>$x$ & "y"'


def area(name, size=20_000, sex="female", seed=0, groups=slice(None)):
    counts = ml.simulate(ITALY, size, suppressed=(1, 9), rng=seed)
    hidden = np.where(np.isnan(counts.deaths), 1, np.nan)
    rows = dict(lower=counts.lower, upper=counts.upper, deaths=counts.deaths)
    rows |= dict(exposure=counts.exposure, deaths_min=hidden, deaths_max=9 * hidden)
    return pd.DataFrame({"town": name, "sex": sex, **rows})[groups]


@pytest.fixture
def table():
    towns = [
        area("Z"),
        area("Z", sex="male", seed=1),
        area("A", seed=2, groups=slice(3, None)),
        area("M", 300_000, seed=3),
        area("K", seed=4),
    ]
    return pd.concat(towns)


@pytest.mark.filterwarnings("ignore::mortlib.FitWarning")
@pytest.mark.parametrize("method", METHODS)
def test_each_row_is_that_areas_own_fit(table, method, monkeypatch):
    monkeypatch.setattr(stacks, "STACK", 2)
    shuffled = table.sample(frac=1, random_state=0)
    results = ml.fit_areas(shuffled, ["town", "sex"], method, level=0.9)
    rates = ml.area_schedules(shuffled, ["town", "sex"], method)
    assert len(results) == 5
    for row in results.itertuples():
        mine = f"town == '{row.town}' and sex == '{row.sex}'"
        counts = ml.Counts.from_frame(table.query(mine))
        alone = fit(counts, method, ml.reference(row.sex), weights="survivorship")
        wanted = [alone.e0, *alone.e0_interval(0.9), alone.df]
        assert_allclose([row.e0, row.e0_low, row.e0_high, row.df], wanted, rtol=1e-5)
        schedule = alone.to_frame()
        assert_allclose(rates.query(mine)[schedule.columns], schedule, rtol=1e-4)


def test_columns_and_order_follow_the_table(table):
    before = table.copy()
    results = ml.fit_areas(table)
    assert list(results) == ["town", "sex", "e0", "e0_low", "e0_high", "df", "status"]
    assert list(results.town) == ["Z", "Z", "A", "M", "K"]
    pd.testing.assert_frame_equal(table, before)


def test_an_area_in_trouble_keeps_its_row_and_spares_the_rest():
    troubled = {
        "deaths are negative": area("negative").assign(deaths=-1),
        "overlap": pd.concat([area("doubled"), area("doubled")]),
        "no age group has both": area("unpeopled").assign(exposure=np.nan),
        "no reference for sex 'unknown'": area("other", sex="unknown"),
    }
    results = ml.fit_areas(pd.concat([*troubled.values(), area("fine"), area(None)]))
    for cause, row in zip(troubled, results.itertuples(), strict=False):
        assert row.status.startswith("no estimate") and cause in row.status
        assert np.isnan([row.e0, row.e0_low, row.e0_high, row.df]).all()
    assert_allclose(results.e0[4:], [ml.fit_areas(area("fine")).e0[0]] * 2)


def test_a_hamlet_is_flagged_or_refused():
    hamlet = area("hamlet", size=20)
    assert "rests mostly on the prior" in ml.fit_areas(hamlet).status[0]
    assert "known to hold a death" in ml.fit_areas(hamlet, method="TOPALS").status[0]


@pytest.mark.parametrize(("first", "last"), [(85, np.inf), (0, 5), (60, 65)])
def test_a_few_ages_do_not_make_a_life_expectancy(first, last):
    row = {"lower": first, "upper": last, "exposure": 1e6, "sex": "female"}
    rate = np.exp(ml.reference("female").mean[first : first + 5]).mean()
    results = ml.fit_areas(pd.DataFrame([row | {"deaths": round(1e6 * rate)}]))
    assert "rests mostly on the prior" in results.status[0]


def test_an_omitted_key_is_named(table):
    with pytest.raises(ml.DataError, match="differ by 'sex'"):
        ml.fit_areas(table, by="town")
    years = pd.concat([area("A").assign(year=year) for year in (2020, 2021)])
    with pytest.raises(ml.DataError, match="differ by 'year'"):
        ml.fit_areas(years, by=["town", "sex"])


@pytest.mark.parametrize(
    "change, message",
    [
        (dict(by="county"), "by names 'county'"),
        (dict(method="Chiang"), "method must be one of"),
        (dict(sex="female"), "has rows for 'male'"),
        (dict(level=95), "level must lie"),
        (dict(reference="modern"), "reference must be a Reference"),
        (dict(reference={"female": "all"}, method="TOPALS"), "must be a Reference"),
        (dict(table=pd.DataFrame()), "table must be a DataFrame with rows"),
        (dict(table=area("A").drop(columns="sex")), "pass sex='female'"),
        (dict(table=area("A").assign(status="x")), "'status' has the name of a result"),
    ],
)
def test_bad_arguments(table, change, message):
    with pytest.raises(ml.DataError, match=message):
        ml.fit_areas(**dict(table=table) | change)


def test_sex_or_a_reference_serves_a_table_without_the_column():
    with_column = ml.fit_areas(area("A", sex="male")).e0[0]
    without = area("A").drop(columns="sex")
    assert ml.fit_areas(without, sex="male").e0[0] == with_column
    assert ml.fit_areas(without, reference=ml.reference("male")).e0[0] == with_column
    assert ml.fit_areas(without, sex="female").e0[0] != with_column


@pytest.mark.parametrize("run", [ml.fit_areas, ml.area_schedules])
def test_a_name_stays_text_in_a_notebook(run):
    results = run(area(ODD_NAME))
    for shown in (results, results.head(), results.sort_values("town").round(1)):
        html = shown._repr_html_()
        assert '&lt;b&gt;$x$ &amp; "y"' in html
        assert "mathjax_ignore" in html
    assert type(pickle.loads(pickle.dumps(results))) is pd.DataFrame


def test_a_caveat_in_the_table_reaches_the_status():
    marked = area("B").assign(caveat=[None] * 17 + [ODD_NAME])
    results = ml.fit_areas(pd.concat([area("A"), marked]))
    assert list(results.status) == ["ok", f"doubtful: {ODD_NAME}"]
    assert results.e0[0] == pytest.approx(results.e0[1])
    with pytest.warns(ml.FitWarning, match="<b>"):
        alone = fit(ml.Counts.from_frame(marked), "prior")
    assert "&lt;b&gt;" in alone._repr_html_()


def test_measures_get_three_columns_each(table):
    def infant(log_rates):
        return np.exp(log_rates[0])

    asked = {"e65": "e65", "infant": infant, "asr": {0: 1, 65: 1}}
    results = ml.fit_areas(table, measures=list(asked.values()), level=0.9)
    assert list(results)[2:6] == ["e65", "e65_low", "e65_high", "infant"]
    counts = ml.Counts.from_frame(table.query("town == 'K'"))
    alone = fit(counts, "prior", weights="survivorship")
    for name, measure in asked.items():
        found = results.loc[4, [name, f"{name}_low", f"{name}_high"]].astype(float)
        assert_allclose(found, [alone.measure(measure), *alone.interval(measure, 0.9)])
    renamed = ml.fit_areas(table, measures={"at 65": "e65"}, level=0.9)
    assert_allclose(renamed["at 65_low"], results.e65_low)


@pytest.mark.parametrize(
    "measures, message",
    [
        ([], "measures is empty"),
        (["e0", "life"], "unknown measure 'life'"),
        ([{0: 1}, {5: 1}], "two measures would be named 'asr'"),
        ({"status": "e0"}, "second column 'status'"),
    ],
)
def test_bad_measures(table, measures, message):
    with pytest.raises(ml.DataError, match=message):
        ml.fit_areas(table, measures=measures)
