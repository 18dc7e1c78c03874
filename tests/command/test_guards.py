"""What the command's files must never do: run, round a count, or give one away."""

import os
from pathlib import Path

import pandas as pd
import pytest

from mortlib.command.saving import csv_file, save


def lines(table):
    return csv_file(pd.DataFrame(table), "-").decode().splitlines()


def test_a_formula_is_disarmed_in_a_header_and_after_blanks():
    assert lines({"=A1": [" =1+1", "\t@x"]}) == ["'=A1", "' =1+1", "'\t@x"]


def test_estimates_are_rounded_and_counts_are_not():
    table = {"e0": [77.123456789], "deaths": [1234567.0], "exposure": [87654321.5]}
    assert lines(table)[1] == "77.1235,1234567,87654321.5"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
@pytest.mark.parametrize("mode", [0o600, 0o640])
def test_a_private_file_stays_private_when_it_is_replaced(tmp_path, mode):
    path = tmp_path / "out.csv"
    path.write_text("old")
    path.chmod(mode)
    save({str(path): b"new"}, overwrite=True)
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", mode)


def test_no_slope_is_given_for_a_sex_whose_whole_rests_on_few_deaths(run):
    rows = ["town,sex,age,deaths,population"]
    for town in "ABC":
        rows += [f"{town},female,0-69,40,20000", f"{town},female,70-84,90,2500"]
        rows += [f"{town},male,0-69,0,300", f"{town},male,70-84,<10,40"]
    Path("towns.csv").write_text("\n".join(rows))
    Path("incomes.csv").write_text("town,income\nA,10.5\nB,20.5\nC,40.5")
    done = run("towns.csv", "--covariates", "incomes.csv", "-o", "out.xlsx")
    assert done.status == 0, done.err
    slopes = pd.read_excel("out.xlsx", "Inequality", engine="openpyxl")
    assert slopes.sex.tolist() == ["female"]
