"""A row for each death, against the same deaths counted with pandas."""

import numpy as np
import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from .tables import keys, read_with_warnings

STARTS = [0, 1, *range(5, 90, 5)]
LABELS = ["0", "1-4", *(f"{a}-{a + 4}" for a in STARTS[2:-1]), "85+"]
KEYS = {
    "county": ["Elm", "Oak", "Ash"],
    "year": [2021, 2022],
    "sex": ["female", "male"],
}
CELLS = pd.MultiIndex.from_product([*KEYS.values(), LABELS], names=[*KEYS, "age"])
PEOPLE = pd.DataFrame({"population": 900 + np.arange(len(CELLS))}, CELLS).reset_index()


def register(n=300, seed=0):
    rng = np.random.default_rng(seed)
    deaths = pd.DataFrame({key: rng.choice(values, n) for key, values in KEYS.items()})
    deaths["county"] = rng.choice(KEYS["county"], n, p=[0.8, 0.19, 0.01])
    deaths.loc[0, "county"] = "Ash"  # so small that some sex and year has no death
    return deaths.assign(age=(105 * rng.beta(5, 2, n)).astype(int))


def assert_counts(table, deaths):
    groups = pd.cut(deaths["age"], [*STARTS, 200], right=False, labels=LABELS)
    counted = deaths.assign(age=groups.astype(str)).value_counts([*KEYS, "age"])
    expected = counted.reindex(CELLS, fill_value=0)
    assert len(table) == len(CELLS) and "caveat" not in table
    table = table.sort_values("exposure")
    assert table["exposure"].tolist() == PEOPLE["population"].tolist()
    assert table["deaths"].tolist() == expected.tolist()


def test_ages_years_and_sexes_with_no_death_are_zeros():
    deaths = register()
    assert len(deaths.value_counts(list(KEYS))) < 12
    assert_counts(read_table(deaths, PEOPLE, records=True), deaths)


def test_files_of_records_are_added_together():
    deaths = register()
    assert_counts(read_table([deaths[:90], deaths[90:]], PEOPLE, records=True), deaths)


def test_a_health_department_s_own_file(write):
    deaths, rng = register(), np.random.default_rng(1)
    own = pd.DataFrame(
        {
            "Certificate": 70_000 + deaths.index,
            "Date of birth": [
                f"{y - a}-01-01" for y, a in deaths[["year", "age"]].values
            ],
            "Date of death": [
                f"{y}-{rng.integers(1, 13):02}-{rng.integers(10, 29)}"
                for y in deaths["year"]
            ],
            "Residence": deaths["county"].where(
                deaths.index % 2 == 0, deaths["county"].str.upper()
            ),
            "Gender": deaths["sex"].str[0].str.upper(),
            "Age at death": deaths["age"] + 0.4,
            "Cause of death": rng.choice(["C34", "I21", ""], len(deaths)),
        }
    )
    unknown = own[:2].assign(**{"Age at death": [999, None], "Certificate": [1, 2]})
    path = write("Deaths\n" + pd.concat([own, unknown]).to_csv(index=False) + "End")
    table, said = read_with_warnings(path, PEOPLE, records=True)
    assert set(keys(table)) == {"year", "residence", "sex"}
    assert_counts(table, deaths)
    assert len(said) == 2 and "'cause_of_death'" in said[0] and "2 deaths" in said[1]
    table, _ = read_with_warnings(
        path, PEOPLE, records=True, only={"cause of death": "C*"}
    )
    assert table["deaths"].sum() == (own["Cause of death"] == "C34").sum()
    assert table["caveat"].notna().all()


@pytest.mark.parametrize(
    "form", ["%Y%m%d", "%d%m%Y", "%m/%d/%Y", "%d%b%Y", "%B %d, %Y", "%Y-%m-%d 14:05"]
)
def test_the_year_comes_from_a_date_that_is_not_of_birth(form):
    deaths = register()
    own = deaths.drop(columns="year")
    for name, years in (("a", deaths["year"] - deaths["age"]), ("b", deaths["year"])):
        own[name] = pd.to_datetime(years.astype(str) + "-03-15").dt.strftime(form)
    assert_counts(read_with_warnings(own, PEOPLE, records=True)[0], deaths)


