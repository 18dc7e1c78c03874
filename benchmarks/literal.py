"""The book's formulas taken literally: dense diagonal matrices, one population a call.

This is the baseline for speed. It shares no code with mortlib, so the tests also use
it as an independent check. It has no safeguards and no checks on its input.
"""

from dataclasses import dataclass

import numpy as np
from numpy import diag
from numpy.typing import NDArray

Array = NDArray[np.floating]

TOLERANCE, MAX_ITER = 5e-5, 50  # on the largest change in a coefficient


def weights(lower: Array, upper: Array) -> Array:
    W = np.zeros((len(lower), 100))
    for g, (a, b) in enumerate(zip(lower.astype(int), upper.astype(int), strict=True)):
        W[g, a:b] = 1 / (b - a)
    return W


@dataclass
class Topals:
    """Chapter 6: repeated weighted regression of the working response."""

    W: Array
    B: Array
    standard: Array

    def __post_init__(self) -> None:
        Delta = np.diff(np.eye(self.B.shape[1]), axis=0)
        self.P = 2 * Delta.T @ Delta

    def objective(self, theta: Array, D: Array, N: Array) -> float:
        M = self.W @ np.exp(self.standard + self.B @ theta)
        return float(D @ np.log(M) - N @ M - theta @ self.P @ theta / 2)

    def gradient(self, theta: Array, D: Array, N: Array) -> Array:
        X, Omega, y = self.regression(theta, D, N)
        return X.T @ Omega @ (y - X @ theta) - self.P @ theta

    def regression(self, theta: Array, D: Array, N: Array) -> tuple[Array, ...]:
        mu = np.exp(self.standard + self.B @ theta)
        M = self.W @ mu
        X = self.W @ diag(mu) @ self.B
        return X, diag(N / M), diag(1 / N) @ (D - diag(N) @ M) + X @ theta

    def start(self, D: Array, N: Array) -> Array:
        return np.zeros(self.B.shape[1])

    def fit(self, D: Array, N: Array) -> tuple[Array, Array]:
        """The coefficients and their covariance."""
        theta = self.start(D, N)
        for _ in range(MAX_ITER):
            X, Omega, y = self.regression(theta, D, N)
            old = theta
            theta = np.linalg.solve(X.T @ Omega @ X + self.P, X.T @ Omega @ y)
            if np.abs(theta - old).max() < TOLERANCE:
                X, Omega, _y = self.regression(theta, D, N)
                return theta, np.linalg.inv(X.T @ Omega @ X + self.P)
        raise RuntimeError("plain PIRLS did not converge")


@dataclass
class Dspline:
    """Chapter 10: Newton's method, with the Hessian built a column at a time."""

    W: Array
    B: Array
    m: Array
    S: Array
    method: str

    def __post_init__(self) -> None:
        if self.method == "D-LC":
            v = np.linalg.svd(self.S)[0][:, :1]
            self.A = np.eye(100) - v @ v.T
        else:
            self.A = np.diff(np.eye(100), int(self.method[-1]), axis=0)
        self.c = self.A @ self.m
        V = self.A @ self.S @ self.A.T
        self.V_plus = np.linalg.pinv(V, np.sqrt(np.finfo(float).eps), hermitian=True)

    def objective(self, theta: Array, D: Array, N: Array) -> float:
        M = self.W @ np.exp(self.B @ theta)
        eps = self.A @ self.B @ theta - self.c
        return float(D @ np.log(M) - N @ M - eps @ self.V_plus @ eps / 2)

    def gradient(self, theta: Array, D: Array, N: Array) -> Array:
        W, B, A = self.W, self.B, self.A
        mu = np.exp(B @ theta)
        data = B.T @ diag(mu) @ W.T @ (diag(1 / (W @ mu)) @ D - N)
        return data - B.T @ A.T @ self.V_plus @ (A @ B @ theta - self.c)

    def hessian(self, theta: Array, D: Array, N: Array) -> Array:
        W, B, A = self.W, self.B, self.A
        mu = np.exp(B @ theta)
        M = W @ mu
        Z = [
            diag(b) @ diag(mu) @ W.T @ diag(1 / M) @ (D - N * M)
            - diag(mu) @ W.T @ diag(W @ diag(mu) @ b) @ diag(M**-2) @ D
            - A.T @ self.V_plus @ A @ b
            for b in B.T
        ]
        return B.T @ np.column_stack(Z)

    def start(self, D: Array, N: Array) -> Array:
        return np.full(self.B.shape[1], np.log(D.sum() / N.sum()))

    def fit(self, D: Array, N: Array) -> tuple[Array, Array]:
        """The coefficients and their covariance."""
        theta = self.start(D, N)
        for _ in range(MAX_ITER):
            H, gradient = self.hessian(theta, D, N), self.gradient(theta, D, N)
            step = np.linalg.solve(-H, gradient)
            theta = theta + step
            if np.abs(step).max() < TOLERANCE:
                return theta, np.linalg.inv(-self.hessian(theta, D, N))
        raise RuntimeError("plain Newton did not converge")
