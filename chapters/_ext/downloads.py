"""What a student can take from the site: each notebook, the wheel, and all in one."""

import shutil
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import nbformat
from docutils import nodes
from hatchling.builders.wheel import WheelBuilder
from nbformat import NotebookNode
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

from tools import contents, plain
from tools.handouts import write_handouts

BUNDLE = "mortality-in-small-places"

# Asking for ipywidgets with no version leaves Colab's own, which is older, in place.
# Chapter 19 needs shapely to find the neighbours on a map.
INSTALL = """\
# Install the book's library if it is missing, as it is on Colab.
import importlib.util

if importlib.util.find_spec("mortlib") is None:
    %pip install --quiet "{source}" ipywidgets shapely"""

README = """\
Mortality in Small Places: the notebooks, without solutions, and the library mortlib

You need Python 3.11 or later, and a network for the second command. In this folder:

    python -m venv course
    course/bin/python -m pip install -r requirements.txt
    course/bin/python -m jupyterlab 00_welcome.ipynb

On Windows, write course\\Scripts\\python for course/bin/python. Next time, you need
only the last command.

If you have Jupyter already, just open a notebook there and run it. Its first cell
installs mortlib.
"""


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    root, site = Path(app.srcdir), app.config.html_baseurl.rstrip("/")
    book = contents.pages(root)
    builder = WheelBuilder(str(contents.ROOT))
    wheel = Path(*builder.build(directory=str(app.outdir), versions=["standard"]))
    source = _online_source(app, wheel)

    def address(target: contents.Page, anchor: str) -> str | None:
        """A download has no neighbours, so it links to the site or not at all."""
        return f"{site}/{target.docname}.html{anchor}" if site else None

    for page in contents.notebooks(root):
        notebook = plain.convert(page, book, address, solutions=True)
        if source:
            _begin_with_install(notebook, source)
        nbformat.write(notebook, app.outdir / "_sources" / f"{page.docname}.ipynb")

    with TemporaryDirectory() as folder:
        _fill_bundle(Path(folder, BUNDLE), root, wheel, source)
        shutil.make_archive(str(app.outdir / BUNDLE), "zip", folder, BUNDLE)


def _online_source(app: Sphinx, wheel: Path) -> str | None:
    """Where pip finds mortlib: on the site, or else in the repository."""
    options = app.config.html_theme_options
    if site := app.config.html_baseurl.rstrip("/"):
        source = f"{site}/{wheel.name}"
    elif repository := options.get("repository_url"):
        source = f"git+{repository}.git@{options['repository_branch']}"
    else:
        return None
    return quote(source, safe=":/@+%")  # A shell reads it.


def _begin_with_install(notebook: NotebookNode, source: str) -> None:
    if any(cell.cell_type == "code" for cell in notebook.cells):
        cell = nbformat.v4.new_code_cell(INSTALL.format(source=source), id="install")
        notebook.cells.insert(0, cell)


def _fill_bundle(folder: Path, root: Path, wheel: Path, source: str | None) -> None:
    write_handouts(folder, root)
    for path in folder.glob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        _begin_with_install(notebook, source or f"./{wheel.name}")
        nbformat.write(notebook, path)
    shutil.copy(wheel, folder)
    needed = f"-c constraints.txt\n./{wheel.name}[maps,sliders]\njupyterlab\n"
    (folder / "requirements.txt").write_text(needed, encoding="utf-8")
    (folder / "constraints.txt").write_text(_upper_limits(), encoding="utf-8")
    (folder / "README.txt").write_text(README, encoding="utf-8")


def _upper_limits() -> str:
    """The book's limits on versions, without which some systems need a compiler."""
    project = (contents.ROOT / "pyproject.toml").read_text(encoding="utf-8")
    wanted = tomllib.loads(project)["dependency-groups"]["book"]
    return "".join(f"{package}\n" for package in wanted if "<" in package)


def resolve_links(app: Sphinx, doctree: nodes.document) -> None:
    """Let pages link to the bundle, which is made only after Sphinx checks links."""
    for link in list(doctree.findall(pending_xref)):
        if link["reftarget"] == f"../{BUNDLE}.zip":
            found = nodes.reference("", "", *link.children, refuri=link["reftarget"])
            link.parent.replace(link, found)


def add_to_menu(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    for menu in context.get("header_buttons", []):
        if menu.get("label") == "download-buttons":
            menu["buttons"].append(
                {
                    "type": "link",
                    "url": context["pathto"](f"{BUNDLE}.zip", 1),
                    "text": "All (.zip)",
                    "tooltip": "Every notebook, without solutions, and mortlib",
                    "icon": "fas fa-file-zipper",
                    "label": "download-all-button",
                }
            )


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", resolve_links)
    app.connect("html-page-context", add_to_menu, priority=900)
    app.connect("build-finished", write_downloads)
