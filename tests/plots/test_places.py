"""Figures of many areas."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from mortlib import DataError, plots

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


def table(n, measure="e0", seed=0):
    rng = np.random.default_rng(seed)
    value, below, above = rng.normal(80, 2, n), *rng.uniform(0.2, 3, (2, n))
    return pd.DataFrame(
        {
            "code": [f"{i:05}" for i in range(n)],
            "county": [f"Lake {chr(65 + i % 26)}{i}" for i in range(n)],
            measure: value,
            f"{measure}_low": value - below,
            f"{measure}_high": value + above,
            "status": "ok",
        }
    )


def names_from_top(ax):
    """The names beside the axis, which must not touch one another."""
    ax.figure.canvas.draw()
    labels = sorted(ax.get_yticklabels(), key=lambda label: label.get_position()[1])
    middles = [label.get_window_extent().y0 for label in labels]
    assert (-np.diff(middles) >= 10 * ax.figure.dpi / 72).all()
    return labels


@pytest.mark.parametrize("n", [1, 67, 110])
def test_a_state_has_every_area_named_once_and_legibly(n):
    results = table(n)
    labels = names_from_top(plots.ranked(results))
    in_order = results.sort_values("e0", ascending=False).county.tolist()
    assert [label.get_text() for label in labels] == in_order


@pytest.mark.parametrize(("n", "own_axes"), [(3000, False), (67, True)])
def test_a_crowd_names_its_ends_and_the_marked_areas_with_their_ranks(n, own_axes):
    results = table(n, "asr_who")
    in_order = results.sort_values("asr_who", ascending=False)
    ax = plt.subplots(layout="constrained")[1] if own_axes else None
    mark = [in_order.code.iloc[29], in_order.county.iloc[30].upper()]
    ax = plots.ranked(results, ax, mark=mark)
    labels = names_from_top(ax)
    bold = [label.get_text() for label in labels if label.get_fontweight() == "bold"]
    assert bold == [f"{in_order.county.iloc[i]} ({i + 1})" for i in (29, 30)]
    assert labels[0].get_text() == f"{in_order.county.iloc[0]} (1)"
    assert labels[-1].get_text() == f"{in_order.county.iloc[-1]} ({n:,})"
    assert ax.get_xlabel().startswith("Deaths per 100,000 (WHO standard)")


def test_an_area_is_outside_the_funnel_just_when_its_interval_excludes_the_center():
    results = table(200).sort_values("e0", ascending=False)
    ax = plots.funnel(results, center=80, level=0.8)
    (dots,) = (line for line in ax.lines if line.get_marker() == "o")
    shade = ax.collections[0].get_paths()[0]
    holds = (results.e0_low < 80) & (results.e0_high > 80)
    assert 50 < holds.sum() < 150
    assert shade.contains_points(dots.get_xydata()).tolist() == holds.tolist()
    x, y = ax.lines[-1].get_data()
    assert np.allclose((80 - y) / x, 3.0902 / 1.2816, rtol=1e-4)


@pytest.mark.parametrize("draw", [plots.ranked, plots.funnel])
def test_odd_names_and_measures_stay_text_and_mistakes_are_named(draw):
    results = table(3, r"$\frac$").assign(county=ODD_NAMES)
    draw(results, mark=ODD_NAMES).figure.canvas.draw()
    with pytest.raises(DataError, match="no area 'lake b'.*try 'Lake B1'"):
        draw(table(3), mark="lake b")
    with pytest.raises(DataError, match="no column 'e65'"):
        draw(table(3), measure="e65")
