"""The book's own pages keep the rules."""

import pytest

from tools import check, contents


@pytest.mark.parametrize("page", contents.notebooks(), ids=lambda page: page.path.stem)
def test_chapter_keeps_the_rules(page):
    assert check.faults(page.read(), is_chapter=page.number is not None) == []


def test_every_page_is_in_the_table_of_contents():
    folder = contents.ROOT / "chapters"
    files = {*folder.glob("*.ipynb"), *folder.glob("*.md")}
    assert files == {page.path for page in contents.pages()}


def test_file_names_carry_the_chapter_numbers():
    for page in contents.notebooks():
        assert int(page.path.name[:2]) == (page.number or 0)
