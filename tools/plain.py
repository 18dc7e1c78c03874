"""Turn a page of the book into a notebook that needs no MyST to read."""

import inspect
import pkgutil
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools import markup
from tools.contents import Page
from tools.refresh import METADATA

# Where a link to a page and "#anchor" should lead. With None only its words remain.
Address = Callable[[Page, str], str | None]

CREDIT = (
    "---\n\nFrom *Mortality in Small Places*, by its contributors. Text under "
    "CC BY 4.0, code under the MIT licence. The code runs wherever the book's library "
    "`mortlib` is installed, and its sliders need `ipywidgets`."
)
_LINK = re.compile(
    r"\[([^\[\]]*)\]\(([\w-]+\.(?:ipynb|md)|\.\./[\w-]+\.zip)?(#[^)\s]+)?\)"
)
_MATHS = re.compile(r"(?<!\\)(\$\$?).+?(?<!\\)\1", re.DOTALL)


def convert(
    page: Page, book: Sequence[Page], address: Address, *, solutions: bool
) -> NotebookNode:
    """The page with no outputs, in ordinary Markdown, numbered as on the site.

    Without `solutions`, each solution gives way to a cell for the reader's answer,
    unless its exercise has a stub.
    """
    source = page.read()
    prefix = f"{page.number}." if page.number else ""
    labels = markup.equation_labels(source)
    equations = {label: f"{prefix}{n}" for n, label in enumerate(labels, start=1)}
    writer = _Writer(prefix, equations)
    by_name = {other.path.name: other for other in book}

    def relink(link: re.Match[str]) -> str:
        words, name, anchor = link.groups(default="")
        if name.endswith(".zip"):
            return words  # The site's download holds these very notebooks.
        target = by_name.get(name) if name else page
        if target is None or not (name or anchor):
            return link[0]
        url = address(target, anchor)
        return f"[{words}]({url})" if url else words

    cells: list[NotebookNode] = []
    for cell, inside in zip(source.cells, markup.in_solution(source), strict=True):
        if inside and not solutions:
            directive = markup.sole_directive(cell)
            has_stub = cells[-1].cell_type == "code"
            if directive and directive.name == "solution-start" and not has_stub:
                cells.append(new_code_cell("# Your answer"))
        elif cell.cell_type == "code":
            markup.fold_in_jupyter(cell)
            folding = {k: v for k, v in cell.metadata.items() if k == "jupyter"}
            cells.append(new_code_cell(cell.source, metadata=folding))
        elif text := _LINK.sub(relink, writer.rewrite(cell.source)).strip():
            cells.append(new_markdown_cell(text))
    if writer.answers:
        answers = (f"**{n}.** {text}" for n, text in enumerate(writer.answers, start=1))
        text = "\n\n".join(["## Answers to quick checks", *answers])
        cells.append(new_markdown_cell(_LINK.sub(relink, text)))
    if page.number:
        cells[0].source = cells[0].source.replace("# ", f"# {prefix} ", 1)
    cells.append(new_markdown_cell(CREDIT))
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    return new_notebook(cells=cells, metadata=METADATA)


@dataclass
class _Writer:
    """Rewrites the Markdown cells of one page, in order, counting its exercises."""

    prefix: str
    equations: dict[str, str]
    exercises: int = 0
    module: str = "mortlib"
    answers: list[str] = field(default_factory=list)

    def rewrite(self, text: str) -> str:
        lines = text.splitlines()
        written: list[str] = []
        done = 0
        for token in markup.parse(text):
            if directive := markup.as_directive(token):
                block = self._directive(directive)
            elif token.type == "math_block_label":
                tex = textwrap.dedent(token.content).strip()
                block = f"$$\n{tex}\n\\tag{{{self.equations[token.info]}}}\n$$"
            else:
                continue
            assert token.map is not None
            start, end = token.map
            # Keep the block inside the list item or quotation that holds it.
            lead = re.split(r"```|~~~|\$\$", lines[start])[0]
            margin = re.sub("[^>]", " ", lead)
            first, *rest = block.split("\n")
            written += [*lines[done:start], lead + first]
            written += [*(margin + line for line in rest), margin.rstrip()]
            done = end
        text = "\n".join(written + lines[done:])
        return re.sub(r"\{([\w:]+)\}`([^`]+)`", self._role, text)

    def _role(self, role: re.Match[str]) -> str:
        if role[1] == "eq":
            return f"({self.equations[role[2]]})"
        return f"`{role[2].lstrip('~')}`"

    def _directive(self, directive: markup.Directive) -> str:
        if directive.name == "eval-rst":
            return self._docstrings(directive.body)
        if directive.name == "solution-end":
            return ""
        if directive.name == "solution-start":
            return f"**Solution to exercise {self.prefix}{self.exercises}**"
        if directive.name == "exercise":
            self.exercises += 1
            title = f"Exercise {self.prefix}{self.exercises} {directive.argument}"
            return f"### {title.strip()}\n\n{self.rewrite(directive.body)}"
        if directive.is_folded and directive.argument == "Answer":
            # No fold typesets its maths in every Jupyter, so the answer moves away.
            self.answers.append(self.rewrite(directive.body))
            return f"*See answer {len(self.answers)} at the end of this notebook.*"
        if directive.name == "admonition":
            title, body = directive.argument, directive.body
        elif directive.name in markup.ADMONITIONS:
            title = directive.name.capitalize()
            body = f"{directive.argument}\n{directive.body}".strip()
        else:
            raise ValueError(f"{{{directive.name}}} has no form in plain Markdown")
        text = f"**{title}**\n\n{self.rewrite(body)}"
        # Jupyter would take the > of a second line for part of the formula.
        text = _MATHS.sub(lambda maths: maths[0].replace("\n", " "), text)
        return "\n".join(f"> {line}".rstrip() for line in text.splitlines())

    def _docstrings(self, rst: str) -> str:
        """The docstrings that a block of autodoc directives asks for."""
        entries = []
        for kind, name in re.findall(r"(?m)^\s*\.\. (\w+):: *([\w.]+)", rst):
            if kind in ("module", "currentmodule", "automodule"):
                self.module = name
            if not kind.startswith("auto"):
                continue
            if name.partition(".")[0] != self.module.partition(".")[0]:
                name = f"{self.module}.{name}"
            docstring = inspect.getdoc(_resolve(name)) or ""
            entries.append(f"**`{name}`**\n\n```text\n{docstring}\n```")
        return "\n\n".join(entries)


def _resolve(name: str) -> object:
    """Attributes come first: `mortlib.reference` is a function, and also a module."""
    parent, _, last = name.rpartition(".")
    found = getattr(_resolve(parent), last, None) if parent else None
    return pkgutil.resolve_name(name) if found is None else found
