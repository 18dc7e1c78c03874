"""Chapter 6's weighted regression, for many areas at once: a linear mixed model.

Area ``a`` has a working response ``y`` and a weight ``w`` in each year ``t`` and age
group, and ``y = X theta + noise``. Its coefficients add up three kinds of effect::

    theta[a, t] = shared effects + the levels that a has a part in + its own effects

Given the rest, each area's own effects are a small regression. Eliminating them leaves
one system for all that is shared. Chapters 14 to 16.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from ..checks import Array
from ..maths.linalg import blocks
from .sparse import Covariance, root_of_inverse

BLOCK = 128  # areas worked on at once


class Design(NamedTuple):
    """How the effects reach ``theta``, and their priors, all of which have mean zero.

    There are n areas, T years and K coefficients. Each effect moves ``theta`` along a
    pattern of age, scaled so that the effect's prior variance is usually 1.
    """

    own_ages: Array  # K by d: the pattern of each own effect
    own_years: Array  # T by d: how much of it each year gets
    own_precision: Array  # n by d: 1, or less for an area that stands apart
    x: Array  # n by T by c: ones, covariates, and indicators of groups and years
    shared_ages: list[Array]  # for each column of x, K by r: its effects' patterns
    level_ages: Array  # K: the pattern of a level
    Z: csr_array  # n by q: the levels in which each area has a part
    Q: csr_array  # q by q: their prior precision


class Effects(NamedTuple):
    """A value for every effect. A last axis holds several sets of them."""

    own: Array  # n by d
    shared: Array  # p
    levels: Array  # q


class MixedModel:
    """The posterior precision of all the effects, factored.

    To one area, the shared effects and its total level look alike, so they are handled
    together as the p + 1 effects that are ``common`` to it and others.
    """

    def __init__(self, design: Design, X: Array, w: Array) -> None:
        self.design, self.w = design, w
        ages = [*design.shared_ages, design.level_ages[:, None]]
        self.common_ages = np.hstack(ages)
        self.x = np.concatenate([design.x, np.ones((*w.shape[:2], 1))], axis=2)
        self.column = np.repeat(np.arange(len(ages)), [a.shape[1] for a in ages])
        self.A = design.own_years[:, None] * (X @ design.own_ages)  # T by G by d
        self.D = X @ self.common_ages  # G by p + 1

        # Each area's own regression: its covariance is own_root own_root', and its
        # effects fall by gain for each unit of the common ones.
        n, d = design.own_precision.shape
        self.own_root = np.empty((n, d, d))
        self.gain = np.empty((n, d, len(self.column)))
        # What the data say of the common effects, less what the own effects take.
        common = self._common_by_common()
        by_level = self._common_sums(w * self.D[:, -1])
        for areas in blocks(n, BLOCK):
            precision = _weighted_products(w[areas], self.A, self.A)
            precision[:, range(d), range(d)] += design.own_precision[areas]
            self.own_root[areas] = root = root_of_inverse(precision)
            taken = root.mT @ self._own_by_common(areas)
            self.gain[areas] = root @ taken
            flat = taken.reshape(-1, taken.shape[2])
            common -= flat.T @ flat
            by_level[areas] -= (taken[:, None, :, -1] @ taken)[:, 0]

        corner = common[:-1, :-1]
        Z = design.Z
        self.covariance = Covariance(
            corner + np.eye(len(corner)),
            Z.T @ by_level[:, :-1],
            csr_array(Z.T @ diags_array(by_level[:, -1]) @ Z + design.Q),
        )

    def estimate(self, y: Array) -> Effects:
        """The posterior mean of the effects, for a response ``y`` of n by T by G."""
        weighted = self.w * y
        own = weighted.reshape(len(y), -1) @ self.A.reshape(-1, self.A.shape[2])
        common = self._common_sums(weighted)
        scores = own, common[:, :-1].sum(axis=0), self.design.Z.T @ common[:, -1]
        solved = self.solve(Effects(*(score[..., None] for score in scores)))
        return Effects(*(part[..., 0] for part in solved))

    def solve(self, right: Effects) -> Effects:
        """The posterior covariance of all the effects, times each set of ``right``."""
        n, d, m = right.own.shape
        Z, p = self.design.Z, len(right.shared)
        passed_on = (self.gain.reshape(n * d, -1).T @ right.own.reshape(n * d, m))[:p]
        to_level = (self.gain[:, None, :, p] @ right.own)[:, 0]
        reduced = np.vstack([right.shared - passed_on, right.levels - Z.T @ to_level])
        shared, levels = np.split(self.covariance.times(reduced), [p])
        own, area_levels = np.empty((n, d, m)), Z @ levels
        for areas in blocks(n, BLOCK):
            root, gain = self.own_root[areas], self.gain[areas]
            own[areas] = root @ (root.mT @ right.own[areas]) - gain[..., :p] @ shared
            own[areas] -= gain[..., p:] * area_levels[areas, None]
        return Effects(own, shared, levels)

    def common_part(self, effects: Effects) -> Array:
        """What the shared effects and levels add to ``theta``: n by T by K."""
        design = self.design
        by_column = np.zeros((self.x.shape[2], len(self.common_ages)))
        moves = self.common_ages[:, :-1] * effects.shared
        np.add.at(by_column, self.column[:-1], moves.T)
        level = design.Z @ effects.levels
        return self.x @ by_column + level[:, None, None] * design.level_ages

    def own_part(self, own: Array) -> Array:
        """What the own effects add to ``theta``: n by T by K."""
        loaded = own[:, None] * self.design.own_years
        flat = loaded.reshape(-1, own.shape[1]) @ self.design.own_ages.T
        return flat.reshape(*loaded.shape[:2], -1)

    @cached_property
    def own_covariance(self) -> Array:
        """Of each area's own effects, allowing for the error of the common ones."""
        cov = self.own_root @ self.own_root.mT
        for areas in blocks(len(cov), BLOCK):
            cov[areas] += self.common_covariance(self.gain[areas], areas)
        return cov

    def common_covariance(self, loadings: Array, areas: NDArray | slice) -> Array:
        """That of ``loadings[i]`` times the common effects of ``areas[i]``."""
        shared, with_level, of_level = self._common_moments
        p = len(shared)
        padded = np.pad(shared, (0, 1))
        product = (loadings.reshape(-1, p + 1) @ padded).reshape(loadings.shape)
        if self.design.Z.shape[1]:
            last = np.column_stack([with_level[areas], of_level[areas]])
            product[..., :p] += loadings[..., p:] * last[:, None, :p]
            product[..., p:] = loadings @ last[..., None]
        return product @ loadings.mT

    def expected_level_squares(self, levels: Array) -> Array:
        """The terms of ``E[u' Q u]``, one for each level, where ``u`` is the levels."""
        Q, root, band = self.design.Q, self._level_root, self._level_band
        spread = np.vecdot(Q @ root, root) + Q.multiply(band).sum(axis=1)
        return levels * (Q @ levels) + spread

    def variance_of_each_level(self) -> Array:
        root = self._level_root
        return np.vecdot(root, root) + self._level_band.diagonal()

    def variance_of_levels(self) -> Array:
        """Of each area's total level, were the shared effects known."""
        shared, with_level, of_level = self._common_moments
        return of_level - np.vecdot(with_level, np.linalg.solve(shared, with_level.T).T)

    @cached_property
    def _common_moments(self) -> tuple[Array, Array, Array]:
        """The shared effects' covariance; each level's with them; and its variance."""
        Z, shared_root = self.design.Z, self.covariance.root[: len(self.column) - 1]
        root = Z @ self._level_root
        in_band = (Z @ self._level_band).multiply(Z).sum(axis=1)
        of_level = np.vecdot(root, root) + in_band
        return shared_root @ shared_root.T, root @ shared_root.T, of_level

    @property
    def _level_root(self) -> Array:
        return self.covariance.root[len(self.column) - 1 :]

    @cached_property
    def _level_band(self) -> csr_array:
        p = len(self.column) - 1
        return self.covariance.of_band()[p:, p:]

    def _own_by_common(self, areas: slice) -> Array:
        """For each area, the sum over years and groups of ``w A' (x D)``."""
        parts = []
        for j, x in enumerate(np.moveaxis(self.x[areas], 2, 0)):
            years = x.any(axis=0)  # a year's indicator is zero in all the others
            w = self.w[areas][:, years] * x[:, years, None]
            D = self.D[None, :, self.column == j]
            parts.append(_weighted_products(w, self.A[years], D))
        return np.concatenate(parts, axis=2)

    def _common_by_common(self) -> Array:
        """The sum over areas, years and groups of ``w (x D)' (x D)``."""
        x = self.x.reshape(-1, self.x.shape[2])
        total = np.zeros((len(self.column), len(self.column)))
        for w, D in zip(self.w.reshape(len(x), -1).T, self.D, strict=True):
            total += (x.T * w @ x)[self.column][:, self.column] * np.outer(D, D)
        return total

    def _common_sums(self, values: Array) -> Array:
        """For each area, the sum over years and groups of ``values (x D)``."""
        by_column = self.x.mT @ values  # n by c + 1 by G
        parts = [
            by_column[:, j] @ self.D[:, self.column == j]
            for j in range(self.x.shape[2])
        ]
        return np.hstack(parts)


def _weighted_products(w: Array, left: Array, right: Array) -> Array:
    """For each area, ``left' diag(w) right``, summed over years and groups."""
    products = left[..., :, None] * right[..., None, :]
    *_, rows, columns = products.shape
    flat = w.reshape(len(w), -1) @ products.reshape(w[0].size, rows * columns)
    return flat.reshape(len(w), rows, columns)
