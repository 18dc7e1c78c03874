"""Why a population has no estimate, or has one that deserves little trust."""

import warnings

import numpy as np
from numpy.typing import NDArray

from ..checks import N_AGES, Array
from ..counts import Counts, group_label
from ..errors import FitWarning
from ..maths.lifetable import e0, e0_gradient
from ..maths.likelihood import Observed, Point
from . import misfit
from .model import Model
from .solution import Solution
from .status import DOUBTFUL, NO_ESTIMATE, OK, Status, has_estimate

TRY_PRIOR = 'pool years or areas, or use the "prior" method'

NO_DATA = Status(NO_ESTIMATE, "no_data", "no age group has both deaths and exposure")
NO_DEATHS = Status(
    NO_ESTIMATE,
    "no_deaths",
    "no group is known to hold a death, and this method takes the level of mortality "
    "from the deaths alone",
    TRY_PRIOR,
)
NO_SLOPE = Status(
    NO_ESTIMATE,
    "no_slope",
    "D-2 leaves the slope of the schedule to the data, and every known death is in the "
    "youngest or the oldest group, so there is no maximum",
    TRY_PRIOR,
)
FLAT = Status(
    NO_ESTIMATE,
    "flat",
    "the objective is flat in some direction, so it has no single maximum",
    TRY_PRIOR,
)
RUNAWAY = Status(
    NO_ESTIMATE,
    "runaway",
    "the maximum lies at rates that no human population has, because the deaths are "
    "too few or do not match the exposure",
    f"check them, {TRY_PRIOR}",
)
IMPLAUSIBLE = Status(
    DOUBTFUL,
    "implausible",
    "life expectancy is outside 15-100 years; the deaths are very few, or do not match "
    "the exposure",
)
UNSUITED = Status(
    DOUBTFUL,
    "unsuited",
    "the reference does not suit these deaths",
    "check them, or take a reference from places more like this one",
)
MOSTLY_PRIOR = Status(
    DOUBTFUL,
    "mostly_prior",
    "life expectancy rests mostly on the prior, not on the data",
)
VAGUE = Status(DOUBTFUL, "vague", "the data barely determine the rates at some ages")
FEW_DEATHS = Status(DOUBTFUL, "few_deaths", "the estimate rests on a handful of deaths")
UNSEEN = Status(
    DOUBTFUL, "unseen", "life expectancy rests mostly on ages that have no data"
)
TOO_WIDE = Status(
    DOUBTFUL,
    "too_wide",
    "the age groups are so wide that the unknown ages within them may cause an error "
    "larger than the interval",
    "use narrower groups",
)

DIAGNOSTICS = ["fit_p_value", "own_data", "reference_e0", "reference_spread"]

RUNAWAY_E0 = 130
RUNAWAY_LOG_RATES = (-25, 5)
VAGUE_SE = 1.5  # an 80% band for the rate then spans a factor of about 50
MAX_CONDITION = 1e10  # greatest curvature over least; see _is_flat
OUTLIER_DEVIANCE = 16  # four standard errors, squared
SAFE_EXCESS = 14  # a statistic this little above its degrees of freedom always passes
SMALLEST_OUTLIER = np.log(1.2)  # a group within 20% of the curve is never blamed
HANDFUL = 10  # deaths
HANDFUL_WITH_NEIGHBOURS = 5
NEGLIGIBLE_YEARS = 0.15  # ten-year groups seldom cause a larger error


def before_fitting(counts: Counts, data: Observed, model: Model) -> NDArray:
    """For each population, OK or the reason why its data cannot give an estimate.

    Along a direction that the penalty leaves free, the likelihood has a maximum only
    if moving either way is ruled out by some group. Exposure rules out ever higher
    rates, but only a death rules out ever lower ones. D-LC's direction is only nearly
    free, so it has a maximum even then, but one that says nothing about the place.
    """
    status = np.full(len(data.D), OK)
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


