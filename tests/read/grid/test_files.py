import gzip
import io
import zipfile

import openpyxl
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table
from mortlib.read.grid import files

from ..tables import PLAIN, PLAIN_ROWS, read_with_warnings, rows

NAMED = "Município;Idade;Óbitos;População\nSão João;0-4;3;900\nSão João;5+;70;8000\n"
SHEET = [line.split(",") for line in PLAIN.split()]


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    return zipped(**{name: text.replace(old, new) for name, text in members.items()})


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"],
)
def test_encodings(write, encoding):
    assert set(read_table(write(NAMED, encoding=encoding))["municipio"]) == {"São João"}


@pytest.mark.parametrize(
    "content",
    [
        NAMED.encode("cp850"),
        NAMED.encode("mac_roman"),
        NAMED.encode().replace("ã".encode(), b"\xe3", 1),
    ],
)
def test_a_guessed_encoding_is_reported(write, content):
    table, said = read_with_warnings(write(content))
    assert set(table["municipio"]) == {"São João"}
    assert "encoding=" in said[0]


def test_given_encoding(write):
    path = write("town,age,deaths,pop\nŁódź,0+,3,900\n", encoding="cp1250")
    assert "encoding=" in read_with_warnings(path)[1][0]
    assert read_table(path, encoding="cp1250")["town"][0] == "Łódź"
    with pytest.raises(DataError, match="not all in utf-8"):
        read_table(path, encoding="utf-8")


def test_content_decides_and_not_the_name(write, workbook):
    for content in (
        PLAIN,
        workbook(data=SHEET).read_bytes(),
        gzip.compress(PLAIN.encode()),
        zipped(table=PLAIN),
    ):
        assert rows(read_table(str(write(content, "table.xls")))) == PLAIN_ROWS


def test_the_only_table_among_the_sheets(workbook):
    path = workbook(
        cover=[["Deaths by age"]], notes=[["No", "Age note"], [1, "Text"]], data=SHEET
    )
    assert rows(read_table(path)) == PLAIN_ROWS


def test_several_sheets(workbook):
    path = workbook(short=SHEET[:2], full=SHEET)
    with pytest.raises(DataError, match=r"sheet=.*'short' \(0\), 'full' \(1\)"):
        read_table(path)
    assert (
        rows(read_table(path, sheet=1))
        == rows(read_table(path, sheet="Full"))
        == PLAIN_ROWS
    )
    with pytest.raises(DataError, match="no sheet 2"):
        read_table(path, sheet=2)


def test_size_limit(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(DataError, match="size limit of 200 MB"):
        read_table(tmp_path / "big.csv")


def test_size_limit_holds_for_unpacked_files(write, workbook, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 1_000_000)
    padding = b" " * 1_000_000
    for content in (
        gzip.compress(PLAIN.encode() + padding),
        zipped(table=PLAIN.encode() + padding),
        edited(workbook(data=SHEET), b"<sheetData>", padding + b"<sheetData>"),
    ):
        with pytest.raises(DataError, match="unpacked, larger than the size limit"):
            read_table(write(content))


def test_a_cell_far_from_the_table(workbook):
    path = workbook(data=SHEET)
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(DataError, match="1,048,576 rows and 16,384 columns"):
        read_table(path)


def test_a_false_claim_of_size_is_harmless(write, workbook):
    content = edited(workbook(data=SHEET), b'ref="A1:C5"', b'ref="A1:XFD1048576"')
    assert rows(read_table(write(content))) == PLAIN_ROWS


def test_one_endless_row(write):
    with pytest.raises(DataError, match="size limit"):
        read_table(write(PLAIN + "," * 20_000))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.4 age", "neither text"),
        (bytes(range(256)), "neither text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x1f\x8b cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (zipped(a=PLAIN, b=PLAIN), "archive of 'a', 'b'"),
    ],
    ids=range(6),
)
def test_other_files(write, content, message):
    with pytest.raises(DataError, match=message):
        read_table(write(content))
