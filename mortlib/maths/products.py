"""Products such as ``X = W diag(mu) B``, arranged to be quick on a stack. Chapter 6.

Most cells of ``X`` are zero, because a spline or a group covers only a few ages. For a
few populations that is not worth knowing. For many, only the other cells are kept.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..checks import Array

FEW = 32  # populations


class Sandwich:
    """``left @ diag(v) @ right`` for any ``v``, without forming ``diag(v)``."""

    def __init__(self, left: Array, right: Array) -> None:
        self.left, self.right = left, right

    def __call__(self, v: Array) -> Array:
        if v.ndim != 2 or len(v) <= 4:
            return (self.left * v[..., None, :]) @ self.right
        cells, products = self.table
        result = np.zeros((len(v), len(self.left) * self.right.shape[1]))
        result[:, cells] = v @ products
        return result.reshape(len(v), len(self.left), -1)

    def design(self, v: Array) -> Dense | Sparse:
        """The product, as the matrix ``X`` of a regression."""
        return Sparse(self, v) if v.ndim == 2 and len(v) > FEW else Dense(self(v))

    @cached_property
    def table(self) -> tuple[NDArray, Array]:
        """The cells of the result that can differ from zero, and how ``v`` fills them.

        The result is linear in ``v``, so a whole stack costs one matrix product.
        """
        products = np.einsum("ix,xj->xij", self.left, self.right)
        products = products.reshape(len(self.right), -1)
        cells = np.flatnonzero(products.any(axis=0))
        return cells, products[:, cells]

    @cached_property
    def pairs(self) -> tuple[NDArray, NDArray, csr_array]:
        """The pairs of cells that share a row, and the matrix that adds them up.

        Cell ``(j, k)`` of ``X' X`` is the sum over rows of ``X[g, j] * X[g, k]``.
        """
        K = self.right.shape[1]
        row, column = np.divmod(self.table[0], K)
        first, second = np.nonzero(np.triu(row[:, None] == row))
        j, k, pair = column[first], column[second], np.arange(first.size)
        places = np.r_[j * K + k, k * K + j], np.r_[pair, pair]
        shares = np.tile(np.where(j == k, 0.5, 1), 2)  # the diagonal is there twice
        return first, second, csr_array((shares, places), shape=(K * K, pair.size))


class Dense:
    """``X`` for each population, written out."""

    def __init__(self, X: Array) -> None:
        self.X = X

    def times(self, r: Array) -> Array:
        """``X' r``."""
        return (r[..., None, :] @ self.X)[..., 0, :]

    def squared(self, c: Array) -> Array:
        """``X' diag(c) X``."""
        return self.X.mT @ (self.X * c[..., None])


class Sparse:
    """The same from the cells of ``X``: a row for each, and a column a population."""

    def __init__(self, sandwich: Sandwich, v: Array) -> None:
        cells, products = sandwich.table
        self.sandwich, self.K = sandwich, sandwich.right.shape[1]
        self.row, self.column = np.divmod(cells, self.K)
        self.cells = products.T @ v.T

    def times(self, r: Array) -> Array:
        return (self.cells * r.T[self.row]).T @ np.eye(self.K)[self.column]

    def squared(self, c: Array) -> Array:
        first, second, totals = self.sandwich.pairs
        terms = (self.cells * c.T[self.row])[first]
        terms *= self.cells[second]
        return (totals @ terms).T.reshape(-1, self.K, self.K)
