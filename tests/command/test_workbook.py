"""The workbook holds the pool's tables, and explains them."""

import numpy as np
import openpyxl
import pandas as pd

from .province import INCOME


def assert_same(found, expected):
    assert list(found) == list(expected)
    for name, column in expected.items():
        if column.dtype.kind == "f":
            assert np.allclose(found[name].astype(float), column, 1e-5, equal_nan=True)
        else:
            assert found[name].fillna("").tolist() == column.fillna("").tolist()


def sheets_of(path):
    return pd.read_excel(path, None, dtype=object, engine="calamine")


def test_the_sheets_are_the_pool_s_tables(pooled):
    sheets, pool = sheets_of(pooled.book), pooled.pool
    assert list(sheets) == ["Results", "Totals", "Inequality", "Learned", "Notes"]
    assert_same(sheets["Results"], pool.summary(details=True))
    whole = pool.summary(by=[], details=True).assign(Region="(all)")
    whole[["rank", "rank_low", "rank_high"]] = np.nan
    regions = pool.summary(by="Region", details=True)
    assert_same(sheets["Totals"], pd.concat([whole[regions.columns], regions]))
    assert set(sheets["Inequality"].pop("covariate")) == {INCOME}
    assert_same(sheets["Inequality"], pool.inequality(INCOME))
    assert_same(sheets["Learned"], pool.learned)


def test_the_notes_name_the_inputs_and_explain_every_column(pooled):
    sheets = sheets_of(pooled.book)
    notes = sheets.pop("Notes")
    given = set(zip(notes.about, notes.note, strict=True))
    files = {"deaths": "towns.csv", "covariates": "incomes.csv", "map": "towns.geojson"}
    assert set(files.items()) <= given
    assert {("--over", "year"), ("--details", "yes")} <= given
    about = notes.about.tolist()
    for title, sheet in sheets.items():
        explained = notes[about.index(f"Sheet {title}") + 1 :].head(sheet.shape[1])
        assert explained.about.tolist() == list(sheet)
        assert explained.note.str.count(" ").min() > 3


def test_the_notes_give_the_flags_as_typed_and_each_sheet_s_own_level(run):
    flags = {"--suppressed": "1-9", "--recode": "deaths:?=missing", "--only": "code=0*"}
    run("state.csv", *sum(flags.items(), ()), "--level", "95", "-o", "out.xlsx")
    notes = sheets_of("out.xlsx")["Notes"].set_index("about").note
    assert notes[list(flags)].to_dict() == flags
    assert notes["e0_low"].str.extract(r"(\d+)%")[0].tolist() == ["95", "95", "80"]


def test_numbers_show_no_more_decimals_than_mean_anything(pooled):
    header, first = openpyxl.load_workbook(pooled.book)["Results"]["1:2"]
    formats = {h.value: c.number_format for h, c in zip(header, first, strict=True)}
    assert formats["e0"] == formats["e0_low"] == formats["e0_unpooled"] == "#,##0.0"
    assert formats["deaths"] == formats["rank_low"] == "#,##0"
    assert formats["own_data"] == "#,##0.00"
