"""A progress bar is for someone who is watching."""

import io
import sys

import pytest

from mortlib.progress import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(
    ("kind", "drawn"), [(Terminal, True), (Notebook, True), (io.StringIO, False)]
)
def test_a_bar_is_drawn_on_a_terminal_or_in_a_notebook_only(monkeypatch, kind, drawn):
    monkeypatch.setattr(sys, "stderr", kind())
    assert list(progress("abc", "Fitting", delay=0)) == ["a", "b", "c"]
    assert ("Fitting" in sys.stderr.getvalue()) == drawn


def test_a_program_with_no_console_gets_its_items(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert list(progress("abc", delay=0)) == ["a", "b", "c"]
