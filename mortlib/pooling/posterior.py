"""What a fitted pool knows: each row's coefficients, and their joint error.

Chapter 17 uses the joint draws.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Array
from ..maths.linalg import blocks
from .layout import Layout
from .mixed import BLOCK, Effects, MixedModel
from .rows import Rows
from .sizes import Slope
from .terms import B_PLUS

DRAWS = 1000


class CommonErrors(NamedTuple):
    """Draws of the errors that rows share. The draws run along each last axis."""

    shared: Array  # p
    levels: Array  # q
    unseen: Array  # c by K: for each column of x, in directions that no data reach
    open_group: Array  # K


@dataclass(frozen=True, eq=False)
class Posterior:
    """The last four fields have a value for each row."""

    rows: Rows
    layout: Layout
    model: MixedModel
    effects: Effects
    slope: Slope
    theta: Array
    stands_apart: NDArray[np.bool_]  # its area is unlike the others
    shocked: NDArray[np.bool_]  # its year is unlike its area's other years
    settled: NDArray[np.bool_]

    def covariance(self, rows: NDArray) -> Array:
        """Of the coefficients of each of these rows."""
        area, year = self.layout.grid.area[rows], self.layout.grid.year[rows]
        own_variance = 1 / self.model.design.own_precision[area, 0]
        amounts = np.column_stack([own_variance, self.model.x[area, year] ** 2])
        cov = np.tensordot(amounts, self._unseen_covariances, axes=1)
        for some in blocks(len(rows), BLOCK):
            by_common, own_root = self._loadings(rows[some])
            cov[some] += self.model.common_covariance(by_common, area[some])
            cov[some] += own_root @ own_root.mT
        return cov

    def errors(self, row: int) -> Array:
        """Draws of the row's coefficients less their estimate, K by ``DRAWS``.

        What is common is drawn once for the pool, and each area's own effects then from
        a seed of their own. So every call gives the same draws, joint with all others.
        """
        area, year = self.layout.grid.area[row], self.layout.grid.year[row]
        common, design = self.common_errors, self.model.design
        (by_common,), (own_root,) = self._loadings(np.array([row]))
        unseen = self.layout.roots[self.layout.terms.shape].unseen
        own_root = np.hstack([own_root, unseen / design.own_precision[area, 0] ** 0.5])
        rng = np.random.default_rng([*self.rows.seed, 1, area])
        errors = own_root @ rng.standard_normal((own_root.shape[1], DRAWS), np.float32)

        parts = design.Z.indices[design.Z.indptr[area] : design.Z.indptr[area + 1]]
        errors += by_common[:, :-1] @ common.shared
        errors += np.outer(by_common[:, -1], common.levels[parts].sum(axis=0))
        x = design.x[area, year]
        errors += np.tensordot(x[x != 0], common.unseen[x != 0], axes=1)
        errors += common.open_group
        return errors - errors.mean(axis=1, keepdims=True)

    @cached_property
    def common_errors(self) -> CommonErrors:
        rng = np.random.default_rng([*self.rows.seed, 0])
        drawn = self.model.covariance.draw(DRAWS, rng)
        shared, levels = np.split(drawn, [len(self.effects.shared)])
        unseen = [
            root @ rng.standard_normal((root.shape[1], DRAWS))
            for root in self._unseen_roots
        ]
        # Other years and other pools guess the open group's ages in the same way, so
        # they get the same draws of that error, and it cancels in their differences.
        guess = np.random.default_rng(0).standard_normal(DRAWS)
        open_group = np.outer(self._open_group_error, guess)
        return CommonErrors(shared, levels, np.array(unseen), open_group)

    def center(self) -> tuple[Array, Array]:
        """The average row's center, and its covariance.

        It leaves out the error of the open group, which is not part of the regression.
        """
        model, has_data = self.model, self.rows.has_data
        area, year = (index[has_data] for index in self.layout.grid)
        x = model.x[area, year].mean(axis=0)
        share = np.bincount(area, minlength=len(model.x)) / len(area)
        by_shared = (x[model.column] * model.common_ages)[:, :-1]
        by_level = np.outer(model.design.level_ages, model.design.Z.T @ share)
        loadings = np.hstack([by_shared, by_level])
        estimate = loadings @ np.r_[self.effects.shared, self.effects.levels]
        cov = loadings @ model.covariance.times(loadings.T)
        cov += np.tensordot(x[:-1] ** 2, self._unseen_covariances[1:-1], axes=1)
        return self.rows.prior_mean + estimate, cov

    def _loadings(self, rows: NDArray) -> tuple[Array, Array]:
        """How the coefficients move with the common effects, and with the own noise.

        An error in a common effect moves the row, and its own effects partly undo that.
        """
        layout, model = self.layout, self.model
        area, year = layout.grid.area[rows], layout.grid.year[rows]
        own = layout.own_ages * layout.own_years[year, None]
        direct = model.x[area, year][:, None, model.column] * model.common_ages
        return direct - own @ model.gain[area], own @ model.own_root[area]

    @cached_property
    def _unseen_roots(self) -> list[Array]:
        """For each column of x."""
        terms, roots = self.layout.terms.shared, self.layout.roots
        return [roots[term].unseen for term in terms for _ in term.x.T]

    @cached_property
    def _unseen_covariances(self) -> Array:
        """Of the own shape, of each column of x, and of the open group's error."""
        own = self.layout.roots[self.layout.terms.shape].unseen
        roots = [own, *self._unseen_roots, self._open_group_error[:, None]]
        return np.array([root @ root.T for root in roots])

    @cached_property
    def _open_group_error(self) -> Array:
        return B_PLUS @ self.rows.open_group_error()
