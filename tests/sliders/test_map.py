"""A map puts each value's colour on its own area, and a page stores outlines once."""

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import mortlib as ml
from mortlib.sliders import Control, Map, slider

from ..cases import ODD_NAMES

SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
OUTLINES = {"South": [SQUARE], "North": [SQUARE + (0, 1)]}
DARK, BRIGHT = "#440154", "#fde725"  # the published ends of viridis


@pytest.fixture(autouse=True)
def static(monkeypatch):
    monkeypatch.setenv("MORTLIB_STATIC_SLIDERS", "1")


def drawn(*maps):
    html = slider(lambda n: maps, "", n=Control("n", [1, 2]))._repr_html_()
    return BeautifulSoup(html, "html.parser")


def fills(values, limits=(70, 80)):
    page = drawn(Map("", OUTLINES, values, limits=limits))
    return {path.text: path["fill"] for path in page.select("path:has(title)")}


def test_north_is_up_and_a_square_stays_square():
    page = drawn(Map("", OUTLINES, [1, 2], limits=(0, 9), mark=["North"]))
    south, north = page.select("path:has(title)")
    assert page.find(role="img")["viewbox"] == "0 0 500 1000"
    assert south["d"] == "M0 1000l500 0l0 -500l-500 0z"
    assert north["d"] == "M0 500l500 0l0 -500l-500 0z"
    assert page.find(class_="mortlib-mark")["d"] == north["d"]


@pytest.mark.parametrize(
    "values",
    [[70, 95], {"North": 95, "South": 70}, pd.Series({"North": 95, "South": 70})],
)
def test_values_go_by_name_or_in_order_and_stop_at_the_scales_end(values):
    assert fills(values) == {"70.0: South": DARK, "95.0: North": BRIGHT}


def test_zero_is_palest_on_a_scale_around_zero():
    below, zero = (bytes.fromhex(c[1:]) for c in fills([-3, 0], (-3, 3)).values())
    assert min(zero) > 240 and below[2] > 2 * below[0]  # blue


def test_maps_share_a_legend_and_explain_grey_once():
    maps = [Map("", OUTLINES, [np.nan, 75], limits=(70, 80), label="Years")] * 2
    page = drawn(*maps, Map("", OUTLINES, [0, 1], limits=(-1, 1), label="Error"))
    years, error = page(class_="mortlib-scale")
    places = {span.text: span["style"] for span in years("span")}
    assert (places["70"], places["76"]) == ("left:0.0%", "left:60.0%")
    assert years.div["style"].endswith(f"{BRIGHT})") and "Error" in error.text
    assert [key.text.strip() for key in page(class_="mortlib-key")] == ["No estimate"]


def test_a_page_does_not_repeat_the_outlines_for_each_state():
    angles = np.linspace(0, 2 * np.pi, 60)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    outlines = {k: [circle + 2 * np.array(divmod(k, 8))] for k in range(67)}

    def weight(states):
        def view(n):
            values = np.random.default_rng(n).normal(78, 2, 67)
            return Map("", outlines, values, limits=(72, 84))

        return len(slider(view, "", n=Control("n", range(states)))._repr_html_())

    assert (weight(22) - weight(2)) / 20 < 1200


@pytest.mark.parametrize("name", ODD_NAMES)
def test_names_stay_text_on_a_map(name):
    page = drawn(Map(name, {name: [SQUARE]}, [1], limits=(0, 2), label=name))
    assert not page.find("b") and len(page("script")) == 1
    assert page.get_text().count(name) == 3


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"values": {"South": 1}}, "no number for 'North'"),
        ({"values": [1, 2, 3]}, "each of the 2 outlines"),
        ({"outlines": {"South": SQUARE, "North": SQUARE}}, "a list of rings"),
        ({"outlines": {}}, "enclose some area"),
        ({"limits": (2, 1)}, "low, high"),
        ({"mark": ["East"]}, "'East', which has no outline"),
    ],
)
def test_a_map_that_cannot_be_drawn_is_refused(changes, cause):
    sound = {"outlines": OUTLINES, "values": [1, 2], "limits": (0, 3)}
    with pytest.raises(ml.DataError, match=cause):
        Map("", **sound | changes)
