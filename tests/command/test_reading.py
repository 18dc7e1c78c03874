"""The flags that say how to read, and the messages that name them."""

import io
import shlex

import numpy as np
import pandas as pd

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
