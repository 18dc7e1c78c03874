"""One step of penalized iteratively reweighted least squares (PIRLS). Chapter 6.

``climb.py`` repeats the step, and halves one that overshoots. The code fits many
populations at once, so each of the book's vectors is here a row for each population:

==================  ==========================
The book            The code
==================  ==========================
``B theta``         ``theta @ B.T``
``X'``              ``X.mT``
``X' v``            ``(v[:, None] @ X)[:, 0]``
``A diag(v) B``     ``sandwich(A, v, B)``
==================  ==========================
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
    # Until chapter 13, D is the count of deaths and variance is zero. For a hidden
    # count, they are its mean and its variance, given the range in which it lies.
    D, variance = likelihood.data.deaths_given(M)

    # X = W diag(mu) B
    X = sandwich(W, mu, B)
    # gradient = X' ((D - Dhat) / M) - P (theta - theta_0)
    gradient = (((D - Dhat) / M)[:, None] @ X)[:, 0] - (theta - theta_0) @ P
    # Omega = diag(N / M); a hidden count gets less weight
    Omega = N / M - variance / M**2
    # F = X' Omega X
    F = sandwich(X.mT, Omega, X)
    # (F + P) delta = gradient
    delta = solve_positive(F + P, gradient)
    return gradient, delta
