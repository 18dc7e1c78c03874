"""Years, periods, quarters, months and dates, placed in time."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mortlib.times import spans_of


@pytest.mark.parametrize(
    "values, middles",
    [
        ([2019, 2020.0, "2023p"], [2019.5, 2020.5, 2023.5]),
        (["2010-2014", "2015–19", "1998-02"], [2012.5, 2017.5, 2000.5]),
        (["2018/19", "2019/20"], [2019, 2020]),
        (["2020Q1", "2020-Q3"], [2020.125, 2020.625]),
        (["2010-01", "2010-11"], [2010 + 1 / 24, 2010 + 21 / 24]),
        (["2010M01", "2011M07"], [2010 + 1 / 24, 2011 + 13 / 24]),
        ([pd.Timestamp("2020-07-01"), "01.01.2021"], [2020.5, 2021]),
        (["wave 1", "wave 3"], [1, 3]),
        ([100, 200, 400], [2 / 3, 4 / 3, 8 / 3]),
        (["all years", 2019], [np.nan, 2019.5]),
    ],
)
def test_the_middle_of_each_period(values, middles):
    assert_allclose(spans_of(values).mean(axis=1), middles)
