"""Check the other ways in which people install the book. Slow, and needs a network."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from tools import pythons
from tools.run import environment
from tools.run.install import LOCK

ROOT = Path(__file__).resolve().parents[1]
OURS = environment.python_in(ROOT / ".venv")
UV = (OURS, "-m", "uv", "pip", "install", "--quiet")

# The oldest Python for which each system has every package of the lock as a wheel.
SYSTEMS = {
    "x86_64-pc-windows-msvc": "3.11",
    "aarch64-pc-windows-msvc": "3.12",
    "x86_64-apple-darwin": "3.11",
    "aarch64-apple-darwin": "3.11",
    "aarch64-manylinux_2_28": "3.11",
}


def run(*command: str | Path, cwd: Path, **variables: str) -> None:
    print("$", *command, flush=True)
    subprocess.run(command, cwd=cwd, env=os.environ | variables, check=True)


def systems(book: Path) -> None:
    """mypy as on Windows, and a wheel of every package for Windows, macOS and ARM"""
    run(OURS, "-m", "mypy", "--platform=win32", cwd=book)
    for system, oldest in SYSTEMS.items():
        target = (f"--python-platform={system}", f"--python-version={oldest}")
        pretend = ("--dry-run", "--target=nowhere", "--python", OURS)
        run(*UV, *target, *pretend, "--only-binary=:all:", "-r", LOCK, cwd=book)


def lowest(book: Path) -> None:
    """the library's tests and the chapters, at the lowest versions in pyproject.toml"""
    found = pythons.installed()
    python = environment.python_in(book / ".venv")
    run(found[min(found)], "-m", "venv", "--without-pip", ".venv", cwd=book)
    install = (*UV, "--python", python, "--compile-bytecode")
    run(*install, "--resolution=lowest-direct", "-e", ".[sliders,maps]", cwd=book)
    # This leaves in place what is installed already.
    run(*install, "hypothesis", "nbval", "openpyxl", "threadpoolctl", cwd=book)
    tree = ("tree", "--depth=1", "--package=mortlib", "--package=ipywidgets")
    run(OURS, "-m", "uv", "pip", *tree, "--python", python, cwd=book)
    pytest = (python, "-m", "pytest", "-q", "-rfE")
    library = ("--ignore=tests/browser", "--ignore=tests/tooling")
    run(*pytest, *library, cwd=book, **environment.ONE_THREAD)
    # Older libraries print a little differently, so outputs are not compared.
    chapters = ("--nbval-lax", "--nbval-current-env", "chapters")
    run(*pytest, *chapters, cwd=book, **environment.ONE_THREAD)


def plain(book: Path) -> None:
    """pip, jupyter-book, pytest --nbval and jupyter lab, without run.py"""
    programs = environment.python_in(book / ".venv").parent
    active = {"PATH": os.pathsep.join([str(programs), *os.get_exec_path()])}
    run(sys.executable, "-m", "venv", ".venv", cwd=book)
    for program, *arguments in (
        ("pip", "install", "--quiet", "-r", "requirements.txt"),
        ("jupyter-book", "build", ".", "--quiet"),
        ("pytest", "-q", "--nbval", "chapters"),
    ):
        run(programs / program, *arguments, cwd=book, **active)
    in_lab = ("tests/browser/test_jupyterlab.py", "-k", "chapter")
    run(programs / "pytest", "-q", *in_lab, cwd=book, PLAIN_LAB="1", **active)


def newest(book: Path) -> None:
    """run.py test under the newest Python on this machine, if .venv has an older one"""
    found = pythons.installed()
    is_ours = f"import sys; sys.exit(sys.version_info[:2] < {max(found)[:2]})"
    if subprocess.run([OURS, "-c", is_ours]).returncode:
        run(found[max(found)], "run.py", "test", cwd=book)
    else:
        print("No Python here is newer than that of .venv.")


ROUTES: dict[str, Callable[[Path], None]] = {
    route.__name__: route for route in (systems, lowest, plain, newest)
}


def passes(route: Callable[[Path], None]) -> bool:
    """Follow a route in a copy of the checkout, uncommitted changes included."""
    listing = ("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    names = os.fsdecode(subprocess.check_output(listing, cwd=ROOT)).split("\0")
    with TemporaryDirectory(prefix="the book ", ignore_cleanup_errors=True) as folder:
        for name in names:
            if (ROOT / name).is_file():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, Path(folder, name))
        try:
            route(Path(folder))
        except subprocess.CalledProcessError:
            return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m tools.routes",
        description=__doc__,
        epilog="\n".join(f"{name:<9}{route.__doc__}" for name, route in ROUTES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("route", nargs="+", choices=ROUTES)
    names = parser.parse_args().route
    environment.set_up(ROOT)
    passed = {}
    for name in names:
        print(f"\n== {name}", flush=True)
        passed[name] = passes(ROUTES[name])
    for name, ok in passed.items():
        print(f"{'ok' if ok else 'FAILED':<9}{name}")
    return 0 if all(passed.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
