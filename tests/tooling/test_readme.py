"""The README's example prints what it says, and the docs' links lead somewhere."""

import re

import matplotlib.pyplot as plt
import pytest

from tools.contents import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_example_prints_its_comment_and_draws(capsys):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"(?s)```python\n(.*?)```", text)
    plt.switch_backend("agg")
    plt.close("all")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", code)
    assert sum(bool(ax.collections or ax.patches) for ax in plt.gcf().axes) >= 2
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)(`+).*?\1", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r'(?:\]\(|src=")([^)"#]+)', prose)
    assert [to for to in targets if not (page.parent / to).exists()] == []
