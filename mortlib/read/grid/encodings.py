"""Decode a text file, whatever its encoding."""

import codecs
import io
import re
from collections.abc import Iterator

from charset_normalizer import from_bytes

from mortlib.errors import DataError
from mortlib.read.common.remarks import Remarks

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
MIXED = "UTF-8 mixed with cp1252"
STRAYS = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
# What Western European text does not hold: a foreign sign, a run of accents, or a
# capital or a dash where a small accented letter belongs.
ODD = re.compile(
    r"[^\x00-\x7fà-ïñ-öø-üßœÀ-ÏÑ-ÖØ-ÜŒ\xa0©®°ºª§«»–—‘’“”…•€£´·]"
    r"|[À-ü]{4}|[a-z][À-ÜŒ]|[a-zA-Z][©®§«»–—‘“”…•€£·\xa0][a-z]"
)


def open_text(
    name: str, data: bytes, given: str | None, remarks: Remarks
) -> Iterator[str]:
    """Give the lines of a file, decoded as they are needed."""
    if data.startswith(codecs.BOM_UTF8) and not _is_utf8(data):
        data = data.removeprefix(codecs.BOM_UTF8)  # the rest was saved in another
    encoding = _find_encoding(name, data, given, remarks)
    errors = "surrogateescape" if encoding == MIXED else "strict"
    codec = "utf-8" if encoding == MIXED else encoding
    lines = io.TextIOWrapper(io.BytesIO(data), codec, errors)
    try:
        yield from (x.translate(STRAYS) for x in lines) if encoding == MIXED else lines
    except UnicodeError:
        is_marked = any(data.startswith(mark) for mark, _ in MARKS)
        advice = "Save it again" if is_marked else "Give another, such as `encoding`"
        raise DataError(
            f"{name} is not all in {encoding}. {advice}.", encoding="cp1252"
        ) from None


def _find_encoding(name: str, data: bytes, given: str | None, remarks: Remarks) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    if given is not None:
        return given
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(odd - even) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    if controls > len(head) / 50 or head.startswith(b"%PDF"):
        raise DataError(f"{name} is neither text nor a workbook. Save it as CSV.")
    if _is_utf8(data):
        return "utf-8"

    lines: list[bytes] = []
    for sign in re.finditer(rb"[\x80-\xff][^\n\r]{0,60}", data):
        lines.append(data[max(sign.start() - 20, 0) : sign.end()])
        if len(lines) == 2000:
            break
    sample = b"\n".join(lines)
    oddities = {
        encoding: len(ODD.findall(sample.decode(encoding, "replace")))
        for encoding in ("cp1252", "cp850", "mac_roman")
    }
    encoding = min(oddities, key=oddities.__getitem__)
    if re.search(rb"[ -~]\xc3[\xa0-\xbc][ -~]", sample):
        encoding = MIXED
    elif oddities[encoding] > len(lines) / 10:
        guess = from_bytes(sample).best()
        encoding = guess.encoding if guess else "latin-1"
    if encoding != "cp1252" or oddities[encoding]:
        remarks.add(
            "The encoding is a guess, so give `encoding` if names look wrong",
            f"{name} was read as {encoding}",
            encoding=...,
        )
    return encoding


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 1 << 20):
            decoder.decode(data[start : start + (1 << 20)])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True
