"""Refreshed notebooks repeat, hold only text, and are really compared by nbval."""

import subprocess
import sys

import nbformat
import pytest

from tools.contents import ROOT
from tools.refresh import refresh

from .trial import chapter, code

EVERY_KIND_OF_OUTPUT = """\
import warnings
import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import HTML
from mortlib.sliders import Chart, Control, slider

warnings.warn("barely determined")
display(pd.DataFrame({"e0": [mean]}))
display(slider(lambda n: Chart(f"n is {n}"), "Nothing", n=Control("n", [1, 2])))
display(HTML(f'<figure class="mortlib-slider">\\n{id(plt)}</figure>'))
plt.plot([1, 2])
plt.show()
"""


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """Two refreshed copies of one notebook, in different folders."""
    notebook = chapter(code(EVERY_KIND_OF_OUTPUT, mystnb={"image": {"alt": "A line"}}))
    paths = [tmp_path_factory.mktemp("twin") / "trial.ipynb" for _ in range(2)]
    for path in paths:
        nbformat.write(notebook, path)
    assert refresh(paths)
    return paths


def test_outputs_repeat_and_are_text(twins):
    assert twins[0].read_bytes() == twins[1].read_bytes()
    warning, *shown = nbformat.read(twins[0], as_version=4).cells[2].outputs
    assert warning.text.startswith("UserWarning: barely determined")
    kinds = [sorted(output.data) for output in shown]
    assert kinds == [["text/html", "text/plain"], ["text/plain"]] * 2


def test_nbval_passes_them_and_fails_a_changed_number(twins, tmp_path):
    text = twins[0].read_text(encoding="utf-8")
    (tmp_path / "same.ipynb").write_text(text, encoding="utf-8")
    changed = text.replace('"77.54\\n"', '"77.55\\n"')
    (tmp_path / "changed.ipynb").write_text(changed, encoding="utf-8")
    table = text.replace("<td>77.54", "<td>77.56").replace("0  77.54", "0  77.56")
    (tmp_path / "table.ipynb").write_text(table, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-c", "pyproject.toml", "--nbval"]
    command += ["--nbval-current-env", "-p", "no:cacheprovider", tmp_path]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert "2 failed, 13 passed" in report
    assert "77.55" in report
    assert "77.56" in report


def test_a_notebook_that_stops_is_left_alone(tmp_path, capsys):
    path = tmp_path / "trial.ipynb"
    nbformat.write(chapter(code("1 / 0")), path)
    before = path.read_bytes()
    assert not refresh([path])
    assert path.read_bytes() == before
    assert "ZeroDivisionError" in capsys.readouterr().out
