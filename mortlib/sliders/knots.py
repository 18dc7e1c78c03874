"""TOPALS by hand: the reader drags the coefficients, and then PIRLS has its turn."""

from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from ..checks import N_AGES, Array, as_schedule, check_texts, check_type
from ..counts import Counts
from ..errors import DataError
from ..maths.bases import linear_basis
from ..maths.likelihood import Likelihood
from ..models.topals import fit_topals
from ..style import BLUE, GOLD, GREEN, GREY, MID_AGES, PER, PURPLE
from .chart import Chart
from .page import Page, button, panels
from .plot import Plot, decimal, stroke

B = linear_basis()
KNOTS = B.argmax(axis=0)  # the age at which each hat peaks


def drag_knots(
    counts: Counts, standard: ArrayLike, alt: str, *, precision: float = 2.0
) -> object:
    """A TOPALS schedule whose seven knots the reader drags, while ``Q`` keeps score.

    A second panel shows the scaled hats and their sum, and a button replays the steps
    of :func:`.fit_topals`. The result is HTML, which works with or without a kernel.
    On paper it shows the fit.

    Parameters
    ----------
    counts : Counts
        One population, with no group past age 99 and no hidden range.
    standard : array_like, shape (100,)
    alt : str
        Describes the chart to a reader who cannot see it.
    precision : float
        As in :func:`.fit_topals`.

    Examples
    --------
    >>> import mortlib as ml
    >>> town = ml.simulate(ml.datasets.italy_1980(), 10_000, rng=1)
    >>> ml.sliders.drag_knots(town, ml.datasets.canada_1959(), "A town's rates")
    Slider at the standard: Q = −367.51 | PIRLS reaches Q = −366.28.
    """
    check_type(counts, "counts", Counts)
    check_texts(alt=alt)
    hidden = counts.suppressed is not None and np.isnan(counts.deaths).any()
    if counts.deaths.ndim != 1 or counts.upper.max() > N_AGES or hidden:
        raise DataError(
            "drag_knots needs one population, with no hidden range and no age group "
            "that reaches past 99"
        )
    fit = fit_topals(counts, standard, precision=precision)
    standard, zero = as_schedule(standard, "standard"), np.zeros(KNOTS.size)
    reach = max(2.0, np.ceil(np.abs(fit.coef).max() + 0.5))
    first = decimal(float(Likelihood(counts, B, standard).value(zero)), 2)
    result = f"PIRLS reaches Q = {decimal(fit.objective, 2)}."

    rates, hats = _plots(counts, standard, zero, reach, "Your curve")
    rates.title, hats.title = f"Your Q = {first}", "The scaled hats, and their sum"
    for panel, plot in enumerate([rates, hats]):
        plot.add_path("", stroke(GREEN, 2.5), f"pirls{panel}")
    rates.add_key("PIRLS", stroke(GREEN, 2.5))
    solved = _plots(counts, standard, fit.coef, reach, "PIRLS")
    solved[0].title, solved[1].title = f"At the standard, Q = {first}", result
    body = (
        "<div class='mortlib-controls mortlib-screen-only'><div class='mortlib-row'>"
        f"{button('Let PIRLS try')}{button('Start again')}</div>"
        "<div class='mortlib-status' role='status'>Drag the rings up or down to make Q "
        "as high as you can. The bar fills as you near the top.</div>"
        "<div class='mortlib-meter'><div></div></div></div><div class='mortlib-chart'>"
        f"<div class='mortlib-screen'>{''.join(panels([rates, hats], alt))}</div>"
        f"<div class='mortlib-printed'>{''.join(panels(solved, alt))}</div></div>"
    )
    used = (counts.deaths >= 0) & (counts.exposure > 0)
    arrays = {
        "B": B,
        "W": fit.weights[used],
        "D": counts.deaths[used],
        "N": counts.exposure[used],
        "standard": standard,
        "knots": KNOTS,
        "history": fit.history,
        "scales": np.array([_scale(rates, PER, PER * np.e), _scale(hats, 0, 1)]),
    }
    data = {name: values.tolist() for name, values in arrays.items()}
    data |= {"precision": float(precision), "reach": reach, "result": result}
    words = f"Slider at the standard: Q = {first} | {result}"
    return Page.of(words, body, ["common", "drag", "knots"], data)


def _plots(
    counts: Counts, standard: Array, theta: Array, reach: float, label: str
) -> tuple[Plot, Plot]:
    """The schedule and the correction at ``theta``, with names for what will move."""
    chart = Chart("").observed(counts)
    rates = chart.curve(standard, "Standard", GREY, width=1.5, dashed=True).plot
    hats = Chart("", y=(-reach, reach), ylabel="Scaled hats, and their sum").plot
    for k, color in zip(range(KNOTS.size), cycle([PURPLE, GOLD])):
        hat = hats.line(np.r_[0.5, MID_AGES, 99.5], np.r_[0, theta[k] * B[:, k], 0])
        paint = f"fill='{color}' fill-opacity='.3' stroke='{color}'"
        hats.add_path(hat, paint, f"hat{k}")
    curves = (rates, PER * np.exp(standard + B @ theta)), (hats, B @ theta)
    for panel, (plot, curve) in enumerate(curves):
        plot.add_path(plot.line(MID_AGES, curve), stroke(BLUE, 2.5), f"yours{panel}")
        plot.add_key(label, stroke(BLUE, 2.5))
    for age, value in zip(KNOTS, theta, strict=True):
        role = (
            f"role='slider' tabindex='0' aria-label='Knot at age {age}' "
            f"aria-orientation='vertical' aria-valuenow='{value:.2f}' "
            f"aria-valuemin='{-reach:g}' aria-valuemax='{reach:g}'"
        )
        rates.add_handle(MID_AGES[age], PER * np.exp(standard[age] + value), role)
        hats.add_handle(MID_AGES[age], value, "aria-hidden='true'")
    return rates, hats


def _scale(plot: Plot, zero: float, one: float) -> list[float]:
    """How far down the plot a log rate of 0 is drawn, and the change for each unit."""
    at_zero, at_one = plot.locate(0, [zero, one])[:, 1]
    return [at_zero, at_one - at_zero]
