"""The book's pages and their numbers, as `_toc.yml` gives them."""

from dataclasses import dataclass
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Page:
    """A page of the book. Welcome and the appendices have no number."""

    docname: str
    path: Path
    part: str | None = None
    number: int | None = None

    @property
    def is_notebook(self) -> bool:
        return self.path.suffix == ".ipynb"

    def read(self) -> NotebookNode:
        """The page as a notebook; a Markdown page becomes a single cell."""
        if self.is_notebook:
            return nbformat.read(self.path, as_version=4)
        text = self.path.read_text(encoding="utf-8")
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])


def pages(root: Path = ROOT) -> list[Page]:
    """Every page, in reading order."""
    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))

    def page(file: str, part: str | None = None, number: int | None = None) -> Page:
        return Page(Path(file).with_suffix("").as_posix(), root / file, part, number)

    found = [page(toc["root"])]
    count = 0
    for part in toc["parts"]:
        for entry in part["chapters"]:
            number = None
            if part.get("numbered"):
                digits = Path(entry["file"]).name[:2]
                number = count = int(digits) if digits.isdigit() else count + 1
            found.append(page(entry["file"], part["caption"], number))
    return found


def notebooks(root: Path = ROOT) -> list[Page]:
    """Welcome and the chapters."""
    return [page for page in pages(root) if page.is_notebook]
