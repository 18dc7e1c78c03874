"""Run a command to its end."""

import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO


def call(
    command: Sequence[str | Path],
    *,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    log: IO[bytes] | None = None,
) -> int:
    """Return the command's exit status, and never leave it running.

    Ctrl+C reaches the command too, which may want to ask a question or tidy up.
    """
    process = subprocess.Popen(command, cwd=cwd, env=env, stdout=log, stderr=log)
    interrupted = False
    try:
        while process.returncode is None:
            try:
                process.wait()
            except KeyboardInterrupt:
                interrupted = True
    finally:
        stop(process)
    if interrupted:
        raise KeyboardInterrupt
    return process.returncode


def stop(process: subprocess.Popen[bytes], patience: float = 10) -> None:
    """Ask a process to end, and kill it if it has not after `patience` seconds.

    JupyterLab never ends if it is asked while a kernel is starting.
    """
    process.terminate()
    try:
        process.wait(patience)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
