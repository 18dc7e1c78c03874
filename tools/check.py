"""Check a stored chapter against the rules in docs/writing.md."""

import re
from collections.abc import Iterator

from markdown_it.token import Token
from nbformat import NotebookNode

from tools import exercises, figures, markup, prose_numbers
from tools.markup import Faults

# What nbval does not compare, and so is not stored.
NOT_STORED = ("image/png", "image/jpeg", "application/vnd.jupyter.widget-view+json")

_OWN_CELL = {"exercise", "solution-start", "solution-end"}
_TAGS = {"hide-input", "hide-cell"}
_UNREPEATABLE = {
    "a path of this machine": (
        r"(?<![\w.:/<])/(?:home|Users|root|tmp|var|private|usr|opt|work)/"
        r"|\b[A-Z]:\\|site-packages|ipykernel_\d"
    ),
    "a memory address": r" at 0x[0-9a-fA-F]+",
    "a timing": r"\bit/s|Wall time|per loop",
}
# Markup that CommonMark reads as plain text, but that MyST or Jupyter may not.
_STRAY_MARKUP = {
    "a colon fence": r"^:::",
    "a footnote": r"\[\^\w+\]",
    "LaTeX outside $...$": r"\\begin\{",
    "an equation label that does not close a $$ block of its own": r"\(eq-[\w-]+\)",
}
# What a table's text shows when it would not compare well under nbval.
_UNSTEADY_TABLES = {
    "a Series; show a DataFrame": r"(?m)\bdtype: \w+$",
    "a table cut short; show fewer rows or columns": r"\[\d+ rows x \d+ columns\]",
}


def faults(notebook: NotebookNode, chapter: int | None) -> list[str]:
    """What is wrong with the chapter of this number, or with None, with Welcome."""
    found = [
        *_code_cells(notebook),
        *_markup(notebook),
        *exercises.faults(notebook, chapter),
    ]
    if chapter is not None:
        found += figures.faults(notebook, chapter)
        if "Summary" not in [heading.content for heading in markup.headings(notebook)]:
            found.append((None, "there is no heading 'Summary'"))
    for cell, number in prose_numbers.unsupported(notebook):
        found.append((cell, f"{number} is in the prose, but in no output or code"))
    return [
        message if index is None else f"{_place(notebook, index)}: {message}"
        for index, message in found
    ]


def _place(notebook: NotebookNode, index: int) -> str:
    opening = " ".join(notebook.cells[index].source.split())[:32]
    return f'cell {index + 1} ("{opening}")'


def _code_cells(notebook: NotebookNode) -> Faults:
    if "widgets" in notebook.metadata:
        yield None, "widget state is stored; run refresh"
    for index, cell in enumerate(notebook.cells):
        for tag in sorted(set(cell.metadata.get("tags", [])) - _TAGS):
            yield index, f"the tag {tag} is not allowed"
        if cell.cell_type == "raw":
            yield index, "raw cells are not allowed"
        if cell.cell_type != "code":
            continue
        if cell.execution_count is None:
            yield index, "not executed; run refresh, or delete the cell if it is empty"
        if re.search(r"#\s*(NBVAL_|PYTEST_VALIDATE_)", cell.source):
            yield index, "a comment exempts this cell from nbval"
        alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
        for output in cell.outputs:
            data = output.get("data", {})
            text = markup.output_text(output)
            if output.output_type == "error":
                yield index, f"the output is an error, {output.ename}"
            if any(kind in data for kind in NOT_STORED):
                yield index, "an image or widget is stored; run refresh"
            if text.startswith("<Figure size") and not alt.strip():
                yield index, "the figure has no alt text"
            if re.match(r"\[?<(Axes|matplotlib)|Text\(", text):
                yield index, "the cell ends in a matplotlib call; add plt.show()"
            for what, pattern in (_UNREPEATABLE | _UNSTEADY_TABLES).items():
                if re.search(pattern, text):
                    yield index, f"the output holds {what}"
            if "<td>" in data.get("text/html", "") and re.search(r"-0\.0+\b", text):
                yield index, "the table holds -0.0; add 0 after rounding"
            if "hide-cell" in cell.metadata.get("tags", []):
                if re.search(r"\bFalse\b", text):
                    yield index, "a folded check says False"
            elif re.search(r"(?m)\bTrue_?(?:$|[,;\])]| +(?:True|False))", text):
                yield index, "a bare True shows; print two numbers, or tag it hide-cell"


def _markup(notebook: NotebookNode) -> Faults:
    first = notebook.cells[0] if notebook.cells else None
    if not (
        first and first.cell_type == "markdown" and re.match(r"# \D", first.source)
    ):
        yield None, "the first cell must open with '# Title', without a number"
    labels = markup.equation_labels(notebook)
    for label in sorted({label for label in labels if labels.count(label) > 1}):
        yield None, f"two equations have the label {label}"
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type != "markdown":
            continue
        whole = markup.sole_directive(cell)
        for token in markup.walk(cell.source):
            if directive := markup.as_directive(token):
                if directive.name not in markup.ADMONITIONS | _OWN_CELL:
                    yield index, f"the directive {{{directive.name}}} is not allowed"
                elif directive.name in _OWN_CELL and directive != whole:
                    yield index, f"{{{directive.name}}} needs a cell of its own"
            for part in [token, *(token.children or [])]:
                for message in _token_faults(part, labels):
                    yield index, message


def _token_faults(token: Token, labels: list[str]) -> Iterator[str]:
    if token.type in ("html_block", "html_inline"):
        yield f"raw HTML is not allowed: {token.content.strip()[:30]}"
    elif token.type == "myst_role":
        if token.meta["name"] != "eq":
            yield f"the role {{{token.meta['name']}}} is not allowed"
        elif token.content not in labels:
            yield f"no equation in this chapter has the label {token.content}"
    elif token.type.startswith("myst_"):
        yield "MyST targets, comments and breaks are not allowed"
    elif token.type == "image":
        yield "images are not allowed; draw figures with code"
    elif token.type == "math_inline_double":
        yield "a $$ block needs a blank line before and after it"
    elif token.type == "text":
        for what, pattern in _STRAY_MARKUP.items():
            if re.search(pattern, token.content):
                yield f"{what} is not allowed"
