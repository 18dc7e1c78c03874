"""`python run.py lab` starts a real JupyterLab, where the chapters read and run."""

import re
from http.client import HTTPConnection
from pathlib import Path

import nbformat
from playwright.sync_api import expect

from mortlib import datasets, sliders
from tests.tooling.trial import MYST

from .lab import url
from .visit import DESKTOP


def test_lab_is_on_loopback_behind_a_token(lab):
    assert lab["hostname"] == "127.0.0.1"
    assert len(lab["token"]) >= 32
    connection = HTTPConnection("127.0.0.1", lab["port"])
    connection.request("GET", "/api/contents")
    assert connection.getresponse().status == 403
    connection.close()


def test_a_chapter_reads_properly_runs_and_has_a_live_slider(lab, visit):
    with visit(url(lab, "chapters/06_pirls.ipynb"), **DESKTOP) as reader:
        page = reader.page
        prose = page.locator(".jp-MarkdownCell")
        expect(prose.locator(".katex").first).to_be_attached()
        expect(prose.filter(has_text="Exercise").first).to_be_attached()
        expect(prose.locator("a", has_text="Schmertmann").first).to_be_attached()
        assert page.locator(".katex-error").count() == 0
        assert not re.findall(MYST, "\n".join(prose.all_inner_texts()))

        expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_role("menu").get_by_text("Run All Cells", exact=True).click()
        widget = page.locator(
            ".jp-OutputArea:has(.mortlib-chart):has(.widget-slider)"
        ).first
        chart = widget.locator(".mortlib-chart")
        expect(chart.locator("path").first).to_be_attached()
        expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
        assert page.locator("[data-mime-type$='.error']").count() == 0

        before = chart.inner_text()
        widget.get_by_role("slider").first.press("End")
        expect(chart).not_to_have_text(before, use_inner_text=True)
        assert [
            problem for problem in reader.problems if "another host" in problem
        ] == []


def test_a_link_between_handouts_opens_the_other(lab, visit):
    with visit(url(lab, "handouts/06_pirls.ipynb"), **DESKTOP) as reader:
        page = reader.page
        page.locator(".jp-MarkdownCell a", has_text="Schmertmann").first.click()
        expect(page.locator("h1:visible", has_text="Bibliography")).to_be_visible()


def test_a_figure_saved_in_an_untrusted_notebook_says_what_to_do(lab, visit):
    knots = sliders.drag_knots(datasets.italy_1980(), datasets.canada_1959(), "Knots")
    saved = nbformat.v4.new_output("display_data", {"text/html": knots._repr_html_()})
    cells = [nbformat.v4.new_code_cell("knots", outputs=[saved])]
    path = Path(lab["root_dir"], "untrusted.ipynb")
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    with visit(url(lab, path.name), **DESKTOP) as reader:
        advice = re.compile(r"^\s*Run this cell .* trust the notebook.\s*$")
        output = reader.page.locator(".jp-OutputArea-output")
        expect(output).to_have_text(advice, use_inner_text=True)
