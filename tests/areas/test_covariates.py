"""Covariates find their areas, and nothing is lost without a word."""

import numpy as np
import pandas as pd
import pytest

from mortlib import DataError, DataWarning
from mortlib.areas.covariates import joined_covariates

from ..maps.drawn import named

pytestmark = pytest.mark.filterwarnings("error::mortlib.DataWarning")

KEYS = pd.DataFrame(
    [
        (code, name, state, sex, year)
        for code, name, state in [
            ("01001", "Lake", "Ohio"),
            ("01003", "Doña Ana", "Ohio"),
            ("12005", "Lake", "Iowa"),
            ("12007", "St. Johns", "Iowa"),
        ]
        for sex in ("female", "male")
        for year in ("2019", "2020")
    ],
    columns=["county_code", "county", "state", "sex", "year"],
)
CODES = [1001, 1003, 12005, 12007]
X = [1.5, 2.5, 3.5, 4.5]


def by_county(covariates, name="x"):
    joined = joined_covariates(KEYS, pd.DataFrame(covariates))
    assert (joined.groupby(KEYS.county_code).nunique(dropna=False) == 1).all(axis=None)
    return joined[name][::4].tolist()


@pytest.mark.parametrize(
    "codes",
    [CODES, np.array(CODES, float), [f"{c:05}" for c in CODES], map(str, CODES)]
    + [[f" {c}.0" for c in CODES], [f"0500000US{c:05}" for c in CODES]],
)
def test_a_code_matches_however_it_is_written_and_wherever_it_stands(codes):
    table = pd.DataFrame({"county_code": list(codes), "x": X})[::-1]
    indexed = table.set_index("county_code")
    renamed = table.rename(columns={"county_code": "FIPS"})
    for given in table, renamed, indexed, indexed.rename_axis(None):
        assert by_county(given) == X


def test_names_need_their_state_and_a_misspelt_name_cannot_spoil_a_code():
    names = ["LAKE", "dona ana", "lake", "St Johns"]
    states = ["Ohio", "Ohio", "Iowa", "Iowa"]
    assert by_county({"NAME": names, "State": states, "x": X}) == X
    assert by_county({"county": ["Lake", *"bcd"], "fips": CODES, "x": X}) == X
    with pytest.raises(DataError, match="several rows for 'LAKE'.*differ in 'x'"):
        by_county({"county": names, "x": X})


def test_a_code_that_the_join_does_not_need_is_no_covariate():
    keys = pd.DataFrame({"name": [*"abcd"], "area": ["0101", "0147", "0151", "0153"]})
    table = pd.DataFrame({"name": [*"dcba"], "nr": [153, 151, 147, 101], "x": X})
    with pytest.warns(DataWarning, match="only name the rows: 'nr'"):
        assert joined_covariates(keys, table).to_dict("list") == {"x": X[::-1]}


def test_spellings_that_tell_areas_apart_are_kept():
    keys = pd.DataFrame({"area": ["Måre", "Mare", "01", "001", "1.2", "12"]})
    table = keys.assign(x=np.arange(6.0))[::-1]
    assert joined_covariates(keys, table).x.tolist() == [0, 1, 2, 3, 4, 5]


def test_a_coarser_key_and_keys_with_year_and_sex():
    assert by_county({"state": ["IOWA", "OHIO"], "x": [2, 1]}) == [1, 1, 2, 2]
    panel = pd.DataFrame(
        {
            "FIPS": KEYS.county_code.astype(int),
            "Gender": KEYS.sex.str[0].str.upper(),
            "Year": KEYS.year.astype(int),
            "x": np.arange(16) / 2,
        }
    )
    joined = joined_covariates(KEYS, panel.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(joined, panel[["x"]])
    with pytest.warns(DataWarning, match="those of 2018"):
        assert by_county({"FIPS": CODES, "year": 2018, "x": X}) == X


def test_whole_numbers_that_happen_to_be_codes_stay_a_covariate():
    keys = pd.DataFrame({"area": range(1, 41), "state": [*"abcd"] * 10})
    table = pd.DataFrame({"state": [*"abcd"], "poverty": [12, 9, 30, 17]})
    assert joined_covariates(keys, table).poverty.tolist() == [12, 9, 30, 17] * 10


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["52,000", "$1,061,500", " 900 ", "-3.5"], [52000, 1061500, 900, -3.5]),
        (["12,5", "1.200,25", "7 %", "−1"], [12.5, 1200.25, 7, -1]),
        ([True, False, True, True], [1, 0, 1, 1]),
        (["S", "none", "S", "C"], ["S", "none", "S", "C"]),
        (["01", "02", "01", "10"], ["01", "02", "01", "10"]),
        (pd.Categorical([1, 2, 1, 1]), ["1", "2", "1", "1"]),
    ],
)
def test_numbers_held_as_text_are_numbers_and_categories_are_text(cells, expected):
    assert by_county({"FIPS": CODES, "x": cells}) == expected


def test_every_missing_row_and_value_is_named():
    table = pd.DataFrame(
        {
            "FIPS": [1001, 1003, 12005, 99999, 1001],
            "label": [*"abcda"],
            "x": ["1", "..", "3", "4", "1"],
            "kind": ["town", "farm", "", "town", "town"],
        }
    )
    with pytest.warns(DataWarning) as caught:
        joined = joined_covariates(KEYS, table)[::4]
    assert [*joined] == ["x", "kind"]
    np.testing.assert_array_equal(joined.x, [1, np.nan, 3, np.nan])
    assert joined.kind.tolist() == ["town", "farm", None, None]
    assert "only name the rows: 'label'" in str(caught[0].message)
    assert named(caught) == {
        "areas that have no row in the covariates": ["12007"],
        "rows of the covariates that match no area": ["99999"],
        "areas with no value of 'x'": ["01003"],
        "areas with no value of 'kind'": ["12005"],
    }


def test_a_slip_among_numbers_is_missing_and_a_long_list_is_kept_whole():
    keys = pd.DataFrame({"area": [f"a{i}" for i in range(30)]})
    table = keys.assign(x=["1O", *map(str, range(29))])[:15]
    with pytest.warns(DataWarning) as caught:
        assert joined_covariates(keys, table).x.count() == 14
    slips, absent, _ = named(caught).values()
    assert (slips, absent) == (["1O"], keys.area[15:].tolist())
    assert str(caught[1].message).endswith("'a22' and 7 more")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("income.csv", "must be a DataFrame"),
        (pd.DataFrame({"FIPS": [7, 8], "x": X[:2]}), "no area of the table.*'01001'"),
        (pd.DataFrame({"county_code": [7], "x": 1.5}), "no area of the table"),
        (pd.DataFrame({"FIPS": CODES}), "no other column"),
        (pd.DataFrame({"FIPS": [1001, 1001], "x": X[:2]}), "several rows for '1001'"),
        (pd.DataFrame([[1001, 1, 2]], columns=[*"axx"]), "two columns named 'x'"),
    ],
)
def test_what_cannot_be_joined_is_explained(table, message):
    with pytest.raises(DataError, match=message):
        joined_covariates(KEYS, table)
