"""The PDF holds the whole book."""

import io
import re
import shutil
import unicodedata

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from tools import contents, figures, markup
from tools.one_page import anchor
from tools.pdf import add_to_site, print_book


@pytest.fixture(scope="module")
def pdf(browser, site):
    return PdfReader(io.BytesIO(print_book(browser, site)))


@pytest.fixture(scope="module")
def sheets(pdf):
    return [unicodedata.normalize("NFKC", sheet.extract_text()) for sheet in pdf.pages]


def squeeze(text):
    return re.sub(r"\W", "", text)


def test_the_contents_give_each_chapters_page(pdf, sheets):
    for page in contents.pages():
        title = squeeze(markup.headings(page.read())[0].content)
        index = pdf.get_destination_page_number(
            pdf.named_destinations[f"/{anchor(page)}"]
        )
        assert title in squeeze(sheets[index])
        assert f"{title}{index + 1}" in squeeze(sheets[1])


def test_maths_is_typeset(pdf, sheets):
    assert not re.findall(r"\\(?:frac|sum|top|mu|theta)\b", "".join(sheets))
    fonts = [
        font.get_object()
        for sheet in pdf.pages
        for font in sheet["/Resources"]["/Font"].values()
    ]
    names = {
        font.get("/BaseFont") or font["/FontDescriptor"]["/FontName"] for font in fonts
    }
    assert any("MathJax_Math" in name for name in names)


def test_every_figure_has_its_caption_and_no_fold_is_left(sheets):
    text = " ".join("".join(sheets).split())
    for page in contents.notebooks():
        for label in filter(None, map(figures.label, page.read().cells)):
            assert f"Figure{label}." in text.replace(" ", "")
    assert "Show the code" not in text
    assert "Show a further check" not in text


def test_solutions_are_open_and_sliders_show_their_first_state(sheets):
    text = squeeze("".join(sheets))
    looked_for = 0
    for page in contents.notebooks():
        notebook = page.read()
        for cell, inside in zip(
            notebook.cells, markup.in_solution(notebook), strict=True
        ):
            if "hide-cell" in cell.metadata.get("tags", []):
                continue
            for output in cell.get("outputs", []):
                shown = output.get("data", {}).get("text/plain", "")
                if shown.startswith("Slider at"):
                    words = shown.partition(": ")[2].split(" | ")[0]
                elif inside and output.get("text", "").strip():
                    words = output.text.strip().splitlines()[0]
                else:
                    continue
                assert squeeze(unicodedata.normalize("NFKC", words))[:40] in text
                looked_for += 1
    assert looked_for > 0


def test_every_pages_menu_leads_to_the_pdf_once(site, tmp_path):
    (tmp_path / "chapters").mkdir()
    names = [f"{page.docname}.html" for page in contents.pages()]
    paths = [shutil.copy(site / name, tmp_path / name) for name in names]
    add_to_site(b"an earlier one", tmp_path)
    add_to_site(b"the book", tmp_path)
    for path in paths:
        header = path.read_text(encoding="utf-8").partition("<article")[0]
        menu = BeautifulSoup(header, "html.parser").select_one(
            ".dropdown-download-buttons"
        )
        (link,) = menu.select("a[href$='.pdf']")
        assert (path.parent / link["href"]).read_bytes() == b"the book"
