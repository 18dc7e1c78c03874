"""The chapter check passes a good chapter, and finds each kind of fault."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell

from tools import check

from .trial import chapter, code


def shows(data, **metadata):
    cell = code("show()", **metadata)
    cell.outputs = [new_output("display_data", data=data)]
    return cell


def only_fault(notebook):
    (fault,) = check.faults(notebook)
    return fault


FIGURE = {"text/plain": "<Figure size 640x480 with 1 Axes>"}


def test_a_good_chapter_passes():
    assert check.faults(chapter(shows(FIGURE, mystnb={"image": {"alt": "A"}}))) == []


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_code_cell("x = 1"), "not executed"),
        (shows(FIGURE), "no alt text"),
        (shows({"image/png": "AAAA"}), "image or widget is stored"),
        (shows({"text/plain": "[<matplotlib.lines.Line2D>]"}), "plt.show()"),
        (code("f()", "Wrote /tmp/abc/out.csv"), "a path"),
        (code("f()", r"C:\Users\me\out.csv"), "a path"),
        (code("f()", "<Thing at 0x7f00aa>"), "memory address"),
        (code("f()", "Wall time: 3 s"), "a timing"),
        (code("f()  # NBVAL_IGNORE_OUTPUT"), "exempts"),
        (code("f()", tags=["nbval-skip"]), "tag nbval-skip"),
        (new_raw_cell("x"), "raw cells"),
        (new_markdown_cell("See {cite}`x`."), "role {cite}"),
        (new_markdown_cell("```{tip}\nSee {ref}`x`.\n```"), "role {ref}"),
        (new_markdown_cell("See {eq}`eq-elsewhere`."), "label eq-elsewhere"),
        (new_markdown_cell("$$\nx\n$$ (eq-first)"), "two equations"),
        (new_markdown_cell("```{figure} a.png\n```"), "directive {figure}"),
        (new_markdown_cell("One<br>two"), "raw HTML"),
        (new_markdown_cell("(target)="), "targets"),
        (new_markdown_cell("![a](a.png)"), "images"),
        (new_markdown_cell("Text\n$$x$$\nmore"), "blank line"),
        (new_markdown_cell(":::{note}"), "colon fence"),
        (new_markdown_cell(r"\begin{align}x\end{align}"), "LaTeX outside"),
        (new_markdown_cell("Hi\n\n```{exercise}\n:label: x\n```"), "cell of its own"),
        (new_markdown_cell("```{exercise}\n:label: x\n```"), "next cell must be"),
        (new_markdown_cell("```{solution-end}\n```"), "no solution is open"),
    ],
)
def test_a_faulty_cell_is_named(cell, message):
    assert message in only_fault(chapter(cell))


def test_an_error_output_is_a_fault():
    cell = code("1 / 0")
    cell.outputs = [new_output("error", ename="ZeroDivisionError", evalue="")]
    assert only_fault(chapter(cell)).startswith('cell 3 ("1 / 0"): the output is an')


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("# A trial", "# 3. A trial", "without a number"),
        ("## Summary", "## The end", "no heading 'Summary'"),
        ("ex-c\n:class: dropdown", "ex-c", "dropdown"),
        ("The secret is", "## The secret is", "cannot hold a heading"),
    ],
)
def test_a_fault_of_structure_is_found(old, new, message):
    notebook = chapter()
    cell = next(cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    assert message in only_fault(notebook)


@pytest.mark.parametrize(
    ("dropped", "message"), [(5, "at least 3 exercises"), (1, "no {solution-end}")]
)
def test_a_chapter_cut_short_is_found(dropped, message):
    notebook = chapter()
    del notebook.cells[-dropped:]
    assert message in only_fault(notebook)


def test_welcome_needs_no_ending():
    notebook = chapter()
    del notebook.cells[2:]
    assert check.faults(notebook, is_chapter=False) == []


def test_a_name_cannot_leave_its_solution():
    notebook = chapter()
    notebook.cells.append(code("print(secret)"))
    assert "secret is defined only in a solution" in only_fault(notebook)


PRINTED = code("f(level=0.8)", "-0.125 1,234.56 3e-04 52.4% [1,250]\n")


@pytest.mark.parametrize(
    "prose",
    [
        "77.54, or 77.5.",
        "0.125 and 0.12 and 0.13 and \N{MINUS SIGN}0.1",
        "1,234.6 and 0.0003",
        "80%, 52% or 12.5 per cent, so 52-80%",
        "Whole numbers such as 1980 and 10,000, Python 3.11 and version 1.2.3",
        "$9.99$, `9.99` and [9.99](terms.md)",
        "## 9.99",
    ],
)
def test_numbers_that_agree_pass(prose):
    assert check.faults(chapter(PRINTED, new_markdown_cell(prose))) == []


@pytest.mark.parametrize(
    ("prose", "number"),
    [
        ("It is 77.6 years.", "77.6"),
        ("It is 77.50.", "77.50"),
        ("It is **1,234.5**.", "1,234.5"),
        ("It covers 81%.", "81%"),
        ("It covers 81 per cent.", "81 per cent"),
        ("It covers 75-80%.", "75"),
        ("It is 80.0 years.", "80.0"),
        ("```{note}\nIt is 9.99.\n```", "9.99"),
        ("| a |\n|---|\n| 9.99 |", "9.99"),
    ],
)
def test_a_number_that_disagrees_is_named(prose, number):
    fault = only_fault(chapter(PRINTED, new_markdown_cell(prose)))
    assert f": {number} is in the prose" in fault


def test_a_changed_output_fails_the_prose():
    notebook = chapter()
    notebook.cells[1].outputs[0].text = "77.56\n"
    assert "77.5 is in the prose" in only_fault(notebook)