def after_fitting(counts: Counts, solution: Solution) -> NDArray:
    """For each population, OK or what is wrong with its estimate.

    The tests run from the mildest cause to the gravest, and each overwrites the last.
    """
    model, point = solution.model, solution.point
    log_rates, cov = solution.log_rates, solution.cov
    status = np.full(len(log_rates), OK)
    mu = np.exp(log_rates)
    years, largest_se = e0(mu), solution.se.max(axis=1)
    has_prior = model.penalty.n_free == 0

    error = misfit.grouping_error(counts, solution)
    if (error > NEGLIGIBLE_YEARS).any():
        # This standard error is to first order. The intervals that users see come from
        # draws, and reach 1.31 of it to each side, where a normal one reaches 1.28.
        margin = 1.31 * np.sqrt(e0_variances(model, mu, cov)[1])
        status[is_too_wide(error, margin)] = TOO_WIDE
    unseen = _mostly_unseen(point, mu)
    status[unseen] = UNSEEN
    handful = HANDFUL_WITH_NEIGHBOURS if model.borrows else HANDFUL
    # The total need not be whole: a hidden count adds its expected value, and the open
    # group's count is discounted. So it is rounded.
    status[point.D.sum(axis=1) < handful - 0.5] = FEW_DEATHS
    status[largest_se > VAGUE_SE] = VAGUE
    if has_prior and not model.borrows:
        before, after = e0_variances(model, mu, cov)
        # The data should halve the variance of e0. Data on a few ages may do that, but
        # only because the prior supplies all the other ages.
        status[(after > before / 2) | unseen] = MOSTLY_PRIOR
    unsuited, blamed = _misfits(counts, solution)
    status[unsuited] = UNSUITED
    status[(years < 15) | (years > 100)] = IMPLAUSIBLE

    if not has_prior:
        low, high = RUNAWAY_LOG_RATES
        extreme = (log_rates.min(axis=1) < low) | (log_rates.max(axis=1) > high)
        status[extreme | (years > RUNAWAY_E0)] = RUNAWAY
    for row, cause in blamed.items():
        kind = NO_ESTIMATE if status[row].kind == NO_ESTIMATE else DOUBTFUL
        status[row] = Status(
            kind, "contradicted", cause, "check its deaths and exposure"
        )
    status[_is_flat(solution)] = FLAT
    return status


def is_too_wide(grouping_error: Array, margin: Array) -> NDArray[np.bool_]:
    """Whether the error from wide age groups may exceed the 80% margin of e0."""
    return grouping_error > np.maximum(margin, NEGLIGIBLE_YEARS)


def without_maximum(last: Solution, max_iter: int) -> NDArray:
    """Why each of these climbs found no maximum, judged from its ``last`` point."""
    cause = f"no maximum was reached in {max_iter} iterations"
    unfinished = Status(NO_ESTIMATE, "max_iter", cause, f"raise max_iter, {TRY_PRIOR}")
    status = np.full(len(last.coef), unfinished)
    status[_is_flat(last)] = FLAT
    return status


def _is_flat(solution: Solution) -> NDArray[np.bool_]:
    """Whether the objective is so flat that rounding errors decide where a climb ends.

    Every other test is then meaningless. A curvature that could not be inverted leaves
    NaN standard errors, and counts as flat too.
    """
    greatest_curvature = solution.model.penalty.P.max(initial=1)
    return ~(solution.se.max(axis=1) ** 2 * greatest_curvature < MAX_CONDITION)


def diagnostics(solution: Solution) -> Array:
    """Populations by ``DIAGNOSTICS``: the test of fit, and what the reference gave.

    ``own_data`` is the share of the variance of e0 that the population's own deaths
    removed. Only a prior says anything of e0 itself, so for other methods it is 1.
    """
    model, mu = solution.model, np.exp(solution.log_rates)
    with np.errstate(all="ignore"):
        p = misfit.goodness_of_fit(solution.likelihood, model.penalty, solution.coef).p
        before, after = e0_variances(model, mu, solution.cov)
        own_data = np.clip(1 - after / before, 0, 1)
    center = spread = np.full(1, np.nan)
    if model.penalty.n_free == 0:
        rates = np.exp(np.atleast_2d(model.penalty.center) @ model.B.T)
        center = e0(rates)
        spread = np.sqrt(e0_variances(model, rates, solution.cov[:1])[0])
    return np.column_stack(np.broadcast_arrays(p, own_data, center, spread))


