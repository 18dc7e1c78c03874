"""Tell whether files have changed since something was made from them."""

import hashlib
import os
from pathlib import Path

_CACHES = {"__pycache__", ".ipynb_checkpoints"}


def fingerprint(root: Path, *names: str) -> str:
    """A digest of the named files and folders under `root`, and of where they are."""
    digest = hashlib.sha256()
    for name in names:
        for path in sorted([root / name, *(root / name).rglob("*")]):
            if path.is_file() and _CACHES.isdisjoint(path.parts):
                digest.update(os.fsencode(path) + b"\0" + path.read_bytes() + b"\0")
    return digest.hexdigest()


def matches(stamp: Path, digest: str) -> bool:
    return stamp.is_file() and stamp.read_bytes() == digest.encode()
