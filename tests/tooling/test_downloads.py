"""A student who has only the site can start: the bundle, the install cell and Colab."""

import os
import shutil
import subprocess
import sysconfig
import threading
import tomllib
import venv
import zipfile

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell

from chapters._ext.downloads import BUNDLE
from tools.contents import ROOT
from tools.run import server
from tools.run.environment import python_in

from .trial import build, set_address, write_book

LINK = f"[the notebooks](../{BUNDLE}.zip)"
OUR_PATHS = ("VIRTUAL_ENV", "PYTHONPATH")

# Runs a cell in a Python that borrows IPython and NumPy from ours, but not mortlib.
RUN_CELL = """\
import os, sys, types
from importlib.machinery import PathFinder
ours, cell = sys.argv[1:]
def lend(name, path, target=None):
    return None if path or name == "mortlib" else PathFinder.find_spec(name, [ours])
sys.meta_path.append(types.SimpleNamespace(find_spec=lend))
from IPython import InteractiveShell
InteractiveShell.instance().run_cell(cell).raise_error()
import mortlib
print(os.path.relpath(mortlib.__file__, sys.prefix), mortlib.datasets.italy_1980())
"""


def built(root, **addresses):
    write_book(root, new_markdown_cell(LINK))
    for key, address in addresses.items():
        set_address(root, key, address)
    result = build(root)
    assert result.returncode == 0, result.stdout
    return root / "_build" / "html"


def unpack(site, folder):
    shutil.unpack_archive(site / f"{BUNDLE}.zip", folder)
    return folder / BUNDLE


def cells(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return [cell.source for cell in notebook.cells]


def links(site):
    page = BeautifulSoup((site / "chapters/trial.html").read_bytes(), "html.parser")
    return [link["href"] for link in page.select("a[href]")]


@pytest.fixture(scope="module")
def homeless(tmp_path_factory):
    return built(tmp_path_factory.mktemp("homeless"))


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """A site that is served at the address in its settings, and has a repository."""
    root = tmp_path_factory.mktemp("a book")
    with server.open_server(root.parent, 0) as listener:
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        address = f"{server.address(listener)}{root.name}/_build/html/"
        yield built(root, baseurl=address, url="https://github.com/OWNER/NAME")
        listener.shutdown()


@pytest.fixture
def colab(tmp_path):
    """Run a cell where pip believes that the oldest dependencies are installed.

    pip has no index there, so it fails if it wants to replace any of them.
    """
    home = tmp_path / "colab"
    venv.create(home, symlinks=os.name != "nt")
    packages = next(home.rglob("site-packages"))
    ours = sysconfig.get_path("purelib")
    shutil.copytree(f"{ours}/pip", packages / "pip")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    extras = ["ipywidgets>=7.7.1", "shapely>=2.0.6"]
    for wanted in [*project["project"]["dependencies"], *extras]:
        name, version = wanted.split(">=")
        record = packages / f"{name.replace('-', '_')}-{version}.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")

    def run(cell, folder):
        env = {"PIP_NO_INDEX": "1", "IPYTHONDIR": str(home), "no_proxy": "127.0.0.1"}
        # IPython would add the packages of an active environment, our mortlib included.
        env |= {k: v for k, v in os.environ.items() if k not in {*env, *OUR_PATHS}}
        command = [python_in(home), "-I", "-c", RUN_CELL, ours, cell]
        result = subprocess.run(
            command, cwd=folder, env=env, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stdout + result.stderr
        assert str(packages.relative_to(home) / "mortlib") in result.stdout
        assert (packages / "ipywidgets-7.7.1.dist-info").exists()
        return result.stdout

    return run


def test_the_bundle_holds_handouts_and_the_wheel(homeless, tmp_path):
    assert links(homeless).count(f"../{BUNDLE}.zip") == 2  # the text's and the menu's
    folder = unpack(homeless, tmp_path)
    limits, library, lab = (folder / "requirements.txt").read_text().splitlines()
    wheel, extras = library.split("[")
    assert (limits, extras, lab) == (
        "-c constraints.txt",
        "maps,sliders]",
        "jupyterlab",
    )
    limited = (folder / "constraints.txt").read_text().split()
    assert {"argon2-cffi-bindings<26", "nbconvert<7.18"} <= set(limited)
    assert "mortlib/data/italy_1980.csv" in zipfile.ZipFile(folder / wheel).namelist()
    names = {path.stem for path in folder.iterdir() if path.suffix != ".whl"}
    assert names == {
        "README",
        "constraints",
        "requirements",
        "terms",
        "trial",
        "welcome",
    }
    assert "secret" not in "".join(cells(folder / "trial.ipynb"))


def test_with_no_address_only_the_bundle_installs_mortlib(homeless, colab, tmp_path):
    assert "pip" not in cells(homeless / "_sources/chapters/trial.ipynb")[0]
    assert not [link for link in links(homeless) if "colab" in link]
    folder = unpack(homeless, tmp_path)
    colab(cells(folder / "trial.ipynb")[0], folder)


def test_a_download_installs_mortlib_from_the_site_once(published, colab, tmp_path):
    first = cells(published / "_sources/chapters/trial.ipynb")[0]
    assert first == cells(unpack(published, tmp_path) / "trial.ipynb")[0]
    assert "restart the kernel" in colab(first, tmp_path)  # as %pip always says
    assert "restart the kernel" not in colab(first, tmp_path)


def test_colab_opens_the_notebooks_that_the_workflow_publishes(published):
    (button,) = [link for link in links(published) if "colab" in link]
    place, _, branch_and_file = button.partition("/blob/")
    assert place == "https://colab.research.google.com/github/OWNER/NAME"
    branch, _, file = branch_and_file.partition("/")
    assert "%pip" in cells(published / "_sources" / file)[0]
    workflow = (ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8")
    assert "--work-tree=site/_sources" in workflow
    assert f"refs/heads/{branch}\n" in workflow


def test_no_job_that_can_write_runs_the_books_code_or_runs_for_ever():
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_bytes())
    for name, job in workflow["jobs"].items():
        assert job["timeout-minutes"] <= 45
        if "write" in job.get("permissions", workflow["permissions"]).values():
            assert "python" not in str(job["steps"]), name


def test_gitlab_has_no_colab_and_can_stand_in_for_the_site(tmp_path):
    site = built(tmp_path, url="https://gitlab.com/OWNER/NAME")
    assert not [link for link in links(site) if "colab" in link]
    first = cells(site / "_sources/chapters/trial.ipynb")[0]
    assert '"git+https://gitlab.com/OWNER/NAME.git@main"' in first
