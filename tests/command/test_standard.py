"""``--standard`` files are read as any table is."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mortlib.command.standard import standard_of
from mortlib.errors import DataError, DataWarning

from .conftest import fitted

WHOLE = {0: 4000, 15: 12500, 65: 800}


@pytest.fixture
def weights(tmp_path):
    def weights(text):
        (tmp_path / "own.csv").write_bytes(text.encode("cp1252"))
        return standard_of(str(tmp_path / "own.csv"))

    return weights


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Alter;Gewicht\nunter 15;4.000\n15 bis 64;12.500\n65 und älter;800", WHOLE),
        (
            'Title\n\nband,ESP 2013\n<15,"4,000"\n15-64,12500\n65+,800\nTotal,17300',
            WHOLE,
        ),
        ("Age;People\n0-14;4,000\n15-64;12500\n65+;800\nSource: made up", WHOLE),
        ("code,age,population\nA,65+,800\nA,0-14,4000\nA,15-64,12500", WHOLE),
        ("age,weight\n0,4000\n15,12500\n80,800", {0: 4000, 15: 12500, 80: 800}),
        ("age;share\n0-14;0,25\n15+;0,75", {0: 0.25, 15: 0.75}),
        ("age,share\n0-14,25.125\n15+,74.875", {0: 25.125, 15: 74.875}),
        ("age,weight\n0-14,2\n15-69,7\n70-74,1", {0: 2, 15: 7, 70: 1, 75: 0}),
        ("age,weight\n25-44,3\n45-64,2", {25: 3, 45: 2, 65: 0}),
    ],
)
def test_weights(weights, text, expected):
    assert weights(text) == expected


def test_an_early_last_age_is_a_guess(weights):
    with pytest.warns(DataWarning, match=r"--standard.*70\+"):
        assert weights("age,weight\n0,2\n15,7\n70,1") == {0: 2, 15: 7, 70: 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,weight\n0-14,2\n45-64,3\n65+,1", "no weight for ages '15-44'"),
        ("age,weight\n0-14,2\n15-64,\n65+,1", "no weight for ages '15-64'"),
        ("age,weight\n0-14,2\n10-64,3\n65+,1", "overlap"),
        ("age,weight\n0-14,2\n15-64,many\n65+,1", "'many' is not a number"),
        ("0-14,2\n15-64,7\n65+,1", "header"),
        ("sex,age,pop\nF,0-14,2\nF,15+,7\nM,0-14,3\nM,15+,6", "several populations"),
    ],
)
def test_refusals(weights, text, cause):
    with pytest.raises(DataError, match=cause):
        weights(text)


def test_a_rate_for_ages_under_75(run):
    Path("own.csv").write_text("Age;People\n<15;2.000\n15-64;7.000\n65-74;900\n")
    done = run("state.csv", "--standard", "own.csv", "--method", "prior", "-o", "-")
    own = {"asr_own": {0: 20, 15: 70, 65: 9, 75: 0}}
    expected = fitted(method="prior", measures=own)["asr_own"]
    assert np.allclose(pd.read_csv(io.StringIO(done.out))["asr_own"], expected, 1e-5)