def test_ages_in_groups():
    deaths = register(3000)
    starts = np.array(STARTS)[np.searchsorted(STARTS, deaths["age"], "right") - 1]
    for ages in (starts, pd.Series(starts).map(dict(zip(STARTS, LABELS, strict=True)))):
        assert_counts(
            read_with_warnings(deaths.assign(age=ages), PEOPLE, records=True)[0], deaths
        )


def test_places_and_years_that_the_records_never_name_get_no_zeros():
    deaths = register().query("county == 'Elm' and year == 2022")
    table, said = read_with_warnings(deaths, PEOPLE, records=True)
    assert len(table) == 2 * len(LABELS) and table["deaths"].sum() == len(deaths)
    assert "left out" in said[0]


def test_two_columns_that_could_give_the_place():
    deaths = register()
    own = deaths.rename(columns={"county": "home"}).assign(
        died_in=[*deaths["county"][::-1]]
    )
    with pytest.raises(DataError, match="'home', 'died_in'.*columns={'keys'"):
        read_table(own, PEOPLE, records=True)
    table, _ = read_with_warnings(own, PEOPLE, records=True, columns={"keys": "home"})
    assert_counts(table, deaths)


def test_records_need_a_population():
    with pytest.raises(DataError, match="records needs .* exposure="):
        read_table(register(), records=True)


def dated(deaths, form, last_month=12):
    """Give each death a day of its year; the last year ends with ``last_month``."""
    rng, last = (
        np.random.default_rng(2),
        np.where(deaths["year"] == 2022, last_month, 12),
    )
    days = deaths[["year"]].assign(
        month=rng.integers(1, last + 1), day=rng.integers(1, 29, len(deaths))
    )
    return deaths.assign(died=pd.to_datetime(days).dt.strftime(form))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d%m%Y", "%m/%d/%Y", "%d %B %Y 09:30"])
@pytest.mark.parametrize("dropped", [[], ["year"]])
def test_a_year_whose_dates_stop_early_is_doubtful(form, dropped):
    own = dated(register(), form, 10).drop(columns=dropped)
    table, _ = read_with_warnings(own, PEOPLE, records=True)
    assert table["caveat"].notna().tolist() == (table["year"] == 2022).tolist()
    table, _ = read_with_warnings(own, PEOPLE, records=True, sum_over="year")
    assert table["caveat"].str.contains("part of a year").any()


def test_files_of_half_a_year_each_make_whole_years():
    deaths = dated(register(900), "%Y-%m-%d")
    early = deaths["died"].str[5:7] <= "06"
    halves = [deaths[early], deaths[~early]]
    assert_counts(read_with_warnings(halves, PEOPLE, records=True)[0], deaths)


def test_ages_in_months_or_days_are_not_taken_for_years():
    deaths = register()
    deaths.loc[:19, "age"] = 0
    units = ["Months"] * 10 + ["Days"] * 10 + ["Years"] * (len(deaths) - 20)
    own = deaths.assign(age_unit=units)
    own.loc[:19, "age"] = [*range(2, 12), *range(15, 25)]
    assert_counts(read_table(own, PEOPLE, records=True), deaths)
    typed = (
        own.astype({"age": float}).astype(str).rename(columns={"age_unit": "AGEUNIT"})
    )
    assert_counts(read_table(typed, PEOPLE, records=True), deaths)

    codes = {1: "Years", 2: "Months", 4: "Days"}
    own["age_unit"] = own["age_unit"].map({unit: n for n, unit in codes.items()})
    with pytest.raises(DataError, match="recode={'unit': {'2': ..., '4'"):
        read_table(own, PEOPLE, records=True)
    assert_counts(read_table(own, PEOPLE, records=True, recode={"unit": codes}), deaths)


def test_nobody_is_asked_to_recode_a_hundred_coded_ages():
    with pytest.raises(DataError, match="If these are codes") as refusal:
        read_table(register().eval("age = age + 4000"), PEOPLE, records=True)
    assert "recode" not in refusal.value.advice
