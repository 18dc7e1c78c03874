"""Sliders show the numbers that they are given, and names as text."""

import json
import re
import warnings

import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

import mortlib as ml
from mortlib import plots
from mortlib.sliders import Chart, Control, slider
from mortlib.sliders.states import States

from ..cases import CANADA, ITALY, ODD_NAMES


def italy_slider():
    def view(size):
        found = ml.fit_topals(ml.simulate(ITALY, size, rng=0), CANADA)
        return Chart(f"e0 {found.e0:.0f}").schedule(found)

    return slider(view, "A fit", size=Control("Population", [1, 1e6, 1e7], start=1e6))


def test_a_live_slider_refits_and_explains_a_sample_with_no_deaths(monkeypatch):
    monkeypatch.delenv("MORTLIB_STATIC_SLIDERS", raising=False)
    control, chart = italy_slider().children
    first = chart.value
    control.index = 2
    assert chart.value != first and "<path d='M" in chart.value
    control.index = 0
    assert "No estimate: no group is known to hold a death" in chart.value


def test_a_static_slider_holds_the_states_that_the_live_one_draws(monkeypatch):
    monkeypatch.delenv("MORTLIB_STATIC_SLIDERS", raising=False)
    control, chart = italy_slider().children
    monkeypatch.setenv("MORTLIB_STATIC_SLIDERS", "1")
    data = json.loads(re.search(r'\{"pieces".*\}', italy_slider()._repr_html_())[0])
    for control.index, state in enumerate(data["states"]):
        assert "".join(data["pieces"][i] for i in state) in chart.value


def test_a_long_description_reaches_nbval_whole(monkeypatch):
    monkeypatch.delenv("MORTLIB_STATIC_SLIDERS", raising=False)
    long = slider(lambda x: Chart("word " * 40 + "77.5"), "", x=Control("x", [1, 2]))
    assert long._repr_mimebundle_()["text/plain"].endswith("77.5")


@pytest.mark.parametrize("name", ODD_NAMES)
def test_names_stay_text_in_a_slider(name, monkeypatch):
    monkeypatch.setenv("MORTLIB_STATIC_SLIDERS", "1")

    def view(town):
        return Chart(town, xlabel=town, ylabel=town).curve(CANADA, town)

    html = slider(view, name, town=Control(name, [name, "B"]))._repr_html_()
    page = BeautifulSoup(html, "html.parser")
    assert not page.find("b") and len(page("script")) == 1
    assert page.script.string.endswith("']\"));")
    assert page.find(role="img")["aria-label"] == name
    assert page.get_text().count(name) == 6


def test_a_chart_places_points_by_its_axes():
    chart = Chart("", x=(0, 10), y=(1, 100), log=True).line([0, 5, 10], [1, 10, 100])
    assert "d='M0 1000l500 -500l500 -500'" in "".join(chart.plot.pieces(""))


@pytest.mark.parametrize(("x", "tick"), [((2015, 2019), "2016"), ((0, 4000), "2,000")])
def test_thousands_have_a_comma_unless_they_are_years(x, tick):
    assert f">{tick}</text>" in "".join(Chart("", x=x).plot.pieces(""))


def test_a_slider_and_a_figure_name_the_same_marks():
    found = ml.fit_topals(ml.simulate(ITALY, 8000, suppressed=(1, 4), rng=0), CANADA)
    page = BeautifulSoup(
        "".join(Chart("").schedule(found).plot.pieces("")), "html.parser"
    )
    keys = {key.get_text().strip() for key in page(class_="mortlib-key")}
    ax = plots.schedule(found, Figure().add_subplot())
    assert keys == set(ax.get_legend_handles_labels()[1])
    assert "No deaths" in keys


def test_the_reader_sees_a_doubt_about_the_fit_and_the_writer_any_other_warning():
    def view(n):
        warnings.warn("few deaths; see fit.se", ml.FitWarning, stacklevel=1)
        warnings.warn("overflow in exp", RuntimeWarning, stacklevel=1)
        return Chart("")

    with pytest.warns(RuntimeWarning, match="overflow"):
        shown = "".join(States(view, "", {"n": Control("n", [1, 2])}).pieces([0]))
    assert "Caution: few deaths." in shown and "in exp" not in shown


def test_a_live_button_and_player_move_their_own_controls(monkeypatch):
    monkeypatch.delenv("MORTLIB_STATIC_SLIDERS", raising=False)
    live = slider(
        lambda a, b: Chart(f"{a} and {b}"),
        "",
        a=Control("a", [1, 2], start=2, button="Next"),
        b=Control("b", [3, 4], play=True),
    )
    buttons, chart = live.children[-1].children
    button, player = buttons.children
    button.click()
    assert "1 and 3" in chart.value
    player.value = 1
    assert "1 and 4" in chart.value
