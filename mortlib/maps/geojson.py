"""Turn GeoJSON and TopoJSON, once parsed, into maps."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array
from ..errors import DataError
from .shapes import Map, Polygon

SCREEN = 2000  # a TopoJSON of smaller numbers, if not degrees, is in pixels


def from_geojson(data: Mapping[str, Any]) -> Map:
    """The map of a FeatureCollection, or of a single Feature."""
    features = data.get("features", [data])
    polygons = [list(_polygons(each.get("geometry"))) for each in features]
    return as_map(_properties(features), polygons)


def from_topojson(data: Mapping[str, Any]) -> list[Map]:
    """The layers of a Topology, whose rings are chains of shared arcs."""
    arcs = [np.array(arc, float)[:, :2] for arc in data["arcs"]]
    if step := data.get("transform"):
        arcs = [arc.cumsum(axis=0) * step["scale"] + step["translate"] for arc in arcs]
    x, y = np.abs(np.concatenate(arcs)).max(axis=0)
    if max(x, y) < SCREEN and (x > 360.1 or y > 90.1):  # where y runs downwards
        arcs = [arc * (1, -1) for arc in arcs]

    def ring(chain: list[int]) -> Array:
        return np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in chain])

    layers = []
    for layer in data["objects"].values():
        features = layer.get("geometries", [layer])
        polygons = [list(_polygons(each, "arcs", ring)) for each in features]
        if any(polygons):
            layers.append(as_map(_properties(features), polygons))
    return layers


def from_geometries(properties: pd.DataFrame, geometries: Any) -> Map:
    """The map of objects that have a ``__geo_interface__``, as shapely's have."""
    shapes = (getattr(each, "__geo_interface__", None) for each in geometries)
    return as_map(properties, [list(_polygons(shape)) for shape in shapes])


def as_map(properties: pd.DataFrame, features: list[list[Polygon]]) -> Map:
    """Leave out the features that enclose nothing, such as points and lines."""
    kept = [i for i, polygons in enumerate(features) if polygons]
    if not kept:
        raise DataError("the map has no polygons; it must hold the areas' outlines")
    rows = properties.iloc[kept].reset_index(drop=True)
    for name, column in rows.select_dtypes(exclude="number").items():
        rows[name] = [str(v) if isinstance(v, list | dict) else v for v in column]
    return Map(rows, [features[i] for i in kept])


def _properties(features: list[Mapping[str, Any]]) -> pd.DataFrame:
    rows = pd.DataFrame([dict(each.get("properties") or {}) for each in features])
    ids = [each.get("id") for each in features]
    if any(value is not None for value in ids):
        # Many programs number the features, and those numbers are nobody's code.
        counts = list(map(str, ids)) in (
            [str(i + first) for i in range(len(ids))] for first in (0, 1)
        )
        name = "index" if counts else "feature id" if "id" in rows else "id"
        rows[name] = rows.get(name, ids)
    return rows


def _polygons(
    geometry: Mapping[str, Any] | None,
    field: str = "coordinates",
    points: Callable[[Any], Any] = lambda ring: ring,
) -> Iterator[Polygon]:
    """The polygons of a geometry, without the rings that have under three points."""
    if not geometry:
        return
    for member in geometry.get("geometries", ()):
        yield from _polygons(member, field, points)
    if geometry.get("type") in ("Polygon", "MultiPolygon"):
        many = geometry["type"] == "MultiPolygon"
        for polygon in geometry[field] if many else [geometry[field]]:
            rings = [np.array(points(ring), float) for ring in polygon if len(ring)]
            rings = [ring[np.isfinite(ring[:, :2]).all(axis=1), :2] for ring in rings]
            if rings and len(rings[0]) > 2:
                yield [ring for ring in rings if len(ring) > 2]
