"""One step of Newton's method, made safe where ``Q`` is not concave. Chapter 10.

The top of ``pirls.py`` says how the book's formulas are written for many populations.
"""

import numpy as np

from ..checks import Array
from .likelihood import Likelihood
from .linalg import sandwich, solve_positive
from .penalties import Penalty


def newton_step(
    likelihood: Likelihood, penalty: Penalty, theta: Array
) -> tuple[Array, Array]:
    """The gradient of ``Q`` at ``theta``, and the step ``delta`` to take from there."""
    s, B, W, N = likelihood.offset, likelihood.B, likelihood.W, likelihood.data.N
    P, theta_0 = penalty.P, penalty.center

    # mu = exp(s + B theta), where s is zero for a D-spline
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
    # u = mu * W' ((D - Dhat) / M)
    u = mu * (((D - Dhat) / M) @ W)
    # gradient = X' ((D - Dhat) / M) - P (theta - theta_0), whose first term is B' u
    gradient = u @ B - (theta - theta_0) @ P
    # H = B' diag(u) B - X' diag(D / M^2) X
    H = sandwich(B.T, u, B) - sandwich(X.mT, (D - variance) / M**2, X)
    # (P - H) delta = gradient
    delta = solve_positive(P - H, gradient)

    # Where P - H is not positive definite, the step could lead downhill, and the solver
    # gives NaN. There we blend in as little of the safe curvature of PIRLS as will do.
    for rho in (0.1, 0.5, 1.0):
        redo = np.isnan(delta[:, 0])
        if not redo.any():
            break
        # F = X' diag(N / M) X
        F = sandwich(X[redo].mT, (N / M - variance / M**2)[redo], X[redo])
        # [(1 - rho) (P - H) + rho (F + P)] delta = gradient
        blend = (1 - rho) * (P - H[redo]) + rho * (F + P)
        delta[redo] = solve_positive(blend, gradient[redo])
    return gradient, delta
