"""Maps that colour each area by its estimate."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from ..checks import Array, as_pair, check_flag
from ..errors import DataError
from ..style import GREY, ORANGE
from .look import CROWD
from .naming import AS_TEXT, find_areas, measure_title, shortened, time_key, times
from .rows import Rows, numbers

if TYPE_CHECKING:
    import pandas as pd

    from ..maps import Outlines

MOST_MAPS = 12
HATCH = "/////"
NO_ESTIMATE: dict[str, Any] = {"facecolor": "#c8c8c8", "edgecolor": "white"}
NOT_IN_TABLE: dict[str, Any] = {"facecolor": "white", "edgecolor": "#b0b0b0"}


class _Panel(NamedTuple):
    """One map of the figure."""

    title: str
    sex: str
    rows: NDArray  # of the table
    value: Array
    doubtful: NDArray[np.bool_]


def choropleth(
    results: pd.DataFrame,
    shapes: Any,
    ax: Axes | Sequence[Axes] | None = None,
    *,
    measure: str | None = None,
    unpooled: bool = False,
    limits: tuple[float, float] | None = None,
    mark: str | Sequence[str] | None = None,
) -> Axes:
    """Colour a map by the estimates of a table. Darker means higher mortality.

    A doubtful estimate is hatched, an area with no estimate is grey, and one that the
    table lacks is white. Distant lands, such as Alaska, become insets.

    Each sex, year or other group gets a map of its own, up to 12; if all years would
    make more than six, only the latest is drawn. The maps of one sex share a scale.

    Parameters
    ----------
    results : DataFrame
    shapes : path or GeoDataFrame
        The areas' outlines, in degrees or metres: GeoJSON, TopoJSON, a zipped
        shapefile or a GeoPackage. The last two need the extra ``mortlib[maps]``. The
        property that holds the table's codes or names is found by its values.
    ax : Axes, or a list of them with one for each map, optional
    measure : str, optional
        Any column of numbers; by default, the first measure.
    unpooled : bool
        Draw each area's own estimate beside the pooled one. The table must be a
        pool's, made with ``details=True``.
    limits : (low, high), optional
        The ends of the scale, for all maps. By default the highest and lowest 2% lie
        beyond them, so that a few odd areas do not wash out the rest.
    mark : str or list of str, optional
        Areas to outline, by the value of any key.

    Returns
    -------
    Axes
        That of the first map.
    """
    from ..maps import outlines

    rows = Rows.of(results, measure, needs_interval=False)
    check_flag(unpooled, "unpooled")
    if unpooled and f"{rows.measure}_unpooled" not in results:
        raise DataError(
            f"results has no column '{rows.measure}_unpooled'; pass a pool's summary "
            "with `details`",
            details=True,
        )
    if limits is not None and not np.less(*as_pair(limits, "limits")):
        raise DataError(f"limits must rise, as (75, 85) do, but are {limits!r}")
    if np.isnan(rows.value).all():
        raise DataError(f"results has no estimate of {rows.measure} to draw")
    marked = find_areas(rows.keys, mark)
    land = outlines(shapes, rows.keys, size=2000)
    own = numbers(results, f"{rows.measure}_unpooled") if unpooled else None
    panels = _panels(rows, land.shape_of_row, own)
    axes = _axes(ax, panels, land.height / land.width, unpooled)

    paths = np.empty(len(land.shapes), object)
    paths[:] = [_path(rings) for rings in land.shapes]
    is_good = re.match(r"e\d+", rows.measure)
    legend: dict[str, Patch] = {}
    for sex in dict.fromkeys(panel.sex for panel in panels):
        alike = [i for i, panel in enumerate(panels) if panel.sex == sex]
        values = np.concatenate([panels[i].value for i in alike])
        norm = Normalize(*(_limits(values) if limits is None else limits))
        scale = ScalarMappable(norm, "viridis" if is_good else "viridis_r")
        for i in alike:
            legend |= _draw(axes[i], panels[i], land, paths, scale, marked)
        _add_scale(scale, values, [axes[i] for i in alike], rows.measure)

    lost = rows.keys[land.keys][land.shape_of_row < 0].drop_duplicates()
    if len(lost):
        legend[f"Not on the map: {len(lost):,}"] = Patch(visible=False)
    if legend:
        look: dict[str, Any] = {"frameon": False, "fontsize": 9, "ncols": 4}
        look |= {"handles": [*legend.values()], "labels": [*legend]}
        look |= {"columnspacing": 1.2, "handlelength": 1.4, "handletextpad": 0.5}
        if ax is None:
            axes[0].figure.legend(loc="outside lower center", **look)
        else:
            look["ncols"] = 2
            axes[0].legend(loc="upper left", bbox_to_anchor=(0, 0), **look)
    return axes[0]


def _panels(rows: Rows, shape: NDArray, own: Array | None) -> list[_Panel]:
    """Split the rows that are on the map, so that no map has an area twice."""
    keys = rows.keys.reset_index(drop=True)[shape >= 0]

    def repeats(columns: list) -> int:
        return keys.groupby([shape[keys.index], *columns], dropna=False).size().max()

    def n_maps(columns: list) -> int:
        return len(keys[columns].drop_duplicates()) * (1 if own is None else 2)

    by: list = [key for key in ("sex", "year") if key in keys]
    for key in sorted(keys, key=lambda key: keys[key].nunique()):
        if repeats([*by, key]) < repeats(by):
            by.append(key)
    if repeats(by) > 1:
        raise DataError("results has several rows for one area, with the same keys")
    year = time_key(keys[by])
    if year and n_maps(by) > MOST_MAPS / 2:
        when = times(keys[year])
        keys = keys[when == when.max()]
    if by and n_maps(by) > MOST_MAPS:
        raise DataError(
            f"an area of the map has rows that differ in {by}, which would make "
            f"{n_maps(by)} maps; select the rows to draw, or pass a finer map"
        )
    if year:
        keys = keys.iloc[np.argsort(times(keys[year]), kind="stable")]
    groups = keys.groupby(by or np.zeros(len(keys)), sort=False, dropna=False)
    panels = []
    for _, group in groups:
        at, first = group.index.to_numpy(), group.iloc[0]
        sex = str(first.get("sex", ""))
        words = [sex.capitalize() if k == "sex" else str(first[k]) for k in by]
        title = ", ".join(map(shortened, words))
        if own is not None:
            alone = f"{title}: own deaths alone" if by else "Own deaths alone"
            panels.append(_Panel(alone, sex, at, own[at], np.zeros(len(at), bool)))
            title = f"{title}: pooled" if by else "Pooled"
        panels.append(_Panel(title, sex, at, rows.value[at], rows.doubtful[at]))
    return sorted(panels, key=lambda panel: panel.sex)


def _axes(ax: Any, panels: list[_Panel], aspect: float, in_pairs: bool) -> list[Axes]:
    """The caller's axes; or new ones, on which a sex of several maps starts a row."""
    n = len(panels)
    if ax is not None:
        given = list(np.ravel(np.array(ax, object)))
        if not all(isinstance(each, Axes) for each in given):
            raise DataError(f"ax must be of type Axes, not {type(ax).__name__}")
        if len(given) != n:
            titles = "; ".join(panel.title for panel in panels)
            raise DataError(
                f"ax has {len(given)} axes, but the table makes {n} maps ({titles}); "
                "select the rows to draw, or pass axes for each"
            )
        return given
    sexes = [panel.sex for panel in panels]
    most = max(map(sexes.count, sexes))
    columns = 2 if in_pairs or most == 4 else min(n if most == 1 else most, 3)
    cells: list[int] = []
    for i, sex in enumerate(sexes):
        cell = cells[-1] + 1 if cells else 0
        starts_row = most > 1 and sex not in sexes[:i]
        cells.append(cell + -cell % columns if starts_row else cell)
    n_rows = cells[-1] // columns + 1
    width = (6 if columns == 1 else 7.5 if aspect > 0.75 else 10) / columns
    height = min(width * aspect, 4.6)
    width = max(height / aspect, 3.4 if n == 1 else 2.5)
    scales = 0.8 * (1 if most == 1 else len(set(sexes)))
    size = columns * width, n_rows * (height + 0.3) + scales + 0.3
    figure = plt.figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(n_rows, columns, wspace=0.08)
    return [figure.add_subplot(grid[cell]) for cell in cells]


