"""Install the locked packages, and say why if that fails."""

import platform
import re
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryFile

from tools.run.process import call

LOCK = "requirements-lock.txt"

_NO_WHEEL = (
    "{0} has no ready-made package for Python {python} on {system}, and could not be "
    "compiled here.\nDelete .venv and try another Python. docs/publishing.md lists "
    "those that have every package."
)
# What uv or pip says, and what that means. Without a network they also say that they
# found no such package, so the order matters.
_CAUSES = {
    r"No space left|not enough space on the disk|quota exceeded": (
        "The disk is full. The book's tools need about 1.5 GB."
    ),
    r"Permission denied|Access is denied|used by another process": (
        "A file could not be written. Close JupyterLab and any other program that "
        "uses .venv, and check that this folder is yours."
    ),
    r"(\S+) has no (?:usable )?wheels": _NO_WHEEL,
    r"Failed building wheel for (\S+)": _NO_WHEEL,
    r"CERTIFICATE_VERIFY_FAILED": (
        "The package server's certificate is not trusted. If your network inspects "
        "traffic, set PIP_CERT to the file of its certificate."
    ),
    r"connection broken by|ProxyError|Read timed out|Connection reset": (
        "The package server could not be reached. This step needs a network."
    ),
    r"No matching distribution found for (\S+)": (
        "The package server offers no {0} for Python {python} on {system}."
    ),
}


def install(root: Path, python: Path, env: Mapping[str, str]) -> str | None:
    """Install the lock and then mortlib. On failure, return what the installers said.

    uv is much quicker than pip, but does not read pip's settings for mirrors and
    proxies, so pip takes over if uv fails.
    """
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = ("-m", "uv", "pip", "install", "--quiet", "--python", python)
    mortlib = ("--no-deps", "--no-build-isolation", "-e", ".")
    # Containers often forbid caching bytecode, which costs seconds in every kernel.
    compile_now = ["--compile-bytecode"] if sys.dont_write_bytecode else []

    with TemporaryFile() as log:

        def run(*arguments: str | Path) -> bool:
            return call([python, *arguments], cwd=root, env=env, log=log) == 0

        installed = (
            run(*pip, "-c", LOCK, "uv")
            and run(*uv, *compile_now, "--only-binary=:all:", "-r", LOCK)
            and run(*uv, *mortlib)
        )
        if not installed:
            print("Trying with pip alone ...")
            installed = run(*pip, "-r", LOCK) and run(*pip, *mortlib)
        # Otherwise the first chapter would print that matplotlib is listing the fonts.
        if installed and run("-c", "import matplotlib.font_manager"):
            return None
        log.seek(0)
        return log.read().decode(errors="replace")


def why_it_failed(complaint: str) -> str:
    """The cause of a failed install, in a line or two."""
    cause = "The installer's message is above."
    for sign, meaning in _CAUSES.items():
        if found := re.search(sign, complaint):
            cause = meaning.format(
                *found.groups(),
                python=platform.python_version(),
                system=sysconfig.get_platform(),
            )
            break
    return (
        f"The packages could not be installed.\n{cause}\n"
        "Run the same command to try again."
    )
