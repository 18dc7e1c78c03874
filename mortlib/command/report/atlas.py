"""The map: its outlines as SVG paths, and a shade for each."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...areas.stacks import numbered
from ..estimates import Estimates
from ..findings import Findings
from . import prose

SHADES = 7  # the style sheet has their colours, from the worst to the best
CROWD = 500  # more shapes than this get finer borders


class Shading(NamedTuple):
    """One map of values."""

    shapes: list[tuple[str, str]]  # each one's class of colour, and its tooltip
    doubtful: list[int]
    has_blanks: bool
    swatches: list[tuple[float, float, str]]
    breaks: list[tuple[float, str]]


class Atlas(NamedTuple):
    width: int
    height: int
    paths: list[str]
    frames: list[tuple[float, ...]]
    names: list[str]
    areas: list[list[int]]  # those that lie in each shape
    marked: list[int]
    estimates: Estimates  # with one row for each shape, sex and year
    shape: NDArray[np.intp]  # of each of those rows, or -1

    @classmethod
    def of(cls, found: Findings) -> "Atlas | None":
        if found.outlines is None or found.n_places == 1:
            return None
        outlines, estimates = found.outlines, found.areas
        shape = np.asarray(outlines.shape_of_row)
        rows = estimates.rows.assign(shape=shape).query("shape >= 0")
        inside = rows.groupby("shape")["area"].unique()
        if rows.duplicated(["shape", "sex", "period"]).any():
            # A shape holds several groups, and so it shows their total.
            if found.pool is None:
                return None
            estimates, shape = _by_shape(found, list(outlines.keys), shape)
        height = int(outlines.height)
        areas = [list(map(int, inside.get(i, []))) for i in range(len(outlines.shapes))]
        place_of = {area: place for place, some in found.parts.items() for area in some}
        for some in areas:  # a place comes before its groups
            some[:0] = sorted({place_of[area] for area in some if area in place_of})
        return cls(
            int(outlines.width),
            height,
            [_path(rings, height) for rings in outlines.shapes],
            [
                tuple(map(round, (x, height - y - h, w, h)))
                for x, y, w, h in outlines.frames
            ],
            list(outlines.names),
            areas,
            [i for i, some in enumerate(areas) if found.marked.intersection(some)],
            estimates,
            shape,
        )

    @property
    def is_crowded(self) -> bool:
        return len(self.paths) > CROWD

    def shading(self, found: Findings, sex: str, period: str, center: float) -> Shading:
        """Seven shades of equal width, with ``center`` in the middle one."""
        units, rows = found.units, self.estimates.rows.assign(shape=self.shape)
        rows = rows[(rows["sex"] == sex) & (rows["period"] == period)]
        rows = rows[rows["shape"] >= 0]
        shown = rows.dropna(subset="value")
        breaks = _breaks(shown["value"], center, units.decimals)
        shades = [f"c{i}" for i in range(SHADES)][:: units.better]
        shapes = [("blank", f"{name}: no figure") for name in self.names]
        row: Any
        for row in rows.itertuples():
            shapes[row.shape] = "blank", f"{row.label}: no figure"
        for row in shown.itertuples():
            printed = round(row.value, units.decimals)
            shade = shades[np.searchsorted(breaks, printed, side="right")]
            shapes[row.shape] = shade, f"{prose.named(row)}: {units.number(row.value)}"
        width = 100 / SHADES
        return Shading(
            shapes,
            shown["shape"][shown["doubtful"]].tolist(),
            len(shown) < len(shapes),
            [(round(i * width, 2), round(width, 2), s) for i, s in enumerate(shades)],
            [(round(i * width, 2), units.number(b)) for i, b in enumerate(breaks, 1)],
        )


def _by_shape(
    found: Findings, matched: list[str], shape: NDArray[np.intp]
) -> tuple[Estimates, NDArray[np.intp]]:
    """The totals by the keys that matched the map, and the shape of each."""
    table = found.areas.table
    place = numbered(table, matched)
    # A key that only repeats those, as a name does its code, will label the totals.
    by = [
        key
        for key in found.fitted.place_keys
        if numbered(table, [*dict.fromkeys([*matched, key])]).max() == place.max()
    ]
    firsts = [group.numbers[0] for group in found.fitted.sums.groups(by)[1]]
    return found.fitted.totals(by), shape[firsts]


def _breaks(values: pd.Series, center: float, decimals: int) -> NDArray:
    """The limits of the shades, which leave about one area in ten to the outer two."""
    digit = 10.0**-decimals
    reach = np.quantile(abs(values - center), 0.9) if len(values) else 0
    step = digit * max(1, round(reach / (SHADES / 2 - 1) / digit))
    first = round(center - step * (SHADES / 2 - 1), decimals)
    return np.round(first + step * np.arange(SHADES - 1), decimals)


def _path(rings: list[NDArray], height: int) -> str:
    """Each ring as its first point and its steps. In SVG, y runs downwards."""
    parts = []
    for ring in rings:
        steps = np.diff(ring, axis=0) * [1, -1]
        numbers = " ".join(map(str, steps.ravel().tolist())).replace(" -", "-")
        parts.append(f"M{ring[0, 0]} {height - ring[0, 1]}l{numbers or '0 0'}z")
    return "".join(parts)
