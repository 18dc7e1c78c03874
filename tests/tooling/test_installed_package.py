"""mortlib works when installed away from the checkout, with only what it declares.

These tests install the library's dependencies, so they need a network or uv's cache.
"""

import json
import shutil
import subprocess
import sys
import venv
import zipfile

import pytest

from tools.contents import ROOT
from tools.run.environment import python_in

USE = """\
import importlib.util, json, pathlib
import mortlib as ml

italy = ml.fit_topals(ml.datasets.italy_1980(), ml.datasets.canada_1959())
alachua = ml.fit_dspline(
    ml.datasets.florida("Alachua", "male"), ml.reference("male", era="all"), "D-LC"
)
for name in ml.__all__:
    getattr(ml, name)
tools = ("sphinx", "jupyter_book", "IPython", "ipywidgets", "pytest", "tools")
print(json.dumps({
    "italy": round(float(italy.e0), 2),
    "alachua": round(float(alachua.e0), 1),
    "folder": str(pathlib.Path(ml.__file__).parent),
    "tools": [name for name in tools if importlib.util.find_spec(name)],
}))
"""


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A wheel built the long way, through a source distribution."""
    folder = tmp_path_factory.mktemp("dist")
    build = (sys.executable, "-m", "uv", "build", "--no-build-isolation")
    run(*build, "--python", sys.executable, "--out-dir", folder, cwd=ROOT)
    (path,) = folder.glob("*.whl")
    return path


@pytest.fixture(scope="module")
def git_url(tmp_path_factory):
    """A new repository of the files as they are now, whether committed or not."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    folder = tmp_path_factory.mktemp("repository")
    for name in ("mortlib", "data"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    settings = ("user.name=test", "user.email=", "commit.gpgsign=false")
    git = ("git", *(word for setting in settings for word in ("-c", setting)))
    for step in (["init"], ["add", "."], ["commit", "--message=Snapshot"]):
        run(*git, *step, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_installed_mortlib_fits_italy_and_alachua(source, request, tmp_path):
    home = tmp_path / "their project"
    venv.create(home, symlinks=sys.platform != "win32")
    python = python_in(home)
    wanted = ("-c", "requirements-lock.txt", request.getfixturevalue(source))
    uv = (sys.executable, "-m", "uv", "pip", "install", "--python", python, *wanted)
    if subprocess.run(uv, cwd=ROOT, capture_output=True).returncode:
        # As in run.py: only pip knows of a mirror in pip's settings.
        run(
            sys.executable,
            "-m",
            "pip",
            "--python",
            python,
            "install",
            *wanted,
            cwd=ROOT,
        )

    found = json.loads(run(python, "-I", "-c", USE, cwd=tmp_path))
    assert "their project" in found.pop("folder")
    assert found == {"italy": 77.54, "alachua": 76.1, "tools": []}
    assert "mortlib" in run(python.with_name("mortlib"), "--help", cwd=tmp_path)


def test_the_wheel_holds_the_library_and_its_data_only(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        (metadata,) = [archive.read(n) for n in names if n.endswith("/METADATA")]
    for name in ("py.typed", "data/README.md", "command/report/templates/page.js"):
        assert f"mortlib/{name}" in names
    assert b"License-Expression: MIT AND CC-BY-4.0" in metadata
    for terms in ("licenses/LICENSE", "licenses/data/README.md"):
        assert any(name.endswith(terms) for name in names)
    assert all(name.startswith(("mortlib/", "mortlib-")) for name in names)
