"""Take Thebe out of the pages.

Jupyter Book always loads it. The book does not use it, and its script throws.
"""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def drop_settings(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for node in list(doctree.findall(nodes.raw)):
        if "x-thebe-config" in node.astext() or "<script>kernelName" in node.astext():
            node.parent.remove(node)


def drop_files(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    for key in ("script_files", "css_files"):
        context[key][:] = [
            file
            for file in context[key]
            if "thebe" not in f"{file.filename} {file.attributes}".lower()
        ]


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", drop_settings, priority=900)
    app.connect("html-page-context", drop_files, priority=900)
