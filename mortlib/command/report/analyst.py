"""The folded section for the analyst: what was learned, and the doubtful curves."""

from typing import Any, NamedTuple

import numpy as np

from ...checks import N_AGES
from ...pooling.learned import LEVEL
from ...style import MID_AGES, PER
from ..findings import Findings
from . import prose
from .charts import Axis, Frame

CURVES = 12
LOG_RATES = Axis(-1.0, 4.0)  # powers of ten, of deaths per 10,000
AGES = [(float(age), str(age)) for age in range(0, N_AGES + 1, 20)]
RATES = [(LOG_RATES.at(power), f"{10**power:,}") for power in range(5)]


class Curve(NamedTuple):
    name: str
    status: str
    line: str
    band: str
    observed: str


class Analyst(NamedTuple):
    learned: list[list[str]]  # the headers, and then the rows
    curves: list[Curve]
    ages: list[tuple[float, str]] = AGES
    rates: list[tuple[float, str]] = RATES


def answer(found: Findings) -> Analyst:
    rows = found.areas.rows
    # A curve beside the published counts would hint at the size of the hidden ones.
    # So would the deaths of a total, beside those of its other parts.
    rows = rows[rows["doubtful"] & (rows["hidden_groups"] == 0) & ~rows["is_telling"]]
    rows = rows[~found.areas.few.any(axis=1)[rows.index]]
    rows = rows.assign(marked=rows["area"].isin(found.marked))
    rows = rows.sort_values(["marked", "exposure"], ascending=False).head(CURVES)
    return Analyst(_learned(found), [_curve(found, row) for row in rows.itertuples()])


def _learned(found: Findings) -> list[list[str]]:
    if found.pool is None or found.n_populations == 1:
        return []
    table = found.learned.dropna(subset="e0")
    keys = list(table.columns.drop(["e0", "e0_low", "e0_high"]))
    words = table[keys].astype(object).fillna("").astype(str).to_numpy().tolist()
    numbers = table[["e0", "e0_low", "e0_high"]].to_numpy(float)
    cells = [
        f"{value:z.2f}" + ("" if np.isnan(low) else f" ({low:z.2f} to {high:z.2f})")
        for value, low, high in numbers
    ]
    rows = [[*row, cell] for row, cell in zip(words, cells, strict=True)]
    return [[*keys, f"years of life expectancy ({LEVEL:.0%} interval)"], *rows]


def _curve(found: Findings, row: Any) -> Curve:
    numbers, fit = next(stack for stack in found.fitted.fits if row.Index in stack[0])
    i, counts = list(numbers).index(row.Index), found.fitted.areas.counts(row.Index)
    low, high = fit.band(found.args.level)

    def power(log_rates: Any) -> Any:
        return np.clip(np.log10(PER) + log_rates / np.log(10), *LOG_RATES)

    ages = list(map(str, MID_AGES))
    frame = Frame(dict(zip(ages, MID_AGES, strict=True)), LOG_RATES)
    points: Any = power(np.c_[fit.log_rates[i], low[i], high[i]])
    line, band = frame.paths(dict(zip(ages, points, strict=True)))
    observed = ""
    for start, end, deaths, exposure in np.c_[
        counts.lower, np.minimum(counts.upper, N_AGES), counts.deaths, counts.exposure
    ]:
        if deaths >= 0 and exposure > 0 and start < N_AGES:
            y = 100 - LOG_RATES.at(power(np.log(max(deaths / exposure, 1e-9))))
            observed += f"M{10 * start:.0f} {10 * y:.0f}H{10 * end:.0f}"
    name = f"{row.label}, {prose.sex_name(row.sex)}{prose.during(row.period)}"
    return Curve(name, found.areas.table["status"][row.Index], line, band, observed)
