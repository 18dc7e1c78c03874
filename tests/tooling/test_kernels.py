"""A kernel starts even if the ports that Jupyter found free have since been taken."""

import socket
from contextlib import ExitStack

import nbformat
import nbval.kernel
import pytest
from jupyter_client import provisioning
from jupyter_client.connect import port_names

from tools.execute import execute
from tools.kernels import Kernel

from .trial import chapter


@pytest.fixture
def taken(monkeypatch):
    """Take every port that Jupyter picks, just before its kernel starts."""
    pre_launch, ports = provisioning.LocalProvisioner.pre_launch, []

    async def and_take_the_ports(self, **options):
        options = await pre_launch(self, **options)
        for name in port_names:
            ports.append(self.connection_info[name])
            rivals.enter_context(socket.create_server(("127.0.0.1", ports[-1])))
        return options

    monkeypatch.setattr(provisioning.LocalProvisioner, "pre_launch", and_take_the_ports)
    with ExitStack() as rivals:
        yield ports


def test_a_chapter_runs(taken, tmp_path):
    nbformat.write(chapter(), tmp_path / "trial.ipynb")
    run = execute(tmp_path / "trial.ipynb")
    assert run.notebook.cells[1].outputs[0].text == "77.54\n"
    assert (run.error, len(taken)) == (None, 5)


def test_nbval_starts_its_kernel(taken):
    manager, client = nbval.kernel.start_new_kernel(kernel_name="python3")
    client.stop_channels()
    manager.shutdown_kernel(now=True)
    assert len(taken) == 5
    assert client.shell_port not in taken


def test_a_kernel_that_dies_at_once_is_reported():
    manager = Kernel(kernel_name="python3")
    manager.kernel_spec.argv = ["python", "-c", "raise SystemExit(3)"]
    with pytest.raises(RuntimeError, match="exit status 3"):
        manager.start_kernel()
    manager.cleanup_connection_file()
