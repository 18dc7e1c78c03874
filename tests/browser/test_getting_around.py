"""The front door, search, the phone's menu, solutions and downloads."""

import pytest
from playwright.sync_api import expect

from tools import contents
from tools.execute import execute

from .visit import DESKTOP, PHONE


@pytest.fixture(params=["sub-path", "file"])
def front_door(request, site, address):
    return address if request.param == "sub-path" else (site / "index.html").as_uri()


def test_a_reader_arrives_moves_a_slider_and_searches(visit, front_door):
    with visit(front_door, **DESKTOP) as reader:
        page = reader.page
        page.wait_for_url(f"**/{contents.pages()[0].docname}.html")
        reader.wait_until_ready()
        chart = page.locator(".mortlib-chart").first
        before = chart.inner_html()
        page.locator(".mortlib-slider input").first.press("End")
        assert chart.inner_html() != before

        page.locator(".search-button-field").first.click()
        page.locator("#pst-search-dialog input").fill("PIRLS")
        page.keyboard.press("Enter")
        # By key, since the results shift under a pointer as their excerpts arrive.
        page.locator("#search-results a[href*='06_pirls']").first.press("Enter")
        page.wait_for_url("**/06_pirls.html*")
        reader.wait_until_ready()
        assert page.locator("mjx-container").count() > 0
        assert reader.untypeset() == []
        assert reader.problems == []


@pytest.mark.parametrize("scripts", [True, False])
def test_an_old_address_leads_on_and_keeps_its_section(visit, address, scripts):
    old = f"{address}chapters/15_your_data.html#summary"
    with visit("about:blank", java_script_enabled=scripts, **DESKTOP) as reader:
        reader.page.goto(old, wait_until="commit")
        new = f"{address}chapters/19_your_data.html" + ("#summary" if scripts else "")
        reader.page.wait_for_url(new, wait_until="commit")


def test_the_phones_menu_opens_and_leads_to_a_chapter(visit, address):
    with visit(f"{address}chapters/00_welcome.html", **PHONE) as reader:
        reader.wait_until_ready()
        link = reader.page.locator(".bd-docs-nav a[href='07_italy.html']")
        expect(link).not_to_be_in_viewport()
        reader.page.locator("button.primary-toggle:visible").tap()
        link.tap()
        expect(reader.page.locator("article h1")).to_contain_text("Italy")


def test_a_solution_is_folded_until_asked_for(visit, address):
    with visit(f"{address}chapters/06_pirls.html", **DESKTOP) as reader:
        solution = reader.page.locator("details.solution").first
        expect(solution.locator("p").first).to_be_hidden()
        solution.locator("> summary").press("Enter")
        expect(solution.locator("p:visible").first).to_be_visible()


def test_the_download_button_gives_a_notebook_that_runs(visit, address, tmp_path):
    with visit(f"{address}chapters/07_italy.html", **DESKTOP) as reader:
        reader.wait_until_ready()
        reader.page.get_by_label("Download this page").click()
        with reader.page.expect_download() as download:
            reader.page.locator(".btn-download-source-button").click()
        path = tmp_path / download.value.suggested_filename
        download.value.save_as(path)
    run = execute(path)
    assert (path.name, run.error) == ("07_italy.ipynb", None)
    assert "77.54" in str([cell.get("outputs") for cell in run.notebook.cells])
