"""Damaged files give a sound table or a DataError, and nothing else.

MORTLIB_FUZZ_RUNS sets the number of files made from each sample.
"""

import io
import os
import random
import re
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

from mortlib.errors import DataError, DataWarning
from mortlib.read import read_table

from .tables import COUNTIES, HMD_DEATHS, HMD_EXPOSURES, PLAIN, keys

RUNS = int(os.environ.get("MORTLIB_FUZZ_RUNS", "40"))
PEOPLE = "area,sex,age,pop\nA,F,0-4,900\nA,F,5+,9000\nA,M,0-4,950\nA,M,5+,8000\n"
SAMPLES = {
    "wonder": (COUNTIES, None),
    "hmd": (HMD_DEATHS, HMD_EXPOSURES),
    "plain": (PLAIN + "0-4,15,10450\nTotal,2230,161250\n", None),
    "wide": (
        "Title\nIdade;Óbitos;;População;\n;Homens;Mulheres;Homens;Mulheres\n"
        "0 a 27 dias;1;-;90,5;80\n28 a 364 dias;2;1;1.900;1.800\n1;3;<5;7.000;7.100\n"
        "5;9;8;9.000;9.100\n10;9;8;9.200;9.300\nIgnorada;1;0;;\nFonte: x\n",
        None,
    ),
    "across": (
        "area,sex,all ages,0,1-4,5-,10+\nA,F,10,1,2,3,4\nA,M,14,2,3,4,5\n",
        PEOPLE,
    ),
    "result": (
        "town,lower,upper,deaths,exposure,deaths_min,deaths_max\n"
        "A,0.0,1.0,,90.0,1.0,9.0\nA,1.0,inf,30.0,900.0,,\nB,0.0,inf,3.0,,,\n",
        None,
    ),
    "stubs": (
        "Deaths by region, age and sex\n,,,,,2018,2019\n01,Elm,0 years,1,men,1,2\n"
        ",,,2,women,0,1\n,,1 year,1,men,0,1\n,,2+ years,1,men,9,8\n"
        ",,,2,women,7,9\nUnits:\nnumber\n",
        "region,year,sex,age,pop\nElm,2018,M,0,0\nElm,2018,M,1+,900\nElm,2018,F,0,9\n",
    ),
    "blocks": (
        "age,deaths,pop\nNorth\n0,1,90\nY_OPEN,9,900\nTotal\n0,1,90\n1+,9,900\n",
        None,
    ),
}
PIECES = [
    *',;\t\n" -+.01²٣é\x00\ufeff',
    *["", "85", "999", "1e400", "-1", "1.234", "1,5", "nan", "inf", "2020", "9" * 20],
    *["Total", "Suppressed", "<5", "Male", "unknown", "---", "_row"],
    *["age", "sex", "deaths", "pop", "lower", "upper", "year", "value"],
    *["caveat", "cause", "rate", "age_x", "１"],
    *["Y_OPEN", "3 days", "4-Jan", "0-200", "[5,1)", "85+", ">0"],
]


def damage(text, rng):
    for _ in range(rng.randint(1, 3)):
        pattern = rng.choice([r"(?s)(.)", r"([,;\t\n ]+)", r"([,;\t\n ]+)", r"(?<=\n)"])
        parts = [part for part in re.split(pattern, text) if part] or [""]
        i, j = rng.randrange(len(parts)), rng.randrange(len(parts))
        match rng.randrange(6):
            case 0:
                del parts[i]
            case 1:
                parts.insert(i, parts[j])
            case 2:
                parts[i], parts[j] = parts[j], parts[i]
            case 3:
                parts = parts[: max(i, j) + 1]
            case _:
                parts[i] = rng.choice(PIECES)
        text = "".join(parts)
    return text


