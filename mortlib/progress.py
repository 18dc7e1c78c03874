"""Progress bars, which are drawn only where someone can be watching."""

import sys
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def progress(items: Iterable | None = None, label: str = "", **options: Any) -> tqdm:
    """A bar that appears after three seconds, and leaves nothing behind.

    It is drawn on a terminal or in a notebook, and never into a file or a pipe. The
    options are tqdm's. The environment variable ``TQDM_DISABLE=1`` hides every bar.
    """
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not (in_notebook or on_terminal):
        options["disable"] = True
    return tqdm(items, label, **{"delay": 3, "leave": False} | options)
