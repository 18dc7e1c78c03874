"""Results that may rest on nine or fewer deaths are marked."""

import pandas as pd

from .conftest import state


def with_villages(**deaths):
    """The state, and villages whose only deaths are these many hidden counts."""
    rows = state().query("County != 'Hamlet'")
    villages = []
    for name, hidden in deaths.items():
        village = state().query("County == 'Hamlet'")
        cells = ["0"] * (len(village) - hidden) + ["<10"] * hidden
        villages.append(village.assign(County=name, Code=name, Deaths=cells))
    pd.concat([rows, *villages]).to_csv("state.csv", index=False)


def test_nine_possible_deaths_are_too_few_and_ten_are_enough(run):
    with_villages(Nine=9, Ten=10)
    warning = run("state.csv", "--suppressed", "1-9").err.splitlines()[-1]
    assert "'Nine'" in warning and "'Ten'" not in warning
