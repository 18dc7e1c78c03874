"""A covariance that is known only by its inverse, which is large and sparse.

This file exists for speed. It does what ``np.linalg.inv`` and ``np.linalg.cholesky``
would, for matrices with a row for each of 30,000 places, and can be skipped.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dtrtri
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..checks import Array

HUB = 40  # an unknown that is tied to more others than this is treated as dense
SMALLEST_BLOCK = 48


class Covariance:
    """The inverse of ``[[corner, cross'], [cross, sparse]]``.

    The unknowns that are tied to many others form the border. The rest form a
    :class:`Band`. Given the border, the band has a covariance of its own, and moves
    with the border by regression. So the whole is ``root root'`` plus the band's.
    """

    def __init__(self, corner: Array, cross: Array, sparse: csr_array) -> None:
        p, is_hub = len(corner), np.diff(sparse.indptr) > HUB
        hubs, rest = np.flatnonzero(is_hub), np.flatnonzero(~is_hub)
        if hubs.size:
            ties = sparse[:, hubs].toarray()
            corner = np.block([[corner, cross[hubs].T], [cross[hubs], ties[hubs]]])
            cross, sparse = np.hstack([cross, ties])[rest], sparse[rest][:, rest]
        self.band, self.in_band = Band(sparse), p + rest
        slopes = self.band.solve(cross)
        border_root = root_of_inverse(corner - cross.T @ slopes)
        self.root = np.empty((p + len(is_hub), len(corner)))
        self.root[np.r_[:p, p + hubs]] = border_root
        self.root[self.in_band] = -slopes @ border_root

    def times(self, right: Array) -> Array:
        """The covariance times a matrix."""
        product = self.root @ (self.root.T @ right)
        product[self.in_band] += self.band.solve(right[self.in_band])
        return product

    def of_band(self) -> csr_array:
        """The band's own covariance, only where the precision is not zero."""
        rows, columns, values = self.band.inverse_at_ties()
        places = self.in_band[rows], self.in_band[columns]
        return csr_array((values, places), shape=(len(self.root), len(self.root)))

    def draw(self, draws: int, rng: np.random.Generator) -> Array:
        """Normal vectors with this covariance and mean zero, a column each."""
        drawn = self.root @ rng.standard_normal((self.root.shape[1], draws))
        drawn[self.in_band] += self.band.draw(draws, rng)
        return drawn


class Band:
    """A sparse precision, ordered so that each block touches only the next.

    On a map the blocks are strips across the country. Eliminating them in turn leaves,
    for each, its covariance given the later ones and its regression on the next.
    """

    def __init__(self, precision: csr_array) -> None:
        self.precision, self.order = precision, np.arange(precision.shape[0])
        self.blocks: list[slice] = []
        self.roots: list[Array] = []
        self.slopes: list[Array] = []
        if precision.shape[0] == 0:
            return
        if precision.shape[0] > 2 * SMALLEST_BLOCK:  # two blocks suit any order
            self.order = reverse_cuthill_mckee(precision, symmetric_mode=True)
        self.precision = precision[self.order][:, self.order]
        edges = _edges(self.precision)
        self.blocks = [slice(*ends) for ends in pairwise(edges)]
        used: Array | float = 0.0
        for block, end in zip(self.blocks, [*edges[2:], edges[-1]], strict=True):
            rows = self.precision[block, block.start : end]
            width = block.stop - block.start
            root = root_of_inverse(rows[:, :width].toarray() - used)
            onward = rows[:, width:].T
            slopes = (onward @ (root @ root.T)).T
            used = onward @ slopes
            self.roots.append(root)
            self.slopes.append(slopes)

    def solve(self, right: Array) -> Array:
        values = right[self.order]
        for block, root, slopes in zip(
            self.blocks, self.roots, self.slopes, strict=True
        ):
            values[_after(block, slopes)] -= slopes.T @ values[block]
            values[block] = root.T @ values[block]
        return self._back_substitute(values)

    def draw(self, draws: int, rng: np.random.Generator) -> Array:
        return self._back_substitute(rng.standard_normal((len(self.order), draws)))

    def inverse_at_ties(self) -> tuple[NDArray, NDArray, Array]:
        """Rows, columns and values of the inverse, where the precision has entries."""
        ties, starts = coo_array(self.precision), self.precision.indptr
        values, later = np.zeros(ties.nnz), np.zeros((0, 0))
        steps = zip(self.blocks, self.roots, self.slopes, strict=True)
        for block, root, slopes in reversed(list(steps)):
            with_next = -slopes @ later
            later = root @ root.T - with_next @ slopes.T
            own = slice(starts[block.start], starts[block.stop])
            rows, columns = ties.row[own] - block.start, ties.col[own] - block.start
            values[own] = np.hstack([later, with_next])[rows, np.maximum(columns, 0)]
        upper, above = ties.row <= ties.col, ties.row < ties.col
        return (
            self.order[np.r_[ties.row[upper], ties.col[above]]],
            self.order[np.r_[ties.col[upper], ties.row[above]]],
            np.r_[values[upper], values[above]],
        )

    def _back_substitute(self, values: Array) -> Array:
        steps = zip(self.blocks, self.roots, self.slopes, strict=True)
        for block, root, slopes in reversed(list(steps)):
            following = values[_after(block, slopes)]
            values[block] = root @ values[block] - slopes @ following
        return values[np.argsort(self.order)]


def root_of_inverse(precision: Array) -> Array:
    """``R`` such that ``R R'`` is the inverse, for one matrix or a stack."""
    L = np.linalg.cholesky(precision)
    if L.ndim == 2:
        return dtrtri(L.T)[0]
    for matrix in L:
        matrix[:] = dtrtri(matrix.T, overwrite_c=True)[0].T
    return L.mT


def _edges(precision: csr_array) -> list[int]:
    """Where to cut the rows, so that no entry reaches past the next block."""
    n = precision.shape[0]
    reach = np.maximum.reduceat(precision.indices, precision.indptr[:-1])
    reach = np.maximum.accumulate(reach) + 1
    edges = [0, min(SMALLEST_BLOCK, n)]
    while edges[-1] < n:
        edges.append(min(max(reach[edges[-1] - 1], edges[-1] + SMALLEST_BLOCK), n))
    return edges


def _after(block: slice, slopes: Array) -> slice:
    return slice(block.stop, block.stop + slopes.shape[1])
