"""Write data/florida_counties.geojson from the npm package us-atlas.

    npm pack us-atlas@3.0.1 && tar xzf us-atlas-3.0.1.tgz
    python -m tools.florida_map package/counties-10m.json

That file is TopoJSON, and is simplified already. It stores each border once, as an
arc, so two counties that touch keep exactly the same points along their border.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np

from mortlib.moments import DATA

FLORIDA = "12"  # how the codes of its counties begin
DECIMALS = 3  # of a degree: about 100 metres


def features(topology: dict[str, Any]) -> list[dict[str, Any]]:
    """Florida's counties as GeoJSON features, in the order of their codes."""
    found = []
    counties = topology["objects"]["counties"]["geometries"]
    for county in sorted(counties, key=lambda county: county["id"]):
        if not county["id"].startswith(FLORIDA):
            continue
        polygons = [county["arcs"]] if county["type"] == "Polygon" else county["arcs"]
        rings = [[_ring(topology, arcs) for arcs in polygon] for polygon in polygons]
        names = {"county": county["properties"]["name"], "code": county["id"]}
        geometry = {"type": "MultiPolygon", "coordinates": rings}
        found.append({"type": "Feature", "properties": names, "geometry": geometry})
    return found


def _ring(topology: dict[str, Any], arcs: list[int]) -> list[list[float]]:
    """Join arcs end to end. An arc lists steps, and ``~n`` is arc ``n`` backwards."""
    transform = topology["transform"]
    points: list[list[float]] = []
    for number in arcs:
        steps = topology["arcs"][number if number >= 0 else ~number]
        arc = np.cumsum(steps, axis=0) * transform["scale"] + transform["translate"]
        points[-1:] = arc[:: 1 if number >= 0 else -1].round(DECIMALS).tolist()
    return points[::-1]  # GeoJSON goes round the other way


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("topojson", type=Path)
    parser.add_argument("--out", type=Path, default=DATA / "florida_counties.geojson")
    given = parser.parse_args()
    found = features(json.loads(given.topojson.read_text(encoding="utf-8")))
    lines = ",\n".join(json.dumps(county, separators=(",", ":")) for county in found)
    text = '{"type":"FeatureCollection","features":[\n' + lines + "\n]}\n"
    given.out.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
