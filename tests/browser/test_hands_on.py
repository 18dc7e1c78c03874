"""The knots, the hill and the buttons answer to mouse, finger and keyboard.

Each test runs on a page opened from disk, and in JupyterLab.
"""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

import mortlib as ml

from .lab import url
from .visit import DESKTOP, MOVING, PHONE

SET_UP = """
import numpy as np
import mortlib as ml
from mortlib.sliders import Chart, Control, climb_hill, drag_knots, slider

standard = ml.datasets.canada_1959()
town = ml.datasets.florida("Alachua", "male")  # three of its groups are left out
"""
FIGURES = [
    "drag_knots(town, standard, 'Knots', precision=3)",
    # Every step is three times too long, so it is refused once and then halved.
    "climb_hill(lambda t: -t @ t, 'Hill', steps={'Eager': lambda t: -3 * t},"
    " x=(-6, 6), y=(-3, 3), start=(1, 1))",
    "slider(lambda year: Chart(f'Year {year}').curve(standard + year), 'Years',"
    " year=Control('Year', [1, 2], button='Another year'))",
]
PLAYER = "slider(lambda n: Chart(f'At {n}'), 'A', n=Control('n', range(99), play=True))"
TOWN, STANDARD = ml.datasets.florida("Alachua", "male"), ml.datasets.canada_1959()


@pytest.fixture(scope="module")
def from_disk(tmp_path_factory):
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MORTLIB_STATIC_SLIDERS", "1")
        exec(SET_UP, names)
        html = [eval(figure, names)._repr_html_() for figure in [*FIGURES, PLAYER]]
    path = tmp_path_factory.mktemp("hands on") / "page.html"
    path.write_text("<!doctype html><meta charset=utf-8>" + "".join(html), "utf-8")
    return path.as_uri()


@pytest.fixture(scope="module", params=["from disk", "in JupyterLab"])
def page(request, visit):
    if request.param == "from disk":
        with visit(request.getfixturevalue("from_disk"), **PHONE, **MOVING) as reader:
            yield reader.page
            assert reader.problems == []
        return
    server = request.getfixturevalue("lab")
    cells = [nbformat.v4.new_code_cell(source) for source in [SET_UP, *FIGURES, PLAYER]]
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, Path(server["root_dir"]) / "hands_on.ipynb")
    address = url(server, "hands_on.ipynb")
    with visit(address, **DESKTOP, **MOVING, has_touch=True) as reader:
        page = reader.page
        expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_role("menu").get_by_text("Run All Cells", exact=True).click()
        expect(page.locator(".mortlib-chart")).to_have_count(len(FIGURES) + 1)
        yield page


@pytest.fixture
def knots(page):
    figure = page.locator(".mortlib-knots")
    figure.get_by_role("button", name="Start again").click()
    return figure


def middle(thing):
    thing.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    thing.hover()  # waits until it is still, and nothing covers it
    box = thing.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def by_mouse(handle, shift):
    start, mouse = middle(handle), handle.page.mouse
    mouse.down()
    mouse.move(*(start + shift), steps=3)
    mouse.up()


# A touch reaches the page some time after it is sent, and a swipe coasts on after that.
WATCH_THE_TOUCH = """() => {
  const touch = {}, on = (type, then) => addEventListener(type, then, true);
  on("pointerup", () => (touch.was ??= "drag"));
  on("pointercancel", () => on("scrollend", () => (touch.was ??= "scroll")));
  return touch;
}"""


def by_finger(handle, shift):
    """Wait until the page is at rest, and say whether it saw a "drag" or a "scroll"."""
    start, page = middle(handle), handle.page
    touch = page.evaluate_handle(WATCH_THE_TOUCH)
    session = page.context.new_cdp_session(page)
    for kind, share in [("Start", 0), ("Move", 0.5), ("Move", 1), ("End", None)]:
        points = [] if share is None else [start + share * np.array(shift)]
        touches = [{"x": x, "y": y} for x, y in points]
        session.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
        )
    return page.wait_for_function("touch => touch.was", arg=touch).json_value()


