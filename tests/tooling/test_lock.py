"""requirements-lock.txt pins all that pyproject.toml asks for, and names no address."""

import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools.contents import ROOT


def test_the_lock_meets_the_project():
    pins = {}
    for line in (ROOT / "requirements-lock.txt").read_text().splitlines():
        locked = Requirement(line)
        (pin,) = locked.specifier
        assert pin.operator == "=="
        pins.setdefault(locked.name, []).append(pin.version)

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    groups = [
        project["project"]["dependencies"],
        project["project"]["optional-dependencies"]["maps"],
        *project["dependency-groups"].values(),
    ]
    for wanted in (Requirement(text) for group in groups for text in group):
        versions = pins[canonicalize_name(wanted.name)]
        assert all(version in wanted.specifier for version in versions), wanted


def test_requirements_txt_adds_mortlib_to_the_lock():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    wanted = [line for line in lines if not line.startswith("#")]
    assert wanted == ["-r requirements-lock.txt", "-e ."]
