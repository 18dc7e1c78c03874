"""Check a stored chapter against the rules in docs/writing.md."""

import ast
import re
from collections.abc import Iterator

from IPython.core.inputtransformer2 import TransformerManager
from markdown_it.token import Token
from nbformat import NotebookNode

from tools import markup, prose_numbers

# What nbval does not compare, and so is not stored.
NOT_STORED = ("image/png", "image/jpeg", "application/vnd.jupyter.widget-view+json")

_OWN_CELL = {"exercise", "solution-start", "solution-end"}
_TAGS = {"hide-input"}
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

# A fault is the index of its cell, or None for the whole chapter, and a message.
Faults = Iterator[tuple[int | None, str]]


def faults(notebook: NotebookNode, *, is_chapter: bool = True) -> list[str]:
    """What is wrong with a notebook. Welcome needs no summary or exercises."""
    found = [
        *_code_cells(notebook),
        *_markup(notebook),
        *_solutions(notebook),
        *_names_from_solutions(notebook),
        *(_ending(notebook) if is_chapter else ()),
    ]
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
            text = output.get("text") or data.get("text/plain", "")
            if output.output_type == "error":
                yield index, f"the output is an error, {output.ename}"
            if any(kind in data for kind in NOT_STORED):
                yield index, "an image or widget is stored; run refresh"
            if text.startswith("<Figure size") and not alt.strip():
                yield index, "the figure has no alt text"
            if re.match(r"\[?<(Axes|matplotlib)|Text\(", text):
                yield index, "the cell ends in a matplotlib call; add plt.show()"
            for what, pattern in _UNREPEATABLE.items():
                if re.search(pattern, text):
                    yield index, f"the output holds {what}"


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


def _solutions(notebook: NotebookNode) -> Faults:
    """Each exercise is followed at once by its drop-down solution, which ends."""
    directives = [markup.sole_directive(cell) for cell in notebook.cells]
    opened = None
    for index, directive in enumerate(directives):
        if directive is None:
            if opened is not None and notebook.cells[index].cell_type == "markdown":
                tokens = markup.parse(notebook.cells[index].source)
                if any(token.type == "heading_open" for token in tokens):
                    yield index, "a solution cannot hold a heading"
        elif directive.name == "exercise":
            label = directive.options.get("label")
            after = directives[index + 1] if index + 1 < len(directives) else None
            if not label:
                yield index, "the exercise has no :label:"
            elif not after or (after.name, after.argument) != ("solution-start", label):
                yield index, f"the next cell must be {{solution-start}} {label}"
        elif directive.name == "solution-start":
            if opened is not None:
                yield opened, "the solution has no {solution-end}"
            if directive.options.get("class") != "dropdown":
                yield index, "the solution needs ':class: dropdown'"
            opened = index
        elif directive.name == "solution-end":
            if opened is None:
                yield index, "no solution is open here"
            elif opened == index - 1:
                yield opened, "the solution is empty"
            opened = None
    if opened is not None:
        yield opened, "the solution has no {solution-end}"


def _names_from_solutions(notebook: NotebookNode) -> Faults:
    """Handouts drop the solutions, so no other cell may depend on one."""
    in_solutions: set[str] = set()
    elsewhere: set[str] = set()
    for index, inside in enumerate(markup.in_solution(notebook)):
        cell = notebook.cells[index]
        if cell.cell_type != "code":
            continue
        defined, used = _names(cell.source)
        (in_solutions if inside else elsewhere).update(defined)
        if not inside:
            for name in sorted(used & in_solutions - elsewhere):
                yield index, f"{name} is defined only in a solution"


def _names(code: str) -> tuple[set[str], set[str]]:
    """The names that some code defines, and those that it uses."""
    defined: set[str] = set()
    used: set[str] = set()
    for node in ast.walk(ast.parse(TransformerManager().transform_cell(code))):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.arg):
            defined.add(node.arg)
        elif isinstance(node, ast.alias):
            defined.add((node.asname or node.name).partition(".")[0])
    return defined, used


def _ending(notebook: NotebookNode) -> Faults:
    if "Summary" not in [heading.content for heading in markup.headings(notebook)]:
        yield None, "there is no heading 'Summary'"
    directives = map(markup.sole_directive, notebook.cells)
    count = sum(d is not None and d.name == "exercise" for d in directives)
    if count < 3:
        yield None, f"a chapter needs at least 3 exercises, and this has {count}"
