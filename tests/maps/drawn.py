"""Small maps for the tests."""

import json

import numpy as np
import pandas as pd


def square(x, y, side=1.0):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def feature(*polygons, **properties):
    """Each polygon is a list of rings."""
    geometry = {"type": "MultiPolygon", "coordinates": list(polygons)}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(features):
    return {"type": "FeatureCollection", "features": list(features)}


def grid(n, m, side=1.0, origin=(10.0, 50.0)):
    """n rows of m squares, coded 01001, 01002, ... along the rows, and stored mixed."""
    features = []
    for i in np.random.default_rng(0).permutation(n * m).tolist():
        ring = square(origin[0] + side * (i % m), origin[1] + side * (i // m), side)
        names = {"GEOID": f"{1001 + i:05}", "NAME": f"Tårnby {i}"}
        features.append(feature([ring], OBJECTID=len(features) + 1, **names))
    return collection(features)


def grid_pairs(n, m):
    """The squares of that grid that share a side or a corner."""
    return [
        [i, j]
        for i in range(n * m)
        for j in range(i + 1, n * m)
        if abs(i % m - j % m) <= 1 and j // m - i // m <= 1
    ]


def codes(n):
    return pd.DataFrame({"county": 1001 + np.arange(n)})


def saved(data, path):
    path.write_text(json.dumps(data, ensure_ascii=False), encoding="utf-8")
    return path


def named(caught):
    """What each warning was about, and all that it names."""
    return {
        w.message.what: w.message.names for w in caught if hasattr(w.message, "what")
    }
