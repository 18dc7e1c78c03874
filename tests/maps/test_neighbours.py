"""Neighbours from pairs, and from maps in every format."""

import gzip
import json
import pickle
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from mortlib import DataError, DataWarning, datasets
from mortlib.maps import neighbour_pairs, outlines, read_map

from .drawn import codes, collection, feature, grid, grid_pairs, named, saved, square

pytestmark = pytest.mark.filterwarnings("error::mortlib.DataWarning")


def pairs_of(neighbours, keys):
    return neighbour_pairs(neighbours, keys)[1].tolist()


def test_rows_of_one_place_share_it_and_each_pair_comes_once():
    keys = pd.DataFrame(
        [(f"0{c}", g, s, 2020) for c in (3, 1, 2, 4) for g in (1, 2) for s in "fm"],
        columns=["town", "wave", "sex", "year"],
    )
    given = pd.DataFrame({"a": [1, 2, 2, 3, 9], "b": [2.0, 1, 2, 1, 1], "weight": 1})
    with pytest.warns(DataWarning) as caught:
        place, pairs = neighbour_pairs(given, keys)
    assert place.tolist() == np.repeat(range(4), 4).tolist()
    assert pairs.tolist() == [[0, 1], [1, 2]]
    assert named(caught) == {
        "areas that are in no pair of neighbours": ["04"],
        "neighbours that match no area": ["9"],
    }
    assert pickle.loads(pickle.dumps(caught[0].message)).names == ["04"]


def test_pairs_go_by_the_codes_where_names_repeat():
    keys = pd.DataFrame({"name": ["Lake", "Clay", "Lake"], "code": [11, 12, 21]})
    rows = [("Lake", 11, "Clay", 12), ("Clay", 12, "Lake", 21)]
    assert pairs_of(pd.DataFrame(rows), keys) == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (pd.DataFrame({"a": [1001]}), "needs two columns"),
        (pd.DataFrame(1 - np.eye(3, dtype=int)), "a row for each pair"),
        (pd.DataFrame({"a": ["x"], "b": ["y"]}), "no area of the table.*'1001'.*'x'"),
        ([(1001, 1002)], "not list"),
        ("https://example.invalid/map.geojson", "download the map"),
        ("nowhere.geojson", "there is no file"),
        (collection([feature([square(0, 0)], id="x")]), "no area of the table"),
        (collection([feature(id=1001)]), "no polygons"),
    ],
)
def test_what_cannot_be_used_is_explained(given, message):
    with pytest.raises(DataError, match=message):
        neighbour_pairs(given, codes(3))


@pytest.mark.parametrize(
    "content",
    [b"", b"a,b\n1,2", b"[1]", b'{"type": "Topology"}', b"PK\3\4", b"\x1f\x8b\x08"]
    + [b"SQLite format 3\0" + bytes(200), b"\0\0\x27\x0a", b'{"type": "Feature"}'],
)
def test_a_damaged_file_is_a_data_error(content, tmp_path):
    (tmp_path / "map.shp").write_bytes(content)
    (tmp_path / "map.dbf").write_bytes(content)
    with pytest.raises(DataError, match="map"):
        read_map(tmp_path / "map.shp")


@pytest.mark.parametrize(("side", "origin"), [(0.1, (10, 50)), (5e3, (6e5, 54e5))])
def test_geojson_in_degrees_or_metres_plain_or_packed(side, origin, tmp_path):
    path = saved(grid(3, 4, side, origin), tmp_path / "map.geojson")
    (tmp_path / "map.gz").write_bytes(gzip.compress(path.read_bytes()))
    names = pd.DataFrame({"town": [f"TARNBY {i}" for i in range(12)]})
    assert pairs_of(path, codes(12)) == grid_pairs(3, 4)
    assert pairs_of(str(tmp_path / "map.gz"), names) == grid_pairs(3, 4)


@pytest.mark.parametrize("kind", ["frame", "indexed", "gpkg", "shp", "zip", "latin"])
def test_the_files_that_geopandas_writes(kind, tmp_path):
    geopandas = pytest.importorskip("geopandas")
    # Metres that claim to be degrees.
    frame = geopandas.GeoDataFrame.from_features(grid(3, 4, 5e3, (6e5, 54e5)), 4326)
    source = frame.set_index("NAME") if kind == "indexed" else frame
    if kind == "gpkg":
        source = tmp_path / "map.gpkg"
        geopandas.GeoDataFrame.from_features(grid(5, 5), 4326)[["geometry"]].to_file(
            source, layer="more"
        )
        frame.to_file(source, layer='the "towns"')
    elif kind in ("shp", "zip", "latin"):
        source = tmp_path / "map.shp"
        frame.to_file(source, encoding="latin1" if kind == "latin" else "utf-8")
        if kind != "shp":
            source = tmp_path / "map.zip"
            with zipfile.ZipFile(source, "w") as archive:
                for end in "shp", "dbf", "shx":
                    archive.write(tmp_path / f"map.{end}", f"folder/map.{end}")
    names = pd.DataFrame({"town": [f"Tårnby {i}" for i in range(12)]})
    assert pairs_of(source, names) == pairs_of(source, codes(12)) == grid_pairs(3, 4)


