"""Every page, on a desktop in the light theme and on a phone in the dark one."""

import pytest

from tools import contents

from .controls import TOO_TALL, count_sliders, work_by_finger, work_by_keyboard
from .visit import DESKTOP, PHONE

SCREENS = {"desktop-light": DESKTOP, "phone-dark": PHONE}


@pytest.fixture(
    scope="module",
    params=[(page, screen) for page in contents.pages() for screen in SCREENS],
    ids=lambda case: f"{case[0].path.stem}-{case[1]}",
)
def case(request):
    return request.param


@pytest.fixture(scope="module")
def reader(case, revisit, address):
    page, screen = case
    with revisit(f"{address}{page.docname}.html", **SCREENS[screen]) as reader:
        reader.wait_until_ready()
        theme = reader.page.locator("html").get_attribute("data-theme")
        assert theme == SCREENS[screen]["color_scheme"]
        reader.open_every_fold()
        yield reader


def test_no_script_fails_and_no_other_host_is_asked(reader):
    assert reader.problems == []


def test_maths_is_typeset_and_no_markup_shows(reader):
    assert reader.untypeset() == []


def test_nothing_is_cut_off_and_the_page_does_not_scroll_sideways(reader):
    assert reader.cut_off() == []


def test_code_needs_no_sideways_scrolling(reader):
    too_wide = """boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1)
      .map(box => box.textContent.slice(0, 60))"""
    code = reader.page.locator("article div[class*=highlight-]:not(.aligned) pre")
    assert code.evaluate_all(too_wide) == []


def test_no_name_in_the_code_is_split_between_lines(reader):
    split = """names => names.filter(name => name.getClientRects().length > 1)
      .map(name => name.textContent)"""
    names = reader.page.locator("article pre :is(.n, .nb, .nf, .nn, .mi)")
    assert names.evaluate_all(split) == []


def test_figures_are_there_sharp_and_described(reader):
    assert reader.bad_images() == []


def test_every_slider_moves(case, reader):
    """This test and the next come last, because they change the page."""
    chapter, screen = case
    assert reader.page.locator(".mortlib-chart").count() == count_sliders(chapter)
    if SCREENS[screen] is DESKTOP:
        work_by_keyboard(reader.page)
    elif count_sliders(chapter):
        work_by_finger(reader.page)
        assert reader.cut_off() == []
        reader.page.set_viewport_size({"width": 390, "height": 664})
        assert reader.page.evaluate(TOO_TALL) == []
    assert reader.problems == []


def test_axe_finds_nothing_serious(reader):
    assert reader.inaccessible() == []
