"""Which places of a table are neighbours, from a table of pairs or from a map."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from ..matching import Link, Numbers, all_links, no_match, warn_of, with_index, written
from .files import read_map
from .shapes import Map, extra, place_keys

GAP = 0.02  # areas touch if they are nearer than this share of the smaller one's width


def neighbour_pairs(neighbours: Any, keys: pd.DataFrame) -> tuple[Numbers, Numbers]:
    """The number of each row's place, and the pairs of places that are neighbours.

    Places are numbered from 0, in the order of ``keys``. One that ``neighbours`` lacks
    is an island, and a warning names it. Each pair comes once, the lower number first.

    >>> keys = pd.DataFrame({"town": ["01", "01", "02", "03"], "sex": [*"fmff"]})
    >>> place, pairs = neighbour_pairs(pd.DataFrame([(2, 1), (2, 3), (1, 2)]), keys)
    >>> place.tolist(), pairs.tolist()
    ([0, 0, 1, 2], [[0, 1], [1, 2]])
    """
    if isinstance(neighbours, pd.DataFrame) and not hasattr(neighbours, "geometry"):
        place, pairs = _from_table(neighbours, place_keys(keys))
    else:
        shapes = read_map(neighbours, keys)
        found = shapes.places(keys)
        names = np.array(shapes.names(found.columns), object)
        warn_of("features of the map that match no area", names[found.theirs < 0])
        place, pairs = found.ours, _touching(shapes, found.theirs)
    pairs = pairs[(pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])]
    return place, np.unique(np.sort(pairs, axis=1), axis=0)


def _from_table(table: pd.DataFrame, keys: pd.DataFrame) -> tuple[Numbers, Numbers]:
    """Find the two columns that hold the values of one key."""
    what = "the table of neighbours"
    table = with_index(table, what)
    is_matrix = table.isin([0, 1]).all().sum() >= len(table) > 2
    if table.empty or table.shape[1] < 2 or is_matrix:
        raise DataError(
            "a table of neighbours needs two columns of codes or names, and a row for "
            "each pair of areas that touch"
        )

    def fit(link: Link) -> float:
        return link.trust * (link.theirs >= 0).mean()

    choices = [sorted(links, key=fit)[-2:] for links in all_links(keys, table)]
    choices = [two for two in choices if len(two) == 2 and two[0].n_found]
    if not choices:
        raise no_match(keys, table, f"both columns of {what}")
    # Of a code and a name that both fit, the one with more values has no namesakes.
    first, second = max(
        choices, key=lambda two: (two[0].n_found + two[1].n_found, two[0].ours.max())
    )
    pairs = np.column_stack([first.theirs, second.theirs])
    cells = table[[first.column, second.column]].to_numpy(object)
    alone = keys[first.key][~np.isin(first.ours, pairs)]
    warn_of("areas that are in no pair of neighbours", map(written, alone))
    unknown = filter(None, map(written, cells[pairs < 0]))
    warn_of("neighbours that match no area", unknown)
    return first.ours, pairs


def _touching(shapes: Map, places: Numbers) -> Numbers:
    """The places of every two polygons that meet, overlap, or nearly meet."""
    shapely = extra("shapely", "finding neighbours on a map")
    parts = [
        (place, polygon)
        for place, feature in zip(places, shapes.features, strict=True)
        for polygon in feature
        if place >= 0
    ]
    place = np.array([place for place, _ in parts])
    rings = [ring for _, polygon in parts for ring in polygon]
    ring_of_point = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    part_of_ring = np.repeat(np.arange(len(parts)), [len(p) for _, p in parts])
    closed = shapely.linearrings(np.concatenate(rings), indices=ring_of_point)
    polygons = shapely.polygons(closed, indices=part_of_ring)

    # Distances, unlike intersections, can be measured between rings that cross
    # themselves. Each pair is kept as the smaller place found it.
    reach = GAP * np.sqrt(np.bincount(place, np.abs(shapely.area(polygons))))[place]
    i, j = shapely.STRtree(polygons).query(polygons, "dwithin", distance=reach)
    from_smaller = reach[i] <= reach[j]
    return np.column_stack([place[i], place[j]])[from_smaller]
