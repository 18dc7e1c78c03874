"""Write the book as notebooks for students, without solutions or outputs."""

import argparse
import sys
from functools import cache
from pathlib import Path
from urllib.parse import quote

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify

from tools import contents, markup, plain
from tools.contents import Page


def neighbour(target: Page, anchor: str) -> str:
    """A link to the handout of another page, with the anchor that Jupyter gives."""
    return f"{target.path.stem}.ipynb{_jupyter_anchors(target).get(anchor, '')}"


@cache
def _jupyter_anchors(page: Page) -> dict[str, str]:
    """For the site's anchor of each section, the one that Jupyter gives it."""
    anchors: dict[str, str] = {}
    for heading in markup.headings(page.read())[1:]:
        parts = heading.children or []
        words = "".join(p.content for p in parts if p.type in ("text", "code_inline"))
        in_jupyter = quote(words.replace(" ", "-"))
        anchors.setdefault(f"#{default_slugify(words)}", f"#{in_jupyter}")
    return anchors


def write_handouts(folder: Path, root: Path = contents.ROOT) -> list[Path]:
    """Write each page that `folder` lacks, and return the files that differ.

    A file that exists is never touched, because it may hold a student's work.
    """
    book = contents.pages(root)
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for page in book:
        notebook = plain.convert(page, book, neighbour, solutions=False)
        content = (nbformat.writes(notebook) + "\n").encode()
        path = folder / f"{page.path.stem}.ipynb"
        try:
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            if path.read_bytes() != content:
                kept.append(path)
    return kept


def main() -> int:
    parser = argparse.ArgumentParser(prog="python run.py handouts", description=__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=contents.ROOT / "handouts",
        help="default: handouts/ in the checkout",
    )
    folder = parser.parse_args().folder
    try:
        kept = write_handouts(folder)
    except OSError as error:
        parser.error(f"cannot write the handouts to {folder}: {error}")
    print(f"The handouts are in {folder.resolve()}")
    if kept:
        print("These differ from the book and were left as they are:")
        print(*(f"  {path.name}" for path in kept), sep="\n")
        print("For a fresh copy, move the file away or name another folder.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
