"""Write files whole or not at all, and write the results as CSV."""

import os
import secrets
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from ..errors import DataError
from .flags import input_files

ENDINGS = {"-o": (".csv", ".xlsx"), "--report": (".html", ".htm")}
DIGITS = 6  # significant; the intervals' simulation is good to fewer


def check_targets(args: Namespace) -> None:
    """Refuse, before the long work, whatever would stop the files from being saved."""
    taken = [path for _, path in input_files(args)]
    for flag, name in (("-o", args.output), ("--report", args.report)):
        if name is None or (flag, name) == ("-o", "-"):
            continue
        with _writing(name):
            path = _resolved(name)
            if any(_same(path, _resolved(other)) for other in taken):
                raise DataError(
                    f"{flag} {name!r} is also an input or the other output; choose "
                    "another name"
                )
            taken.append(name)
            if path.exists() and not path.is_file():
                raise DataError(f"{flag} {name!r} is a folder or a device, not a file")
            if not name.lower().endswith(ENDINGS[flag]):
                endings = " or ".join(ENDINGS[flag])
                raise DataError(f"{flag} {name!r} must end in {endings}")
            if not path.parent.is_dir():
                raise DataError(f"{flag} {name!r}: there is no such folder")
            _check_free(name, args.overwrite)
            if path.exists():
                path.open("r+b").close()  # it may be read-only, or open in Excel
            trial = _draft_of(path)
            trial.touch(exist_ok=False)
            trial.unlink()


def save(contents: dict[str, bytes], overwrite: bool) -> None:
    """Write every file under another name, and only then give each its own."""
    drafts = {name: _draft_of(_resolved(name)) for name in contents}
    try:
        for name, draft in drafts.items():
            _check_free(name, overwrite)  # again, since the fits took time
            with _writing(name):
                draft.write_bytes(contents[name])
                with suppress(FileNotFoundError):  # a private file stays private
                    draft.chmod(_resolved(name).stat().st_mode)
        for name, draft in drafts.items():
            with _writing(name):
                draft.replace(_resolved(name))
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """The table without the digits that mean nothing. Counts stay whole."""
    table = table.copy()
    for column in table.select_dtypes(float).columns:
        if column not in ("deaths", "exposure"):
            table[column] = [float(f"{x:.{DIGITS}g}") for x in table[column]]
    return table


def csv_file(results: pd.DataFrame, name: str) -> bytes:
    # The byte order mark tells Excel that the text is UTF-8.
    safe = rounded(results).map(_not_a_formula).rename(columns=_not_a_formula)
    text = safe.to_csv(index=False, lineterminator="\r\n", float_format="%.12g")
    return text.encode("utf-8" if name == "-" else "utf-8-sig", "replace")


def _not_a_formula(cell: object) -> object:
    """A spreadsheet would run a cell that starts with one of these signs."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def _resolved(name: str) -> Path:
    return Path(os.path.realpath(os.path.expanduser(name)))


def _same(a: Path, b: Path) -> bool:
    return a == b or (os.path.exists(a) and os.path.exists(b) and a.samefile(b))


def _draft_of(path: Path) -> Path:
    return path.with_name(f".mortlib-{secrets.token_hex(6)}.part")


def _check_free(name: str, overwrite: bool) -> None:
    if _resolved(name).exists() and not overwrite:
        raise DataError(f"{name!r} exists; choose another name, or add --overwrite")


@contextmanager
def _writing(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(f"{name!r} cannot be written: {error.strerror}") from None
