"""Differences between estimates, with intervals from the pool's joint draws."""

import numpy as np

from ...checks import Array
from ..estimates import Estimates
from ..findings import Findings
from ..units import Estimate


def contrast(found: Findings, estimates: Estimates, a: int, b: int) -> Estimate:
    """Row ``a`` less row ``b``."""
    value, draws = estimates.rows["value"], found.draws(estimates)
    ends = _ends(found, draws[[a]] - draws[[b]])[0]
    return Estimate(value[a] - value[b], *ends)


class Contrasts:
    """Each row of some results against the whole, and against its area's first year.

    Only a pool has joint draws. Without one, or without an estimate, there is none.
    """

    def __init__(self, found: Findings, estimates: Estimates) -> None:
        self.estimates = estimates
        self.with_whole: dict[int, Estimate] = {}
        self.with_first: dict[int, Estimate] = {}
        if found.pool is None:
            return
        rows, draws = estimates.estimated(), found.draws(estimates)
        values = estimates.rows["value"].to_numpy()

        def against(a: Array, b: Array, bases: Array, base_draws: Array) -> dict:
            ends = _ends(found, draws[a] - base_draws[b])
            gaps = map(Estimate, values[a] - bases[b], *ends.T)
            return dict(zip(a.tolist(), gaps, strict=True))

        series = rows.assign(number=rows.index).groupby(["area", "sex"])["number"]
        first, last = series.first().to_numpy(), series.last().to_numpy()
        moved = first != last
        self.with_first = against(last[moved], first[moved], values, draws)
        if found.whole is not None:
            whole = found.whole.estimated().reset_index(names="whole")
            latest = rows.loc[last].reset_index(names="row")
            pairs = latest.merge(whole, on=["sex", "period"])
            self.with_whole = against(
                pairs["row"].to_numpy(),
                pairs["whole"].to_numpy(),
                found.whole.rows["value"].to_numpy(),
                found.draws(found.whole),
            )


def _ends(found: Findings, draws: Array) -> Array:
    tail = (1 - found.args.level) / 2
    if not len(draws):
        return np.empty((0, 2))
    return np.quantile(draws, [tail, 1 - tail], axis=1).T
