"""Write solutions as `<details>`, which open by keyboard and without JavaScript."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node


def fold_solutions(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    # sphinx-exercise gives every exercise and solution on a page the same id.
    for section in doctree.findall(nodes.section):
        if section["ids"] in (["exercise-content"], ["solution-content"]):
            section["ids"] = []
    for solution in list(doctree.findall(solution_node)):
        _title, *content = solution.children
        start = '<details class="solution"><summary>Solution</summary>'
        solution.parent.replace(
            solution,
            [
                nodes.raw("", start, format="html"),
                *content,
                nodes.raw("", "</details>", format="html"),
            ],
        )


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", fold_solutions)
