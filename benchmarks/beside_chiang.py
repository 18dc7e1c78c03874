"""Set ``fit_areas`` beside Chiang's life table, and split their difference by cause.

FILES are read as one table. Its schedules must run from age 0 to an open group.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import mortlib as ml
from mortlib.read.common.rows import keys_of


def beside_chiang(counts: ml.Counts, sex: str) -> dict[str, float]:
    """Both estimates, and three steps that lead from Chiang's to the model's."""
    fit = ml.fit_dspline(counts, ml.reference(sex), "prior", weights="survivorship")
    closed, hidden = np.isfinite(counts.upper), np.isnan(counts.deaths)

    def chiang_with_fitted_deaths(where: np.ndarray | bool) -> float:
        deaths = np.where(where, fit.fitted_deaths, counts.deaths)
        table = ml.Counts(counts.lower, counts.upper, deaths, counts.exposure)
        return float(ml.chiang(table)[0])

    # Chiang's table needs every count, so it borrows the model's for the hidden ones.
    chiang = chiang_with_fitted_deaths(hidden)
    smoothed = chiang_with_fitted_deaths(hidden | closed)
    all_fitted = chiang_with_fitted_deaths(True)
    return {
        "hidden": hidden.sum(),
        "Chiang": chiang,
        "prior": fit.e0,
        "difference": fit.e0 - chiang,
        "closed groups": smoothed - chiang,
        "open group": all_fitted - smoothed,
        "life table": fit.e0 - all_fitted,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    table = ml.read_table(parser.parse_args().files)
    keys = keys_of(table)
    rows = {
        key: beside_chiang(ml.Counts.from_frame(area), area["sex"].iloc[0])
        for key, area in table.groupby(keys)
    }
    results = pd.DataFrame.from_dict(rows, orient="index").rename_axis(keys)
    print(results.round(2).to_string(), end="\n\n")
    summary = results.groupby("sex").agg(["mean", "min", "max"]).stack()
    print(summary.round(2).to_string())


if __name__ == "__main__":
    main()
