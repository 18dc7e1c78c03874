"""Handouts read in plain Jupyter, run anywhere, and never replace a student's work."""

import re
from functools import cache
from urllib.parse import unquote

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_notebook

from tools import contents, exercises, markup
from tools.execute import execute
from tools.handouts import write_handouts

from .trial import MYST, code, function_exercise, write_book


def read(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook


def text_of(path):
    return "\n\n".join(cell.source for cell in read(path).cells)


@cache
def anchors_in(path):
    headings = markup.headings(read(path))
    return [h.content.replace(" ", "-").replace("`", "") for h in headings]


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
    assert "> **An aside**\n>\n> For the curious." in text
    assert "*See answer 1 at the end of this notebook.*" in text
    assert "## Answers to quick checks\n\n**1.** No: $a = b$, by (1.1)." in text
    assert "secret" not in text


def test_a_stub_and_the_folds_are_kept(tmp_path):
    folded = code("agree()", tags=["hide-cell"])
    write_handouts(
        tmp_path, write_book(tmp_path / "book", folded, *function_exercise())
    )
    check, _question, stub, verdict, after = read(tmp_path / "trial.ipynb").cells[2:7]
    assert check.metadata == {"jupyter": {"source_hidden": True}}
    assert stub.source.endswith("return None")
    assert verdict.source.startswith("ml.check_answer")
    assert after.cell_type == "markdown"
    assert "2 * x" not in text_of(tmp_path / "trial.ipynb")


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

    kept = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    assert [text for text in kept if text != "# Your answer"] == [
        cell.source
        for cell, inside in zip(source.cells, markup.in_solution(source), strict=True)
        if cell.cell_type == "code" and not inside
    ]

    rendered = MarkdownIt().render("\n\n".join(markup.markdown(notebook)))
    for link in re.findall(r'href="(?!https?:)([^"]*)"', rendered):
        name, _, anchor = unquote(link).partition("#")
        assert not anchor or anchor in anchors_in(handouts / name)
        assert (handouts / name).is_file()


SKEW = """\
def _skewed(right):
    def skew(value):
        return tuple(map(skew, value)) if type(value) is tuple else 1.02 * value
    return lambda *args, **options: skew(right(*args, **options))
"""


def attempts(page):
    """Cells that answer each function exercise, first rightly and then 2% off."""
    for _, given, solution in exercises.function_exercises(page.read()):
        for cell in solution:
            yield new_code_cell(cell.source)
            if "check_answer" in cell.source:
                break
        names = re.findall(r"(?m)^def (\w+)", given[0].source)
        wrong = SKEW + "".join(f"{name} = _skewed({name})\n" for name in names)
        yield new_code_cell(given[-1].source, metadata={"verdict": "right"})
        yield new_code_cell(wrong + given[-1].source, metadata={"verdict": "wrong"})


def test_handouts_run_judge_answers_and_leave_nothing_behind(tmp_path):
    """One kernel forgets its names between handouts, and turns no figure into pixels.

    That halves the time. nbval gives the same cells a fresh kernel, and draws them.
    """
    write_handouts(tmp_path)
    assert len(list(tmp_path.iterdir())) == len(contents.pages())
    cells = [new_code_cell("%config InlineBackend.figure_formats = set()")]
    for page in contents.notebooks():
        handout = read(tmp_path / page.path.name).cells
        for cell in [new_code_cell("%reset -f"), *handout, *attempts(page)]:
            cell.id, cell.metadata.page = f"cell-{len(cells)}", page.path.name
            cells.append(cell)
    nbformat.write(new_notebook(cells=cells), tmp_path / "all.ipynb")
    paths = sorted(tmp_path.iterdir())
    run = execute(tmp_path / "all.ipynb")
    assert run.error is None
    assert sorted(tmp_path.iterdir()) == paths

    judged = [
        (cell.metadata.page, cell.metadata.verdict, markup.output_text(cell.outputs[0]))
        for cell in run.notebook.cells
        if "verdict" in cell.metadata
    ]
    assert judged
    for name, verdict, said in judged:
        assert ("Not yet" in said) == (verdict == "wrong"), (name, said)
        assert "Not written" not in said, name
