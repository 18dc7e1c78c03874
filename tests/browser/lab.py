"""One JupyterLab server, started by `run.py lab`, for all the tests that need one."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from tools import contents
from tools.handouts import write_handouts
from tools.run.process import stop

# Lab draws only the cells in view, unless told otherwise.
DRAW_EVERY_CELL = '{"windowingMode": "none"}'


def listening(runtime):
    """The server's record, once its port is open. It logs its address before that."""
    with suppress(OSError, ValueError):  # no record, half of one, or no answer
        (file,) = runtime.glob("jpserver-*.json")
        record = json.loads(file.read_bytes())
        socket.create_connection(("127.0.0.1", record["port"])).close()
        return record
    return None


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    """The server's own record of itself. It works on copies, since Lab autosaves."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(contents.ROOT / "chapters", home / "book" / "chapters")
    write_handouts(home / "book" / "handouts")
    settings = home / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text(DRAW_EVERY_CELL)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, contents.ROOT / "run.py", "lab", "--no-browser"]
    if "PLAIN_LAB" in os.environ:  # as tools/routes.py asks
        command = ["jupyter", "lab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
        command += ["--LabApp.extension_manager=readonly"]
    command += [f"--port={port}", f"--ServerApp.root_dir={home / 'book'}"]
    folders = {"JUPYTER_CONFIG_DIR": "config", "JUPYTER_RUNTIME_DIR": "runtime"}
    env = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    with (
        (home / "log").open("wb") as log,
        subprocess.Popen(command, env=env, stdout=log, stderr=log) as process,
    ):
        try:
            deadline = time.monotonic() + 300
            while not (record := listening(home / "runtime")):
                alive = process.poll() is None and time.monotonic() < deadline
                assert alive, (home / "log").read_bytes()
                time.sleep(0.2)
            yield record
        finally:
            stop(process, patience=30)  # run.py needs time to stop the server


def url(lab, path):
    return f"{lab['url']}lab/tree/{path}?reset&token={lab['token']}"
