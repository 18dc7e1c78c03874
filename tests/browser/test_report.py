"""The command's report, as its reader meets it. These tests need no book."""

import io

import pandas as pd
import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.command import province
from tests.command.province import ATTACK, TOWNS

from .visit import DESKTOP, PHONE


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    table = province.deaths(("female", "male"))
    flags = *province.FLAGS, "--mark", "Cove"
    return province.reported(tmp_path_factory.mktemp("report"), table, *flags).as_uri()


@pytest.fixture
def page(revisit, report):
    with revisit(report, **DESKTOP) as reader:
        yield reader.page
        assert reader.problems == []


def chosen(page):
    return page.locator("#chosen h3")


def test_an_area_is_found_by_keyboard_alone(page):
    page.focus("#search")
    page.keyboard.type("bree")
    expect(chosen(page)).to_have_text("Bree 0102")
    expect(page.locator("#matches button")).to_have_text(["Bree", "Breeside"])
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(chosen(page)).to_have_text("Breeside 0103")
    for typed, name in [("aero", "Ærø 0101"), ("0105", "Dale 0105")]:
        page.fill("#search", typed)
        expect(chosen(page)).to_have_text(name)
    page.fill("#search", "Atlantis")
    expect(page.locator("#count")).to_have_text("No area has that name or code.")
    expect(chosen(page)).to_be_hidden()


def test_the_script_fills_a_profile_just_as_the_template_does(page):
    page.fill("#search", "Odd")  # whose note must not stay behind
    page.fill("#search", "Cove")
    found, marked = page.locator(".profile .panels").all()
    assert found.inner_text() == marked.inner_text()
    marks = """panels => [...panels.querySelectorAll("[data-set]")].map(e =>
      [...e.attributes].map(a => [a.name, parseFloat(a.value) || a.value]).sort())"""
    assert found.evaluate(marks) == marked.evaluate(marks)


def test_a_click_on_the_map_or_in_the_ranking_opens_the_profile(page):
    dale = page.locator(".map > use", has_text="Dale").first
    dale.click()
    expect(chosen(page)).to_have_text("Dale 0105")
    expect(chosen(page)).to_be_in_viewport()
    outlined = page.locator(".picked use").first
    assert outlined.get_attribute("href") == dale.get_attribute("href")
    page.locator("#where [data-area]", has_text="Offshore").first.click()
    expect(chosen(page)).to_have_text("Offshore 0111")
    expect(page.locator(".picked use")).to_have_count(0)


def test_names_that_look_like_code_are_only_shown(page):
    for name in TOWNS[6:10]:
        page.fill("#search", name)
        assert chosen(page).text_content().startswith(name)
    page.locator(".map > use", has_text=ATTACK).first.click()
    assert ATTACK in page.locator("#trust").inner_text()
    assert page.locator("b, i, img").count() == 0
    assert page.evaluate("window.attacked") is None


def test_a_column_sorts_by_its_numbers(page):
    page.get_by_role("button", name="Rank, males").click()
    cells = page.locator("#tables table").first.locator("tbody td:last-child")
    ranks = [int(text.split()[0]) for text in cells.all_inner_texts()]
    assert ranks == list(range(1, 13))
    page.keyboard.press("Enter")
    assert [int(text.split()[0]) for text in cells.all_inner_texts()] == ranks[::-1]


def test_paper_gets_the_findings_and_no_controls(page):
    page.evaluate("document.querySelector('#tables details').open = false")
    text = " ".join(p.extract_text() for p in PdfReader(io.BytesIO(page.pdf())).pages)
    assert "How unequal is it?" in text and "Rank, males" in text
    assert "Type an area" not in text and "For the analyst" not in text


def test_without_scripts_the_findings_and_the_table_remain(visit, report):
    with visit(report, **DESKTOP, java_script_enabled=False) as reader:
        expect(reader.page.locator("#search")).to_be_hidden()
        for shown in (".map", "#trend .lines", "#gaps .lines", ".profile:not([id])"):
            expect(reader.page.locator(shown).first).to_be_visible()
        rows = reader.page.locator("#tables tbody tr:visible")
        expect(rows).to_have_count(len(TOWNS))


def test_a_phone_needs_no_scrolling_sideways_and_axe_finds_nothing(visit, report):
    with visit(report, **PHONE) as reader:
        page = reader.page
        expect(page.locator("#gaps details[open]")).to_have_count(0)
        page.fill("#search", "bree")
        page.evaluate("document.querySelector('#analyst').open = true")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        page.evaluate(AXE_SCRIPT)
        # Axe's own fetching of styles would break the page's security policy.
        found = page.evaluate("axe.run({preload: false, resultTypes: ['violations']})")
        faults = [(v["id"], v["nodes"][0]["html"]) for v in found["violations"]]
        assert faults == [] and reader.problems == []


@pytest.fixture(scope="module")
def long_report(tmp_path_factory):
    towns = province.deaths().drop(columns="code")
    table = pd.concat(towns.assign(town=towns.town + f" {i}") for i in range(25))
    folder = tmp_path_factory.mktemp("long")
    return province.reported(folder, table, "--method", "prior").as_uri()


def test_many_areas_and_years_open_as_a_short_page(visit, long_report):
    with visit(long_report, **PHONE) as reader:
        assert reader.page.locator("#tables tbody tr").count() == 2 * 300
        assert reader.page.evaluate("document.documentElement.scrollHeight") < 4000


def test_an_example_gives_way_and_every_sheet_has_the_headers(visit, long_report):
    with visit(long_report, **DESKTOP) as reader:
        page = reader.page
        expect(page.locator("#chosen .big")).to_be_visible()
        page.fill("#search", "Cove 7")
        expect(chosen(page)).to_have_text("Cove 7")
        expect(page.locator("#example")).to_have_count(0)
        last_sheet = PdfReader(io.BytesIO(page.pdf())).pages[-2]
        assert "Rank" in last_sheet.extract_text()
