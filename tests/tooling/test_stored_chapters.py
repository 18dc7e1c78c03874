"""The book's own pages keep the rules."""

import re

import pytest

import mortlib as ml
from tools import check, contents


@pytest.mark.parametrize("page", contents.notebooks(), ids=lambda page: page.path.stem)
def test_chapter_keeps_the_rules(page):
    assert check.faults(page.read(), page.number) == []


def test_every_page_is_in_the_table_of_contents():
    folder = contents.ROOT / "chapters"
    files = {*folder.glob("*.ipynb"), *folder.glob("*.md")}
    assert files == {page.path for page in contents.pages()}


def test_file_names_carry_the_chapter_numbers():
    # The site numbers the chapters by their places in the table of contents.
    numbers = [int(page.path.name[:2]) for page in contents.notebooks()]
    assert numbers == list(range(len(numbers)))


def test_the_reference_lists_the_whole_public_interface():
    page = (contents.ROOT / "chapters" / "reference.md").read_text(encoding="utf-8")
    public = {
        f"{module.__name__}.{name}"
        for module in (ml, ml.datasets, ml.plots, ml.sliders)
        for name in module.__all__
        if callable(getattr(module, name))
    }
    public.add("mortlib.areas.pool.Pool")  # users meet it only as fit_pool's result
    assert set(re.findall(r"\.\. auto\w+:: ([\w.]+)", page)) == public
