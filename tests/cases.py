"""Tables and checks that several test files share."""

import numpy as np

import mortlib as ml

ITALY = ml.datasets.italy_1980()
CANADA = ml.datasets.canada_1959()
WOMEN = ml.reference("female")
# An invented epidemic among young adults, which no HMD country has had.
AIDS = np.log(np.exp(CANADA) + 0.03 * np.exp(-(((np.arange(100) - 36) / 11) ** 2)))
METHODS = ("TOPALS", "D-1", "D-2", "D-LC", "prior")
ODD_NAMES = ['<b>$x$ & "y"', r"$\frac$", "</script><!--"]


def fit(counts, method, reference=WOMEN, **options):
    if method == "TOPALS":
        return ml.fit_topals(counts, reference.mean, **options)
    return ml.fit_dspline(counts, reference, method, **options)


def model(method, reference=WOMEN):
    """The basis, offset and penalty that ``fit`` uses."""
    if method == "TOPALS":
        return ml.linear_basis(), reference.mean, ml.topals_penalty()
    B = ml.cubic_basis()
    penalty = ml.dspline_penalty(reference.mean, reference.cov, B, method)
    return B, np.zeros(100), penalty


def random_table(seed, hide=False):
    """Shuffled groups of random widths, with gaps, an empty group and few children."""
    rng = np.random.default_rng(seed)
    bounds = np.r_[0, np.cumsum(rng.integers(1, 9, 40))] + rng.integers(0, 3)
    bounds = bounds[bounds <= 100]
    keep = rng.permutation(len(bounds) - 1)[2:]
    lower, upper = bounds[:-1][keep], bounds[1:][keep]
    N = (upper - lower) * rng.uniform(300, 1500, keep.size)
    N[0] = 0
    rates = ml.weight_matrix(lower, upper) @ np.exp(ml.datasets.italy_1980_log_rates())
    D = rng.poisson(N * rates).astype(float)
    if not hide:
        return ml.Counts(lower, upper, D, N)
    D[(D >= 1) & (D <= 9)] = np.nan
    return ml.Counts(lower, upper, D, N, suppressed=(1, 9))


def slopes(f, theta, h=1e-5):
    """Central differences of ``f``, a row for each element of ``theta``."""
    nudges = h * np.eye(len(theta))
    return np.array([(f(theta + d) - f(theta - d)) / (2 * h) for d in nudges])


def towns(schedule, n, difference=0.15, size=10_000, suppressed=None):
    """Towns whose level and slope differ from a schedule's, and their true e0."""
    rng = np.random.default_rng(n)
    shapes = [np.ones(100), np.linspace(1, -0.3, 100)]
    log_rates = schedule + difference * rng.standard_normal((n, 2)) @ shapes
    counts = ml.simulate(
        ITALY, size, log_rates=log_rates, suppressed=suppressed, rng=rng
    )
    return counts, ml.life_expectancy(log_rates)
