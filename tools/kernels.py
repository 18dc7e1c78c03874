"""Start kernels that choose their own ports.

Jupyter picks five free ports, lets go of them, and starts a kernel that needs a second
to bind them. Meanwhile another kernel or a browser can take one. A kernel that is given
port 0 instead binds whatever is free, and writes that into its connection file.
"""

import asyncio
import importlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client.connect import KernelConnectionInfo, port_names
from jupyter_client.manager import AsyncKernelManager, KernelManager
from jupyter_client.provisioning import LocalProvisioner


class _Handshake(LocalProvisioner):
    async def launch_kernel(
        self, cmd: list[str], **kwargs: Any
    ) -> KernelConnectionInfo:
        manager: Any = self.parent
        file = Path(manager.connection_file)
        unbound = json.loads(file.read_bytes()) | dict.fromkeys(port_names, 0)
        file.write_text(json.dumps(unbound), encoding="utf-8")
        # Whether a progress bar appears depends on the machine's speed.
        kwargs["env"] = {**kwargs["env"], "TQDM_DISABLE": "1"}
        await super().launch_kernel(cmd, **kwargs)
        while not (ports := _bound_ports(file)):
            if (status := await self.poll()) is not None:
                raise RuntimeError(f"The kernel did not start (exit status {status}).")
            await asyncio.sleep(0.02)
        for name, port in ports.items():
            setattr(manager, name, port)
        self.connection_info = manager.get_connection_info()
        return self.connection_info


def _bound_ports(file: Path) -> dict[str, int] | None:
    with suppress(OSError, ValueError):  # The kernel is rewriting the file.
        record = json.loads(file.read_bytes())
        if all(record[name] for name in port_names):
            return {name: record[name] for name in port_names}
    return None


class Kernel(KernelManager):
    """A manager for nbval."""

    def __init__(self, **options: Any) -> None:
        super().__init__(cache_ports=False, **options)
        self.provisioner = _Handshake(parent=self, kernel_spec=self.kernel_spec)


class AsyncKernel(Kernel, AsyncKernelManager):
    """A manager for nbclient."""


def list_fonts() -> None:
    """Have matplotlib list the fonts now, or the first kernel prints that it does."""
    importlib.import_module("matplotlib.font_manager")
