"""A map as one panel of a slider."""

from collections.abc import Container, Iterable, Mapping
from html import escape
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from ..checks import Array, as_numbers, as_pair, check_texts, check_type
from ..errors import DataError
from .plot import SIZE, decimal, legend_key, path_through, tick_text, ticks

NO_VALUE = "#9a9a9a"


class Map:
    """One panel of a slider, with areas coloured by their values.

    Parameters
    ----------
    title : str
    outlines : dict
        For each area's name, a list of rings. A ring is an array with a row of x and y
        for each corner, in any one unit of length. A ring inside another is a hole.
    values : dict, Series or array_like
        A number for each area, by name or in the order of ``outlines``. NaN is grey.
    limits : (low, high)
        The ends of the colour scale, whose colours also serve for values beyond them.
        Limits such as ``(-3, 3)`` give a scale from blue to red, palest at zero.
    label : str
        What the colours measure. Maps with the same scale share one legend.
    mark : list
        The names of areas to give a heavy outline.

    Examples
    --------
    >>> from mortlib.sliders import Control, Map, slider
    >>> west, east = [(0, 0), (1, 0), (1, 1)], [(1, 0), (2, 0), (1, 1)]
    >>> outlines = {"West": [west], "East": [east]}
    >>> def view(gap):
    ...     return Map(f"A gap of {gap}", outlines, [78, 78 + gap], limits=(75, 85))
    >>> slider(view, "Two counties", gap=Control("Years", [1, 2]))
    Slider at Years = 1: A gap of 1
    """

    def __init__(
        self,
        title: str,
        outlines: Mapping[Any, Iterable[ArrayLike]],
        values: Any,
        *,
        limits: tuple[float, float],
        label: str = "",
        mark: Iterable[Any] = (),
    ) -> None:
        check_texts(title=title, label=label)
        check_type(outlines, "outlines", Mapping)
        check_type(mark, "mark", Iterable)
        low, high = as_pair(limits, "limits")
        if low >= high:
            raise DataError("limits must be (low, high)")
        names, marked = list(outlines), [mark] if isinstance(mark, str) else list(mark)
        for name in marked:
            if not np.isscalar(name) or name not in outlines:
                raise DataError(f"mark names {name!r}, which has no outline")
        paths, box = _paths(outlines)
        numbers = _in_order(values, names)
        self.plot = MapPlot(title, paths, box, numbers, (low, high), label, marked)


class MapPlot:
    """A map as SVG, with its legend."""

    def __init__(
        self,
        title: str,
        paths: dict[Any, str],
        box: str,
        values: Array,
        limits: tuple[float, float],
        label: str,
        marked: list[Any],
    ) -> None:
        self.title, self._box = title, box
        self.scale = _scale(limits, label)
        self.legend = [self.scale]
        if np.isnan(values).any():
            paint = f"fill='{NO_VALUE}'"
            self.legend.append(legend_key("No estimate", paint, "M0 0h22v12h-22"))
        # Rounded values repeat, and a page stores each piece once. So an outline is one
        # piece, and its colour another.
        digits = max(0, int(np.ceil(np.log10(50 / (limits[1] - limits[0])))))
        values = np.round(values, digits)
        colors = _colors(values, limits)
        self._areas = []
        for name, value, color in zip(paths, values, colors, strict=True):
            shown = "No estimate" if np.isnan(value) else decimal(value, digits)
            self._areas += [
                f"<path d='{paths[name]}' fill='",
                f"{color}'><title>{shown}",
                f": {escape(str(name))}</title></path>",
            ]
        for name in marked:
            for part in ("halo", "mark"):
                self._areas.append(f"<path class='mortlib-{part}' d='{paths[name]}'/>")

    def pieces(self, alt: str, explained: Container[str] = ()) -> list[str]:
        return [
            "<div class='mortlib-panel mortlib-map'><div class='mortlib-title'>",
            escape(self.title),
            "</div><div class='mortlib-plot'><svg role='img' fill-rule='evenodd' "
            f"aria-label='{escape(alt)}' width='100%' viewBox='{self._box}'>",
            *self._areas,
            "</svg></div><div>",
            *(key for key in self.legend if key not in explained),
            "</div></div>",
        ]


def _paths(outlines: Mapping[Any, Iterable[ArrayLike]]) -> tuple[dict[Any, str], str]:
    """A path for each area, and the box around them all, whose longer side is SIZE."""
    rings = {}
    for name, outline in outlines.items():
        check_type(outline, f"the outline of {name!r}", Iterable)
        rings[name] = [as_numbers(ring, "each ring of outlines") for ring in outline]
        if not rings[name] or any(
            ring.shape[1:] != (2,) or not np.isfinite(ring).all()
            for ring in rings[name]
        ):
            raise DataError(
                f"the outline of {name!r} must be a list of rings, "
                "each an array with finite x and y in two columns"
            )
    corners = np.vstack([np.empty((0, 2)), *sum(rings.values(), [])])
    if not corners.size or not np.ptp(corners, axis=0).all():
        raise DataError("outlines must enclose some area")
    extent = np.ptp(corners, axis=0)
    zoom, top_left = SIZE / extent.max(), [corners[:, 0].min(), corners[:, 1].max()]
    paths = {
        name: "".join(
            path_through(np.round((ring - top_left) * [zoom, -zoom]) + 0.0) + "z"
            for ring in outline
        ).replace("l0 0", "")
        for name, outline in rings.items()
    }
    return paths, "0 0 {:.0f} {:.0f}".format(*np.ceil(zoom * extent))


def _in_order(values: Any, names: list[Any]) -> Array:
    if hasattr(values, "keys"):
        for name in names:
            if name not in values:
                raise DataError(f"values has no number for {name!r}; NaN draws it grey")
        values = [values[name] for name in names]
    numbers = as_numbers(values, "values")
    if numbers.shape != (len(names),):
        raise DataError(
            f"values must hold one number for each of the {len(names)} outlines, "
            f"but has shape {numbers.shape}"
        )
    return numbers


def _colors(values: Array, limits: tuple[float, float]) -> list[str]:
    """Colours from scales that stay in order under colour blindness."""
    low, high = limits
    scale = colormaps["RdBu_r" if low == -high else "viridis"]
    shares = np.clip((values - low) / (high - low), 0, 1)
    return [NO_VALUE if np.isnan(share) else to_hex(scale(share)) for share in shares]


def _scale(limits: tuple[float, float], label: str) -> str:
    """A bar of the colours, with numbers below it."""
    low, high = limits
    colors = ",".join(_colors(np.linspace(low, high, 11), limits))
    numbers = "".join(
        f"<span style='left:{100 * (tick - low) / (high - low):.1f}%'>"
        f"{tick_text(tick)}</span>"
        for tick in ticks(limits, 6)
        if low <= round(tick, 10) <= high
    )
    return (
        f"<div class='mortlib-scale'>{escape(label)}"
        f"<div style='background:linear-gradient(90deg,{colors})'>{numbers}</div></div>"
    )
