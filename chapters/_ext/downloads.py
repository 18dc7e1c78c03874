"""Make the notebooks behind the download button read well in plain Jupyter."""

from pathlib import Path

import nbformat
from sphinx.application import Sphinx

from tools import contents, plain


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    site = app.config.html_baseurl.rstrip("/")
    book = contents.pages(Path(app.srcdir))

    def address(target: contents.Page, anchor: str) -> str | None:
        """A download has no neighbours, so it links to the site or not at all."""
        return f"{site}/{target.docname}.html{anchor}" if site else None

    for page in book:
        if page.is_notebook:
            notebook = plain.convert(page, book, address, solutions=True)
            nbformat.write(notebook, app.outdir / "_sources" / f"{page.docname}.ipynb")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", write_downloads)
