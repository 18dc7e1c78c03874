"""Why a population has no estimate, or has one that deserves little trust."""

import numpy as np
from numpy.typing import NDArray

from ..checks import N_AGES, Array
from ..counts import Counts, group_label
from ..maths.lifetable import e0, e0_gradient
from ..maths.likelihood import Likelihood, Observed
from .model import Model

OK = "ok"
TRY_PRIOR = 'pool years or areas, or use the "prior" method'

NO_DATA = "no estimate: no age group has both deaths and exposure"
NO_DEATHS = (
    "no estimate: no group is known to hold a death, so the likelihood keeps rising "
    f"as mortality falls and has no maximum; {TRY_PRIOR}"
)
NO_SLOPE = (
    "no estimate: D-2 leaves the slope of the schedule to the data, and every known "
    "death is in the youngest or the oldest group, so there is no maximum; " + TRY_PRIOR
)
NOT_REACHED = (
    "no estimate: no maximum was reached in {max_iter} iterations; raise max_iter, "
    + TRY_PRIOR
)
FLAT = (
    "no estimate: the objective is flat in some direction, so it has no single "
    f"maximum; {TRY_PRIOR}"
)
RUNAWAY = (
    "no estimate: the maximum lies at rates that no human population has, because the "
    f"deaths are too few or do not match the exposure; check them, {TRY_PRIOR}"
)
IMPLAUSIBLE = (
    "doubtful: life expectancy is outside 15-100 years; the deaths are very few, or do "
    "not match the exposure"
)
VAGUE = "doubtful: the data barely determine the rates at some ages; see fit.se"
MOSTLY_PRIOR = "doubtful: life expectancy rests mostly on the prior, not on the data"

RUNAWAY_E0 = 130
RUNAWAY_LOG_RATES = (-25, 5)
VAGUE_SE = 1.5  # an 80% band for the rate then spans a factor of about 50
FLATTEST = 1e10  # greatest curvature over least; past it, rounding places the maximum


def before_fitting(counts: Counts, data: Observed, model: Model) -> NDArray:
    """For each population, OK or the reason why no maximum exists.

    Along a direction that the penalty leaves free, the likelihood has a maximum only
    if moving either way is ruled out by some group. Exposure rules out ever higher
    rates, but only a death rules out ever lower ones.
    """
    status = _all_ok(len(data.D))
    n_free = model.penalty.n_free
    if n_free == 0:
        return status
    used, has_deaths = data.N > 0, data.D > 0
    if n_free == 2:
        for ages in (counts.lower, -counts.lower):
            first = np.where(used, ages, np.inf).min(axis=1, keepdims=True)
            status[~(has_deaths & (ages > first)).any(axis=1)] = NO_SLOPE
    status[~has_deaths.any(axis=1)] = NO_DEATHS
    status[~used.any(axis=1)] = NO_DATA
    return status


def after_fitting(
    model: Model,
    likelihood: Likelihood,
    found: dict[str, Array],
    max_iter: int,
) -> NDArray:
    """For each population, OK or what is wrong with its estimate. Later lines win."""
    log_rates, cov, se = found["log_rates"], found["cov"], found["se"]
    status = _all_ok(len(log_rates))
    mu = np.exp(log_rates)
    years, largest_se = e0(mu), se.max(axis=1)
    status[largest_se > VAGUE_SE] = VAGUE
    status[(years < 15) | (years > 100)] = IMPLAUSIBLE
    status[~(largest_se**2 * model.penalty.P.max() < FLATTEST)] = FLAT  # or NaN
    if model.penalty.n_free == 0:
        # The variance of e0, to first order, after and before seeing the data.
        by_age = e0_gradient(mu)
        slope = by_age @ model.B
        after = np.vecdot(slope, (cov @ slope[..., None])[..., 0])
        before = np.vecdot(slope, np.linalg.solve(model.penalty.P, slope.T).T)
        # A few ages can halve it too, but only by trusting the prior for all the rest.
        seen = likelihood.data.N @ likelihood.W[:, :N_AGES] > 0  # ages with data
        unseen = np.vecdot(by_age, ~seen) / by_age.sum(axis=1)
        mostly = (after > before / 2) | (unseen > 1 / 2)
        status[mostly & np.isin(status, [OK, VAGUE])] = MOSTLY_PRIOR
    else:
        low, high = RUNAWAY_LOG_RATES
        extreme = (log_rates.min(axis=1) < low) | (log_rates.max(axis=1) > high)
        status[extreme | (years > RUNAWAY_E0)] = RUNAWAY
    status[np.isnan(log_rates[:, 0])] = NOT_REACHED.format(max_iter=max_iter)
    return status


def add_caveats(status: NDArray, counts: Counts) -> None:
    """Doubt every estimate from a table in which the reader found something wrong."""
    if counts._caveat:
        caveats = np.broadcast_to(np.array(counts._caveat, object), status.shape)
        doubted = (caveats != "") & has_estimate(status)
        status[doubted] = "doubtful: " + caveats[doubted]


def has_estimate(status: NDArray) -> NDArray[np.bool_]:
    return np.array([not text.startswith("no estimate") for text in status], bool)


def too_wide_for_equal_weights(counts: Counts) -> str | None:
    """A warning if a closed group is so wide and so old that equal weights mislead."""
    lower, upper = counts.lower, counts.upper
    wide = (upper - lower > 10) & (upper > 85) & (upper <= N_AGES)
    if not wide.any():
        return None
    group = group_label(lower[wide][0], upper[wide][0])
    return (
        f"equal weights suit age group {group} badly, since few people reach its top: "
        'pass weights="survivorship", or upper=inf if the group is open'
    )


def _all_ok(n_populations: int) -> NDArray:
    return np.array([OK], dtype=object).repeat(n_populations)
