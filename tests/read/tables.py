"""Made-up tables in the layouts of real ones."""

import math
import warnings
from pathlib import Path

from mortlib.errors import DataWarning
from mortlib.read import read_table

CASES = Path(__file__).parent / "cases"  # invented, in the layouts of real downloads
INF = math.inf
COLUMNS = ["lower", "upper", "deaths", "exposure", "deaths_min", "deaths_max"]

PLAIN = """age,deaths,population
0,12,2050
1-4,3,8400
5-64,310,131000
65+,1905,19800
"""
PLAIN_ROWS = [
    (0, 1, 12, 2050),
    (1, 5, 3, 8400),
    (5, 65, 310, 131000),
    (65, INF, 1905, 19800),
]
MALE_ROWS = [
    (0, 1, 15, 2150),
    (1, 5, 4, 8700),
    (5, 65, 520, 129000),
    (65, INF, 1810, 15100),
]
BODY = PLAIN.partition("\n")[2]
MALE_BODY = "0,15,2150\n1-4,4,8700\n5-64,520,129000\n65+,1810,15100\n"
WIDE = """0,12,15,2050,2150
1-4,3,4,8400,8700
5-64,310,520,131000,129000
65+,1905,1810,19800,15100
"""


def prefixed(prefix, body=BODY):
    return "".join(prefix + line for line in body.splitlines(keepends=True))


def suffixed(values, body=BODY):
    return "".join(f"{a},{b}\n" for a, b in zip(body.splitlines(), values, strict=True))


def rows(table, **keys):
    """Lower, upper, deaths and exposure of the rows with these keys; None for NaN."""
    for key, value in keys.items():
        table = table[table[key] == value]
    values = table[COLUMNS[:4]].to_numpy().tolist()
    return [tuple(None if math.isnan(x) else x for x in row) for row in values]


def keys(table):
    names = list(table.columns.drop("caveat", errors="ignore"))
    assert names[-6:] == COLUMNS
    return names[:-6]


def read_with_warnings(*args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        table = read_table(*args, **kwargs)
    return table, [str(warning.message) for warning in caught]


def wonder(groups, lines, query=(), separator=",", shown=True, population=True):
    """An export. A line is a label and a code for each of ``groups``, then counts."""

    def join(texts, numbers):
        quoted = [f'"{text}"' if text else "" for text in texts]
        return separator.join([*quoted, *map(str, numbers)])

    names = [name for group in groups for name in (group, f"{group} Code")]
    counts = ["Deaths", "Population", "Crude Rate"] if population else ["Deaths"]
    out = [join(["Notes", *names], counts)]
    for line in lines:
        texts, numbers = line[: len(names)], list(line[len(names) :])
        note = "Total" if "" in texts else ""
        out.append(join([note, *texts], numbers + ["Unreliable"] * population))
    footer = [
        "---",
        "Dataset: Underlying Cause of Death, 2018-2023, Single Race",
        "Query Parameters:",
        *query,
        "Group By: " + "; ".join(groups),
        f"Show Zero Values: {shown}",
        f"Show Suppressed: {shown}",
        "Calculate Rates Per: 100,000",
        "---",
        "Query Date: Jan 2, 2025 9:00:00 AM",
        "---",
    ]
    out += [f'"{line}"' for line in footer] + ["Caveats:", '"1. Made up, for a test."']
    return "\r\n".join(out) + "\r\n"


COUNTY_GROUPS = ["Five-Year Age Groups", "County"]
COUNTY_LINES = [
    ("< 1 year", "1", "Elm County, AL", "01001", 11, 900),
    ("< 1 year", "1", "Oak County, AL", "01003", "Suppressed", 300),
    ("< 1 year", "1", "", "", 14, 1200),
    ("1-4 years", "1-4", "Elm County, AL", "01001", 0, 3700),
    ("1-4 years", "1-4", "Oak County, AL", "01003", "Suppressed", 1300),
    ("5-9 years ", "5-9", "Elm County, AL", "01001", 10, 4600),
    ("5-9 years ", "5-9", "Oak County, AL", "01003", 0, 1500),
    ("", "", "", "", 26, 12300),
]
COUNTIES = wonder(
    COUNTY_GROUPS, COUNTY_LINES, ["Sex: Female", "Year/Month: 2019; 2020"]
)


def hmd(content, lines, country="Freedonia"):
    title = f"{country}, {content} (period 5x1), \tLast modified: 01 Jan 2020;  Methods"
    table = [("Year", "Age", "Female", "Male", "Total"), *lines]
    return "\n".join([title, "", *("".join(f"{x:>12}" for x in row) for row in table)])


HMD_DEATHS = hmd(
    "Deaths",
    [
        (2000, 0, "12.00", "15.50", "27.50"),
        (2000, "1-4", "3.00", "4.00", "7.00"),
        (2000, "5-109", "310.25", "520.00", "830.25"),
        (2000, "110+", "1.00", "0.00", "1.00"),
    ],
)
HMD_EXPOSURES = hmd(
    "Exposure to risk",
    [
        (2000, 0, "2050.10", "2150.00", "4200.10"),
        (2000, "1-4", "8400.00", "8700.00", "17100.00"),
        (2000, "5-109", "131000.00", "129000.00", "260000.00"),
        (2000, "110+", "1.50", "0.00", "1.50"),
    ],
)
