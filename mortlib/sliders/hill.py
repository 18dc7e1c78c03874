"""An objective as a hill over two coefficients, climbed from wherever you choose."""

from collections.abc import Callable, Mapping
from html import escape

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize

from ..checks import Array, as_pair, check_texts, check_type
from ..errors import DataError
from ..style import BLUE, GREEN, ORANGE
from .ascent import Ascent, Objective, Step, ascend
from .chart import Chart
from .page import Page, button, panels
from .plot import Plot, decimal, stroke

SIDE = 25  # the starts form a grid, with this many along each axis
CLOSE = 0.005  # this near to the top, Q agrees with it to two decimals
COLORS = (ORANGE, "currentColor", GREEN)
WIDTHS = (4, 1.75, 1.75)  # so that one route shows on top of another


def climb_hill(
    Q: Objective,
    alt: str,
    *,
    steps: Mapping[str, Step],
    x: tuple[float, float],
    y: tuple[float, float],
    start: tuple[float, float],
    xlabel: str = "First coefficient",
    ylabel: str = "Second coefficient",
) -> object:
    """A contour map of ``Q``, on which the reader picks a start and watches the climb.

    Each method takes its full step, and halves it for as long as ``Q`` would fall.
    The climbs from a grid of 25 by 25 starts are made in advance. The result is HTML,
    which works with or without a kernel.

    Parameters
    ----------
    Q : function
        From an array of two coefficients to a number.
    alt : str
        Describes the chart to a reader who cannot see it.
    steps : dict
        One to three methods by name. Each is a function from the coefficients to the
        change that it proposes.
    x, y : (low, high)
        The limits of the first and the second coefficient.
    start : (x, y)
        The first start shown; it moves to the nearest point of the grid.
    xlabel, ylabel : str

    Examples
    --------
    >>> from mortlib.sliders import climb_hill
    >>> def Q(theta):
    ...     return -(theta @ theta)
    >>> steps = {"Newton": lambda theta: -theta}
    >>> climb_hill(Q, "A dome", steps=steps, x=(-3, 3), y=(-3, 3), start=(2, 1))
    Slider at the start (2.00, 1.00): Newton: at the top in 1 step.
    """
    check_texts(alt=alt)
    check_type(steps, "steps", Mapping)
    for function in (Q, *steps.values()):
        check_type(function, "Q, and each of steps,", Callable)
    x, y, start = as_pair(x, "x"), as_pair(y, "y"), as_pair(start, "start")
    plot = Chart("", x=x, y=y, xlabel=xlabel, ylabel=ylabel).plot
    if not 1 <= len(steps) <= len(COLORS):
        raise DataError(f"steps must hold one to three methods, not {len(steps)}")
    if not _within(np.array(start), x, y):
        raise DataError(f"start={start} must lie within the limits x and y")
    starts = _grid(x, y, SIDE)
    with np.errstate(all="ignore"):  # a step too far may overflow, and is then halved
        heights = np.array([Q(theta) for theta in starts], float)
        if not np.isfinite(heights).all():
            raise DataError("Q must be finite everywhere within the limits x and y")
        found = minimize(
            lambda t: -Q(t), starts[heights.argmax()], method="Nelder-Mead"
        )
        top = -found.fun
        if not (np.ptp(heights) > CLOSE and _within(found.x, x, y)):
            raise DataError("Q has no top within the limits x and y")
        climbs = [
            [ascend(Q, step, theta, top - CLOSE) for step in steps.values()]
            for theta in starts
        ]
    _contours(plot, Q, top)
    plot.add_symbols(
        found.x[0], found.x[1], "M0-7l6 10h-12z", "The top", "currentColor"
    )

    first = int(np.abs(starts - start).sum(axis=1).argmin())
    titles = [
        f"At {_pair(theta)}, Q is {decimal(abs(top - height), 1)} below the top"
        for theta, height in zip(starts, heights, strict=True)
    ]
    plot.title, shown = titles[first], dict(zip(steps, climbs[first], strict=True))
    for m, (name, ascent) in enumerate(shown.items()):
        _route(plot, m, name, starts[first], ascent)
    plot.add_key("Too far: Q fell", "stroke='currentColor'", "M7 2l8 8m0-8l-8 8")
    plot.add_handle(
        starts[first, 0],
        starts[first, 1],
        "role='application' tabindex='0' "
        "aria-label='The start. Arrow keys move it, and Enter climbs'",
    )
    reports = "".join(
        f"<div class='mortlib-status'><b>{escape(name)}:</b> "
        f"<span>{ending}</span></div>"
        for name, (_, ending) in shown.items()
    )
    body = (
        "<div class='mortlib-row mortlib-screen-only'>"
        f"{button('Climb')}Drag the ring, or tap any start.</div>"
        f"<div class='mortlib-chart'>{''.join(panels([plot], alt))}"
        f"<div role='status'>{reports}</div></div>"
    )
    endings = sorted({ascent.ending for row in climbs for ascent in row})
    listed = [
        {
            "title": title,
            "trials": [_for_script(plot, theta, ascent, top) for ascent in row],
            "endings": [endings.index(ascent.ending) for ascent in row],
        }
        for title, theta, row in zip(titles, starts, climbs, strict=True)
    ]
    data = {"side": SIDE, "start": first, "climbs": listed, "endings": endings}
    outcomes = " | ".join(f"{name}: {ending}" for name, (_, ending) in shown.items())
    words = f"Slider at the start {_pair(starts[first])}: {outcomes}"
    return Page.of(words, body, ["common", "drag", "hill"], data)


