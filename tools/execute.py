"""Run notebooks in fresh kernels, a few at a time."""

import os
import re
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from tools.kernels import AsyncKernel, list_fonts
from tools.run.environment import ONE_THREAD

STATIC_SLIDERS = "MORTLIB_STATIC_SLIDERS"

# The file and line that Python prints before a warning. nbval.cfg drops the same.
WARNING_LOCATION = re.compile(r"(?m)^.*\.py:\d+: (?=\w*Warning: )")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


@dataclass(frozen=True)
class Run:
    """An executed notebook; `error` says why it stopped early, if it did."""

    path: Path
    notebook: NotebookNode
    seconds: float
    error: str | None


def execute(path: Path, *, for_site: bool = False) -> Run:
    """Run a notebook in its own folder, leaving the file as it is.

    With `for_site`, sliders need no kernel and figures have twice the pixels.
    """
    notebook = nbformat.read(path, as_version=4)
    if not any(cell.cell_type == "code" for cell in notebook.cells):
        return Run(path, notebook, 0.0, None)
    environment = {**os.environ, **ONE_THREAD}
    environment.pop(STATIC_SLIDERS, None)
    environment.pop("MPLBACKEND", None)
    arguments = ["--HistoryManager.hist_file=:memory:", "--log-level=ERROR"]
    if for_site:
        environment[STATIC_SLIDERS] = "1"
        arguments.append("--InlineBackend.figure_formats=retina")
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        kernel_manager_class=AsyncKernel,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=arguments,
        resources={"metadata": {"path": str(path.parent)}},
    )
    # Like nbval, leave with the cell whatever an Output widget would capture.
    client.widget_registry = {}

    error = None
    start = time.perf_counter()
    try:
        client.execute(env=environment)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as failure:
        error = _COLOUR_CODE.sub("", str(failure))
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                output.text = WARNING_LOCATION.sub("", output.text)
    return Run(path, notebook, time.perf_counter() - start, error)


def execute_all(paths: Sequence[Path], *, for_site: bool = False) -> Iterator[Run]:
    """Run notebooks side by side, and yield them in the order given."""
    list_fonts()
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    try:
        yield from pool.map(lambda path: execute(path, for_site=for_site), paths)
    finally:
        pool.shutdown(cancel_futures=True)
