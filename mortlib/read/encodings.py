"""Find the encoding of a text file."""

import codecs
import re

from charset_normalizer import from_bytes

from mortlib.errors import DataError
from mortlib.read.report import Report

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Western European text does not hold: a foreign sign, a run of accents, or a
# capital or a dash where a small accented letter belongs.
ODD = re.compile(
    r"[^\x00-\x7fà-ïñ-öø-üßœÀ-ÏÑ-ÖØ-ÜŒ\xa0©®°ºª§«»–—‘’“”…•€£´·]"
    r"|[À-ü]{4}|[a-z][À-ÜŒ]|[a-zA-Z][©®§«»–—‘“”…•€£·\xa0][a-z]"
)


def find_encoding(name: str, data: bytes, given: str | None, report: Report) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    if given is not None:
        return given
    head = data[:4096]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if 0 in head or head.startswith(b"%PDF"):
        raise DataError(f"{name} is no text file or workbook. Save it as CSV or xlsx.")
    if _is_utf8(data):
        return "utf-8"

    lines: list[bytes] = []
    for sign in re.finditer(rb"[\x80-\xff][^\n\r]{0,60}", data):
        lines.append(data[max(sign.start() - 20, 0) : sign.end()])
        if len(lines) == 2000:
            break
    sample = b"\n".join(lines)
    if re.search(rb"\xc3[\xa0-\xbc]", sample):
        raise DataError(
            f"{name} mixes UTF-8 with another encoding. Save it again as UTF-8, or "
            "give encoding=, such as encoding='cp1252'."
        )
    oddities = {
        encoding: len(ODD.findall(sample.decode(encoding, "replace")))
        for encoding in ("cp1252", "cp850", "mac_roman")
    }
    encoding = min(oddities, key=oddities.__getitem__)
    if oddities[encoding] > len(lines) / 10:
        guess = from_bytes(sample).best()
        encoding = guess.encoding if guess else "latin-1"
    if encoding != "cp1252" or oddities[encoding]:
        report.add(
            "The encoding is a guess, so give encoding= if names look wrong",
            f"{name} was read as {encoding}",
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