def _within(theta: Array, x: tuple[float, float], y: tuple[float, float]) -> bool:
    return bool(x[0] <= theta[0] <= x[1] and y[0] <= theta[1] <= y[1])


def _grid(x: tuple[float, float], y: tuple[float, float], side: int) -> Array:
    """Points a row each, from left to right and then upwards."""
    mesh = np.meshgrid(np.linspace(*x, side), np.linspace(*y, side))
    return np.stack(mesh, axis=-1).reshape(-1, 2)


def _pair(theta: Array) -> str:
    return f"({decimal(theta[0], 2)}, {decimal(theta[1], 2)})"


def _contours(plot: Plot, Q: Objective, top: float, side: int = 81) -> None:
    """Shade the contours, each of which is twice as far below the top as the next."""
    points = _grid(plot.x, plot.y, side)
    depth = np.array([top - Q(theta) for theta in points]).reshape(side, side)
    x, y = points.T.reshape(2, side, side)
    axes = Figure().add_subplot()
    paint = f"fill='{BLUE}' fill-opacity='.07' stroke='{BLUE}' stroke-opacity='.35'"
    for level in 2.0 ** (np.floor(np.log2(depth.max())) - np.arange(13)):
        if level > 4 * depth.min():  # a smaller one would fall between the points
            (region,) = axes.contourf(x, y, depth, [-level, level]).get_paths()
            edges = (plot.line(*np.transpose(edge)) for edge in region.to_polygons())
            plot.add_path("".join(edges), paint)


def _moves(plot: Plot, theta: Array, ascent: Ascent) -> Array:
    """Where each trial set out from and where it landed, in an array of n by 2 by 2.

    One that lands far off the chart is cut short, and keeps its direction.
    """
    spans, moves = np.ptp([plot.x, plot.y], axis=1), []
    for trial in ascent.trials:
        delta = trial.theta - theta
        moves.append([theta, theta + delta / max(1, np.abs(delta / spans).max() / 4)])
        theta = trial.theta if trial.taken else theta
    return np.reshape(moves, (-1, 2, 2))


def _route(plot: Plot, m: int, name: str, theta: Array, ascent: Ascent) -> None:
    """Draw method ``m``'s ascent, in four parts that the script redraws."""
    moves, color = _moves(plot, theta, ascent), COLORS[m]
    taken = np.array([trial.taken for trial in ascent.trials], bool)
    full = np.array([trial.halvings == 0 for trial in ascent.trials], bool)
    refused = "".join(plot.line(*move.T) for move in moves[full & ~taken])
    ends = plot.place(*moves[~taken, 1].T).astype(int).tolist()
    crosses = "".join(f"M{x - 7} {y - 14}l14 28m0-28l-14 28" for x, y in ends)
    stops = moves[taken, 1]
    route = plot.line(*np.vstack([theta, stops]).T)
    thin, thick = stroke(color, 1.5), stroke(color, WIDTHS[m])
    dots = f"{stroke(color, WIDTHS[m] + 5)} stroke-linecap='round'"
    plot.add_path(refused, f"{thin} stroke-dasharray='3 4'", f"refused{m}")
    plot.add_path(crosses, thin, f"crosses{m}")
    plot.add_path(route, thick, f"route{m}")
    plot.add_path(plot.dots(*stops.T), dots, f"stops{m}")
    plot.add_key(name, thick)


def _for_script(plot: Plot, theta: Array, ascent: Ascent, top: float) -> list[list]:
    """Each trial in the form that hill.js describes."""
    ends = plot.place(*_moves(plot, theta, ascent)[:, 1].T).astype(int).tolist()
    return [
        [*end, trial.halvings] + ([round(abs(top - trial.Q), 2)] if trial.taken else [])
        for end, trial in zip(ends, ascent.trials, strict=True)
    ]