def size(plot):
    box = plot.bounding_box()
    return np.array([box["width"], box["height"]])


def coefficients(knots):
    read = "all => all.map(e => Number(e.ariaValueNow))"
    return np.array(knots.get_by_role("slider").evaluate_all(read))


def python_Q(theta):
    likelihood = ml.Likelihood(TOWN, ml.linear_basis(), STANDARD)
    return likelihood.value(theta) - 3 / 2 * np.sum(np.diff(theta) ** 2)


def last_number(thing):
    text = thing.inner_text().replace("\N{MINUS SIGN}", "-").replace(",", "")
    return float(re.findall(r"-?\d+\.\d+", text)[-1])


@pytest.mark.parametrize("drag", [by_mouse, by_finger])
def test_a_knot_follows_the_pointer_on_either_panel(knots, drag):
    rates, hats = knots.locator(".mortlib-screen .mortlib-plot").all()
    tenfold = size(rates)[1] / np.log10(10_000 / 0.2)
    drag(rates.locator(".mortlib-handle").nth(4), [0, -tenfold / 2])
    drag(hats.locator(".mortlib-handle").nth(5), [0, size(hats)[1] / 4])
    expected = [0, 0, 0, 0, np.log(10) / 2, -1, 0]
    assert coefficients(knots) == pytest.approx(expected, abs=0.05)
    hat = hats.locator("[data-part=hat5]").evaluate("e => e.getBBox().height")
    assert hat == pytest.approx(250, abs=15)


def test_Q_is_pythons_wherever_the_keyboard_puts_the_knots(knots, page):
    keys = [
        "PageUp",
        "ArrowDown",
        "PageDown",
        "ArrowUp",
        "PageUp",
        "ArrowLeft",
        "PageUp",
    ]
    knots.get_by_role("slider").first.focus()
    for key in keys:
        page.keyboard.press(key)
        shown = last_number(knots.locator(".mortlib-title").first)
        assert shown == pytest.approx(python_Q(coefficients(knots)), abs=0.0051)
        page.keyboard.press("Tab")
    assert coefficients(knots).tolist() == [0.5, -0.05, -0.5, 0.05, 0.5, -0.05, 0.5]


def test_pirls_beats_the_reader_by_what_the_library_finds(knots):
    knots.get_by_role("slider").last.press("PageUp")
    knots.get_by_role("button", name="Let PIRLS try").press("Enter")
    says = knots.get_by_role("status")
    expect(says).to_contain_text("It beats you by")
    best = ml.fit_topals(TOWN, STANDARD, precision=3).objective
    lead = best - python_Q(coefficients(knots))
    assert last_number(says) == pytest.approx(lead, abs=0.0051)


def test_the_start_moves_by_mouse_finger_tap_and_key(page):
    hill = page.locator(".mortlib-hill")
    plot, ring = hill.locator(".mortlib-plot"), hill.locator(".mortlib-handle")
    title, unit = hill.locator(".mortlib-title"), size(plot) / [12, -6]
    by_mouse(ring, unit * [2, 1])
    expect(title).to_have_text("At (3.00, 2.00), Q is 13.0 below the top")
    assert by_finger(ring, unit * [-3, -1]) == "drag"
    expect(title).to_contain_text("(0.00, 1.00)")
    x, y = size(plot) / 2 + unit * [4, -2]
    plot.tap(position={"x": x, "y": y})
    expect(title).to_contain_text("(4.00, −2.00)")
    ring.press("ArrowLeft")
    ring.press("ArrowUp")
    expect(title).to_contain_text("(3.50, −1.75)")


