"""Keep `.venv` equal to the lock, whatever happened to it last time."""

import os
import shutil
import sqlite3
import subprocess
import venv
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tools.run.fingerprint import fingerprint, matches
from tools.run.install import LOCK, install, why_it_failed

# The matrices are small, so BLAS threads only compete with the other kernels.
ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


class SetupError(Exception):
    """Set-up cannot go on. The message says what to do."""


def python_in(folder: Path) -> Path:
    """The interpreter of a virtual environment."""
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def variables(root: Path) -> dict[str, str]:
    """The environment variables for a command that runs in `.venv`."""
    programs = python_in(root / ".venv").parent
    inherited = {k: v for k, v in os.environ.items() if k != "PYTHONHOME"}
    return {
        **inherited,
        **ONE_THREAD,
        "PATH": os.pathsep.join([str(programs), os.environ.get("PATH", os.defpath)]),
        "VIRTUAL_ENV": str(root / ".venv"),
        "PYTHONPATH": os.pathsep.join([str(root), str(root / "tools/run/left_out")]),
        "PYTHONUTF8": "1",
        # A kernel of the user's own, also named python3, would lack mortlib.
        "JUPYTER_PREFER_ENV_PATH": "1",
    }


def set_up(root: Path) -> Path:
    """Install what is missing from `root/.venv`, and return its interpreter."""
    folder = root / ".venv"
    python = python_in(folder)
    stamp, unfinished = folder / "installed", folder / "installing"
    wanted = fingerprint(root, LOCK, "pyproject.toml")
    if matches(stamp, wanted) and _works(python):
        return python

    with _one_at_a_time(root):
        usable = _works(python) and not unfinished.exists()
        if usable and matches(stamp, wanted):
            return python
        if usable:
            print(f"Updating .venv to match {LOCK} ...")
            stamp.unlink(missing_ok=True)
            unfinished.touch()
        else:
            if folder.exists():
                print(".venv is broken or was left half made, so it is made again.")
            print("Installing the book's tools into .venv. This takes a minute ...")
            _create(folder, unfinished)
        if (complaint := install(root, python, variables(root))) is not None:
            if usable:  # The installer gave up in good order; keep what was there.
                unfinished.unlink()
            raise SetupError(f"{complaint}\n{why_it_failed(complaint)}")
        stamp.write_bytes(wanted.encode())
        unfinished.unlink()
    return python


def _works(python: Path) -> bool:
    """Whether an interpreter starts, is new enough and has pip."""
    probe = "import pip, sys; sys.exit(sys.version_info < (3, 11))"
    try:
        return not subprocess.run([python, "-c", probe], capture_output=True).returncode
    except OSError:
        return False


def _create(folder: Path, unfinished: Path) -> None:
    try:
        if folder.exists():
            unfinished.touch()
            # The marker goes last, in case this is interrupted too.
            for path in set(folder.iterdir()) - {unfinished}:
                if path.is_dir() and not path.is_symlink():
                    shutil.rmtree(path)
                else:
                    path.unlink()
        folder.mkdir(exist_ok=True)
        unfinished.touch()
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        raise SetupError(
            f"Could not make {folder}: {error}\nClose any program that uses it. "
            "On Debian and Ubuntu, install the package python3-venv."
        ) from error


@contextmanager
def _one_at_a_time(root: Path) -> Iterator[None]:
    """Wait for any other set-up of this checkout.

    SQLite has the standard library's only file lock that works on every system, and
    that ends with the process however it dies.
    """
    (root / "_build").mkdir(exist_ok=True)
    with closing(sqlite3.connect(root / "_build" / "setup.lock", timeout=1)) as lock:
        told = False
        while not lock.in_transaction:
            try:
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise SetupError(f"Could not lock {root}: {error}") from error
                if not told:
                    print("Waiting for another run.py to finish setting up ...")
                    told = True
        yield
