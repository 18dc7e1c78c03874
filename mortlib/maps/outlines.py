"""The outlines of a table's areas, ready to be drawn by matplotlib or in SVG."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..matching import Numbers
from .files import read_map
from .projection import Box, equal_area, flattened, lands
from .shapes import Map

LARGE = 500  # features
DIAMOND = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


class Outlines(NamedTuple):
    """A flat map on a grid of whole numbers, with y upwards from 0.

    A shape is a list of rings, each of shape (points, 2). Outer rings run anticlockwise
    and holes clockwise, and a ring's first point is not repeated. The shapes that no
    row has come last: they are features of the map that the table lacks.
    """

    shapes: list[list[NDArray[np.int_]]]
    names: list[str]  # what the map calls each shape
    shape_of_row: Numbers  # -1 for a row that is not on the map
    keys: list  # the table's columns that matched the map
    width: int
    height: int
    frames: list[Box]  # around the insets


def outlines(source: Any, keys: pd.DataFrame, size: int = 1000) -> Outlines:
    """Project a map, and simplify it to a grid whose longer side is ``size``.

    Both sides of a border move to the same points of the grid, so no gap opens.
    """
    shapes = read_map(source, keys)
    found, in_degrees = shapes.places(keys), shapes.in_degrees
    drawn = np.unique(found.theirs[found.theirs >= 0])
    shape_of_feature = np.searchsorted(drawn, found.theirs)
    extras = _extras(shapes, found.theirs >= 0, in_degrees)
    shape_of_feature[found.theirs < 0] = -1
    shape_of_feature[extras] = len(drawn) + np.arange(extras.sum())

    rings, owners, is_hole = [], [], []
    for shape, feature in zip(shape_of_feature, shapes.features, strict=True):
        for polygon in feature if shape >= 0 else ():
            rings += polygon
            owners += [shape] * len(polygon)
            is_hole += [False] + [True] * (len(polygon) - 1)
    lengths = [len(ring) for ring in rings]
    shape_of_point = np.repeat(owners, lengths)
    flat, frames = flattened(np.concatenate(rings), shape_of_point, in_degrees)

    corners = [(x + w * far, y + h * far) for x, y, w, h in frames for far in (0, 1)]
    whole = np.vstack([flat, *corners])
    origin, extent = whole.min(axis=0), np.ptp(whole, axis=0)
    scale = size / (extent.max() or 1)
    grid = np.rint((flat - origin) * scale).astype(int)

    result: list[list] = [[] for _ in range(shape_of_feature.max() + 1)]
    pieces = np.split(grid, np.cumsum(lengths)[:-1])
    for ring, shape, hole in zip(pieces, owners, is_hole, strict=True):
        if len(ring := _simplified(ring, hole)):
            result[shape].append(ring)
    for ring, shape in zip(pieces, owners, strict=True):
        if not result[shape]:  # an area too small for the grid is still drawn
            result[shape].append(ring[0] + DIAMOND)

    names = dict(zip(shape_of_feature, shapes.names(found.columns), strict=True))
    rows = np.where(np.isin(found.ours, drawn), np.searchsorted(drawn, found.ours), -1)
    width, height = np.maximum(np.ceil(extent * scale - 1e-6), 1).astype(int).tolist()
    boxes = [tuple((scale * (box - np.r_[origin, 0, 0])).tolist()) for box in frames]
    in_order = [names[shape] for shape in range(len(result))]
    return Outlines(result, in_order, rows, found.keys, width, height, boxes)


def _extras(shapes: Map, is_area: NDArray, in_degrees: bool) -> NDArray[np.bool_]:
    """The features to draw that are not areas of the table.

    They are those on the same land as some area. If the table has only a corner of a
    large map, as one state has of the nation's, they are those among its areas.
    """
    if is_area.all():
        return ~is_area
    edges = [np.concatenate([part[0] for part in parts]) for parts in shapes.features]
    feature = np.repeat(np.arange(len(edges)), [len(edge) for edge in edges])
    flat = (equal_area if in_degrees else np.asarray)(np.concatenate(edges))
    if len(edges) > LARGE and is_area.mean() < 0.1:
        middles = pd.DataFrame(flat).groupby(feature).mean().to_numpy()
        around = KDTree(middles).query(middles, k=9)[1]
        return ~is_area & (is_area[around].sum(axis=1) >= 6)
    land = lands(flat, feature)
    on_same_land = np.isin(land, land[is_area])
    return ~is_area & (on_same_land | (on_same_land.mean() < 0.5))


def _simplified(ring: NDArray, is_hole: bool) -> NDArray:
    """The ring without repeated points, turned the right way; empty if it vanishes."""
    ring = ring[(ring != np.concatenate([ring[-1:], ring[:-1]])).any(axis=1)]
    (x, y), (x_next, y_next) = ring.T, np.concatenate([ring[1:], ring[:1]]).T
    area = x @ y_next - y @ x_next
    if area == 0:
        return ring[:0]
    return ring[::-1] if (area < 0) != is_hole else ring
