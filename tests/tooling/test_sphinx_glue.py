"""What the book's Sphinx glue adds to a build, tried on a small book."""

import subprocess
import sys

from nbformat.v4 import new_markdown_cell

from tools.contents import ROOT
from tools.run.checks import BUILD

from .trial import build, code, set_address, write_book


def built(root, name="chapters/trial.html"):
    result = build(root)
    assert result.returncode == 0, result.stdout
    return (root / "_build" / "html" / name).read_text(encoding="utf-8")


def test_a_rebuild_shows_new_numbers_and_new_buttons(tmp_path):
    root = write_book(tmp_path, code("import library\nprint(library.E0)"))
    library = root / "chapters" / "library.py"
    library.write_text("E0 = 123456")
    page = built(root)
    assert "123456" in page
    assert "github.com" not in page
    assert "binder" not in page.lower()

    library.write_text("E0 = 7654321")
    set_address(root, "url", "https://github.com/OWNER/NAME.git")
    set_address(root, "baseurl", "https://example.org/book/")
    page = built(root)
    assert "7654321" in page
    assert 'href="https://github.com/OWNER/NAME"' in page
    assert 'href="https://github.com/OWNER/NAME/issues/new' in page
    assert "/v2/gh/OWNER/NAME/main?urlpath=lab/tree/chapters/trial.ipynb" in page
    download = (root / "_build/html/_sources/chapters/trial.ipynb").read_text("utf-8")
    assert "(https://example.org/book/chapters/terms.html#the-mean)" in download


def test_a_dead_link_fails_the_build(tmp_path):
    result = build(write_book(tmp_path, new_markdown_cell("[Gone](terms.md#gone)")))
    assert result.returncode != 0
    assert "'gone'" in result.stdout


def test_a_failed_chapter_fails_a_build_that_allows_warnings(tmp_path):
    command = [sys.executable, *BUILD[:2], "build", write_book(tmp_path, code("1 / 0"))]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert result.returncode != 0
    assert "ZeroDivisionError" in result.stderr


def test_an_address_that_would_give_dead_buttons_is_refused(tmp_path):
    set_address(write_book(tmp_path), "url", "OWNER/NAME")
    result = build(tmp_path)
    assert result.returncode != 0
    assert "repository.url in _config.yml" in result.stdout
