"""Lay a map flat, with the lands that lie far from the rest as insets below it."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..checks import Array

Box = tuple[float, float, float, float]  # left, bottom, width and height

MOST_INSETS = 6


def flattened(
    points: Array, shape: NDArray, in_degrees: bool
) -> tuple[Array, list[Box]]:
    """Each point's place on the page, and the insets' frames.

    ``shape`` numbers the shape that each point belongs to, from 0.
    """
    project = equal_area if in_degrees else np.array
    flat = project(points)
    main, *distant = _groups(flat, shape)
    if not distant:
        return flat, []
    flat[main] = land = project(points[main])
    (left, bottom), (width, height) = land.min(axis=0), np.ptp(land, axis=0)
    pad, frames = 0.012 * width, []
    widest = width * min(0.27, 0.9 / len(distant))
    for rows in distant:
        part = project(points[rows])
        size = np.maximum(np.ptp(part, axis=0), 1e-9 * width)
        scale = min(1, widest / size[0], 0.3 * height / size[1])
        w, h = scale * size + 2 * pad
        # Each inset rises until it nearly meets the land above it.
        above = land[(land[:, 0] >= left - pad) & (land[:, 0] <= left + w + pad), 1]
        top = above.min(initial=bottom + h + pad) - pad
        flat[rows] = scale * (part - part.min(axis=0)) + (left + pad, top - h + pad)
        frames.append((left, top - h, w, h))
        left += w + pad
    return flat, frames


def equal_area(degrees: Array) -> Array:
    """Lambert's azimuthal projection of longitudes and latitudes, about their middle.

    It keeps areas true, and takes no notice of the date line. A map of more than a
    hemisphere gets the projection Equal Earth instead.
    """
    lon, lat = np.radians(degrees).T
    around = np.unique(lon % (2 * np.pi))
    gaps = np.diff(around, append=around[0] + 2 * np.pi)
    if gaps.max() < np.pi / 2:
        theta = np.arcsin(np.sqrt(3) / 2 * np.sin(lat))
        y = np.polynomial.Polynomial(
            [0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796]
        )
        x = 2 / np.sqrt(3) * lon * np.cos(theta) / y.deriv()(theta)
        return np.column_stack([x, y(theta)])
    lon = lon - (around[gaps.argmax()] + gaps.max() / 2 + np.pi)  # opposite the gap
    middle = (lat.min() + lat.max()) / 2
    near = np.sin(middle) * np.sin(lat) + np.cos(middle) * np.cos(lat) * np.cos(lon)
    y = np.cos(middle) * np.sin(lat) - np.sin(middle) * np.cos(lat) * np.cos(lon)
    stretch = np.sqrt(2 / (1 + near))
    return np.column_stack([stretch * np.cos(lat) * np.sin(lon), stretch * y])


def _groups(flat: Array, shape: NDArray) -> list[NDArray[np.bool_]]:
    """The points of the mainland, and then those of each inset, the largest first."""
    everything = [np.ones(len(flat), bool)]
    land = lands(flat, shape)
    sizes = np.bincount(land)
    if sizes.max() < 0.6 * len(land):  # no land is the main one
        return everything

    def frame(rows: NDArray[np.bool_]) -> float:
        return float(np.ptp(flat[rows], axis=0).prod())

    main, *others = (land[shape] == i for i in np.argsort(-sizes, kind="stable"))
    if frame(everything[0]) <= 2 * frame(main):  # insets would gain little room
        return everything
    room = 1.15 * frame(main)
    near = [rows for rows in others if frame(main | rows) <= room]
    distant = [rows for rows in others if frame(main | rows) > room]
    if len(distant) > MOST_INSETS:
        return everything
    return [np.any([main, *near], axis=0), *sorted(distant, key=frame, reverse=True)]


def lands(flat: Array, shape: NDArray) -> NDArray:
    """Number the shapes by their land. A gap of a tenth of the map parts two lands."""
    n = shape.max() + 1
    middles = [np.bincount(shape, axis) / np.bincount(shape) for axis in flat.T]
    extent = np.ptp(np.quantile(middles, [0.1, 0.9], axis=1), axis=0).max()
    if extent == 0:
        return np.zeros(n, int)
    squares = np.round(flat * 25 / extent)
    cells, cell = np.unique(squares[:, 0] + 1j * squares[:, 1], return_inverse=True)
    close = KDTree(np.c_[cells.real, cells.imag]).query_pairs(3, output_type="ndarray")
    i, j = np.r_[np.c_[shape, n + cell], n + close].T
    graph = coo_array((np.ones(len(i)), (i, j)), shape=(n + len(cells),) * 2)
    return np.unique(connected_components(graph)[1][:n], return_inverse=True)[1]
