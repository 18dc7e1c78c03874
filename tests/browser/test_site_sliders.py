"""Every slider works on the static site, with no kernel."""

import pytest
from playwright.sync_api import expect

from benchmarks.speed.book import slider_bytes
from tools import contents

from .visit import DESKTOP, MOVING, PHONE

# The room that a phone's browser leaves, less the site's header.
TOO_TALL = """() => [...document.querySelectorAll(".mortlib-slider")].flatMap(box => {
  const plots = [...box.querySelectorAll(".mortlib-plot")].filter(e => e.offsetWidth);
  const bottom = Math.max(...plots.map(plot => plot.getBoundingClientRect().bottom));
  const height = bottom - box.getBoundingClientRect().top;
  return height > innerHeight - 56 ? [`${height}: ${box.innerText}`] : [];
})"""


def count_sliders(page):
    """How many sliders the stored notebook shows. Each describes itself in words."""
    return sum(
        output.get("data", {}).get("text/plain", "").startswith("Slider at")
        for cell in page.read().cells
        for output in cell.get("outputs", [])
    )


@pytest.fixture(
    params=[p for p in contents.notebooks() if p.path.exists() and count_sliders(p)],
    ids=lambda page: page.path.stem,
)
def chapter(request):
    return request.param


def charts(page):
    return page.locator(".mortlib-chart").evaluate_all(
        "all => all.map(e => e.innerHTML)"
    )


def controls(page):
    """Each control, with the index of its figure on the page."""
    for index, figure in enumerate(page.locator(".mortlib-slider").all()):
        for label in figure.locator("label").all():
            yield index, label.locator("input"), label.locator("output")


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


def test_each_control_changes_its_own_figure_by_keyboard(chapter, revisit, address):
    with revisit(f"{address}{chapter.docname}.html", **DESKTOP) as reader:
        reader.wait_until_ready()
        reader.open_every_fold()
        assert len(charts(reader.page)) == count_sliders(chapter)
        for index, control, shown in controls(reader.page):
            start = control.input_value()
            control.press("Home")
            before, values, drawn = charts(reader.page), [], set()
            for _ in range(int(control.get_attribute("max")) + 1):
                now = charts(reader.page)
                drawn.add(now[index])
                values.append(shown.text_content())
                now[index] = before[index]
                assert now == before, "another figure moved"
                control.press("ArrowRight")
            assert len(drawn) > 1, f"{values} all give one figure"
            assert len(set(values)) == len(values), f"{values} repeat"
            assert not any("Traceback" in chart for chart in drawn)
            control.fill(start)
        for ring in reader.page.locator(".mortlib-handle[tabindex]:visible").all():
            before = ring.get_attribute("style")
            for key in ("ArrowUp", "ArrowDown", "ArrowDown"):
                ring.press(key)
            assert ring.get_attribute("style") != before
        assert reader.problems == []


def test_each_control_moves_by_touch(chapter, revisit, address):
    with revisit(f"{address}{chapter.docname}.html", **PHONE) as reader:
        reader.wait_until_ready()
        reader.open_every_fold()
        for _, control, shown in controls(reader.page):
            before = shown.text_content()
            box = control.bounding_box()
            x = box["width"] - 3 if control.input_value() == "0" else 3
            control.tap(position={"x": x, "y": box["height"] / 2})
            expect(shown).not_to_have_text(before)
        assert reader.cut_off() == []
        reader.page.set_viewport_size({"width": 390, "height": 664})
        assert reader.page.evaluate(TOO_TALL) == []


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
