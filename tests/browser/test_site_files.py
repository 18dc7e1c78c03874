"""The built site's files: links, downloads, and no path of this machine."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

from tests.tooling.trial import MYST
from tools import contents, markup

every_page = pytest.mark.parametrize(
    "page", contents.pages(), ids=lambda page: page.path.stem
)
# Every address that a release has had under chapters/. Only ever add to these.
RELEASED_NOTEBOOKS = """
    00_welcome 01_deaths_and_exposure 02_life_tables 03_age_groups 04_splines 05_topals
    06_pirls 07_italy 08_small_populations 09_penalties 10_newton 11_uncertainty
    12_florida 13_hidden_counts 14_which_method 15_your_data 16_borrowing_strength
    17_comparing_places
""".split()  # noqa: SIM905
RELEASED_APPENDICES = """
    notation matrix_calculus differences reference instructors bibliography
""".split()  # noqa: SIM905


@cache
def soup(path):
    return BeautifulSoup(path.read_bytes(), "html.parser")


@cache
def ids(path):
    return {tag["id"] for tag in soup(path).find_all(id=True)}


@every_page
def test_links_are_relative_and_lead_somewhere(site, page):
    path = site / f"{page.docname}.html"
    broken = []
    for tag in soup(path).find_all(lambda tag: {"href", "src"} & set(tag.attrs)):
        url = urlsplit(tag.get("href") or tag.get("src") or "")
        if url.scheme:
            continue
        target = (path.parent / unquote(url.path)).resolve() if url.path else path
        if not (target.is_relative_to(site.resolve()) and target.is_file()) or (
            url.fragment and unquote(url.fragment) not in ids(target)
        ):
            broken.append(url.geturl())
    assert broken == []


def test_every_page_names_its_icon(site):
    """Or else a browser asks for /favicon.ico, which is outside the site."""
    pages = [
        *site.glob("*.html"),
        *(site / f"{p.docname}.html" for p in contents.pages()),
    ]
    assert site / "index.html" in pages
    for path in pages:
        icon = soup(path).select_one("link[rel~=icon]")
        assert icon and (path.parent / icon["href"]).is_file(), path.name


def test_the_front_door_has_a_link_for_browsers_that_do_not_redirect(site):
    link = soup(site / "index.html").a
    assert link["href"] == f"{contents.pages()[0].docname}.html"
    assert link.text == "Mortality in Small Places"


@pytest.mark.parametrize("name", RELEASED_NOTEBOOKS + RELEASED_APPENDICES)
def test_a_released_address_leads_to_the_same_subject(site, name):
    subject = name.lstrip("0123456789")
    (page,) = [
        p for p in contents.pages() if p.path.stem.lstrip("0123456789") == subject
    ]
    if name != page.path.stem:
        link = soup(site / "chapters" / f"{name}.html").a
        assert link["href"] == f"{page.path.stem}.html"
    assert soup(site / f"{page.docname}.html").article
    downloads = site / "_sources" / "chapters"
    old, new = downloads / f"{name}{page.path.suffix}", downloads / page.path.name
    assert old.read_bytes() == new.read_bytes()


@every_page
def test_no_path_of_this_machine_shows(site, page):
    html = (site / f"{page.docname}.html").read_text(encoding="utf-8")
    assert str(contents.ROOT / "mortlib") not in html
    assert not re.findall(r"site-packages|ipykernel_\d| at 0x[0-9a-f]{6}", html)


@pytest.mark.parametrize("page", contents.notebooks(), ids=lambda page: page.path.stem)
def test_the_download_has_the_chapters_code_and_plain_prose(site, page):
    """nbval runs this same code, and the handouts' test runs it in another folder."""
    path = site / f"{page.docname}.html"
    link = soup(path).select_one("a.btn-download-source-button")["href"]
    download = nbformat.read(path.parent / link, as_version=4)
    nbformat.validate(download)

    def code(notebook):
        return [
            cell.source
            for cell in notebook.cells
            if cell.cell_type == "code" and cell.id != "install"
        ]

    assert code(download) == code(page.read())
    prose = "\n".join(markup.markdown(download))
    assert not re.findall(MYST, prose)
    assert not re.findall(r"\]\([\w-]+\.(?:ipynb|md)", prose)
