"""Put HTML of our own into Sphinx's tree of nodes."""

from collections.abc import Iterable

from docutils import nodes


def html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def wrapped(start: str, content: Iterable[nodes.Node], end: str) -> list[nodes.Node]:
    return [html(start), *content, html(end)]
