"""Open a file within the size limit, and tell text from a workbook by its content."""

import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from mortlib.errors import DataError
from mortlib.read.common.remarks import listed

MAX_BYTES = 200_000_000
ZIP, GZIP, XLS = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
UNPACKING_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def load(source: Any) -> tuple[str, bytes]:
    """Give a file's name and bytes, unpacked if it is a .gz or a .zip of one file."""
    text = os.fsdecode(source)
    if re.match(r"[a-zA-Z][a-zA-Z0-9+]+://", text):
        raise DataError(f"{text} is a URL. Download the file, and give its path.")
    path = Path(os.path.expanduser(text))
    try:
        if not path.is_file():
            cause = "is a folder, not a file" if path.is_dir() else "was not found"
            raise DataError(f"{text!r} {cause}. Check the path.")
        _check_size(path.name, path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise DataError(f"{path.name} cannot be opened: {error.strerror}.") from None
    try:
        return path.name, _unpack(path.name, data)
    except DataError:
        raise
    except UNPACKING_ERRORS as error:
        raise DataError(f"{path.name} is damaged or locked: {error}.") from None


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, XLS))


def _check_size(name: str, size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{name} is{state} larger than the size limit of {MAX_BYTES // 10**6} MB. "
            "Split it, or export only the rows and columns that you need."
        )


def _unpack(name: str, data: bytes) -> bytes:
    if data.startswith(GZIP):
        with gzip.open(io.BytesIO(data)) as stream:
            data = stream.read(MAX_BYTES + 1)
        _check_size(name, len(data), ", unpacked,")
    if not data.startswith(ZIP):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(name, sum(m.file_size for m in archive.infolist()), ", unpacked,")
        members = [m for m in archive.namelist() if not re.search("/$|^__MACOSX", m)]
        if "xl/workbook.xml" in members:
            return data
        if "content.xml" in members or "xl/workbook.bin" in members:
            raise DataError(f"{name} is an ods or xlsb file. Save it as xlsx or CSV.")
        if len(members) == 1:
            with archive.open(members[0]) as member:
                data = member.read(MAX_BYTES)
            if not data.startswith(ZIP):
                return data
    raise DataError(
        f"{name} is an archive of {listed(members, 5) or 'nothing'}. "
        "Unpack it, and give the path of the table."
    )
