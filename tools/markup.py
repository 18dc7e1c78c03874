"""Read the small part of MyST Markdown that the chapters use."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin
from nbformat import NotebookNode

ADMONITIONS = {"note", "warning", "tip", "admonition"}

# A fault is the index of its cell, or None for the whole chapter, and a message.
Faults = Iterator[tuple[int | None, str]]

_PARSER = (
    MarkdownIt("commonmark")
    .enable("table")
    .use(dollarmath_plugin, double_inline=True)
    .use(myst_role_plugin)
    .use(myst_block_plugin)
)


@dataclass(frozen=True)
class Directive:
    """A fenced block such as a note or an exercise."""

    name: str
    argument: str
    options: dict[str, str]
    body: str

    @property
    def is_folded(self) -> bool:
        return self.options.get("class") == "dropdown"


def parse(text: str) -> list[Token]:
    """The block tokens of some Markdown. A directive stays one token."""
    return _PARSER.parse(text)


def as_directive(token: Token) -> Directive | None:
    """The directive that a token holds, if it is one."""
    head = re.fullmatch(r"\{([\w:-]+)\}\s*(.*)", token.info.strip())
    if token.type != "fence" or not head:
        return None
    lines = token.content.splitlines()
    options = {}
    while lines and (option := re.fullmatch(r":([\w-]+):(.*)", lines[0])):
        options[option[1]] = option[2].strip()
        del lines[0]
    return Directive(head[1], head[2], options, "\n".join(lines).strip("\n"))


def walk(text: str, skip: str | None = None) -> Iterator[Token]:
    """Block tokens, with those inside directives, except the directive `skip`."""
    for token in parse(text):
        yield token
        directive = as_directive(token)
        if directive and directive.name != skip:
            yield from walk(directive.body, skip)


def sole_directive(cell: NotebookNode) -> Directive | None:
    """The directive that makes up the whole of a cell, if one does."""
    tokens = parse(cell.source) if cell.cell_type == "markdown" else []
    return as_directive(tokens[0]) if len(tokens) == 1 else None


def markdown(notebook: NotebookNode) -> list[str]:
    """The text of each Markdown cell."""
    return [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]


def output_text(output: NotebookNode) -> str:
    """What a cell's output says in plain text."""
    return output.get("text") or output.get("data", {}).get("text/plain", "")


def fold_in_jupyter(cell: NotebookNode) -> None:
    """Have Jupyter fold the code that the site folds."""
    if {"hide-input", "hide-cell"} & set(cell.metadata.get("tags", [])):
        cell.metadata["jupyter"] = {"source_hidden": True}


def headings(notebook: NotebookNode) -> list[Token]:
    """The inline token of each heading."""
    tokens = [token for text in markdown(notebook) for token in parse(text)]
    return [tokens[i + 1] for i, t in enumerate(tokens) if t.type == "heading_open"]


def equation_labels(notebook: NotebookNode) -> list[str]:
    """The labels of the numbered equations, in order."""
    return [
        token.info
        for text in markdown(notebook)
        for token in walk(text)
        if token.type == "math_block_label"
    ]


def in_solution(notebook: NotebookNode) -> list[bool]:
    """For each cell, whether it belongs to a solution, its two markers included."""
    flags = []
    inside = False
    for cell in notebook.cells:
        directive = sole_directive(cell)
        name = directive.name if directive else None
        inside = inside or name == "solution-start"
        flags.append(inside)
        inside = inside and name != "solution-end"
    return flags
