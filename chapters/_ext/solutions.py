"""Dress exercises and quick checks, and fold their answers.

The folds are `<details>`, which open by keyboard and without JavaScript.
"""

import re
from html import escape

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node

from .wrap import html, wrapped

DIFFICULTY = {"★": "easy", "★★": "moderate", "★★★": "hard"}


def fold(box: nodes.Element, summary: str) -> None:
    _title, *content = box.children
    start = f'<details class="solution"><summary>{escape(summary)}</summary>'
    box.parent.replace(box, wrapped(start, content, "</details>"))


def fold_answers(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    # sphinx-exercise gives every exercise and solution on a page the same id.
    for section in doctree.findall(nodes.section):
        if section["ids"] in (["exercise-content"], ["solution-content"]):
            section["ids"] = []
    for box in list(doctree.findall(nodes.admonition)):
        title = box.children[0].astext() if box.children else ""
        if title == "Quick check":
            box["classes"].append("quick-check")
        elif "dropdown" in box["classes"]:
            fold(box, title)
    for solution in list(doctree.findall(solution_node)):
        fold(solution, "Solution")


def mark_difficulty(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Move the stars out of the title's brackets, and say in words what they mean."""
    for title in list(doctree.findall(nodes.title)):
        for text in list(title.findall(nodes.Text)):
            if stars := re.search(" (★{1,3})$", text):
                text.parent.replace(text, nodes.Text(text[: stars.start()]))
                words = f"Difficulty: {DIFFICULTY[stars[1]]}"
                title += html(
                    f'<span class="difficulty" role="img" aria-label="{words}" '
                    f'title="{words}">{stars[1]}</span>'
                )


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", fold_answers)
    app.connect("doctree-resolved", mark_difficulty)
