"""Figures of many areas."""

import numpy as np
import pandas as pd

from mortlib import plots

from ..cases import ODD_NAMES


def test_ranked_orders_areas_names_them_as_text_and_counts_the_missing():
    e0 = np.array([80, 75, 82, np.nan])
    columns = dict(e0=e0, e0_low=e0 - 1, e0_high=e0 + 1, status="ok")
    ax = plots.ranked(
        pd.DataFrame({"town": [*ODD_NAMES, "D"], "sex": "male", **columns})
    )
    ax.figure.canvas.draw()  # as mathematics, the second name would raise
    labels = sorted(ax.get_yticklabels(), key=lambda label: label.get_position()[1])
    assert [label.get_text() for label in labels] == [ODD_NAMES[i] for i in (2, 0, 1)]
    assert not any(label.get_parse_math() for label in labels)
    assert "no estimate: 1" in ax.get_xlabel()
