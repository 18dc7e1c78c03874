"""The Sphinx glue that this book needs on top of Jupyter Book."""

from sphinx.application import Sphinx

from . import (
    captions,
    cells,
    downloads,
    execution,
    redirects,
    repository,
    solutions,
    thebe,
)


def setup(app: Sphinx) -> None:
    for module in (
        captions,
        cells,
        downloads,
        execution,
        redirects,
        repository,
        solutions,
        thebe,
    ):
        module.setup(app)
