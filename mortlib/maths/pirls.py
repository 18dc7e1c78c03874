"""One step of penalized iteratively reweighted least squares (PIRLS). Chapter 6.

``theta`` has a row for each population, so the book's ``B theta`` is written
``theta @ B.T``. ``sandwich(A, v, B)`` is ``A diag(v) B``, and ``.mT`` transposes each
population's matrix. ``climb.py`` repeats the step, and halves one that overshoots.
"""

import numpy as np

from ..checks import Array
from .likelihood import Likelihood
from .linalg import sandwich, solve_positive
from .penalties import Penalty


def pirls_step(
    likelihood: Likelihood, penalty: Penalty, theta: Array
) -> tuple[Array, Array]:
    """The gradient of ``Q`` at ``theta``, and the step ``delta`` to take from there."""
    s, B, W, N = likelihood.offset, likelihood.B, likelihood.W, likelihood.data.N
    P, theta_0 = penalty.P, penalty.center  # for TOPALS, theta_0 is zero

    # mu = exp(s + B theta)
    mu = np.exp(s + theta @ B.T)
    # M = W mu
    M = mu @ W.T
    # Dhat = N M
    Dhat = N * M
    # A published count is D, with no variance. For a hidden one, D and variance are
    # its mean and variance given its range (chapter 13).
    D, variance = likelihood.data.deaths_given(M)

    # X = W diag(mu) B
    X = sandwich(W, mu, B)
    # gradient = X' (D - Dhat) / M - P (theta - theta_0)
    gradient = (((D - Dhat) / M)[:, None] @ X)[:, 0] - (theta - theta_0) @ P
    # Omega = diag(N / M), less what hiding a count has cost
    Omega = N / M - variance / M**2
    # F = X' Omega X
    F = sandwich(X.mT, Omega, X)
    # (F + P) delta = gradient
    delta = solve_positive(F + P, gradient)
    return gradient, delta
