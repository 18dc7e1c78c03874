"""Find the Pythons on this machine that the book supports."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

# Prints the version of a finished, ordinary CPython that can make environments.
_PROBE = """\
import ensurepip, sys, sysconfig
assert sys.implementation.name == "cpython" and sys.version_info >= (3, 11)
assert sys.version_info.releaselevel == "final"
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
print(*sys.version_info[:3])
"""
# Where pyenv, asdf, mise and uv keep a folder for each version.
_MANAGERS = (
    *("$PYENV_ROOT/versions", "~/.pyenv/versions", "~/.asdf/installs/python"),
    *("~/.local/share/mise/installs/python", "~/.local/share/uv/python"),
)


def _candidates() -> Iterator[Path]:
    yield Path(sys.executable)
    for folder in os.get_exec_path():
        for path in Path(folder).glob("python3*"):
            if re.fullmatch(r"python3(\.\d\d)?(\.exe)?", path.name):
                yield path
    for folder in _MANAGERS:
        yield from Path(os.path.expandvars(folder)).expanduser().glob("*/bin/python3")


def installed() -> dict[tuple[int, ...], Path]:
    """An interpreter for each version. A shim that leads nowhere is passed over."""
    found: dict[tuple[int, ...], Path] = {}
    for path in dict.fromkeys(_candidates()):
        try:
            probe = subprocess.run([path, "-c", _PROBE], capture_output=True)
        except OSError:
            continue
        if probe.returncode == 0:
            found.setdefault(tuple(map(int, probe.stdout.split())), path)
    return found
