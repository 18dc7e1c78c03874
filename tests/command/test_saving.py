"""Files are written whole or not at all, and names in them stay text."""

import io
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from mortlib.command import running

from .conftest import NAMES, state

ROOT = Path(__file__).parents[2]


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def test_csv_has_excel_s_mark_no_formula_and_whole_codes(run):
    done = run("state.csv", "-o", "out.csv")
    assert "6 areas" in done.out and "leading zeros" in done.out
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbfcounty,")
    saved = pd.read_csv("out.csv", dtype=str)
    assert saved.county.tolist() == ["'=1+1", *NAMES[1:]]
    assert saved.code[0] == "0100"


@pytest.mark.parametrize("sign", "=+-@")
def test_no_sign_that_starts_a_formula_starts_a_cell_of_csv(run, sign):
    state().replace({"Hamlet": f"{sign}SUM(A1)"}).to_csv("state.csv", index=False)
    saved = pd.read_csv(io.StringIO(run("state.csv", "-o", "-").out))
    assert saved.county[5] == f"'{sign}SUM(A1)"


def test_xlsx_holds_names_and_codes_as_text_and_estimates_as_numbers(run):
    state().replace({"Hamlet": "#REF!", NAMES[1]: "a\x1b[2Jb"}).to_csv(
        "state.csv", index=False
    )
    done = run("state.csv", "-o", "out.xlsx")
    assert "\x1b" not in done.out + done.err
    book = openpyxl.load_workbook("out.xlsx")
    columns = {cells[0].value: cells[1:] for cells in book["Results"].columns}
    assert {cell.data_type for cell in columns["county"] + columns["code"]} == {"s"}
    assert {cell.data_type for cell in columns["e0"]} == {"n"}
    saved = pd.read_excel("out.xlsx", dtype=str, engine="calamine")
    assert (saved.county[0], saved.county[5], saved.code[0]) == (
        "=1+1",
        "#REF!",
        "0100",
    )
    warnings = [note for about, note in book["Notes"].values if about == "warning"]
    assert "'#REF!'" in warnings[-1]


@pytest.mark.parametrize(
    ("words", "clue"),
    [
        ("-o old.csv", "--overwrite"),
        ("-o ./state.csv --overwrite", "also an input"),
        ("-o link.csv --overwrite", "also an input"),
        ("--covariates old.csv -o old.csv --overwrite", "also an input"),
        ("--map old.csv -o old.csv --overwrite", "also an input"),
        ("-o new.csv --report new.csv", "the other output"),
        ("-o new.csv --report nowhere/new.html", "no such folder"),
        ("-o .", "is a folder"),
        ("-o new.xls", ".csv or .xlsx"),
        (f"-o {'long' * 99}.csv", "cannot be written"),
    ],
)
def test_a_bad_target_is_refused_before_the_work(run, monkeypatch, words, clue):
    Path("old.csv").write_text("mine")
    os.link("state.csv", "link.csv")
    monkeypatch.setattr(running, "find", lambda args: pytest.fail("work began"))
    before, done = folder(), run("state.csv", *words.split())
    assert done.status == 1 and clue in done.err and folder() == before


def test_a_file_that_appears_during_the_work_is_not_replaced(run, monkeypatch):
    find = running.find

    def find_while_another_saves(args):
        Path("new.csv").write_text("mine")
        return find(args)

    monkeypatch.setattr(running, "find", find_while_another_saves)
    done = run("state.csv", "-o", "new.csv")
    assert done.status == 1 and "--overwrite" in done.err
    assert folder().keys() == {"state.csv", "new.csv"}
    assert Path("new.csv").read_text() == "mine"


def test_a_locked_folder_is_found_before_the_work(run, monkeypatch):
    def refuse(path, **options):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)  # no real lock would stop root
    monkeypatch.setattr(running, "find", lambda args: pytest.fail("work began"))
    done = run("state.csv", "--report", "new.html")
    assert done.err == "mortlib: 'new.html' cannot be written: Permission denied\n"


@pytest.mark.parametrize(
    ("fault", "status"), [(KeyboardInterrupt(), 130), (OSError(28, "Disk full"), 1)]
)
def test_a_stop_while_writing_leaves_the_old_file(run, monkeypatch, fault, status):
    def write_half(path, data):
        path.write_text("half")
        raise fault

    Path("old.csv").write_text("mine")
    before = folder()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_half)
        done = run("state.csv", "-o", "old.csv", "--overwrite")
    assert (done.status, done.err.count("\n"), folder()) == (status, 1, before)
    assert run("state.csv", "-o", "old.csv", "--overwrite").status == 0
    assert len(pd.read_csv("old.csv")) == 6 and folder().keys() == before.keys()


def test_a_console_without_a_letter_gets_its_code(run, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    assert run("state.csv").status == 0
    assert rb"\u6771\u4eac" in console.buffer.getvalue()


def test_an_ascii_console_that_closes_its_pipe_loses_no_file(run):
    command = [sys.executable, "-m", "mortlib", "state.csv", "-o", "out.csv"]
    settings = os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=settings, **pipes) as process:
        process.stdout.close()
        said = process.stderr.read().decode("ascii")
    assert all(line.startswith("warning: ") for line in said.splitlines()), said
    assert NAMES[1] in Path("out.csv").read_text(encoding="utf-8")
