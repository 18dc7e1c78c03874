"""`run.py test` runs every check once, side by side, and fails if any does."""

import argparse
import subprocess
import sys
from pathlib import Path

import pytest

from tools.run import checks, environment, verbs
from tools.run.checks import Check


@pytest.fixture
def run(monkeypatch):
    """The exit status of `run.py test`, with these checks in place of the real ones."""
    monkeypatch.setattr(environment, "python_in", lambda _: Path(sys.executable))

    def run(*stand_ins):
        monkeypatch.setattr(checks, "every_check", lambda *_: stand_ins)
        return verbs.test(argparse.Namespace(rest=[]))

    return run


@pytest.mark.parametrize("failing", [None, *range(4)])
def test_any_failed_check_fails_the_verb(run, capsys, failing):
    codes = [f"print('said {n}'); raise SystemExit({n == failing})" for n in range(4)]
    status = run(*(Check(code, ("-c", code)) for code in codes))
    assert status == (failing is not None)
    assert {f"said {n}" for n in range(4)} <= set(capsys.readouterr().out.splitlines())


def test_a_check_waits_for_the_one_it_needs(run, tmp_path, capsys):
    site = str(tmp_path / "site")
    build = Check("build", ("-c", f"import os; os.mkdir({site!r})"))
    read = ("-c", "import os; os.rmdir(os.environ['SITE'])")
    browse = Check("browse", read, "build", {"SITE": site})
    assert run(browse, build) == 0
    assert run(browse, Check("build", ("-c", "1 / 0"))) == 1
    assert "not run  browse" in capsys.readouterr().out


def test_every_file_of_browser_tests_has_a_check(tmp_path):
    found = checks.every_check(verbs.ROOT, tmp_path)
    named = {word for check in found for word in check.arguments}
    assert set((verbs.ROOT / "tests" / "browser").rglob("test_*.py")) <= named


def test_no_check_waits_seconds_for_an_import_that_it_does_not_use():
    probe = "import nbformat, sys; sys.exit('lark' in sys.modules)"
    env = environment.variables(verbs.ROOT)
    assert subprocess.run([sys.executable, "-c", probe], env=env).returncode == 0
