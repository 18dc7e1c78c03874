"""Handouts read in plain Jupyter, run anywhere, and never replace a student's work."""

import re
from urllib.parse import unquote

import nbformat
import pytest
from markdown_it import MarkdownIt

from tools import contents, markup
from tools.execute import execute_all
from tools.handouts import write_handouts

from .trial import MYST, write_book


def read(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook


def text_of(path):
    return "\n\n".join(cell.source for cell in read(path).cells)


@pytest.fixture
def trial(tmp_path):
    return write_book(tmp_path / "book")


def test_myst_becomes_plain_markdown(trial, tmp_path):
    write_handouts(tmp_path, trial)
    text = text_of(tmp_path / "trial.ipynb")
    assert text.startswith("# 1. A trial")
    assert "$$\na = b\n\\tag{1.1}\n$$" in text
    assert "> **Note**\n>\n> By (1.1),\n>\n> $$ c = d \\tag{1.2} $$" in text
    assert "   $$\n   e = f\n   \\tag{1.3}\n   $$" in text
    assert "### Exercise 1.3 Try ex-c ★★\n\nUse 3.21.\n\n# Your answer" in text
    assert "[the terms](terms.ipynb#The-mean)" in text
    assert "<details>\n<summary>Answer</summary>\n\nNo: $a = b$, by (1.1)." in text
    assert "secret" not in text


def test_a_students_work_is_kept(trial, tmp_path):
    folder = tmp_path / "my course"
    assert write_handouts(folder, trial) == []
    (folder / "trial.ipynb").write_text("my answers")
    (folder / "terms.ipynb").unlink()
    assert write_handouts(folder, trial) == [folder / "trial.ipynb"]
    assert (folder / "trial.ipynb").read_text() == "my answers"
    assert (folder / "terms.ipynb").exists()


@pytest.fixture(scope="module")
def handouts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("away from the book")
    write_handouts(folder)
    return folder


@pytest.mark.parametrize("page", contents.pages(), ids=lambda page: page.path.stem)
def test_handout_has_no_myst_solution_output_or_dead_link(handouts, page):
    path = handouts / f"{page.path.stem}.ipynb"
    notebook, source = read(path), page.read()
    assert not re.search(MYST, text_of(path))
    assert not any(cell.get("outputs") for cell in notebook.cells)

    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    assert [text for text in code if text != "# Your answer"] == [
        cell.source
        for cell, inside in zip(source.cells, markup.in_solution(source), strict=True)
        if cell.cell_type == "code" and not inside
    ]

    rendered = MarkdownIt().render("\n\n".join(markup.markdown(notebook)))
    for link in re.findall(r'href="(?!https?:)([^"]*)"', rendered):
        name, _, anchor = unquote(link).partition("#")
        headings = markup.headings(read(handouts / name))
        anchors = [h.content.replace(" ", "-").replace("`", "") for h in headings]
        assert not anchor or anchor in anchors


def test_handouts_run_and_leave_nothing_behind(handouts):
    paths = sorted(handouts.iterdir())
    assert len(paths) == len(contents.pages())
    assert {run.path.name: run.error for run in execute_all(paths) if run.error} == {}
    assert sorted(handouts.iterdir()) == paths
