"""The last release, to time beside today's code."""

import subprocess
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from zipfile import ZipFile

COMMIT = "4b6b740"
ROOT = Path(__file__).parents[2]


def unpack(folder: Path) -> Path:
    """Take the release's library out of git, into ``folder``."""
    archive = folder / "release.zip"
    command = ["git", "archive", "-o", str(archive), COMMIT, "mortlib", "data"]
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(f"git has no commit {COMMIT} here: pass a copy of it as --release")
    with ZipFile(archive) as files:
        files.extractall(folder)
    return folder


def load(folder: Path) -> ModuleType:
    """The mortlib in ``folder``, under another name, so that two can be imported."""
    spec = spec_from_file_location("timed", folder / "mortlib" / "__init__.py")
    assert spec and spec.loader
    library = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(library)
    return library
