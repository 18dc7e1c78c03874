"""Join each figure to the caption in the next cell, and link the prose to it."""

import re

from docutils import nodes
from sphinx.application import Sphinx

from tools.figures import REFERENCE

from .wrap import wrapped


def join_captions(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    anchors = {}
    for strong in list(doctree.findall(nodes.strong)):
        label = re.fullmatch(r"Figure (\d+\.\d+)\.", strong.astext())
        caption = strong.parent
        cell = caption.previous_sibling()
        if not (
            label and isinstance(cell, nodes.container) and "cell" in cell["classes"]
        ):
            continue
        anchor = anchors[label[1]] = f"figure-{label[1].replace('.', '-')}"
        caption.parent.remove(caption)
        content = [cell.pop(), *wrapped("<figcaption>", [caption], "</figcaption>")]
        cell += wrapped(
            f'<figure class="numbered" id="{anchor}">', content, "</figure>"
        )
    for paragraph in doctree.findall(nodes.paragraph):
        for text in [node for node in paragraph if isinstance(node, nodes.Text)]:
            paragraph.replace(text, _linked(text, anchors))


def _linked(text: str, anchors: dict[str, str]) -> list[nodes.Node]:
    parts: list[nodes.Node] = []
    done = 0
    for reference in REFERENCE.finditer(text):
        if anchor := anchors.get(reference[2]):
            words = f"{reference[1].strip()}\N{NO-BREAK SPACE}{reference[2]}"
            parts.append(nodes.Text(text[done : reference.start()]))
            parts.append(nodes.reference("", words, refid=anchor))
            done = reference.end()
    return [*parts, nodes.Text(text[done:])]


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", join_captions)
