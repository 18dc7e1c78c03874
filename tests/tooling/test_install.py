"""pip takes over from uv, and a failed install is put down to its true cause."""

import os
import sys
from pathlib import Path

import pytest

from tools.run import install
from tools.run.install import LOCK, why_it_failed

NOT_FOUND = "ERROR: No matching distribution found for numpy==2.4.6"


def test_pip_takes_over_when_uv_fails(tmp_path, monkeypatch):
    commands = []

    def call(command, **_):
        commands.append(command[1:])
        return 1 if command[2] == "uv" else 0

    monkeypatch.setattr(install, "call", call)
    assert install.install(tmp_path, "python", {}) is None
    by_pip = [command[-2:] for command in commands if command[1] == "pip"]
    assert by_pip[1:] == [["-r", LOCK], ["-e", "."]]


def test_a_package_with_no_wheel_for_this_machine_is_named(tmp_path):
    """The real uv and pip, with a folder in place of the package server."""
    (tmp_path / LOCK).write_text("rare==1.0")
    (tmp_path / "rare-1.0-cp27-cp27m-win32.whl").touch()
    offline = {"PIP_NO_INDEX": "1", "UV_OFFLINE": "1", "UV_NO_CACHE": "1"}
    folders = dict.fromkeys(["PIP_FIND_LINKS", "UV_FIND_LINKS"], tmp_path.as_uri())
    env = os.environ | offline | folders
    cause = why_it_failed(install.install(tmp_path, Path(sys.executable), env))
    assert "rare==1.0 has no ready-made package for Python 3." in cause
    assert "network" not in cause


@pytest.mark.parametrize(
    ("complaint", "cause"),
    [
        ("Because pyyaml==6.0.5 has no usable wheels", "pyyaml==6.0.5 has no ready"),
        ("ERROR: Failed building wheel for pyyaml\r\n", "pyyaml has no ready-made"),
        (f"Retrying after connection broken by 'Error'\n{NOT_FOUND}", "a network"),
        ("connection broken by '[SSL: CERTIFICATE_VERIFY_FAILED]'", "PIP_CERT"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("OSError: [WinError 5] Access is denied", "Close JupyterLab"),
        (NOT_FOUND, "offers no numpy==2.4.6"),
        ("Something new", "message is above"),
    ],
)
def test_the_cause_is_named(complaint, cause):
    assert cause in why_it_failed(complaint)
