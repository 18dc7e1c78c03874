"""The knots and the hill report what the library would, and refuse what they cannot."""

import numpy as np
import pytest
from bs4 import BeautifulSoup

import mortlib as ml
from mortlib.sliders import climb_hill, drag_knots
from mortlib.sliders.ascent import ascend

from ..cases import CANADA, ITALY, ODD_NAMES


def dome(theta):
    return -theta @ theta


def hill(Q=dome, **changes):
    usual = {"steps": {"A": lambda t: -t}, "x": (-3, 3), "y": (-3, 3), "start": (1, 1)}
    return climb_hill(Q, "A dome", **usual | changes)


def test_the_hills_halving_takes_the_steps_that_the_library_takes():
    town, knots = ml.simulate(ITALY, 50_000, rng=3), [0, 99]
    low = CANADA - 3  # from here the first step is far too long
    fit, P = ml.fit_topals(town, low, knots=knots), ml.topals_penalty(2).P
    likelihood = ml.Likelihood(town, ml.linear_basis(knots), low)

    def Q(theta):
        return likelihood.value(theta) - theta @ P @ theta / 2

    def step(theta):
        delta = np.linalg.solve(
            likelihood.information(theta) + P, likelihood.gradient(theta) - P @ theta
        )
        return delta * min(1, 10 / abs(delta).max())  # the library's longest step

    trials, ending = ascend(Q, step, np.zeros(2), fit.objective - 0.005)
    taken = np.array([trial.theta for trial in trials if trial.taken])
    assert taken == pytest.approx(fit.history[1 : len(taken) + 1])
    assert ending.startswith(f"at the top in {len(taken)} steps, with")


@pytest.mark.parametrize(
    ("step", "ending"),
    [
        (lambda t: -t, "at the top in 1 step."),
        (lambda t: -4 * t, "at the top in 1 step, with 2 halvings."),
        (lambda t: t, "stuck at once: its step points downhill."),
        (lambda t: -1e9 * t, "stuck at once: halving does not help."),
        (lambda t: -t / 100, "still climbing after 40 steps."),
        (lambda t: np.nan * t, "stuck at once: it has no step to offer."),
        (lambda t: np.linalg.solve(np.zeros((2, 2)), t), "it has no step to offer."),
    ],
)
def test_an_ascent_says_how_it_ended(step, ending):
    assert ascend(dome, step, np.ones(2), -0.005).ending.endswith(ending)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"steps": {}}, "one to three methods"),
        ({"steps": {"A": lambda t: 1.0}}, "two numbers"),
        ({"start": (4, 0)}, "within the limits"),
        ({"Q": lambda t: np.log(t[0])}, "must be finite"),
        ({"Q": lambda t: t[0]}, "no top"),
        ({"Q": lambda t: 0.0}, "no top"),
    ],
)
def test_a_hill_that_cannot_be_drawn_is_refused(changes, cause):
    with pytest.raises(ml.DataError, match=cause):
        hill(**changes)


@pytest.mark.parametrize("name", ODD_NAMES)
def test_names_stay_text_on_the_hill(name):
    html = hill(steps={name: lambda t: -t}, xlabel=name)._repr_html_()
    page = BeautifulSoup(html, "html.parser")
    assert len(page("script")) == 1 and page.get_text().count(name) == 3


@pytest.mark.parametrize(
    "counts",
    [
        ml.simulate(ITALY, samples=2, rng=0),
        ml.simulate(ITALY, 8000, suppressed=(1, 4), rng=0),
        ml.Counts([0, 85], [85, np.inf], [50, 30], [9000, 200]),
    ],
)
def test_knots_refuse_data_whose_Q_the_script_cannot_compute(counts):
    with pytest.raises(ml.DataError, match="drag_knots needs one population"):
        drag_knots(counts, CANADA, "")
