"""Every check of `run.py test`, run side by side."""

import os
import subprocess
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from tools.run import environment
from tools.run.process import stop

# The programs in .venv would stop working if the checkout moved, so none is used.
BUILD = (
    *("-c", "from jupyter_book.cli.main import main; main()"),
    *("build", "--all", "--warningiserror", "--keep-going", "--quiet"),
)
_LINT_IMPORTS = ("-c", "from importlinter.cli import lint_imports_command as c; c()")
_PYTEST = ("-m", "pytest", "-q", "-rfEs")


@dataclass(frozen=True)
class Check:
    """Arguments for the Python of `.venv`, and the check that must pass first."""

    name: str
    arguments: Sequence[str | Path]
    after: str | None = None
    variables: dict[str, str] = field(default_factory=dict)


def every_check(root: Path, folder: Path) -> list[Check]:
    """The checks, long ones early so that no core idles at the end.

    The site is built once, into `folder`, for all the browser tests.
    """
    site = {"BOOK_HTML": str(folder / "_build" / "html")}

    def pytest(name: str, *arguments: str | Path, after: str | None = None) -> Check:
        # Only the library's tests use Hypothesis, which is slow to import.
        plugins = () if name == "library" else ("-p", "no:hypothesispytest")
        return Check(name, (*_PYTEST, *plugins, *arguments), after, site)

    browser = root / "tests" / "browser"
    every_page, pdf = browser / "test_every_page.py", browser / "test_pdf.py"
    # These two share a JupyterLab server, and do not need the site.
    in_lab = (browser / "test_hands_on.py", browser / "test_jupyterlab.py")
    others = sorted(set(browser.rglob("test_*.py")) - {every_page, pdf, *in_lab})
    return [
        Check("ruff check", ("-m", "ruff", "check")),
        Check("ruff format", ("-m", "ruff", "format", "--check")),
        Check("lint-imports", (*_LINT_IMPORTS, "--no-logo")),
        Check("build", (*BUILD, ".", "--path-output", folder)),
        pytest("library", "--ignore=tests/browser", "--ignore=tests/tooling"),
        pytest("tooling", "tests/tooling"),
        pytest("nbval", "--nbval", "--nbval-current-env", "chapters"),
        pytest("browser: desktop", every_page, "-k", "desktop", after="build"),
        pytest("browser: phone", every_page, "-k", "not desktop", after="build"),
        pytest("browser: PDF", pdf, after="build"),
        pytest("browser: JupyterLab", *in_lab),
        pytest("browser: the rest", *others, after="build"),
        Check("mypy", ("-m", "mypy")),
    ]


def run_all(checks: Sequence[Check], root: Path) -> bool:
    """Run the checks, show what each printed as it ends, and say if all passed."""
    python, env = environment.python_in(root / ".venv"), environment.variables(root)
    # Or else each of some eighty Pythons would compile mortlib and pytest's plugins.
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    # One more than the cores, since each check spends some of its time waiting.
    at_once = min(os.cpu_count() or 1, 5) + 1
    waiting = list(checks)
    running: list[tuple[Check, subprocess.Popen[bytes], IO[bytes], float]] = []
    verdicts: dict[str, str] = {}
    seconds: dict[str, float] = {}
    began = time.monotonic()

    with ExitStack() as stack:
        while waiting or running:
            for check in list(waiting):
                if check.after and check.after not in verdicts:
                    continue
                if check.after and verdicts[check.after] != "ok":
                    verdicts[check.name] = "not run"
                    waiting.remove(check)
                elif len(running) < at_once:
                    log: IO[bytes] = stack.enter_context(TemporaryFile())
                    process = subprocess.Popen(
                        [python, *check.arguments],
                        cwd=root,
                        env=env | check.variables,
                        stdout=log,
                        stderr=log,
                    )
                    stack.callback(stop, process)
                    running.append((check, process, log, time.monotonic()))
                    waiting.remove(check)
            time.sleep(0.1)
            for job in list(running):
                check, process, log, start = job
                if process.poll() is not None:
                    running.remove(job)
                    verdicts[check.name] = "FAILED" if process.returncode else "ok"
                    seconds[check.name] = time.monotonic() - start
                    log.seek(0)
                    said = log.read().decode(errors="replace").splitlines()
                    print(f"== {check.name}", *said, "", sep="\n")

    for check in checks:
        took = f"{seconds[check.name]:4.0f} s" if check.name in seconds else ""
        print(f"{verdicts[check.name]:<9}{check.name:<34}{took}")
    print(f"{'':<9}{'side by side':<34}{time.monotonic() - began:4.0f} s")
    return all(verdict == "ok" for verdict in verdicts.values())