def e0_variances(model: Model, mu: Array, cov: Array) -> tuple[Array, Array]:
    """The variance of e0, to first order, before and after seeing the data."""
    slope = e0_gradient(mu) @ model.B
    after = np.vecdot(slope, (cov @ slope[..., None])[..., 0])
    if model.penalty.n_free:
        return np.full(len(mu), np.inf), after
    return np.vecdot(slope, np.linalg.solve(model.penalty.P, slope.T).T), after


def _mostly_unseen(point: Point, mu: Array) -> NDArray[np.bool_]:
    """Whether ages with no data carry over half of e0's sensitivity to log rates."""
    likelihood = point.likelihood
    unseen = likelihood.data.N @ likelihood.W[:, :N_AGES] == 0
    mostly = unseen[:, :85].any(axis=1)  # a table may stop at 85
    if not mostly.any():
        return mostly
    by_age = e0_gradient(mu[mostly])
    mostly[mostly] = np.vecdot(by_age, unseen[mostly]) / by_age.sum(axis=1) > 1 / 2
    return mostly


def _misfits(counts: Counts, solution: Solution) -> tuple[NDArray, dict[int, str]]:
    """The populations that fail the test of fit, and those with one group to blame."""
    likelihood, penalty = solution.likelihood, solution.model.penalty
    theta, deviances = solution.coef, solution.deviances
    # The test costs as much as a step of the fit, so clear cases are passed without it.
    excess = misfit.penalized_deviance(deviances, penalty, theta)
    excess -= misfit.degrees_of_freedom(likelihood, penalty)
    rows = np.flatnonzero(
        (excess > SAFE_EXCESS) | (deviances.max(axis=1) > OUTLIER_DEVIANCE)
    )
    if rows.size == 0:
        return rows, {}
    test = misfit.goodness_of_fit(likelihood[rows], penalty[rows], theta[rows])
    limit = misfit.chi_square_limit(test.df)
    blamed = {}
    for i, g in enumerate(test.drop.argmax(axis=1)):
        drop, gap = test.drop[i, g], test.gap[i, g]
        is_outlier = drop > OUTLIER_DEVIANCE and abs(gap) > SMALLEST_OUTLIER
        others_fit = test.statistic[i] - drop < max(limit[i], drop)
        if is_outlier and others_fit and test.df[i] > 2:
            blamed[rows[i]] = (
                f"age group {group_label(counts.lower[g], counts.upper[g])} has far "
                f"{'more' if gap > 0 else 'fewer'} deaths than the other ages imply"
            )
    return rows[test.statistic > limit], blamed


def add_caveats(status: NDArray, counts: Counts) -> None:
    """Mark as doubtful every estimate whose counts carry a caveat."""
    if counts.caveat:
        caveats = np.broadcast_to(np.array(counts.caveat, object), status.shape)
        for row in np.flatnonzero((caveats != "") & has_estimate(status)):
            status[row] = Status(DOUBTFUL, "caveat", caveats[row])


def warn_if_too_wide_for_equal_weights(counts: Counts) -> None:
    """Warn if a closed group is so wide and so old that equal weights mislead."""
    lower, upper = counts.lower, counts.upper
    wide = (upper - lower > 10) & (upper > 85) & (upper <= N_AGES)
    if wide.any():
        group = group_label(lower[wide][0], upper[wide][0])
        warnings.warn(
            f"equal weights suit age group {group} badly, since few people reach its "
            'top: pass weights="survivorship", or upper=inf if the group is open',
            FitWarning,
            stacklevel=4,
        )