def _path(rings: list[NDArray]) -> Path:
    closed = (Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings)
    return Path.make_compound_path(*closed)


def _limits(values: Array) -> tuple[float, float]:
    known = np.sort(values[~np.isnan(values)])
    if not known.size:
        return 0, 1
    beyond = len(known) // 50
    if known[beyond] == known[-1 - beyond]:
        beyond = 0
    low, high = known[beyond], known[-1 - beyond]
    return (low, high) if low < high else (low - 0.5, high + 0.5)


def _draw(
    ax: Axes,
    panel: _Panel,
    land: Outlines,
    paths: NDArray,
    scale: ScalarMappable,
    marked: NDArray[np.bool_],
) -> dict[str, Patch]:
    """Draw one map, and return the marks that it needs explained."""
    shape, known = land.shape_of_row[panel.rows], ~np.isnan(panel.value)
    crowd, legend = len(paths) > CROWD, {}

    def add(which: NDArray, label: str = "", lw: float = 0.4, **look: Any) -> None:
        if len(which):
            drawn = PathCollection(paths[which].tolist(), linewidth=lw, **look)
            drawn.set(rasterized=crowd, label=f"_{label}", joinstyle="round")
            ax.add_collection(drawn, autolim=False)
            if label in marks:
                legend[label] = Patch(**marks[label])

    marks: dict[str, dict[str, Any]] = {
        "Doubtful": {"facecolor": "white", "edgecolor": "black", "hatch": HATCH},
        "No estimate": NO_ESTIMATE,
        "Not in the table": NOT_IN_TABLE,
    }
    thin = 0.1 if crowd else 0.4
    absent = np.setdiff1d(np.arange(len(paths)), shape)
    add(absent, "Not in the table", lw=0.4, **NOT_IN_TABLE)
    add(shape[~known], "No estimate", lw=thin, **NO_ESTIMATE)
    colours = {"array": panel.value[known], "norm": scale.norm, "cmap": scale.cmap}
    edge = "face" if crowd else "white"
    add(shape[known], "Estimate", lw=thin, edgecolor=edge, **colours)
    is_dark = scale.to_rgba(panel.value)[:, 1] < 0.5  # green carries most of the light
    for ink, rows in ("white", is_dark), ("black", ~is_dark):
        look = {"facecolor": "none", "edgecolor": ink, "hatch": HATCH}
        add(shape[panel.doubtful & rows], "Doubtful", lw=0, **look)
    for ink, lw in ("white", 3), (ORANGE, 1.6):
        add(shape[marked[panel.rows]], "Marked", lw=lw, facecolor="none", edgecolor=ink)

    for x, y, w, h in land.frames:
        ax.add_patch(Rectangle((x, y), w, h, fill=False, ec=GREY, lw=0.4))
    pad = 0.005 * max(land.width, land.height)
    ax.set(xlim=(-pad, land.width + pad), ylim=(-pad, land.height + pad), aspect=1)
    ax.set_axis_off()
    ax.set_title(panel.title, **AS_TEXT)
    return legend


def _add_scale(
    scale: ScalarMappable, values: Array, axes: list[Axes], measure: str
) -> None:
    """A colour bar under these maps, pointed at each end that some values pass."""
    low, high = scale.get_clim()
    below, above = (values < low).any(), (values > high).any()
    bar = axes[0].figure.colorbar(
        scale,
        ax=axes,
        location="bottom",
        shrink=0.8 if len(axes) == 1 else 0.5,
        aspect=30,
        pad=0.02,
        extend=(("neither", "max"), ("min", "both"))[int(below)][int(above)],
        ticks=MaxNLocator(6, steps=[1, 2, 5, 10]),
        format=FuncFormatter(lambda value, _: f"{value:,g}"),
    )
    bar.set_label(measure_title(measure), **AS_TEXT)
    bar.ax.spines[:].set_visible(False)
