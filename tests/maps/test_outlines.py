"""Maps laid flat."""

import numpy as np
import pytest

from mortlib.maps import outlines
from mortlib.maps.projection import equal_area

from .drawn import codes, collection, feature, grid, square


def area(ring):
    x, y = np.transpose(ring)
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("longitudes", [(170, 200), (-170, 170)])
def test_the_projection_keeps_areas_true_for_a_region_and_for_the_world(longitudes):
    rng = np.random.default_rng(0)
    lon, lat = rng.uniform(*longitudes, 40), rng.uniform(-60, 70, 40)
    corners = [square((x + 180) % 360 - 180, y, 0.01) for x, y in np.c_[lon, lat]]
    rings = np.split(equal_area(np.vstack(corners)), 40)
    on_the_sphere = np.radians(0.01) ** 2 * np.cos(np.radians(lat))
    assert np.allclose([area(ring) for ring in rings], on_the_sphere, rtol=1e-3)


def test_degrees_are_projected_and_metres_are_left():
    north = outlines(grid(4, 4, 0.1, (10, 59.8)), codes(16))
    assert north.width / north.height == pytest.approx(np.cos(np.radians(60)), abs=0.01)
    flat = outlines(grid(2, 4, 5e3, (6e5, 54e5)), codes(8)[::-1])
    assert (flat.width, flat.height) == (1000, 500)
    last = flat.shapes[flat.shape_of_row[0]]
    assert {*map(tuple, last[0])} == {(750, 250), (1000, 250), (1000, 500), (750, 500)}


def test_distant_lands_become_insets_and_the_date_line_tears_nothing():
    corners = [[-179, 52], [-126, 53], [-141, 70], [-179, 62]]
    coast = np.repeat(corners, 100, axis=0)  # a large share of the map's points
    features = grid(8, 16, 3, (-120, 25))["features"] + [
        feature([coast], [square(172, 52, 7)], GEOID="01129"),
        feature([square(-158, 19, 3)], GEOID="01130"),
        feature([square(144, 13)], GEOID="66010"),  # not in the table
    ]
    land = outlines(collection(features), codes(130))
    assert (len(land.shapes), len(land.frames)) == (130, 2)
    main = np.vstack([rings[0] for rings in land.shapes[:128]])
    assert np.ptp(main[:, 0]) > 950
    for (x, y, w, h), rings in zip(land.frames, land.shapes[128:], strict=True):
        points = np.vstack(rings)
        assert ((points >= (x, y)) & (points <= (x + w, y + h))).all()
        assert not ((main > (x, y)) & (main < (x + w, y + h))).all(axis=1).any()
    assert sum(map(area, land.shapes[128])) > 0.3 * np.prod(land.frames[0][2:])


def test_holes_run_the_other_way_and_a_speck_is_still_drawn():
    outer, hole = square(0, 0, 9e3)[::-1], square(3e3, 3e3, 3e3)
    features = [feature([outer, hole], id=1001), feature([square(5e3, 5e3)], id=1002)]
    ring, speck = outlines(collection(features), codes(2), size=900).shapes
    assert [area(each) for each in ring] == [900**2, -(300**2)]
    assert area(speck[0]) > 0


def test_one_corner_of_a_large_map_is_drawn_alone_with_its_gaps():
    corner = [1001 + 30 * row + column for row in range(5) for column in range(5)]
    keys = codes(900)[lambda k: k.county.isin(corner) & (k.county != corner[12])]
    land = outlines(grid(30, 30, 0.1), keys)
    assert land.names[24:] == ["01063 / Tårnby 62"]
    assert len(outlines(grid(5, 5), codes(2)).shapes) == 25
