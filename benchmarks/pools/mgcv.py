"""Fit a table with R's mgcv, the peer of ``fit_pool``. The models are in mgcv.R."""

import shutil
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from mortlib.checks import Array


@cache
def installed() -> bool:
    if shutil.which("Rscript") is None:
        return False
    trial = subprocess.run(["Rscript", "-e", "library(mgcv)"], capture_output=True)
    return trial.returncode == 0


def fit(
    table: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    neighbours: pd.DataFrame | None = None,
    over: str | None = None,
) -> tuple[Array, float]:
    """Log rates, and the CPU seconds of the fit, for one sex and no hidden counts.

    There is a column for each row of the table. The first row is the estimate, and the
    others are draws.
    """
    if not installed():
        raise SystemExit("this needs R with mgcv, such as Debian's r-cran-mgcv")
    rows = table[["area", "lower", "deaths", "exposure"]].copy()
    if over:
        rows["year"] = table[over]
    if covariates is not None:
        for i, (_, x) in enumerate(covariates.set_index("area").items(), 1):
            rows[f"x{i}"] = rows["area"].map((x - x.mean()) / x.std())
    with TemporaryDirectory() as folder:
        rows.to_csv(Path(folder, "table.csv"), index=False)
        if neighbours is not None:
            neighbours.to_csv(Path(folder, "pairs.csv"), index=False)
        script = str(Path(__file__).with_suffix(".R"))
        seconds = subprocess.check_output(["Rscript", script, folder], text=True)
        return pd.read_csv(Path(folder, "rates.csv")).to_numpy().T, float(seconds)
