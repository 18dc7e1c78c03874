"""run.py: old Pythons, set-up after mishaps, the server and the verbs."""

import ast
import socket
import subprocess
import sys
import threading
import venv
from urllib.request import ProxyHandler, build_opener

import pytest

from tools.run import environment, server, verbs
from tools.run.environment import SetupError, set_up
from tools.run.install import LOCK

RUN = verbs.ROOT / "run.py"


def test_an_old_python_is_told_so():
    ast.parse(RUN.read_bytes(), feature_version=(3, 4))
    pretend = (
        "import runpy, sys; sys.version_info = (3, 10, 4); "
        "runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    command = [sys.executable, "-c", pretend, RUN]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("This Python (3.10.4) is too old")


def test_it_needs_only_the_standard_library(tmp_path):
    command = [sys.executable, "-S", "-E", RUN, "--help"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0
    assert all(verb in result.stdout for verb in verbs.VERBS)


class Installer:
    """Stands in for the download of packages, and does as `outcome` says."""

    def __init__(self):
        self.calls = 0
        self.outcome = None

    def __call__(self, root, python, env):
        self.calls += 1
        (root / ".venv" / f"from install {self.calls}").touch()
        if self.outcome is KeyboardInterrupt:
            raise KeyboardInterrupt
        return self.outcome


@pytest.fixture
def installer(monkeypatch, tmp_path):
    """Real environments, with an empty module in place of the slow install of pip."""
    (tmp_path / "pip.py").touch()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(venv.EnvBuilder, "_setup_pip", lambda *_: None)
    monkeypatch.setattr(environment, "install", Installer())
    return environment.install


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "my books" / "mortalité"
    root.mkdir(parents=True)
    (root / LOCK).write_text("numpy==2.0.0")
    return root


def test_set_up_installs_again_only_for_a_changed_lock_or_place(checkout, installer):
    set_up(checkout)
    set_up(checkout)
    assert installer.calls == 1

    (checkout / LOCK).write_text("numpy==2.0.1")
    installer.outcome = "Retrying after connection broken by a storm"
    with pytest.raises(SetupError, match="needs a network"):
        set_up(checkout)
    installer.outcome = None
    set_up(checkout)
    assert installer.calls == 3
    assert (checkout / ".venv" / "from install 1").exists()

    set_up(checkout.rename(checkout.with_name("moved")))
    assert installer.calls == 4


def test_set_up_recovers_from_an_interruption_and_a_lost_python(checkout, installer):
    installer.outcome = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        set_up(checkout)
    installer.outcome = None
    python = set_up(checkout)
    assert not (checkout / ".venv" / "from install 1").exists()

    python.unlink()
    assert set_up(checkout).exists()
    assert installer.calls == 3


def test_two_set_ups_at_once_install_once(checkout, installer):
    threads = [threading.Thread(target=set_up, args=[checkout]) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert installer.calls == 1


def test_a_busy_port_gives_way_to_another_on_loopback(tmp_path):
    (tmp_path / "index.html").write_text("the book")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with server.open_server(tmp_path, port) as listener:
            assert listener.server_address[0] == "127.0.0.1"
            assert listener.server_port != port
            threading.Thread(target=listener.handle_request).start()
            with build_opener(ProxyHandler({})).open(server.address(listener)) as reply:
                assert reply.read() == b"the book"


def test_the_site_is_rebuilt_after_a_change_or_a_failure(tmp_path, monkeypatch):
    site, statuses = tmp_path / "_build" / "html", [0, 1, 0]

    def python(*arguments):
        site.mkdir(parents=True)
        (site / "index.html").touch()
        return statuses.pop(0)

    stand_ins = {"ROOT": tmp_path, "SITE": site, "BUILT": site.parent / "built"}
    for name, value in {**stand_ins, "python": python}.items():
        monkeypatch.setattr(verbs, name, value)
    assert [verbs._build_if_changed(None) for _ in range(2)] == [0, 0]
    (tmp_path / "mortlib").mkdir()
    (tmp_path / "mortlib" / "penalties.py").touch()
    assert [verbs._build_if_changed(None) for _ in range(3)] == [1, 0, 0]
    assert statuses == []


@pytest.mark.parametrize("arguments", [["biuld"], ["build", "x"], ["--port", "70000"]])
def test_a_mistyped_command_is_refused(arguments):
    with pytest.raises(SystemExit, match="2"):
        verbs.parse(arguments)
