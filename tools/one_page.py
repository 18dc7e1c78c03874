"""Join the built site's pages into one HTML page, ready to print."""

import html
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

from tools import contents
from tools.contents import Page


class OnePage:
    """The whole book, with a title page and a table of contents.

    Its paths to styles and figures are those of a page in the site's `chapters/`.
    """

    def __init__(self, site: Path, root: Path = contents.ROOT) -> None:
        self.config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
        self.pages = contents.pages(root)
        soups = [
            BeautifulSoup((site / f"{page.docname}.html").read_bytes(), "html.parser")
            for page in self.pages
        ]
        self.head = _head(soups)
        self.articles = {
            page: _article(soup, page)
            for page, soup in zip(self.pages, soups, strict=True)
        }

    def html(self) -> str:
        """The page, with room in its contents for each chapter's page number."""
        title = html.escape(self.config["title"])
        # Each chapter has a kind of page of its own, to carry its running head.
        running_heads = "".join(
            f"#{anchor(page)} {{ page: {anchor(page)} }} @page {anchor(page)} "
            f'{{ @top-right {{ content: "{_css_text(self._title(page))}" }} }}\n'
            for page in self.pages
        )
        return f"""<!DOCTYPE html>
<html lang="en" data-theme="light">
<head><meta charset="utf-8"><title>{title}</title>
{self.head}<style>{running_heads}</style></head>
<body><main id="main-content"><article class="bd-article">
<header class="title-page">
<p class="title">{title}</p><p>{html.escape(self.config["author"])}</p>
<footer>{self.config["html"]["extra_footer"]}
<p>Each slider is shown in its first position. They move on the book’s site.</p>
</footer></header>
<nav class="table-of-contents"><h1>Contents</h1>{self._contents()}</nav>
{"".join(map(str, self.articles.values()))}
</article></main></body></html>"""

    def _title(self, page: Page) -> str:
        return self.articles[page].select("h1")[0].get_text()

    def _contents(self) -> str:
        lines = []
        for part, pages in groupby(self.pages, key=lambda page: page.part):
            if part:
                lines.append(f'<p class="part">{html.escape(part)}</p>')
            lines += [
                f'<a href="#{anchor(page)}"><span>{html.escape(self._title(page))}'
                "</span><span></span></a>"
                for page in pages
            ]
        return "\n".join(lines)


def anchor(page: Page) -> str:
    return f"page-{page.path.stem}"


def _head(soups: Sequence[BeautifulSoup]) -> str:
    """The site's styles and MathJax, and none of its other scripts."""
    tags = dict.fromkeys(
        str(tag)
        for soup in soups
        for tag in soup.select("head link[rel=stylesheet], head script")
        if tag.name == "link" or "mathjax" in str(tag).lower()
    )
    return "".join(tags) + '<link rel="stylesheet" href="../_static/print.css">'


def _article(soup: BeautifulSoup, page: Page) -> Tag:
    """A page's text, with its solutions open, and ids that no other page has."""
    article = soup.select("article.bd-article")[0]
    for tag in article.select("script, .headerlink, .toctree-wrapper, details.hide"):
        tag.decompose()
    for link in article.select("a.image-reference, a[href$='.zip']"):
        link.unwrap()
    for solution in article.select("details.solution"):
        solution["open"] = ""
    for tag in article.select("[id]"):
        if not tag.find_parent(class_="cell_output"):  # An SVG refers to its own ids.
            tag["id"] = f"{anchor(page)}--{tag['id']}"
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if not url.scheme:
            target = (
                f"page-{PurePosixPath(url.path).stem}" if url.path else anchor(page)
            )
            link["href"] = (
                f"#{target}--{url.fragment}" if url.fragment else f"#{target}"
            )
    article.name = "div"
    article.attrs = {"class": "chapter", "id": anchor(page)}
    return article


def _css_text(text: str) -> str:
    return "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in text)
