"""From terms and their sizes to the design of the mixed model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csr_array

from ..checks import Array
from .mixed import Design
from .tails import SHOCK
from .terms import Levels, Shared, Term, flat_pattern, level_pattern

Sizes = dict[Term, Array]

NEGLIGIBLE = 1e-3  # information on an effect, where its prior holds 1


class Root(NamedTuple):
    """A term's covariance as ``seen seen' + unseen unseen'``.

    Twenty age groups can measure only twenty directions, which are the ``seen`` ones.
    The others keep their prior, and are left out of the regression.
    """

    seen: Array
    unseen: Array
    slopes: Array  # the covariance's derivative by each log size, in units of seen

    @classmethod
    def of(cls, term: Term, sizes: Array, information: Array, rank: int) -> "Root":
        values, vectors = np.linalg.eigh(term.covariance(sizes))
        keep = values > 1e-11 * values[-1]
        values, vectors = values[keep], vectors[:, keep]
        root = vectors * np.sqrt(values)
        informed, rotation = np.linalg.eigh(root.T @ information @ root)
        informed, rotation = informed[::-1], rotation[:, ::-1]
        r = np.clip((informed > max(NEGLIGIBLE, 1e-13 * informed[0])).sum(), 1, rank)
        # Rounding chooses the signs of eigenvectors, and the axes of the unseen ones.
        # We undo its choices, so that every computer makes the same draws.
        ramp = np.linspace(1, 2, len(root))
        rotation = rotation * np.copysign(1, ramp @ root @ rotation)
        seen, unseen = np.split(root @ rotation, [r], axis=1)
        axes, lengths, _ = np.linalg.svd(unseen, full_matrices=False)
        inverse = (vectors / np.sqrt(values) @ rotation[:, :r]).T
        slopes = 2 * sizes[:, None, None] ** 2 * (inverse @ term.patterns @ inverse.T)
        return cls(seen, axes * lengths @ axes.T, slopes)


class Grid(NamedTuple):
    """Where each row of a table lies among the areas and the years."""

    area: NDArray[np.intp]
    year: NDArray[np.intp]

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.area.max()) + 1, int(self.year.max()) + 1

    def spread(self, by_row: NDArray) -> NDArray:
        """Areas by years, with zeros where there is no row."""
        by_area = np.zeros((*self.shape, *by_row.shape[1:]), by_row.dtype)
        by_area[self] = by_row
        return by_area

    def by_area(self, by_row: NDArray) -> NDArray:
        """A value that all the years of an area have in common."""
        return by_row[np.unique(self.area, return_index=True)[1]]


class Terms(NamedTuple):
    """All the terms of one pool. The first of ``shared`` is the center."""

    shape: Term
    path: Term | None  # only over years, which also brings shocks
    shared: Sequence[Shared]
    levels: Sequence[Levels]

    def all(self) -> list[Term]:
        path = [self.path] if self.path else []
        return [self.shape, *path, *self.shared, *self.levels]


class Layout:
    """The design at given sizes, and where each term's effects lie within it.

    ``information`` is that of all the rows together on their coefficients. It shows in
    which directions the data can estimate an effect.
    """

    def __init__(
        self, terms: Terms, sizes: Sizes, grid: Grid, information: Array
    ) -> None:
        self.terms, self.sizes, self.grid = terms, sizes, grid
        self.information, T, K = information, grid.shape[1], len(information)
        self.roots: dict[Term, Root] = {}
        self.roots[terms.shape] = Root.of(
            terms.shape, sizes[terms.shape], information, K
        )
        for term in terms.shared:
            self.roots[term] = Root.of(term, sizes[term], information, term.rank)

        # Each own term is a pattern of age times a pattern in time.
        shape = self.roots[terms.shape].seen
        own: list[tuple[Array, Array]] = [(shape, np.ones((T, shape.shape[1])))]
        if terms.path:
            path = Root.of(terms.path, sizes[terms.path], 1e9 * np.eye(T), T)
            self.roots[terms.path] = path
            own.append((_repeated(level_pattern(), path.seen.shape[1]), path.seen))
            own.append((_repeated(SHOCK * flat_pattern(), T), np.eye(T)))
        self.own_ages, self.own_years = map(np.hstack, zip(*own, strict=True))
        own_places = _in_turn([ages.shape[1] for ages, _ in own])
        self.shocks = own_places[2] if terms.path else slice(0, 0)

        widths = [t.x.shape[1] * self.roots[t].seen.shape[1] for t in terms.shared]
        self.places: dict[Term, slice] = {terms.shape: own_places[0]}
        if terms.path:
            self.places[terms.path] = own_places[1]
        self.places |= zip(terms.shared, _in_turn(widths), strict=True)
        counts = [term.precision.shape[0] for term in terms.levels]
        self.places |= zip(terms.levels, _in_turn(counts), strict=True)

    def design(self, area_scale: Array, shock_scale: Array) -> Design:
        """The design, with each area's shape and each shock this many times as wide."""
        terms, grid, n = self.terms, self.grid, self.grid.shape[0]
        precision = np.ones((n, self.own_ages.shape[1]))
        precision[:, self.places[terms.shape]] = area_scale[:, None] ** -2
        if terms.path:
            precision[:, self.shocks] = shock_scale**-2
        x = grid.spread(np.hstack([term.x for term in terms.shared]))
        ages = [self.roots[term].seen for term in terms.shared for _ in term.x.T]
        Z, Q = csr_array((n, 0)), csr_array((0, 0))
        if terms.levels:
            parts = [term.precision / self.sizes[term][0] ** 2 for term in terms.levels]
            Q = csr_array(block_diag(parts))
            levels = [
                self.places[t].start + grid.by_area(t.index) for t in terms.levels
            ]
            cells = np.tile(np.arange(n), len(levels)), np.concatenate(levels)
            Z = csr_array((np.ones(len(cells[0])), cells), shape=(n, Q.shape[0]))
        own = self.own_ages, self.own_years, precision
        return Design(*own, x, ages, level_pattern(), Z, Q)


def _repeated(pattern: Array, times: int) -> Array:
    return np.tile(pattern[:, None], times)


def _in_turn(widths: list[int]) -> list[slice]:
    ends = np.cumsum(widths, dtype=int)
    return [slice(end - width, end) for width, end in zip(widths, ends, strict=True)]
