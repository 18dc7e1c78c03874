"""Give Sphinx freshly executed notebooks in every build.

MyST-NB would run one notebook at a time, and only those whose own file has changed,
which leaves stale numbers on the site after a change to mortlib.
"""

from pathlib import Path

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from tools.execute import execute_all

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    executed: dict[Path, str] = {}

    def outdate_all(app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
        return sorted(env.found_docs)

    def run_notebooks(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
        paths = [Path(env.doc2path(docname)) for docname in docnames]
        notebooks = [path for path in paths if path.suffix == ".ipynb"]
        for run in execute_all(notebooks, for_site=True):
            logger.info("ran %s in %.1f s", run.path.name, run.seconds)
            if run.error:
                logger.warning("%s stopped:\n%s", run.path.name, run.error)
                app.statuscode = 1  # even if warnings are not errors
            executed[run.path] = nbformat.writes(run.notebook)

    def use_executed(app: Sphinx, docname: str, source: list[str]) -> None:
        source[0] = executed.get(Path(app.env.doc2path(docname)), source[0])

    app.connect("env-get-outdated", outdate_all)
    app.connect("env-before-read-docs", run_notebooks)
    app.connect("source-read", use_executed)
