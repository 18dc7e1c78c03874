"""Read a map from a local file, whose format is told by its first bytes."""

import gzip
import io
import json
import os
import re
import sqlite3
import struct
import zipfile
import zlib
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ..errors import DataError
from ..matching import match, with_index
from .geojson import from_geojson, from_geometries, from_topojson
from .shapes import Map, extra, place_keys

FORMATS = "GeoJSON, TopoJSON, a shapefile (zipped or not) or a GeoPackage"
IN_A_ZIP = (".shp", ".gpkg", ".geojson", ".topojson", ".json")
# What the parsers raise when a file is cut short or is not what it seems.
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, EOFError, OSError)
PACKING = (zipfile.BadZipFile, zlib.error, struct.error, sqlite3.Error, RuntimeError)


def read_map(source: Any, keys: pd.DataFrame | None = None) -> Map:
    """The map in a file, a GeoDataFrame, or a dict of GeoJSON or TopoJSON.

    Of several layers, such as counties and states, it is the one that has most of the
    areas in ``keys``, or without them the one with most features.
    """
    if isinstance(source, Map):
        return source
    if isinstance(source, pd.DataFrame) and hasattr(source, "geometry"):
        properties = with_index(source.drop(columns=source.geometry.name), "the map")
        return from_geometries(properties, source.geometry)
    if not isinstance(source, str | os.PathLike | Mapping):
        raise DataError(
            f"a map must be a GeoDataFrame or the path of {FORMATS}, not "
            f"{type(source).__name__}"
        )
    name = "the map" if isinstance(source, Mapping) else os.fspath(source)
    try:
        if isinstance(source, Mapping):
            layers = _from_json(source)
        else:
            path = local_file(source)
            layers = _layers(path.name, lambda n: path.with_name(n).read_bytes())
    except DataError:
        raise
    except (*DAMAGE, *PACKING) as error:
        raise DataError(f"{name} could not be read as {FORMATS}: {error}") from None
    if not layers:
        raise DataError(f"{name} holds no outlines of areas in {FORMATS}")

    def fit(layer: Map) -> tuple[int, int]:
        if keys is not None and len(layers) > 1:
            with suppress(DataError):
                found = match(place_keys(keys), layer.properties, "the map")
                return len(set(found.theirs) - {-1}), -len(layer.features)
        return 0, len(layer.features)

    return max(layers, key=fit)


def local_file(source: str | os.PathLike) -> Path:
    if re.match(r"\w\w+:/", os.fspath(source)):
        raise DataError(f"{source} is an address: download the map, and give its path")
    path = Path(source).expanduser()
    if not os.path.isfile(path):
        raise DataError(f"there is no file {str(source)[:200]}")
    return path


def _layers(name: str, read: Callable[[str], bytes]) -> list[Map]:
    """The layers of a file. ``read`` gives its bytes, or those of a file beside it."""
    content = read(name)
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [n for n in archive.namelist() if n.lower().endswith(IN_A_ZIP)]
            layers = []
            for member in (n for n in names if not n.startswith("__MACOSX")):
                layers += _layers(member, archive.read)
            return layers
    if content.startswith(b"SQLite format 3"):
        return _from_geopackage(content)
    if content.startswith(b"\0\0\x27\x0a"):
        return _from_shapefile(name, content, read)
    return _from_json(json.loads(_decoded(content)))


def _decoded(text: bytes, stated: str = "utf-8-sig") -> str:
    """Text in its stated encoding, or else in that of Western Windows."""
    try:
        return text.decode(stated)
    except (UnicodeError, LookupError):
        return text.decode("cp1252", "replace")


def _from_json(data: Any) -> list[Map]:
    kind = data.get("type") if isinstance(data, Mapping) else None
    if kind == "Topology":
        return from_topojson(data)
    return [from_geojson(data)] if kind in ("FeatureCollection", "Feature") else []


def _from_shapefile(name: str, shp: bytes, read: Callable[[str], bytes]) -> list[Map]:
    shapefile = extra("shapefile", "reading a shapefile")

    def beside(suffix: str) -> bytes:
        for spelling in suffix, suffix.upper():
            with suppress(KeyError, FileNotFoundError):
                return read(name[:-3] + spelling)
        return b""

    if not (dbf := beside("dbf")):
        raise DataError(f"{name} needs its .dbf file, which holds the areas' codes")
    stated = _decoded(beside("cpg")).strip() or "utf-8"
    files = {"shp": shp, "dbf": dbf, "shx": beside("shx")}
    streams = {kind: io.BytesIO(data) for kind, data in files.items() if data}
    try:  # Latin-1 keeps every byte, so that each text can be decoded afterwards
        with shapefile.Reader(**streams, encoding="latin-1") as reader:
            if "POLYGON" not in reader.shapeTypeName:
                return []
            records, shapes = reader.records(), reader.shapes()
    except shapefile.ShapefileException as error:
        raise ValueError(error) from None
    rows = pd.DataFrame([record.as_dict() for record in records]).map(
        lambda v: _decoded(v.encode("latin-1"), stated) if isinstance(v, str) else v
    )
    kept = (shapes[record.oid] for record in records)  # a record may be deleted
    return [from_geometries(rows, [shape if shape.points else None for shape in kept])]


def _from_geopackage(content: bytes) -> list[Map]:
    """A GeoPackage is an SQLite database, whose geometries are a header and WKB."""
    shapely = extra("shapely", "reading a GeoPackage")

    def geometry(blob: bytes) -> Any:
        envelope = (0, 32, 48, 48, 64)[(blob[3] >> 1) & 7]
        return shapely.from_wkb(blob[8 + envelope :], on_invalid="ignore")

    layers = []
    with TemporaryDirectory() as folder:
        copy = Path(folder, "map.gpkg")  # so that SQLite writes nothing beside theirs
        copy.write_bytes(content)
        with closing(sqlite3.connect(copy)) as database:
            listing = "SELECT table_name, column_name FROM gpkg_geometry_columns"
            for table, column in database.execute(listing).fetchall():
                quoted = '"' + table.replace('"', '""') + '"'
                rows = pd.read_sql_query(f"SELECT * FROM {quoted}", database)
                blobs = rows.pop(column)
                shapes = [geometry(b) if isinstance(b, bytes) else None for b in blobs]
                if (shapely.get_dimensions(shapes) == 2).any():
                    layers.append(from_geometries(rows, shapes))
    return layers
