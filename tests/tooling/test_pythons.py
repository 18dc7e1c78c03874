"""The search for other Pythons, on a made-up machine."""

import os
import sys

import pytest

from tools import pythons


@pytest.mark.skipif(os.name == "nt", reason="its Pythons are shell scripts")
def test_pythons_on_the_path_and_of_pyenv_are_found(tmp_path, monkeypatch):
    scripts = {
        "bin/python3.98": "echo 3 98 1",
        "bin/python3.99": "exit 127",  # a shim for a version that is not chosen
        "bin/python3.99-config": "echo 3 99 9",
        ".pyenv/versions/3.99.2/bin/python3": "echo 3 99 2",
    }
    for name, script in scripts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.delenv("PYENV_ROOT", raising=False)
    assert sorted(pythons.installed()) == [sys.version_info[:3], (3, 98, 1), (3, 99, 2)]
