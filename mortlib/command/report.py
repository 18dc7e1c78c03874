"""One HTML page, with no script and no outside file, that could go to a manager."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import jinja2
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plots
from ..plots.naming import area_names, measure_title
from ..plots.places import ranking_height
from ..style import BLUE, MID_AGES, PER, SHADE
from .findings import Curve, Findings
from .flags import release

CURVES = 24  # doubtful areas drawn
FIGURES = 6  # rankings drawn; every one has its table
CAUSES = 8


def report(found: Findings) -> str:
    args, curves = found.args, found.curves
    # The marked areas come first, and then those with the most people.
    doubtful = sorted(
        curves,
        key=lambda i: (not found.marked[i], -np.nansum(curves[i].counts.exposure)),
    )
    with _drawing():
        rankings = [
            _ranking(found, title, rows, drawn=i < FIGURES)
            for i, (title, rows) in enumerate(found.rankings())
        ]
        drawn = [
            {
                "name": found.names[i],
                "status": found.results["status"][i],
                "scant": found.scant[i],
                "image": _curve(curves[i], found.level),
            }
            for i in doubtful[:CURVES]
        ]
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    pages = jinja2.Environment(
        autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    pages.filters |= {"title_of": measure_title, "commas": "{:,}".format}
    pages.filters["file_name"] = lambda path: Path(path).name
    return pages.from_string(template).render(
        found=found,
        args=args,
        rankings=rankings,
        curves=drawn,
        causes=found.causes()[:CAUSES],
        other_causes=sum(number for _, number in found.causes()[CAUSES:]),
        details=[name for name in ("deaths", "exposure") if name in found.results],
        most_figures=FIGURES,
        release=release(),
        today=date.today().isoformat(),
    )


def _ranking(
    found: Findings, title: str, rows: pd.DataFrame, *, drawn: bool
) -> dict[str, Any]:
    """The table of one sex and year, its figure, and what can be said of it."""
    measure, keys = found.measures[0], found.keys.loc[rows.index]
    varying = [key for key in keys if keys[key].nunique() > 1]
    names, table = area_names(keys), []
    for i, (number, row) in enumerate(rows.to_dict("index").items()):
        codes = (str(row[key]) for key in varying if str(row[key]) not in names[i])
        table.append(
            {
                "rank": "" if np.isnan(row[measure]) else f"{i + 1:,}",
                "name": names[i],
                "codes": ", ".join(codes),
                "cells": [found.cells(row, name) for name in found.measures],
                "marked": found.marked[number],  # type: ignore[call-overload]
                "scant": found.scant[number],  # type: ignore[call-overload]
                "status": row["status"],
                "row": row,
            }
        )
    sound = rows[rows["status"] == "ok"]
    middle, image = sound[measure].median(), None
    if drawn and (n := int(rows[measure].count())):
        ax = _axes(5.6, ranking_height(n))
        marks = [name for name in found.args.mark if _is_among(keys, name)]
        image = _image(plots.ranked(rows, ax, mark=marks))
    as_row = {measure + end: middle for end in ("", "_low", "_high")}
    return {
        "title": title,
        "table": table,
        "image": image,
        "sound": [line for line in table if line["status"] == "ok"],
        "middle": found.cells(as_row, measure)[0],
        "above": int((sound[f"{measure}_low"] > middle).sum()),
        "below": int((sound[f"{measure}_high"] < middle).sum()),
    }


def _is_among(keys: pd.DataFrame, name: str) -> bool:
    return name.casefold() in {str(cell).casefold() for cell in keys.to_numpy().flat}


def _curve(curve: Curve, level: str) -> str:
    ax = plots.observed(curve.counts, _axes(4.4, 3.2))
    low, high = PER * np.exp(np.clip([curve.low, curve.high], -50, 50))
    ax.fill_between(MID_AGES, low, high, color=BLUE, alpha=SHADE, lw=0)
    return _image(plots.curve(curve.log_rates, ax, label=f"Fit, {level} band"))


@contextmanager
def _drawing() -> Iterator[None]:
    """The book's style. The browser sets the type, and so has letters for any name."""
    with plt.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        plt.rcdefaults()
        plots.use_style()
        plt.rcParams["svg.fonttype"] = "none"
        yield


def _axes(width: float, height: float) -> Axes:
    return Figure((width, height)).subplots()  # without pyplot, so no window opens


def _image(ax: Axes) -> str:
    file, figure = io.BytesIO(), ax.figure
    figure.savefig(file, format="svg", dpi=200, metadata={"Date": None})  # type: ignore[union-attr]
    return "data:image/svg+xml;base64," + base64.b64encode(file.getvalue()).decode()
