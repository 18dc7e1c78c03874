"""A plot as SVG: its axes, its legend, and the paths that are drawn on it.

The paths stretch to any width, while the text keeps its size and the page's colour.
"""

from collections.abc import Container
from dataclasses import dataclass, field
from html import escape

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ..checks import Array, as_numbers
from ..errors import DataError
from ..style import GREY

SIZE = 1000  # coordinates are whole numbers, with the plot from 0 to SIZE both ways


@dataclass
class Plot:
    """What a :class:`Chart` draws on. ``paint`` always means SVG attributes."""

    title: str
    x: tuple[float, float]
    y: tuple[float, float]
    xlabel: str
    ylabel: str
    log: bool
    paths: list[str] = field(default_factory=list)
    legend: list[str] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)
    handles: list[str] = field(default_factory=list)

    def add_path(self, path: str, paint: str, name: str = "") -> None:
        """Draw a path. A script can find it by its ``name``, and draw it anew."""
        part = f"data-part='{name}' " if name else ""
        self.paths.append(
            f"<path {part}d='{path}' {paint} vector-effect='non-scaling-stroke'/>"
        )

    def add_key(self, label: str, paint: str, sample: str = "M0 6h22") -> None:
        """Put ``label`` in the legend, beside a ``sample`` path of 22 by 12 pixels."""
        if label:
            self.legend.append(legend_key(label, paint, sample))

    def add_symbols(
        self, x: ArrayLike, y: ArrayLike, shape: str, label: str, color: str
    ) -> None:
        """Draw ``shape``, a path in pixels around (0, 0), at each point in view."""
        points = self.place(x, y)
        points = points[((points >= 0) & (points <= SIZE)).all(axis=1)]
        for across, down in (100 * points / SIZE).tolist():
            self.symbols.append(
                f"<svg x='{across:g}%' y='{down:g}%' style='overflow:visible'>"
                f"<path d='{shape}' fill='{color}'/></svg>"
            )
        if points.size:
            self.add_key(label, f"fill='{color}' transform='translate(11 7)'", shape)

    def add_handle(self, x: float, y: float, attributes: str) -> None:
        """Add a ring for the reader to drag."""
        across, down = np.clip(100 * self.locate(x, y)[0] / SIZE, 0, 100)
        self.handles.append(
            f"<div class='mortlib-handle' {attributes} "
            f"style='left:{across:.1f}%;top:{down:.1f}%'></div>"
        )

    def locate(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Points in the SVG's coordinates, a row each."""
        across, up = same_length(x=x, y=y)
        limits = np.array(self.y, float)
        if self.log:
            up, limits = np.log(np.maximum(up, 1e-300)), np.log(limits)
        shares = [
            (across - self.x[0]) / (self.x[1] - self.x[0]),
            (limits[1] - up) / (limits[1] - limits[0]),
        ]
        return SIZE * np.clip(np.column_stack(shares), -9, 9)

    def place(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The same, rounded to whole numbers."""
        return np.round(self.locate(x, y))

    def line(self, x: ArrayLike, y: ArrayLike) -> str:
        """A path that joins the points."""
        return path_through(self.place(x, y))

    def dots(self, x: ArrayLike, y: ArrayLike) -> str:
        """A path with a stroke of no length at each point. Round ends make it a dot."""
        points = self.place(x, y)
        points = points[np.isfinite(points).all(axis=1)].astype(int)
        return "".join(f"M{across} {down}h0" for across, down in points.tolist())

    def pieces(self, alt: str, explained: Container[str] = ()) -> list[str]:
        """The HTML. Its legend leaves out the keys that are ``explained`` already."""
        return [
            "<div class='mortlib-panel'><div class='mortlib-title'>",
            escape(self.title),
            f"</div><div>{escape(self.ylabel)}</div><div class='mortlib-plot'>"
            f"<svg role='img' aria-label='{escape(alt)}' width='100%' height='280' "
            f"fill='currentColor'>{self._axes()}"
            f"<svg viewBox='0 0 {SIZE} {SIZE}' preserveAspectRatio='none' fill='none' "
            "stroke-linejoin='round' style='overflow:hidden'>",
            *self.paths,
            "</svg>",
            *self.symbols,
            f"</svg>{''.join(self.handles)}</div>"
            f"<div class='mortlib-xlabel'>{escape(self.xlabel)}</div><div>",
            *(key for key in self.legend if key not in explained),
            "</div></div>",
        ]

    def _axes(self) -> str:
        """Grid lines and numbers, placed by percentages."""
        x_ticks, y_ticks = ticks(self.x, 5), ticks(self.y, 6)
        if self.log:
            first, last = np.log10(self.y)
            y_ticks = (10 ** np.arange(np.floor(first), last + 1)).tolist()
        grid = "stroke='currentColor' stroke-opacity='.12'"
        parts = [
            f"<line y1='{top}' x2='{right}' y2='100%' stroke='{GREY}'/>"
            for top, right in [("0", "0"), ("100%", "100%")]
        ]
        calendar = all(1800 <= limit <= 2200 for limit in self.x)  # 2019 has no comma
        for tick, at in zip(x_ticks, self.place(x_ticks, 1)[:, 0] / 10, strict=True):
            if 0 <= at <= 100:
                text = f"{tick:g}" if calendar else tick_text(tick)
                parts.append(
                    f"<line x1='{at}%' x2='{at}%' y2='100%' {grid}/><text x='{at}%' "
                    f"y='100%' dy='17' text-anchor='middle'>{text}</text>"
                )
        for tick, at in zip(y_ticks, self.place(0, y_ticks)[:, 1] / 10, strict=True):
            if 0 <= at <= 100:
                parts.append(
                    f"<line y1='{at}%' y2='{at}%' x2='100%' {grid}/><text x='-6' "
                    f"y='{at}%' dy='4' text-anchor='end'>{tick_text(tick)}</text>"
                )
        return "".join(parts)


def path_through(points: Array) -> str:
    """A path in short relative steps, which a row of NaN breaks."""
    commands, previous = [], None
    for across, down in points.tolist():
        if np.isnan(across + down):
            previous = None
            continue
        if previous is None:
            commands.append(f"M{across:.0f} {down:.0f}")
        else:
            commands.append(f"l{across - previous[0]:.0f} {down - previous[1]:.0f}")
        previous = across, down
    return "".join(commands)


def stroke(color: str, width: float) -> str:
    return f"stroke='{escape(color)}' stroke-width='{width:g}'"


def legend_key(label: str, paint: str, sample: str) -> str:
    return (
        "<span class='mortlib-key'>"
        "<svg width='22' height='12' fill='none' aria-hidden='true'>"
        f"<path d='{sample}' {paint}/></svg> {escape(label)}</span>"
    )


def ticks(limits: tuple[float, float], most: int) -> list[float]:
    """Round numbers that cut the range into at ``most`` so many parts."""
    return list(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(*limits))


def tick_text(tick: float) -> str:
    return f"{round(tick, 10):z,g}".replace("-", "\N{MINUS SIGN}")


def decimal(value: float, digits: int) -> str:
    return f"{value:z,.{digits}f}".replace("-", "\N{MINUS SIGN}")


def same_length(**coordinates: ArrayLike) -> tuple[Array, ...]:
    """Flat arrays of one length. A single number serves for every point."""
    arrays = [as_numbers(values, name).ravel() for name, values in coordinates.items()]
    if len({array.size for array in arrays} - {1}) > 1:
        raise DataError(f"{' and '.join(coordinates)} must have the same length")
    return np.broadcast_arrays(*arrays)
