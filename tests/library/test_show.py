"""Figures and sliders show the numbers that they are given, and names as text."""

import json
import re
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib import plots
from mortlib.sliders import Chart, Control, slider

from .cases import CANADA, ITALY, fit

ODD_NAMES = ['<b>$x$ & "y"', r"$\frac$", "</script><!--"]


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def test_importing_and_fitting_load_no_plotting_or_table_library():
    program = (
        "import sys, mortlib as ml;"
        "ml.fit_topals(ml.datasets.italy_1980(), ml.datasets.canada_1959()).e0;"
        "print({'matplotlib', 'ipywidgets', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"set()"


def test_a_fit_is_drawn_in_deaths_per_10000_on_a_log_axis():
    found = fit(ml.simulate(ITALY, 8000, suppressed=(1, 4), rng=0), "prior")
    ax = found.plot()
    assert ax.get_yscale() == "log"
    assert_allclose(ax.lines[-1].get_ydata(), 10_000 * np.exp(found.log_rates))
    labels = {text.get_text() for text in ax.get_legend().get_texts()}
    assert labels == {"Observed", "No deaths", "Hidden range", "prior fit, 80% band"}


def test_the_density_of_e0_has_unit_area():
    years, height = plots.e0_density(fit(ITALY, "D-1")).lines[0].get_data()
    assert np.trapezoid(height, years) == pytest.approx(1, abs=0.01)


def test_a_stack_is_not_drawn_as_one_population():
    with pytest.raises(ml.DataError, match="this is a stack"):
        fit(ml.simulate(ITALY, samples=2, rng=0), "D-1").plot()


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
    assert chart.value != first and "<path" in chart.value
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
    assert page.script.string.endswith('closest("figure"));')
    assert page.find(role="img")["aria-label"] == name
    assert page.get_text().count(name) == 6


def test_a_chart_places_points_by_its_axes():
    chart = Chart("", x=(0, 10), y=(1, 100), log=True).line([0, 5, 10], [1, 10, 100])
    assert "d='M0 1000l500 -500l500 -500'" in "".join(chart._pieces(""))
