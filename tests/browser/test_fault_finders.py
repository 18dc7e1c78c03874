"""Each check of a page fails when that fault is put into a page."""

import pytest

from tools import contents
from tools.run import server

from .visit import PHONE

WIDE = "<table style='min-width:900px'><tr><td>wide</table>"
# Contrast is measured on a sample, which must not miss the last of many like words.
WORDS = "<span style='color:#ddd'>word</span> " * 5
DARK = f"<div style='background:#111'>{WORDS}"
ON_WHITE = f"{DARK}<p style='background:#fff'>{WORDS}</div>"
FADED = f"{DARK}<p style='opacity:.3'>{WORDS}</div>"


@pytest.fixture
def reader(revisit, address):
    with revisit(f"{address}{contents.pages()[-1].docname}.html", **PHONE) as reader:
        reader.wait_until_ready()
        yield reader


@pytest.mark.parametrize(
    ("finder", "html"),
    [
        ("untypeset", r"<span class='math'>\(x\)</span>"),
        ("untypeset", "<p>Let $x be</p>"),
        ("cut_off", WIDE),
        ("cut_off", f"<div style='overflow:hidden'>{WIDE}</div>"),
        ("bad_images", "<img src='missing.png' alt='A line'>"),
        ("inaccessible", "<input type='range'>"),
        ("inaccessible", ON_WHITE),
        ("inaccessible", FADED),
    ],
)
def test_a_planted_fault_is_found(reader, finder, html):
    assert getattr(reader, finder)() == []
    article = reader.page.locator("article")
    article.evaluate("(e, html) => e.insertAdjacentHTML('beforeend', html)", html)
    assert getattr(reader, finder)() != []


def test_a_script_error_and_a_missing_file_are_recorded(reader):
    with reader.page.expect_event("pageerror"):
        reader.page.add_script_tag(content="throw new Error('planted')")
    with reader.page.expect_console_message():
        reader.page.evaluate("fetch('missing.png').then(() => {})")
    assert [problem.split(":")[0] for problem in reader.problems] == [
        "script",
        "console",
    ]


def test_a_request_to_another_server_is_recorded(reader, site):
    with server.open_server(site, 0) as other:
        url = server.address(other)
        with reader.page.expect_request(url):
            reader.page.evaluate("url => { fetch(url).catch(() => {}) }", url)
    assert f"another host: {url}" in reader.problems
