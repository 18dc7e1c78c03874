"""A map in memory, and which of its features are a table's areas."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array
from ..errors import DataError
from ..matching import Match, listed, match, plain, row_names, warn_of

Polygon = list[Array]  # the outer ring and then the holes, each of shape (points, 2)


class MissingExtra(DataError, ImportError):
    """A library of the extra ``maps`` is not installed."""


def extra(module: str, purpose: str) -> Any:
    """Import a library of the extra, or say how to get it."""
    try:
        return import_module(module)
    except ImportError:
        raise MissingExtra(
            f"{purpose} needs the extra mortlib[maps], which is not installed. Add "
            "it with: pip install shapely pyshp"
        ) from None


@dataclass(frozen=True, repr=False)
class Map:
    """The features of a map: a row of properties and a list of polygons for each."""

    properties: pd.DataFrame
    features: list[list[Polygon]]

    @property
    def in_degrees(self) -> bool:
        """Judged by the numbers, as files often state no projection or a wrong one."""
        points = np.concatenate([part[0] for parts in self.features for part in parts])
        return bool((np.abs(points).max(axis=0) <= (360.1, 90.1)).all())

    def names(self, columns: list) -> list[str]:
        """Each feature's values in these columns, and its name if it has one."""
        texts = [
            name
            for name, column in self.properties.items()
            if name not in columns
            and 2 * column.nunique() > len(column)
            and all(isinstance(v, str) and not v.isdigit() for v in column.dropna())
        ]
        texts.sort(key=lambda name: "name" not in plain(name))
        names = row_names(self.properties[[*columns, *texts[:1]]])
        return [name or f"feature {i + 1}" for i, name in enumerate(names)]

    def places(self, keys: pd.DataFrame) -> Match:
        """Number the places of a table, and give each feature its place's number."""
        keys = place_keys(keys)
        found = match(keys, self.properties, "the map")
        names = np.array(row_names(keys[found.keys]), object)
        n_features = np.bincount(found.theirs + 1, minlength=found.ours.max() + 2)[1:]
        warn_of("areas that are not on the map", names[n_features[found.ours] == 0])

        # A code on several features is one area in parts. A name may be two areas,
        # and a code that is on several features nearly always is that of a region.
        is_name = np.array([not plain(name).isdigit() for name in names])
        kinds = self.properties.select_dtypes(exclude="number").groupby(found.theirs)
        differ = (kinds.nunique() > 1).any(axis=1)
        mixed = np.isin(found.ours, differ.index[differ])
        warn_of(
            f"values of {listed(found.keys)} that fit several different features of "
            "the map, which are taken as one area",
            names[mixed & (is_name | (mixed.mean() > 0.5))],
        )
        return found


def place_keys(keys: pd.DataFrame) -> pd.DataFrame:
    """The keys that could name a place."""
    return keys[[key for key in keys if key not in ("sex", "year")]]
