"""Any argument of any public function, if wrong, works or gets one of our errors."""

import inspect
from operator import attrgetter

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mortlib as ml

from .cases import CANADA, ITALY, WOMEN
from .maps.drawn import collection, feature, square
from .released.interface import interface

WRONG = [None, "x", -1, 0, 2.5, np.nan, True, [], [0.8, 0.9], [["x"]], {"x": 1}]
WRONG += [object(), np.ones((2, 2)), pd.DataFrame({"x": [1, 2]}), ITALY]

ROWS = dict(lower=[0, 65], upper=[65, 85], deaths=[150, 400], exposure=[8e4, 15e3])
TABLE = pd.DataFrame({"town": "A", "sex": "male", **ROWS})
RESULTS = pd.DataFrame(dict(town=["A", "B"], e0=[70, 75], e0_low=69, e0_high=76))
MAP = collection(feature([square(x, 0)], name=name) for x, name in enumerate("AB"))
FIT, B = ml.fit_topals(ITALY, CANADA), ml.linear_basis()
LIKELIHOOD, PENALTY = ml.Likelihood(ITALY, B, CANADA), ml.topals_penalty()
THETA, XY = dict(theta=np.zeros(7)), dict(x=[1, 2], y=[1, 2])
CONTROL = ml.sliders.Control("n", [1, 2])


def view(**values):
    return ml.sliders.Chart("title")


# A sound call of each. A name that starts with a class is called on `self`.
SOUND = {
    "Counts": ROWS,
    "Counts.from_frame": dict(rows=TABLE),
    "Fit.band": dict(self=FIT),
    "Fit.e0_draws": dict(self=FIT, draws=10),
    "Fit.e0_interval": dict(self=FIT),
    "Fit.interval": dict(self=FIT),
    "Fit.life_table": dict(self=FIT, ages=[0]),
    "Fit.measure": dict(self=FIT),
    "Fit.plot": dict(self=FIT),
    "Fit.to_frame": dict(self=FIT),
    "Likelihood": dict(counts=ITALY, B=B),
    "Likelihood.gradient": dict(self=LIKELIHOOD, **THETA),
    "Likelihood.hessian": dict(self=LIKELIHOOD, **THETA),
    "Likelihood.information": dict(self=LIKELIHOOD, **THETA),
    "Likelihood.value": dict(self=LIKELIHOOD, **THETA),
    "Penalty": vars(PENALTY),
    "Penalty.gradient": dict(self=PENALTY, **THETA),
    "Penalty.value": dict(self=PENALTY, **THETA),
    "Reference": dict(mean=WOMEN.mean, cov=WOMEN.cov),
    "Reference.around": dict(national=CANADA, sex="female"),
    "Reference.from_areas": dict(counts=[ITALY], sex="female"),
    "Reference.from_schedules": dict(log_rates=[CANADA, WOMEN.mean]),
    "area_schedules": dict(table=TABLE),
    "check_answer": dict(yours=1, expected=1),
    "chiang": dict(counts=ml.Counts([0], [np.inf], [10], [700])),
    "cubic_basis": {},
    "difference": dict(a=FIT, b=FIT, draws=10),
    "dspline_penalty": dict(m=WOMEN.mean, S=WOMEN.cov, B=B, method="prior"),
    "fit_areas": dict(table=TABLE),
    "fit_dspline": dict(counts=ITALY, reference=WOMEN),
    "fit_pool": dict(table=TABLE),
    "fit_topals": dict(counts=ITALY, standard=CANADA),
    "life_expectancy": dict(log_rates=CANADA),
    "life_table": dict(log_rates=CANADA),
    "linear_basis": {},
    "read_table": dict(source=TABLE),
    "reference": dict(sex="male"),
    "simulate": dict(counts=ITALY),
    "topals_penalty": {},
    "weight_matrix": dict(lower=[0], upper=[5]),
    "datasets.florida": dict(county="Liberty", sex="male"),
    "datasets.simulated_florida": {},
    "plots.choropleth": dict(results=RESULTS, shapes=MAP),
    "plots.curve": dict(log_rates=CANADA),
    "plots.e0_density": dict(fit=FIT),
    "plots.funnel": dict(results=RESULTS),
    "plots.observed": dict(counts=ITALY),
    "plots.ranked": dict(results=RESULTS),
    "plots.schedule": dict(fit=FIT),
    "plots.trend": dict(results=RESULTS.assign(town=[2019, 2020])),
    "sliders.Chart": dict(title="title"),
    "sliders.Chart.band": dict(self=view(), x=[1, 2], low=[1, 2], high=[3, 4]),
    "sliders.Chart.curve": dict(self=view(), log_rates=CANADA),
    "sliders.Chart.line": dict(self=view(), **XY),
    "sliders.Chart.observed": dict(self=view(), counts=ITALY),
    "sliders.Chart.points": dict(self=view(), **XY),
    "sliders.Chart.schedule": dict(self=view(), fit=FIT),
    "sliders.Control": dict(label="n", values=[1, 2]),
    "sliders.Map": dict(
        title="", outlines={"A": [np.eye(2)]}, values=[1], limits=(0, 2)
    ),
    "sliders.climb_hill": dict(
        Q=lambda t: -t @ t,
        alt="alt",
        steps={"a": np.negative},
        x=(-1, 2),
        y=(-1, 2),
        start=(1, 1),
    ),
    "sliders.drag_knots": dict(counts=ITALY, standard=CANADA, alt="alt"),
    "sliders.slider": dict(view=view, alt="alt", n=CONTROL),
}


def test_every_public_function_is_swept():
    public = {
        name.removeprefix("mortlib.")
        for name, arguments in interface().items()
        if arguments not in ("", "self")
    }
    assert public == set(SOUND)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", SOUND)
def test_a_wrong_argument_is_never_a_raw_error(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # where there is no file "x"
    function, sound = attrgetter(name)(ml), SOUND[name]
    parameters = inspect.signature(function).parameters
    if "ax" in parameters:
        sound = sound | {"ax": Figure().subplots()}
    function(**sound)
    named = [p.name for p in parameters.values() if p.kind is not p.VAR_KEYWORD]
    raw = {}
    for argument in sorted({*named, *sound} - {"self"}):
        for value in WRONG:
            try:
                function(**sound | {argument: value})
            except (ml.DataError, ml.FitError):
                pass
            except Exception as error:
                raw.setdefault(argument, f"{value!r:.20} gave {error!r:.80}")
    plt.close("all")
    assert not raw, "\n".join(f"{name}({a}={text}" for a, text in raw.items())
