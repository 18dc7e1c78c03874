"""The map and the trend draw each row where it belongs."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from mortlib import DataError, DataWarning, plots
from mortlib.plots.naming import keys_in, measures_in

from ..cases import ODD_NAMES
from ..maps.drawn import grid

MAP = grid(2, 4, 5e3, (6e5, 54e5))


def table(n=8, sexes=("female",), years=(2020,)):
    """e0 rises by 1 from county to county, by 0.1 a year, and is 10 lower for men."""
    rows = pd.DataFrame(
        [
            (1001 + i, sex, year, 80 + i + j / 10 - 10 * (sex == "male"))
            for i in range(n)
            for sex in sexes
            for j, year in enumerate(years)
        ],
        columns=["county", "sex", "year", "e0"],
    )
    ends = {"e0_low": rows.e0 - 1, "e0_high": rows.e0 + 2}
    details = {"e0_unpooled": 2 * rows.e0 - 83, "stands_apart": False}
    ranks = dict.fromkeys(["rank", "rank_low", "rank_high"], 1)
    return rows.assign(**ends, **details, **ranks, status="ok")


def squares(ax, label):
    """The numbers of the grid's squares that are drawn in this way."""
    paths = [p for c in ax.collections if c.get_label() == label for p in c.get_paths()]
    return [int(path.vertices.min(axis=0) // 500 @ (1, 4)) for path in paths]


def colours(ax):
    return next(c for c in ax.collections if c.get_label() == "_Estimate")


def maps(ax):
    return {each.get_title() or each.get_title("left"): each for each in ax.figure.axes}


def legend(ax):
    return [text.get_text() for text in ax.figure.legends[0].get_texts()]


def test_each_area_has_its_colour_or_its_own_mark():
    results = table(9).drop(index=6)[::-1]
    results.loc[2, "status"] = "doubtful: why"
    results.loc[4, ["e0", "status"]] = np.nan, "no estimate: why"
    with pytest.warns(DataWarning, match="not on the map.*1009"):
        ax = plots.choropleth(results, MAP, mark=1002)
    ax.figure.canvas.draw()
    assert squares(ax, "_Estimate") == [7, 5, 3, 2, 1, 0]
    assert colours(ax).get_array().tolist() == [87, 85, 83, 82, 81, 80]
    assert np.allclose(colours(ax).get_facecolor()[-1], plt.get_cmap("viridis")(0))
    for label, expected in ("Doubtful", 2), ("No estimate", 4), ("Not in the table", 6):
        assert squares(ax, f"_{label}") == [expected]
        assert label in legend(ax)
    assert set(squares(ax, "_Marked")) == {1}
    assert "Not on the map: 1" in legend(ax)


def test_raw_and_pooled_share_a_scale_and_each_sex_has_its_own():
    results = table(sexes=("male", "female"), years=range(2020, 2010, -1))
    drawn = maps(plots.choropleth(results, MAP, unpooled=True))
    for sex, lowest, raw in ("Female", 80, (77, 91)), ("Male", 70, (57, 77)):
        own = colours(drawn[f"{sex}, 2020: own deaths alone"])
        pooled = colours(drawn[f"{sex}, 2020: pooled"])
        assert (own.get_array()[0], pooled.get_array()[0]) == (raw[0], lowest)
        assert own.get_clim() == pooled.get_clim() == raw


def test_each_period_has_a_row_for_its_pair_of_maps_and_many_leave_the_latest():
    results = table(years=("2010-14", "2000-04", "2005-09"))
    ax = plots.choropleth(results, MAP, unpooled=True)
    assert ax.get_subplotspec().get_geometry() == (3, 2, 0, 0)
    assert [*maps(ax)][1] == "Female, 2000-04: pooled"
    many = table(years=range(2000, 2020)).rename(columns={"year": "ref_date"})
    assert [*maps(plots.choropleth(many, MAP))] == ["Female, 2019", ""]


def test_groups_get_maps_of_their_own_on_given_axes_with_given_limits():
    results = pd.concat([table(), table().assign(e0=70.0)])
    results.insert(0, "group", np.repeat(ODD_NAMES[:2], 8))
    axes = plt.subplots(1, 2)[1]
    plots.choropleth(results, MAP, axes, limits=(60, 90)).figure.canvas.draw()
    assert [colours(ax).get_array()[1] for ax in axes] == [81, 70]
    assert {colours(ax).get_clim() for ax in axes} == {(60, 90)}
    with pytest.raises(DataError, match="1 axes, but the table makes 2 maps"):
        plots.choropleth(results, MAP, axes[0])


def test_a_table_of_ones_own_can_be_mapped_and_a_death_rate_is_dark_where_high():
    own = pd.DataFrame({"rate": np.arange(8) / 3}, index=1001 + np.arange(8))
    ax = plots.choropleth(own, MAP, measure="rate")
    assert squares(ax, "_Estimate") == [*range(8)]
    assert colours(ax).cmap.name == "viridis_r"


@pytest.mark.parametrize(
    ("results", "options", "message"),
    [
        (table().drop(columns="e0_unpooled"), {"unpooled": True}, "details=True"),
        (table(), {"limits": (9, 1)}, "must rise"),
        (table(), {"measure": "status"}, "must hold numbers"),
        (table().assign(e0=np.nan), {}, "no estimate"),
        (pd.concat([table()] * 2), {}, "several rows"),
    ],
)
def test_a_map_that_cannot_be_drawn_says_why(results, options, message):
    with pytest.raises(DataError, match=message):
        plots.choropleth(results, MAP, **options)


def test_a_trend_puts_periods_in_order_breaks_at_a_gap_and_keeps_names_as_text():
    results = table(3, years=("2015-2019", "2000-2009", "2010-2014"))
    results["county"] = np.repeat(["_first", *ODD_NAMES[1:]], 3)
    results.loc[0, "status"] = "doubtful: why"
    ax = plots.trend(results.drop(index=5).rename(columns={"year": "period"}))
    ax.figure.canvas.draw()
    first, hollow, second, _ = ax.lines
    assert first.get_xydata().tolist() == [[2004.5, 80.1], [2012, 80.2], [2017, 80]]
    assert hollow.get_xydata().tolist() == [[2017, 80]]
    assert np.isnan(second.get_ydata()).tolist() == [False, True, False]
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (79, 82.2)
    assert legend(ax) == ["_first", *ODD_NAMES[1:], "Doubtful"]


def test_a_trend_of_many_areas_has_their_median_and_the_marked_for_each_sex():
    results = table(9, ("female", "male"), (2019, 2020))
    ax = plots.trend(results, mark=1002)
    assert legend(ax) == ["Median of 9 areas", "1002"]
    for title, less in ("Female", 0), ("Male", 10):
        crowd, median, marked = (line.get_ydata() for line in maps(ax)[title].lines)
        assert np.isfinite(crowd).sum() == 18
        assert np.allclose(np.array([median, marked]) + less, [[84, 84.1], [81, 81.1]])
    with pytest.raises(DataError, match="a key that is time"):
        plots.trend(results.drop(columns="year"))


def test_the_whole_has_a_trend_with_no_key_but_sex_and_year():
    whole = table(1, ("female", "male"), (2019, 2020)).drop(columns="county")
    assert legend(plots.trend(whole)) == ["Female", "Male"]
    assert len(plots.trend(whole[:2].drop(columns="sex")).lines) == 1


def test_one_towns_years_are_not_ranked_and_details_are_no_keys_or_measures():
    results = table(1, years=("2018", "2019", "2020"))
    labels = plots.ranked(results).get_yticklabels()
    assert [label.get_text() for label in labels] == ["2018", "2019", "2020"]
    first = ["rank", "rank_low", "rank_high", "stands_apart", "e0_unpooled"]
    moved = results[[*first, *results.columns.drop(first)]]
    assert (keys_in(moved), measures_in(moved)) == (["county", "sex", "year"], ["e0"])
