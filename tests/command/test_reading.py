"""The flags that say how to read, and the messages that name them."""

import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ..read.tables import CASES
from .conftest import fitted, state


def results(run, *words):
    done = run(*words, "-o", "-")
    assert done.status == 0, done.err
    return pd.read_csv(io.StringIO(done.out))


def test_a_file_is_read_by_following_the_messages(run):
    odd = state().drop(columns="Sex").replace({"Deaths": {"<10": "*"}})
    odd.drop(columns="Population").to_csv("deaths.csv", index=False)
    odd.drop(columns="Deaths").to_csv("people.csv", index=False)
    words = ["deaths.csv"]
    for advice in ("--suppressed 1-9", "--exposure people.csv", "--sex female"):
        done = run(*words)
        assert done.status == 1 and advice.replace(" people.csv", "") in done.err
        words += advice.split()
    assert np.allclose(results(run, *words).e0, fitted().e0)


def test_omitted_zeros_are_a_caveat_until_absent_settles_them(run):
    full = state()
    deaths = full[full.Deaths != "0"].drop(columns="Population")
    deaths.to_csv("deaths.csv", index=False)
    full.drop(columns="Deaths").to_csv("people.csv", index=False)
    words = ["deaths.csv", "--exposure", "people.csv", "--suppressed", "1-9"]
    assert results(run, *words).status.str.contains("omit rows").any()
    assert "--absent zero" in run(*words).err
    assert np.allclose(results(run, *words, "--absent", "zero").e0, fitted().e0)


def test_columns_recodings_and_sheets(run):
    odd = state().assign(Sex=7).rename(columns={"Deaths": "x=1", "Population": "y"})
    with pd.ExcelWriter("book.xlsx") as book:
        state(1999).to_excel(book, sheet_name="other", index=False)
        odd.to_excel(book, sheet_name="0", index=False)
    words = shlex.split("--columns deaths=x=1 exposure=y --recode sex:7=female")
    for sheet in ("0", "1"):  # as a name if there is one, and else as a position
        found = results(run, "book.xlsx", "--sheet", sheet, *words)
        assert np.allclose(found.e0, fitted().e0)


def awkward(words):
    """The words of a command, with the path of each awkward file that they name."""
    paths = ((word, CASES / "awkward" / word) for word in shlex.split(words))
    return [str(path) if word.endswith(".csv") else word for word, path in paths]


@pytest.mark.parametrize(
    ("files", "flag"),
    [
        ("records.csv --exposure pop.csv", "--records"),
        ("months.csv --exposure pop.csv", "--sum-over month"),
        ("deaths.csv --exposure pop_two_dates.csv", "--only 'period=1 July*'"),
        ("counts_then_rates.csv --exposure pop.csv", "--columns deaths=C:J"),
        ("counts_then_rates.csv --exposure pop.csv", "--cells A1:J3 --header-rows 1"),
        (
            "deaths_both_sexes.csv --exposure pop_footnotes.csv",
            "--exposure-cells A3:C11",
        ),
    ],
)
def test_a_refusal_names_the_flag_that_reads_the_file(run, files, flag):
    done = run(*awkward(files))
    assert done.status == 1 and flag.split()[0] in done.err and "--preview" in done.err
    done = run(*awkward(f"{files} {flag} --preview"))
    assert done.status == 0
    assert "1,020 deaths, and 100,090 person-years" in done.out


def test_a_preview_shows_what_was_read_and_what_did_not_match(run):
    words = "footnote_on_name.csv --exposure pop_female.csv --preview -o out.xlsx"
    done = run(*awkward(words))
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    for line in (
        "footnote_on_name.csv: cells A1:D25",
        "2 | Ashby Vale female 0 2",
        "Ages C: 'age'",
        "Keys A: 'area'",
        "Exposure D: 'population'",
        "ages 0 1-4 5-14 15-44 45-64 65-74 75-84 85+",
        "total 24 rows with 3,000 deaths",
        "total 24 rows with 305,160 person-years",
    ):
        assert line in lines
    assert "8 rows with 1,000 deaths that lack exposure" in done.out
    assert "--recode area:Corrin2=Corrin" in done.out
    assert done.status == 0 and not Path("out.xlsx").exists()
    assert "warning" not in run(*awkward(f"{words} --recode area:Corrin2=Corrin")).out


def test_a_preview_of_a_refused_file_shows_its_rows_and_no_control_character(run):
    Path("odd.csv").write_text("Title\x1b[2J\n\nage,a,b\n0,1,2\n1-4,3,4\n5+,5,6\n")
    done = run("odd.csv", "--preview")
    assert done.status == 1 and "--columns" in done.err and "--preview" not in done.err
    assert "rows 4 to 6" in done.out and "Title" in done.out and "\x1b" not in done.out


def test_deaths_that_state_no_sex_get_the_people_of_the_sex_that_is_given(run):
    words = "column_numbers.csv --exposure pop.csv --sum-over area"
    assert "--sex" in run(*awkward(words)).err
    done = run(*awkward(f"{words} --sex female"))
    assert "Used 500 deaths in 50,860 person-years" in done.out and "81.6" in done.out
    words = "column_numbers.csv --exposure pop_female.csv --sum-over column --sex male"
    assert "'male', which the exposure lacks" in run(*awkward(words)).err


def test_the_manual_s_transcript_is_what_the_command_prints(run, monkeypatch):
    manual = Path(__file__).parents[2] / "docs" / "reading-files.md"
    shown = re.findall(r"\$ mortlib (.+)\n([^`]+)```", manual.read_text("utf-8"))
    monkeypatch.chdir(CASES / "awkward")
    assert len(shown) == 4
    for command, output in shown:
        done = run(*shlex.split(command))
        assert " ".join(output.split()) in " ".join((done.out + done.err).split())