def test_topojson_shares_arcs_and_the_layer_with_the_areas_is_chosen():
    def polygon(code, *arcs):
        return {"type": "Polygon", "id": code, "arcs": [list(arcs)]}

    def layer(*geometries):
        return {"type": "GeometryCollection", "geometries": geometries}

    topology = {
        "type": "Topology",
        "transform": {"scale": [1000, 2000], "translate": [5e5, 6e6]},
        "arcs": [
            [[1, 0], [0, 1]],
            [[1, 1], [-1, 0], [0, -1], [1, 0]],
            [[1, 0], [1, 0], [0, 1], [-1, 0]],
            [[3, 0], [1, 0], [0, 1], [-1, -1]],
        ],
        "objects": {
            "others": layer(*(polygon(code, 3) for code in "abcd")),
            "counties": layer(
                polygon("01001", 0, 1), polygon("01002", 2, ~0), polygon("01003", 3)
            ),
        },
    }
    assert pairs_of(topology, codes(3)) == [[0, 1]]
    ring = read_map(topology, codes(3)).features[1][0][0]
    expected = {(x, y) for x in (501e3, 502e3) for y in (6e6, 6.002e6)}
    assert set(map(tuple, ring)) == expected


def test_gaps_overlaps_holes_knots_parts_islands_and_strangers():
    bow_tie = [[0, 1], [1, 2], [1, 1], [0, 2], [0, 1]]
    features = [
        feature([square(0, 0)], code=1001),
        feature([square(1.005, 0.2, 0.6)], code=1002),  # across a sliver of a gap
        feature([bow_tie], code=1003),
        feature([square(5, 5, 3), square(6, 6)], code=1004),
        feature([square(6, 6)], code=1005),  # in its hole
        feature([square(5.2, 5.2, 0.3)], code=1006),  # on top of it, with no hole
        feature([square(20, 20)], code=1007),  # an island
        feature([square(30, 30)], [square(8, 5)], code=1008),
        feature([square(-0.9, 0, 0.95)[:-1]], code=1008),  # a second feature, unclosed
        feature([square(21, 20)], code=2000),
        {"type": "Feature", "properties": None, "geometry": None},
    ]
    with pytest.warns(DataWarning) as caught:
        place, pairs = neighbour_pairs(collection(features), codes(9))
    assert place.tolist() == [*range(9)]
    assert pairs.tolist() == [[0, 1], [0, 2], [0, 7], [3, 4], [3, 5], [3, 7]]
    assert named(caught) == {
        "areas that are not on the map": ["1009"],
        "features of the map that match no area": ["2000"],
    }


def test_a_row_counter_is_not_taken_for_the_code_and_a_real_tie_is_refused():
    data, keys = grid(3, 4), pd.DataFrame({"zone": range(1, 13)})
    for number, each in enumerate(data["features"]):
        each["id"] = number + 1
        each["properties"]["nr"] = int(each["properties"].pop("GEOID")) - 1000
    assert pairs_of(data, keys) == grid_pairs(3, 4)
    with pytest.raises(DataError, match="no area of the table"):
        neighbour_pairs(grid(3, 4), pd.DataFrame({"town": [*"ab"], "wave": [1, 2]}))
    for each in data["features"]:
        each["properties"]["order"] = 13 - each["properties"]["nr"]
    with pytest.raises(DataError, match="both 'nr' and 'order'.*rename"):
        neighbour_pairs(data, keys)


def test_namesakes_are_told_apart_by_their_state_or_else_named():
    rows = [("Ohio", "Lake"), ("Ohio", "Clay"), ("Iowa", "Lake"), ("Iowa", "Polk")]
    data = collection(
        feature([square(x, 0)], ST=state, NAME=name)
        for x, (state, name) in enumerate(rows)
    )
    keys = pd.DataFrame(rows, columns=["state", "county"])
    assert pairs_of(data, keys) == [[0, 1], [1, 2], [2, 3]]
    with pytest.warns(DataWarning, match="several different features.*'Lake'"):
        neighbour_pairs(data, keys[["county"]].drop_duplicates())


def test_a_map_that_matches_only_by_region_says_so():
    rows = [(1, "a"), (1, "b"), (2, "c"), (2, "d")]
    data = collection(
        feature([square(x, 0)], state=state, code=f"x{code}")
        for x, (state, code) in enumerate(rows)
    )
    with pytest.warns(DataWarning, match="values of 'state' that fit several"):
        neighbour_pairs(data, pd.DataFrame(rows, columns=["state", "county"]))


def test_floridas_neighbours_are_the_counties_that_share_a_point():
    florida = datasets.florida_counties()
    points = [{*map(tuple, np.vstack(rings))} for rings in florida.outlines.values()]
    sharing = {(i, j) for j in range(67) for i in range(j) if points[i] & points[j]}
    keys = pd.DataFrame({"county": list(florida.outlines)})
    found = set(map(tuple, pairs_of(florida.shapes, keys)))
    assert len(sharing) > 2 * 67
    assert sharing <= found
    assert len(found - sharing) <= 0.05 * len(found)  # those that all but touch


def test_without_the_extra_pairs_and_drawing_work_and_the_rest_says_what_to_install(
    monkeypatch,
):
    monkeypatch.setitem(sys.modules, "shapely", None)
    assert pairs_of(pd.DataFrame([(1001, 1002)]), codes(2)) == [[0, 1]]
    assert len(outlines(json.loads(json.dumps(grid(2, 2))), codes(4)).shapes) == 4
    with pytest.raises(DataError, match=r"mortlib\[maps\]"):
        neighbour_pairs(grid(2, 2), codes(4))
