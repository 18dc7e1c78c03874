"""Chapter 6's regression with random coefficients, for many areas. Chapter 16.

An area's working response is ``y = Z theta + noise``, scaled so that the noise has
variance 1, and its coefficients are ``theta ~ Normal(m, S)``. So ``y`` is normal, with
mean ``Z m`` and covariance ``V = I + Z S Z'``. All areas share ``m`` and ``S``, and
together they tell us what those are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .likelihood import Point


class Regression(NamedTuple):
    """The regressions of a stack of areas."""

    Z: Array  # areas by groups by coefficients
    y: Array  # areas by groups
    say: Array  # how far each area counts, from 0 to 1


class Evidence(NamedTuple):
    """What the areas say of the center ``m``, for one value of ``S``."""

    information: Array  # the sum of Z' V^-1 Z
    score: Array  # the sum of Z' V^-1 y
    value: float  # the restricted log likelihood, in which m is integrated out
    slope: Array  # its derivative by S


def working_regression(point: Point, theta: Array) -> tuple[Array, Array]:
    """``Z`` and ``y`` of the regression that mimics the likelihood near ``theta``."""
    root = np.sqrt(np.maximum(point.Dhat - point.variance, 1e-12))
    Z = point.X * (root / point.M)[..., None]
    y = np.vecdot(Z, theta[:, None]) + (point.D - point.Dhat) / root
    if Z.shape[1] > Z.shape[2]:  # single ages: fewer rows can say the same of theta
        Q, Z = np.linalg.qr(Z)
        y = np.vecdot(Q.mT, y[:, None])
    return Z, y


def evidence(regressions: Sequence[Regression], S: Array, P: Array) -> Evidence:
    """Generalized least squares for ``m``, whose own prior is ``Normal(0, P^-1)``."""
    K = len(S)
    information, score, value, parts = np.zeros((K, K)), np.zeros(K), 0.0, []
    for Z, y, say in regressions:
        # With V = L L', dividing by L leaves independent errors of variance 1.
        L = np.linalg.cholesky(np.eye(Z.shape[1]) + Z @ S @ Z.mT)
        both = _divide(L, np.concatenate([Z, y[..., None]], axis=2))
        squares = both.mT @ both
        H, b = squares[:, :K, :K], squares[:, :K, K]
        log_det = 2 * np.log(np.linalg.diagonal(L)).sum(axis=1)
        information += np.einsum("i,ijk->jk", say, H)
        score += say @ b
        value -= float(say @ (log_det + squares[:, K, K])) / 2
        parts.append((H, b, say))

    C = np.linalg.inv(P + information)  # the covariance of the estimate of m
    m = C @ score
    value += (m @ score + np.linalg.slogdet(C).logabsdet) / 2
    slope = -information / 2
    for H, b, say in parts:
        u = b - H @ m  # Z' V^-1 (y - Z m)
        HC = (say[:, None, None] * H) @ C
        slope += (u.T * say @ u + np.tensordot(HC, H, axes=([0, 2], [0, 1]))) / 2
    return Evidence(information, score, float(value), slope)


def _divide(L: Array, right: Array) -> Array:
    """``L^-1 right`` for a stack of lower triangles, a row at a time."""
    x = np.empty_like(right)
    for g in range(L.shape[1]):
        known = (L[:, g, None, :g] @ x[:, :g])[:, 0]
        x[:, g] = (right[:, g] - known) / L[:, g, g, None]
    return x
