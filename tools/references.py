"""Compute the reference means and covariances in data/ from HMD schedules.

    python -m tools.references SCHEDULES [--out FOLDER]

SCHEDULES is a CSV file, gzipped or not, with the columns population, period, sex,
age and rate, or a folder of the HMD's single-age life tables or death rates, such as
fltper_1x10.txt and Mx_1x10.txt.
"""

import argparse
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from mortlib import DataError, Reference
from mortlib.checks import N_AGES
from mortlib.moments import DATA, ERAS, SEXES

KEYS = ["sex", "population", "period"]
MODERN_AFTER = 1970


def read_schedules(path: Path) -> pd.DataFrame:
    """A long table with the columns sex, population, period, age and rate."""
    if path.is_dir():
        tables = [_read_hmd(file) for file in sorted(path.rglob("*.txt"))]
        found = [table for table in tables if table is not None]
        if not found:
            raise DataError(f"{path} holds no single-age HMD life table or rates file")
        # Life tables sort first and win: unlike raw rates, their old ages are smooth.
        rows = pd.concat(found).sort_values("raw", kind="stable")
        return rows.drop_duplicates([*KEYS, "age"]).drop(columns="raw")
    rows = pd.read_csv(path, dtype={"period": str})
    if missing := {*KEYS, "age", "rate"} - set(rows):
        raise DataError(f"{path} lacks the columns {sorted(missing)}")
    return rows


def by_age(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """``column`` with a row for each schedule and a column for each age."""
    return rows.pivot(index=KEYS, columns="age", values=column)


def last_year(schedules: pd.DataFrame) -> np.ndarray:
    """The year in which each schedule's period ends."""
    periods = schedules.index.get_level_values("period")
    return np.array([int(re.findall(r"\d{4}", period)[-1]) for period in periods])


def write_references(rows: pd.DataFrame, folder: Path) -> None:
    """Write a table for each sex and era that has at least two schedules."""
    rates = by_age(rows, "rate").reindex(columns=range(N_AGES))
    usable = (rates > 0).all(axis=1)
    if not usable.all():
        print(f"left out {(~usable).sum()} schedules with a zero or missing rate")
    rates = rates[usable]
    folder.mkdir(parents=True, exist_ok=True)
    for sex in SEXES:
        for era in ERAS:
            chosen = np.array(rates.index.get_level_values("sex") == sex)
            if era == "modern":
                chosen &= last_year(rates) > MODERN_AFTER
            if chosen.sum() < 2:
                print(f"{sex}, {era}: too few schedules, nothing written")
                continue
            reference = Reference.from_schedules(np.log(rates[chosen]))
            table = pd.DataFrame(reference.cov).add_prefix("cov_")
            table.insert(0, "mean", reference.mean)
            file = folder / f"reference_{sex}_{era}.csv"
            table.to_csv(file, index_label="age", lineterminator="\n")
            print(f"{sex}, {era}: {chosen.sum()} schedules")


def _read_hmd(file: Path) -> pd.DataFrame | None:
    with file.open(encoding="latin-1") as lines:
        title = lines.readline()
    kind = re.match(
        r"(.*), (Life tables|Death rates) \(period 1x\d+\),?\s*(\w*)", title
    )
    if kind is None:
        print(f"passed over {file.name}: not single-age period rates or life tables")
        return None
    rows = pd.read_csv(file, sep=r"\s+", skiprows=2, na_values=".", dtype={"Year": str})
    raw = kind[2] == "Death rates"
    if raw:
        rows = rows.melt(["Year", "Age"], var_name="sex", value_name="mx")
    else:
        rows["sex"] = kind[3].removesuffix("s")
    return pd.DataFrame(
        {
            "sex": rows["sex"].str.lower(),
            "population": kind[1],
            "period": rows["Year"],
            "age": rows["Age"].astype(str).str.rstrip("+").astype(int),
            "rate": rows["mx"],
            "raw": raw,
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("schedules", type=Path)
    parser.add_argument("--out", type=Path, default=DATA)
    arguments = parser.parse_args()
    try:
        write_references(read_schedules(arguments.schedules), arguments.out)
    except (DataError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
