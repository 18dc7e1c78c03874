"""The chapter check passes a good chapter, and finds each kind of fault."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell

from tools import check, figures

from .trial import chapter, code, function_exercise


def shows(data, **metadata):
    cell = code("show()", **metadata)
    cell.outputs = [new_output("display_data", data=data)]
    return cell


def only_fault(notebook, number=1):
    (fault,) = check.faults(notebook, number)
    return fault


FIGURE = {"text/plain": "<Figure size 640x480 with 1 Axes>"}


def figure(label, words="Rates."):
    drawn = shows(FIGURE, mystnb={"image": {"alt": "A"}})
    return [drawn, new_markdown_cell(f"**Figure {label}.** {words}")]


def test_a_good_chapter_passes():
    folded = code("agree()", "same: True\n", tags=["hide-cell"])
    titled = code("title()", "True rates, and the True schedule\n")
    cells = [*figure("2.1", "See Figure 2.1."), folded, titled, *function_exercise()]
    assert check.faults(chapter(*cells), 2) == []


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_code_cell("x = 1"), "not executed"),
        (figure("1.1")[0], "must be a caption"),
        (shows({"text/plain": "Slider at n = 1"}), "must be a caption"),
        (figure("1.1")[1], "must follow a figure"),
        (new_markdown_cell("See figure 1.4."), "no Figure 1.4"),
        (code("f()", "same: True\n"), "bare True"),
        (shows({"text/plain": "np.True_"}), "bare True"),
        (code("f()", "[ True  True]\n"), "bare True"),
        (code("f()", "same: False\n", tags=["hide-cell"]), "says False"),
        (shows({"text/plain": "0  1.5\ndtype: float64"}), "a Series"),
        (shows({"text/plain": "...\n[99 rows x 2 columns]"}), "cut short"),
        (shows({"text/plain": "a -0.0", "text/html": "<td>-0.0</td>"}), "-0.0"),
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
        (
            new_markdown_cell("Hi\n\n```{exercise} A ★\n:label: x\n```"),
            "cell of its own",
        ),
        (new_markdown_cell("```{exercise} A ★\n:label: x\n```"), "next cell must be"),
        (new_markdown_cell("```{solution-end}\n```"), "no solution is open"),
    ],
)
def test_a_faulty_cell_is_named(cell, message):
    assert message in only_fault(chapter(cell))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([shows(FIGURE), figure("1.1")[1]], "no alt text"),
        (figure("1.2"), "should be Figure 1.1"),
        (figure("1.1", "Rates.\n\nMore."), "one paragraph"),
        (figure("1.1", "It is 9.99."), "9.99 is in the prose"),
    ],
)
def test_a_faulty_figure_is_named(cells, message):
    assert message in only_fault(chapter(*cells))


def test_a_new_figure_takes_its_number_and_the_prose_follows():
    prose = new_markdown_cell("Figure 1.1, figure 1.new-hill, and section 1.1.")
    notebook = chapter(*figure("1.new-hill"), *figure("1.1"), prose)
    figures.renumber(notebook, 1)
    assert notebook.cells[6].source == "Figure 1.2, figure 1.1, and section 1.1."
    assert check.faults(notebook, 1) == []


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([*figure("1.2"), *figure("1.2")], "two captions"),
        (figure("1.2", "Unlike Figure 1.1."), "no Figure 1.1"),
    ],
)
def test_renumbering_hides_no_bad_reference(cells, message):
    notebook = chapter(*cells)
    figures.renumber(notebook, 1)
    assert message in " ".join(check.faults(notebook, 1))


def test_a_function_is_asked_for_from_chapter_2():
    assert "asks for a function" in only_fault(chapter(), 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ml.check_answer", "print", "a stub and calls"),
        (", 5)", ", double(2.5))", "any answer would pass"),
        ("x\n\nml.check_answer(double(2.5), 5)", "x", "must repeat"),
        ("Not written yet:", "Right.", "with the stub"),
        ("Right.", "Not yet: you have 4", "with the solution"),
    ],
)
def test_a_faulty_function_exercise_is_named(old, new, message):
    cells = function_exercise()
    for cell in cells:
        cell.source = cell.source.replace(old, new)
        for output in cell.get("outputs", []):
            output.text = output.text.replace(old, new)
    assert message in only_fault(chapter(*cells), 2)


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
        ("ex-c ★★", "ex-c", "difficulty"),
        ("ex-c ★★", "ex-c ★★★★", "difficulty"),
        ("} Quick check", "} Think", "no quick check"),
        ("Answer\n:class: dropdown", "Answer", "an Answer with"),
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
    assert check.faults(notebook, None) == []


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
    assert check.faults(chapter(PRINTED, new_markdown_cell(prose)), 1) == []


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


def test_a_table_bears_out_the_prose_by_its_cells_alone():
    table = shows({"text/html": '<td style="width: 9.99em">1.25</td>'})
    fault = only_fault(chapter(table, new_markdown_cell("It is 1.25, not 9.99.")))
    assert ": 9.99 is in the prose" in fault


def test_a_changed_output_fails_the_prose():
    notebook = chapter()
    notebook.cells[1].outputs[0].text = "77.56\n"
    assert "77.5 is in the prose" in only_fault(notebook)