def check(*sources, **arguments):
    """Read, and hold a result to what every result promises."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        try:
            table = read_table(*sources, **arguments)
        except DataError:
            return False
        pd.testing.assert_frame_equal(read_table(table), table, check_exact=True)
    assert ((table["lower"] >= 0) & (table["lower"] < table["upper"])).all()
    counts = table[["deaths", "exposure"]].to_numpy()
    assert not ((counts < 0) | np.isinf(counts)).any()
    assert not (table["deaths"].notna() & table["deaths_min"].notna()).any()
    for _, schedule in table.groupby(keys(table) or (lambda _: 0)):
        lower, upper = schedule["lower"].to_numpy(), schedule["upper"].to_numpy()
        assert (lower[1:] >= upper[:-1]).all()
    return True


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text(write, name):
    text, exposure = SAMPLES[name]
    second = exposure and write(exposure)
    assert check(write(text), second)
    for seed in range(RUNS):
        rng = random.Random(f"{name} {seed}")
        damaged = damage(text, rng)
        print(seed, repr(damaged))
        path = write(
            damaged.encode(rng.choice(["utf-8", "cp1252"]), "replace"), "damaged"
        )
        check([path, write(text, "whole")] if seed % 5 == 0 else path, second)


TWO_KEYS = "month,area,sex,age,deaths\n" + "".join(
    f"{m},A,{s},{a},{m}\n" for m in (1, 2) for s in "FM" for a in ("0-4", "5+")
)
RECORDS = """id,date,area,sex,age,age unit
1,2020-01-05,A,F,3,days
2,2020-03-01,A,M,71,years
3,2020-04-01,A,F,88,years
"""


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        (TWO_KEYS, {"sum_over": ["month", "sex"]}),
        (TWO_KEYS, {"only": {"month": 2, "area": "*"}, "header_rows": 1}),
        ("Area: A\n" + TWO_KEYS, {"cells": "B2:E6", "columns": {"age": "D"}}),
        (RECORDS, {"records": True}),
    ],
    ids=["sum_over", "only", "cells", "records"],
)
def test_damaged_text_that_the_user_explains(write, text, arguments):
    assert check(write(text), write(PEOPLE), **arguments)
    for seed in range(RUNS // 2):
        rng, texts = random.Random(seed), [text, PEOPLE]
        texts[seed % 3 == 0] = damage(texts[seed % 3 == 0], rng)
        print(seed, texts)
        check(*map(write, texts), **arguments)


def test_a_title_with_a_stray_space_gives_a_trimmed_key(write):
    deaths = write(HMD_DEATHS.replace("Freedonia,", "Freedonia ,"))
    assert set(read_table(deaths, write(HMD_EXPOSURES))["country"]) == {"Freedonia"}


def test_no_guessed_group_ends_beyond_the_oldest_age(write):
    path = write("age,deaths,pop\n0,1,90\n90,9,900\n")
    assert read_table(path, last_open=False)["upper"].tolist() == [90, 130]


def test_damaged_workbook(write, workbook):
    sheet = [["age", "deaths", "pop"], [0, 1, 90.5], ["1-4", 2, 400], ["5+", 30, 9000]]
    whole = workbook(data=sheet).read_bytes()
    for seed in range(RUNS):
        rng = random.Random(seed)
        stream = io.BytesIO()
        with (
            zipfile.ZipFile(io.BytesIO(whole)) as old,
            zipfile.ZipFile(stream, "w") as new,
        ):
            for name in old.namelist():
                text = old.read(name).decode()
                hit = seed % 2 and "sheet1" in name
                new.writestr(zipfile.ZipInfo(name), damage(text, rng) if hit else text)
        content = bytearray(stream.getvalue())
        if not seed % 2:
            content[-rng.randrange(1, 700)] = rng.randrange(256)
        check(write(bytes(content), "damaged"))


def test_odd_frames():
    odd = [
        None,
        np.nan,
        np.inf,
        -1,
        0,
        2.5,
        True,
        "",
        "x",
        "85+",
        [1],
        pd.Timestamp(0),
        10**30,
    ]
    for seed in range(RUNS):
        rng = random.Random(seed)
        frame = pd.read_csv(io.StringIO(PLAIN)).assign(area="A").astype(object)
        for _ in range(rng.randint(1, 3)):
            frame.iat[rng.randrange(4), rng.randrange(4)] = rng.choice(odd)
        if seed % 3 == 0:
            frame.columns = [*frame.columns[:3], rng.choice([*PIECES, 0, None])]
        check(frame)
