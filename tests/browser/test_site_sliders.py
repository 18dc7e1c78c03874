"""The site's sliders play, need no script to show, and weigh little.

test_every_page.py moves each of them.
"""

import pytest

from benchmarks.speed.book import slider_bytes
from tools import contents

from .controls import count_sliders
from .visit import DESKTOP, MOVING


@pytest.fixture(
    params=[p for p in contents.notebooks() if p.path.exists() and count_sliders(p)],
    ids=lambda page: page.path.stem,
)
def chapter(request):
    return request.param


def test_the_first_page_has_a_slider_that_plays(visit, address):
    url = f"{address}{contents.pages()[0].docname}.html"
    with visit(url, **DESKTOP, **MOVING) as reader:
        chart = reader.page.locator(".mortlib-chart").first
        before = chart.inner_html()
        reader.page.wait_for_function(
            "([chart, before]) => chart.innerHTML !== before",
            arg=[chart.element_handle(), before],
        )
        assert reader.problems == []


def test_without_javascript_the_first_state_shows(chapter, revisit, address):
    url = f"{address}{chapter.docname}.html"
    with revisit(url, java_script_enabled=False, **DESKTOP) as reader:
        for summary in reader.page.locator("details.solution > summary").all():
            summary.press("Enter")
        figures = reader.page.locator(".mortlib-slider").all()
        assert len(figures) == count_sliders(chapter)
        for figure in figures:
            chart = figure.get_by_role("img").first
            assert chart.is_visible()
            assert chart.locator("path[d^=M]").count() > 0
            assert all(figure.locator("output").all_text_contents())


def test_sliders_add_at_most_a_megabyte(chapter, site):
    assert 0 < slider_bytes(site / f"{chapter.docname}.html") <= 1_000_000
