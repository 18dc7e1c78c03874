"""The map of Florida's 67 counties, and our estimates for their women."""

from __future__ import annotations

import json
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from ..moments import DATA

if TYPE_CHECKING:
    import pandas as pd

# In Florida, a degree of longitude is this much shorter than one of latitude.
SCALE = np.array([np.cos(np.radians(28)), 1])


@dataclass(frozen=True, eq=False, repr=False)
class Counties:
    """What :func:`florida_counties` returns."""

    shapes: Path
    outlines: dict[str, list[Array]]
    neighbours: pd.DataFrame
    estimates: pd.DataFrame

    def __repr__(self) -> str:
        return f"Florida's {len(self.outlines)} counties"


def florida_counties() -> Counties:
    """The real map of Florida's 67 counties, and real estimates for their women.

    Returns
    -------
    shapes : Path
        The US Census Bureau's outlines as GeoJSON, with ``county`` and ``code``.
    outlines : dict
        For each county's name, a list of rings of (x, y), ready to draw.
    neighbours : DataFrame
        Each pair of counties that share a border, and not only a corner, once.
    estimates : DataFrame
        The ``years`` lived between ages 5 and 85 in 2019-2023, with an 80% interval,
        for each ``county`` under each ``model`` of chapter 16.

    Examples
    --------
    >>> import mortlib as ml
    >>> florida = ml.datasets.florida_counties()
    >>> florida.neighbours.query("county == 'Escambia'").neighbour.tolist()
    ['Santa Rosa']
    """
    import pandas as pd

    shapes = DATA / "florida_counties.geojson"
    outlines = {}
    for feature in json.loads(shapes.read_text(encoding="utf-8"))["features"]:
        polygons = feature["geometry"]["coordinates"]
        rings = [SCALE * ring for polygon in polygons for ring in polygon]
        outlines[feature["properties"]["county"]] = rings
    points = {
        county: set(map(tuple, np.vstack(rings).tolist()))
        for county, rings in outlines.items()
    }
    # One point in common is only a corner.
    pairs = [
        (a, b) for a, b in combinations(points, 2) if len(points[a] & points[b]) > 1
    ]
    neighbours = pd.DataFrame(pairs, columns=["county", "neighbour"])
    estimates = pd.read_csv(DATA / "florida_women.csv")
    return Counties(shapes, outlines, neighbours, estimates)
