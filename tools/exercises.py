"""Check what a chapter asks of its reader: quick checks, exercises and solutions."""

import ast
import re
from collections.abc import Iterator

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from tools import markup
from tools.markup import Faults


def faults(notebook: NotebookNode, chapter: int | None) -> Faults:
    """What is wrong with the questions. Only a numbered chapter must have some."""
    yield from _solutions(notebook)
    yield from _names_from_solutions(notebook)
    yield from _quick_checks(notebook, required=chapter is not None)
    functions = list(function_exercises(notebook))
    for index, given, solution in functions:
        yield from ((index, fault) for fault in _function_faults(given, solution))
    if chapter is None:
        return
    count = sum(_name(cell) == "exercise" for cell in notebook.cells)
    if count < 3:
        yield None, f"a chapter needs at least 3 exercises, and this has {count}"
    if chapter > 1 and not functions:
        yield None, "no exercise asks for a function, with a stub and a check"


def function_exercises(
    notebook: NotebookNode,
) -> Iterator[tuple[int, list[NotebookNode], list[NotebookNode]]]:
    """Each exercise that has a stub: its index, its code cells and its solution's."""
    cells = notebook.cells
    for index, cell in enumerate(cells):
        start = _after_code(cells, index)
        if _name(cell) == "exercise" and start > index + 1:
            ends = (
                i for i in range(start, len(cells)) if _name(cells[i]) == "solution-end"
            )
            solution = cells[start : next(ends, start)]
            code = [cell for cell in solution if cell.cell_type == "code"]
            yield index, cells[index + 1 : start], code


def _name(cell: NotebookNode) -> str | None:
    directive = markup.sole_directive(cell)
    return directive.name if directive else None


def _after_code(cells: list[NotebookNode], index: int) -> int:
    """The index of the next cell that is not code."""
    later = range(index + 1, len(cells))
    return next((i for i in later if cells[i].cell_type != "code"), len(cells))


def _function_faults(
    given: list[NotebookNode], solution: list[NotebookNode]
) -> Iterator[str]:
    stubs = {
        node.name
        for cell in given
        for node in _parse(cell.source).body
        if isinstance(node, ast.FunctionDef)
    }
    calls = _checks(given)
    if not (stubs and calls):
        yield "the code before the solution must be a stub and calls of check_answer"
        return
    for call in calls:
        if any(stubs & _names(expected)[1] for expected in call.args[1:]):
            yield "the expected value comes from the stub, so any answer would pass"
    if _verdicts(given) != ["Not written yet"] * len(_verdicts(given)):
        yield "with the stub, every check must say 'Not written yet'"
    if not set(map(ast.dump, calls)) <= set(map(ast.dump, _checks(solution))):
        yield "the solution must repeat the exercise's calls of check_answer"
    elif _verdicts(solution).count("Right") < max(len(_verdicts(given)), 1):
        yield "with the solution, every check must say 'Right'"


def _checks(cells: list[NotebookNode]) -> list[ast.Call]:
    return [
        node
        for cell in cells
        for node in ast.walk(_parse(cell.source))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "ml.check_answer"
    ]


def _verdicts(cells: list[NotebookNode]) -> list[str]:
    text = "\n".join(markup.output_text(out) for cell in cells for out in cell.outputs)
    return re.findall(r"(?m)^(Right|Not yet|Not written yet)[.:]", text)


def _quick_checks(notebook: NotebookNode, required: bool) -> Faults:
    """A quick check has its folded answer with it, and one comes before the summary."""
    found = False
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type != "markdown":
            continue
        if required and not found and re.search(r"(?m)^## Summary$", cell.source):
            yield None, "there is no quick check before the summary"
        boxes = [*map(markup.as_directive, markup.parse(cell.source)), None]
        for box, after in zip(boxes, boxes[1:], strict=False):
            if box and box.argument == "Quick check":
                found = True
                if not (after and after.argument == "Answer" and after.is_folded):
                    yield index, "an Answer with ':class: dropdown' must come next"


def _solutions(notebook: NotebookNode) -> Faults:
    """Each exercise has a mark, and is followed by its folded solution, which ends."""
    directives = [*map(markup.sole_directive, notebook.cells), None]
    opened = None
    for index, cell in enumerate(notebook.cells):
        directive = directives[index]
        if directive is None:
            if opened is not None and cell.cell_type == "markdown":
                tokens = markup.parse(cell.source)
                if any(token.type == "heading_open" for token in tokens):
                    yield index, "a solution cannot hold a heading"
        elif directive.name == "exercise":
            label = directive.options.get("label")
            after = directives[_after_code(notebook.cells, index)]
            if not label:
                yield index, "the exercise has no :label:"
            elif not after or (after.name, after.argument) != ("solution-start", label):
                yield index, f"the next cell must be {{solution-start}} {label}"
            if not re.fullmatch("[^★]+ ★{1,3}", directive.argument):
                yield index, "the title must end in its difficulty: ★, ★★ or ★★★"
        elif directive.name == "solution-start":
            if opened is not None:
                yield opened, "the solution has no {solution-end}"
            if not directive.is_folded:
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
        defined, used = _names(_parse(cell.source))
        (in_solutions if inside else elsewhere).update(defined)
        if not inside:
            for name in sorted(used & in_solutions - elsewhere):
                yield index, f"{name} is defined only in a solution"


def _names(code: ast.AST) -> tuple[set[str], set[str]]:
    """The names that some code defines, and those that it uses."""
    defined: set[str] = set()
    used: set[str] = set()
    for node in ast.walk(code):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.arg):
            defined.add(node.arg)
        elif isinstance(node, ast.alias):
            defined.add((node.asname or node.name).partition(".")[0])
    return defined, used


def _parse(code: str) -> ast.Module:
    return ast.parse(TransformerManager().transform_cell(code))
