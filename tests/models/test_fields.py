"""Whatever changes a fit is a declared field, and survives every kind of copy."""

import copy
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

import mortlib as ml
from mortlib.counts import combined

from ..cases import ITALY, fit

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")

YEARS = [ml.simulate(ITALY, 1200, suppressed=(1, 9), rng=seed) for seed in range(3)]
VILLAGE = combined(YEARS)
NATION = ml.Reference.around(ITALY, "female")
COPIES = [replace, copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]


def totals_alone(counts, **changes):
    names = ["lower", "upper", "deaths", "exposure", "suppressed"]
    return ml.Counts(**{name: getattr(counts, name) for name in names} | changes)


@pytest.mark.parametrize("again", COPIES)
def test_a_copy_gives_the_same_fit(again):
    found = fit(again(VILLAGE), "prior", again(NATION))
    assert (found.e0, found.status) == (fit(VILLAGE, "prior", NATION).e0, "ok")
    assert repr(again(NATION)) == repr(NATION)
    flawed = again(replace(VILLAGE, caveat="one cause only"))
    assert fit(flawed, "prior", NATION).status == "doubtful: one cause only"
    assert set(vars(flawed)) <= {field.name for field in fields(flawed)}
    assert set(vars(again(NATION))) <= {field.name for field in fields(NATION)}


def test_those_fields_matter():
    whole = fit(VILLAGE, "prior", NATION)
    assert abs(fit(totals_alone(VILLAGE), "prior", NATION).e0 - whole.e0) > 0.01
    assert (
        "mostly on the prior"
        in fit(VILLAGE, "prior", replace(NATION, local=False)).status
    )


def test_parts_do_not_outlive_the_totals_that_they_made():
    for change in (dict(exposure=2 * VILLAGE.exposure), dict(suppressed=(1, 40))):
        found, wanted = replace(VILLAGE, **change), totals_alone(VILLAGE, **change)
        assert fit(found, "prior").e0 == fit(wanted, "prior").e0


def test_a_changed_reference_prints_its_new_figures():
    exact = ml.Reference.around(NATION.mean, "female")
    wider = ml.Reference.around(NATION.mean, "female", spread=2)
    assert repr(replace(exact, cov=4 * exact.cov)) == repr(wider) != repr(exact)


@pytest.mark.parametrize(
    "change", [dict(caveat=3), dict(caveat=["a", "b"]), dict(parts=[np.ones(18)])]
)
def test_a_wrong_field_is_named(change):
    with pytest.raises(ml.DataError, match=f"{[*change][0]} must be"):
        replace(ITALY, **change)
