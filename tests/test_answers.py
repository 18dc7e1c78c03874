"""check_answer accepts what is right, and names what is wrong without raising."""

import numpy as np
import pandas as pd
import pytest

import mortlib as ml


@pytest.mark.parametrize(
    ("yours", "expected", "verdict"),
    [
        (np.exp(-0.1), 0.9048, "Right."),
        ((1, 2), pd.Series([1.0, 2.0], index=[5, 6]), "Right."),
        ([1e-12, 5], [0, 5], "Right."),
        (1e-12, 0, "Right."),
        ([np.inf, np.nan, 1], [np.inf, np.nan, 1], "Right."),
        (None, 1, "Not written yet"),
        (..., 1, "Not written yet"),
        (1.002, 1, "Not yet: you have 1.002, but it should be 1."),
        ([0.000101, 0.5], [0.0001, 0.5], "Not yet: at [0] you have 0.000101,"),
        ([np.inf, 2], [np.inf, 1], "Not yet: at [1]"),
        (np.nan, 1, "Not yet: you have nan"),
        (np.ones((2, 2)), np.eye(2), "Not yet: at [0, 1] you have 1,"),
        (1, [1, 1], "Not yet: you have one number, but it should be an array of"),
        ("many", 1, "Not yet: the result should be one number."),
        ([[1], [1, 2]], [1, 2], "Not yet: the result should be an array of shape (2,)"),
    ],
)
def test_the_verdict(yours, expected, verdict, capsys):
    ml.check_answer(yours, expected)
    assert capsys.readouterr().out.startswith(verdict)
