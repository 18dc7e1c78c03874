"""Programs written against a release keep working, and what they stored still opens.

Each folder here was written by the release that it is named for. Never rewrite one.
The towns in them are simulated.
"""

import gzip
import json
import pickle
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortlib as ml

from .interface import flags, interface

RELEASES = [path.parent for path in Path(__file__).parent.glob("*/interface.json")]


def still_accepts(old, new):
    """Whether every call with the arguments ``old`` also suits ``new``."""
    old, new = old.split(), new.split()
    names = [argument.strip("*=") for argument in new]
    by_position = [argument.strip("=") for argument in old if argument[0] != "*"]
    required = {argument.strip("*") for argument in new if argument[-1] != "="}
    return (
        [argument.strip("=") for argument in new[: len(by_position)]] == by_position
        and all(argument.strip("*=") in names for argument in old)
        and required <= {argument.strip("*") for argument in old}
    )


@pytest.mark.parametrize(
    "new", ["a b=", "b= a *c=", "a b *c=", "a *b= *c=", "a b= d *c="]
)
def test_a_lost_moved_or_newly_required_argument_is_noticed(new):
    assert still_accepts("a b= *c=", "a b= d= *c= *e=")
    assert not still_accepts("a b= *c=", new)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def now():
    return interface() | flags()


def test_every_released_name_argument_and_flag_is_still_there(release, now):
    for name, arguments in json.loads((release / "interface.json").read_text()).items():
        assert still_accepts(arguments, now[name]), name


@pytest.mark.filterwarnings("ignore::mortlib.DataWarning")  # of a stored caveat
def test_a_saved_table_opens_whole_and_gives_its_saved_results(release):
    table = ml.read_table(release / "table.csv")
    assert table.to_csv(index=False).splitlines() == (
        (release / "table.csv").read_text().splitlines()
    )
    saved, now = pd.read_csv(release / "results.csv"), ml.fit_areas(table)
    assert list(now) == list(saved)
    assert_allclose(now[["e0", "df"]], saved[["e0", "df"]], atol=1e-4)
    assert_allclose(now[["e0_low", "e0_high"]], saved[["e0_low", "e0_high"]], atol=0.03)


def test_pickled_counts_and_references_still_fit(release):
    with gzip.open(release / "objects.pickle.gz") as file:
        counts, reference, e0, *_ = pickle.load(file)
    fit = ml.fit_dspline(counts, reference, "prior")
    assert (fit.e0, fit.status) == (pytest.approx(e0), "ok")
    assert "hidden" in repr(counts) and "Reference" in repr(reference)


def test_pickles_keep_what_their_release_held_outside_its_fields():
    """A village's three years, under a nation's reference, and with a caveat."""
    with gzip.open(Path(__file__).parent / "4b6b740/objects.pickle.gz") as file:
        counts, reference, e0, printed, flawed, status = pickle.load(file)
    assert (len(counts.parts), reference.local, repr(reference)) == (3, True, printed)
    fit = ml.fit_dspline(replace(counts), replace(reference), "prior")
    assert (fit.e0, fit.status) == (pytest.approx(e0), "ok")
    with pytest.warns(ml.FitWarning):
        assert ml.fit_dspline(flawed, reference, "prior").status == status