def test_a_swipe_across_the_hill_scrolls_and_leaves_the_start_alone(page):
    title = page.locator(".mortlib-hill .mortlib-title")
    plot = page.locator(".mortlib-hill .mortlib-plot")
    plot.click(position={"x": 5, "y": 5})
    before = title.inner_text()
    assert by_finger(plot, [0, -80]) == "scroll"
    assert title.inner_text() == before


def test_the_climb_overshoots_and_halves(page):
    hill = page.locator(".mortlib-hill")
    ring = hill.locator(".mortlib-handle")
    hill.locator(".mortlib-plot").click()
    # A key also ends the click's climb, so only the next one is heard.
    for _ in range(2):
        ring.press("ArrowRight")
    expect(hill.locator(".mortlib-title")).to_contain_text("(1.00, 0.00)")
    heard = hill.locator(".mortlib-status span").evaluate_handle(
        """says => {
          const heard = [says.textContent];
          new MutationObserver(() => {
            if (says.textContent !== heard.at(-1)) heard.push(says.textContent);
          }).observe(says, {childList: true});
          return heard;
        }"""
    )
    ring.press("Enter")
    page.wait_for_function("heard => heard.lastIndexOf(heard[0]) > 0", arg=heard)
    _, *trials, ending = heard.json_value()
    assert trials[::2] == [f"step {k} would lower Q." for k in range(1, 5)]
    assert trials[1::2] == [
        f"1/2 of step {k} leaves Q {0.25**k:.2f} below the top." for k in range(1, 5)
    ]
    assert ending == "at the top in 4 steps, with 4 halvings."
    route = hill.locator("[data-part=route0]").get_attribute("d")
    across = [float(x) for x in re.findall(r"[ML]([\d.]+)", route)]
    assert across == pytest.approx(500 + 1000 / 12 * (-0.5) ** np.arange(5), abs=0.6)


def test_the_button_draws_another_year_and_starts_over(page):
    button = page.get_by_role("button", name="Another year")
    title = page.locator(".mortlib-title", has_text="Year")
    presses = [button.click, button.tap, lambda: button.press("Space")]
    for press, year in zip(presses, [2, 1, 2], strict=True):
        press()
        expect(title).to_have_text(f"Year {year}")


def test_the_play_button_has_a_word_and_needs_no_icon(page):
    shown = """button => button.innerText
      || getComputedStyle(button.firstChild, "::before").content"""
    button = page.locator(".mortlib-player, .mortlib-static").last.locator("button")
    assert button.first.evaluate(shown).strip('"') in ("Play", "Pause")
    expect(page.locator(".mortlib-advice:visible")).to_have_count(0)


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_a_control_plays_only_while_the_reader_wants_it(from_disk, visit, motion):
    with visit(from_disk, reduced_motion=motion) as reader:
        page = reader.page
        page.clock.install()
        figure = page.locator(".mortlib-slider").last
        button, shown = figure.get_by_role("button"), figure.locator("output")
        page.clock.run_for(5000)
        assert shown.inner_text() == "0", "it played out of sight"
        figure.scroll_into_view_if_needed()
        if motion == "reduce":
            expect(button).to_have_text("Play")
            button.click()
        # The browser says that the figure is in sight in its own time, not our clock's.
        figure.locator(".mortlib-chart").evaluate(
            "e => new Promise(f => new IntersectionObserver(() => f()).observe(e))"
        )
        for _ in range(4):
            page.clock.run_for(1600)
        figure.get_by_role("button", name="Pause").click()
        before = shown.inner_text()
        assert int(before) >= 2
        page.clock.run_for(5000)
        assert shown.inner_text() == before


def test_paper_shows_the_fit_and_the_climb_and_no_buttons(from_disk, visit):
    with visit(from_disk, java_script_enabled=False) as reader:
        reader.page.emulate_media(media="print")
        printed = reader.page.locator("body").inner_text()
        assert "PIRLS reaches Q" in printed and "Eager: at the top in" in printed
        assert "Drag" not in printed and "Another year" not in printed
