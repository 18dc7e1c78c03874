"""Captions, tables, folds and marks, as the site shows them in a small book."""

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell

from chapters._ext.cells import tidy_table

from .trial import build, code, function_exercise, write_book

LOOP = 'for x in [1]:\n\n    print("a < b", x)\n'


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    root = write_book(
        tmp_path_factory.mktemp("book"),
        new_markdown_cell("Look at Figure 1.1, and at `Figure 1.1`."),
        code(
            "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()",
            tags=["hide-input"],
            mystnb={"image": {"alt": "A line"}},
        ),
        new_markdown_cell("**Figure 1.1.** The line $y = x$."),
        code("import pandas as pd\npd.DataFrame({'bias': [-1.5]}).rename_axis('n')"),
        code("print('agrees:', mean > 0)", tags=["hide-cell"]),
        code(LOOP),
        code("import numpy as np\nprint(np.eye(2))"),
        *function_exercise(),
    )
    result = build(root)
    assert result.returncode == 0, result.stdout
    html = (root / "_build/html/chapters/trial.html").read_bytes()
    return BeautifulSoup(html, "html.parser").select_one("article.bd-article")


def texts(soup, selector):
    return [tag.text.strip() for tag in soup.select(selector)]


def test_a_figure_holds_its_caption_and_the_prose_links_to_it(page):
    figure = page.select_one("figure#figure-1-1")
    assert figure.img["alt"] == "A line"
    assert figure.figcaption.text.startswith("Figure 1.1. The line")
    assert figure.figcaption.select(".math")
    assert not figure.find_parent("details")
    assert texts(page, 'a[href="#figure-1-1"]') == ["Figure\N{NO-BREAK SPACE}1.1"]


def test_checks_and_answers_are_folded_but_a_stub_is_not(page):
    folds = {next(fold.stripped_strings): fold.text for fold in page.select("details")}
    assert "agrees: True" in folds["Show a further check"]
    assert "No:" in folds["Answer"]
    assert "For the curious" in folds["An aside"]
    assert not page.select("details[open]")
    assert "Not written yet" in page.text
    assert "Not written yet" not in "".join(texts(page, "details"))


def test_difficulty_is_said_in_words(page):
    marks = page.select(".exercise .admonition-title .difficulty")
    assert [mark["aria-label"] for mark in marks] == ["Difficulty: moderate"] * 4
    assert page.text.count("★") == 8


def test_lines_know_their_indent_and_copy_unchanged(page):
    (pre,) = [pre for pre in page.select("pre") if pre.text.startswith("for x")]
    assert pre.text == LOOP
    assert [line.get("style") for line in pre.select(".line")][1:] == [
        None,
        "--indent:4",
    ]
    assert texts(page, ".aligned") == ["[[1. 0.]\n [0. 1.]]"]


def test_a_table_has_one_row_of_headers(page):
    assert texts(page, "table.dataframe :is(th, td)") == ["n", "bias", "0", "−1.5"]


def test_tidying_a_table_loses_nothing():
    table = pd.DataFrame(
        {"sex": ["f", "f"], "ages": ["0-4", "5-9"], "e0": [-1, 2], "name": "<b>D-1"}
    )
    html = table.set_index(["sex", "ages"]).to_html()
    tidy = BeautifulSoup(tidy_table(html), "html.parser")
    assert texts(tidy, "thead th") == ["sex", "ages", "e0", "name"]
    assert texts(tidy, "tbody tr:first-child > *") == ["f", "0-4", "−1", "<b>D-1"]
    assert texts(tidy, "thead .words") == ["sex", "name"]
