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
        if process.returncode is None:
            process.terminate()
            process.wait()
    if interrupted:
        raise KeyboardInterrupt
    return process.returncode
