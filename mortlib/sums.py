"""Find the areas of a table that are sums of others, from the numbers alone.

To try every set of areas would take for ever. So the sets tried are those that tables
hold: areas that share keys, and areas that stand together in the table, in the order of
their keys, or in order of size. Among a few hundred places, a regression suggests other
sets. A match counts only if chance cannot explain it.
"""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Array

if TYPE_CHECKING:
    import pandas as pd

SLACK = 0.005  # a total may be this far off, as when some deaths have no known district
UNKNOWN = 1e9  # the top of the range of a number that is not published
LEVELS = 5  # such as nation, region, province, district and town
BEYOND_CHANCE = 10  # the log of the odds against a coincidence anywhere in the table
MANY_DEATHS = 50  # too many to add up exactly by chance
MOST = 0.8  # of the areas with one value of a key
FEW_PLACES, LARGEST = 300, 40  # among so few places, so many are tried by regression


class Cells(NamedTuple):
    """The least and greatest value of each number: a row an age, a column an area.

    The rows of the deaths come first, and then those of the exposure.
    """

    low: Array
    high: Array
    unit: Array  # for each row, what its numbers seem to be rounded to
    size: Array  # for each area, its exposure at the ages where nearly all have one


class Trials(NamedTuple):
    """Sums to be tried, among areas that stand in a line. Each field has one for each.

    The areas from ``first`` up to ``last`` would be totals of those from ``start`` up
    to ``stop``, which hold the same people ``levels`` times over.
    """

    first: NDArray
    last: NDArray
    start: NDArray
    stop: NDArray
    levels: NDArray

    def where(self, chosen: NDArray) -> Trials:
        return Trials(*(field[chosen] for field in self))

    def sides(self, values: Array) -> tuple[Array, Array]:
        """The sum of ``values`` over the totals, and over one level of the parts."""
        running = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
        np.cumsum(values, axis=-1, out=running[..., 1:])
        parts = running[..., self.stop] - running[..., self.start]
        return running[..., self.last] - running[..., self.first], parts / self.levels

    @property
    def n_areas(self) -> NDArray:
        return self.last - self.first + self.stop - self.start


def sums_among(
    columns: list[Array], area: NDArray, keys: pd.DataFrame, apart: list
) -> NDArray[np.bool_]:
    """Whether each area is the sum of others that share its keys of ``apart``.

    ``columns`` are those of :func:`frame_columns`, and ``area`` gives the row of
    ``keys`` to which each of their rows belongs.
    """
    is_total, free = np.zeros(len(keys), bool), [k for k in keys if k not in apart]
    if len(keys) < 3 or not free:
        return is_total
    cells = _cells(columns, area)
    labels = [ranks(keys, [key]) for key in free]
    orders = [np.arange(len(keys)), ranks(keys, free), -cells.size]
    shared = [set(), *({key} for key in free), *({*free} - {key} for key in free)]
    groupings = [
        ranks(keys, [key for key in keys if key in apart or key in names])
        for i, names in enumerate(shared)
        if names not in shared[:i] and names != {*free}
    ]
    # A total hides the one above it, by standing among its parts. So look again.
    for _ in range(LEVELS):
        before = is_total.sum()
        for group in groupings:
            for order in orders:
                line = np.flatnonzero(~is_total & (cells.size > 0))
                line = line[np.lexsort((order[line], group[line]))]
                is_total[_totals_in(line, group[line], cells, labels)] = True
        if is_total.sum() == before:
            break
        is_total[_totals_of_one(cells, groupings[0], is_total)] = True
    line, group = _by_regression(cells, groupings[0], orders[1], is_total)
    is_total[_totals_in(line, group, cells, labels)] = True
    # What is a total in most places or years is one too where the table lacks a part.
    found = is_total.copy()
    for label in labels:
        is_total |= (np.bincount(label, found) >= MOST * np.bincount(label))[label]
    return is_total


def ranks(keys: pd.DataFrame, names: list) -> NDArray:
    """For each area, the place of its values of these keys among all that there are."""
    if not names:
        return np.zeros(len(keys), int)
    return keys.groupby(names, dropna=False, observed=True).ngroup().to_numpy()


def common_groups(lower: Array, upper: Array) -> NDArray:
    """For each of these age groups, its number among the narrowest that split none."""
    first, end = (np.nan_to_num(x).clip(0, 200).astype(int) for x in (lower, upper))
    begun, ended = (np.bincount(x, minlength=202) for x in (first + 1, end))
    is_cut = (np.cumsum(begun - ended) <= 0) & (np.roll(begun, -1) > 0)
    return np.maximum(np.cumsum(is_cut) - 1, 0)[first]


def _cells(columns: list[Array], area: NDArray) -> Cells:
    """The numbers of a table, in age groups that all its areas have in common."""
    lower, upper, deaths, exposure, least, most = columns
    group = common_groups(lower, upper)
    shape = group.max() + 1, area.max() + 1

    def summed(values: Array, unknown: float) -> Array:
        cell = group * shape[1] + area
        values = np.where(np.isfinite(values), values, unknown)
        return np.bincount(cell, values, shape[0] * shape[1]).reshape(shape)

    absent = UNKNOWN * (summed(np.ones(len(area)), 0) == 0)
    least, most = (np.where(np.isnan(deaths), end, deaths) for end in (least, most))
    N_low, N_high = summed(exposure, 0), summed(exposure, UNKNOWN) + absent
    known = (N_low == N_high).sum(axis=1)
    return Cells(
        np.vstack([summed(least, 0), N_low]),
        np.vstack([summed(most, UNKNOWN) + absent, N_high]),
        np.repeat([_unit(deaths), _unit(exposure)], shape[0]),
        N_low[known >= 0.99 * known.max()].sum(axis=0).clip(0),
    )


def _unit(values: Array) -> int:
    """100 if all values are whole hundreds, and so on; otherwise 1."""
    values = values[np.abs(values) < UNKNOWN]
    whole = values.astype(np.int64)
    divisor = np.gcd.reduce(whole) if (whole == values).all() else 1
    return max(unit for unit in (1, 3, 5, 10, 50, 100, 1000) if divisor % unit == 0)


def _totals_in(
    line: NDArray, group: NDArray, cells: Cells, labels: list[NDArray]
) -> NDArray:
    """The totals among the areas of ``line``, in which each group stands together."""
    trials = _trials(cells.size[line], group)
    in_group = np.bincount(group)[group]
    with_label = [np.bincount(label[line], minlength=len(label)) for label in labels]
    for row, (low, high, unit) in enumerate([*zip(*cells[:3], strict=True)][::-1]):
        gap, allowed = _gaps(trials, low[line], high[line], unit)
        trials = trials.where(gap <= allowed)
        if trials.first.size == 0:
            return line[:0]
        if row % 8 == 0:  # shorten the line to the areas that are still in question
            kept = _within(*trials[:2], len(line)) | _within(*trials[2:4], len(line))
            moved = np.r_[0, np.cumsum(kept)]
            trials = Trials._make([*(moved[end] for end in trials[:4]), trials.levels])
            line, in_group = line[kept], in_group[kept]
    low, high, G = cells.low[:, line], cells.high[:, line], len(cells.low) // 2
    gap, allowed = _gaps(trials, low, high, cells.unit[:, None])
    evidence = _log_odds(trials, low, high, cells.size[line], cells.unit, gap, allowed)
    needed = BEYOND_CHANCE + np.log(len(cells.size))
    accepted = evidence > needed

    exact = (trials.last - trials.first == 1) & (trials.levels == 1)
    exact &= (gap[:G] < 1e-3).all(axis=0)
    # "All races" may have few deaths in one place, but it adds up in every place.
    totals, once = np.unique(line[trials.first[exact]], return_index=True)
    for label, n in zip(labels, with_label, strict=True):
        matches = np.bincount(label[totals], minlength=len(n))
        together = np.bincount(label[totals], evidence[exact][once], len(n))
        always = (matches >= MOST * n) & (together > needed)
        accepted |= exact & always[label[line[trials.first]]]
    # Multiples of one invented town match in many ways. Believe only the sum of all.
    of_all = trials.n_areas == in_group[trials.first]
    many = low[:G, trials.first].sum(axis=0) >= MANY_DEATHS
    accepted |= exact & of_all & many & (trials.n_areas > 3)
    return line[_within(trials.first[accepted], trials.last[accepted], len(line))]


def _within(starts: NDArray, stops: NDArray, n: int) -> NDArray[np.bool_]:
    """Whether each of ``n`` positions lies in any of these ranges."""
    begun, ended = (np.bincount(x, minlength=n + 1) for x in (starts, stops))
    return np.cumsum(begun - ended)[:-1] > 0


def _trials(size: Array, group: NDArray) -> Trials:
    """The sums that are worth trying, because the areas' sizes nearly add up."""
    running, i = np.r_[0, np.cumsum(size)], np.arange(len(size))
    middles = (running[1:] + running[:-1]) / 2
    start, stop = (np.searchsorted(group, group, side) for side in ("left", "right"))
    # An area, and those just after it or just before it.
    after = np.searchsorted(middles, running[i + 1] + size).clip(max=stop)
    before = np.searchsorted(middles, running[i] - size).clip(min=start)
    found = [(i, i + 1, i + 1, after, 1), (i, i + 1, before, i, 1)]
    # The first or the last areas of a group, and all the rest.
    start, stop = start[i == start], stop[i == start]
    for levels in range(1, LEVELS):
        share = (running[stop] - running[start]) / (levels + 1)
        cut = np.searchsorted(middles, running[start] + share)
        found.append((start, cut, cut, stop, levels))
        cut = np.searchsorted(middles, running[stop] - share)
        found.append((cut, stop, start, cut, levels))
    trials = Trials(*np.hstack([np.broadcast_arrays(*fields) for fields in found]))
    n_totals, n_parts = trials.last - trials.first, trials.stop - trials.start
    return trials.where((n_totals > 0) & (n_parts >= 1.5 * trials.levels * n_totals))


def _by_regression(
    cells: Cells, stratum: NDArray, place: NDArray, is_total: NDArray
) -> tuple[NDArray, NDArray]:
    """A line of groups, each a large area and then the parts that it seems to have.

    Regress a place's numbers, of every sex and year, on those of the smaller places.
    If it is a total, its parts have the coefficient 1, and the others 0.
    """
    from scipy.optimize import nnls

    sets: list[NDArray] = [np.empty(0, int)]
    if place.max() < FEW_PLACES:
        area = np.full((stratum.max() + 1, place.max() + 1), -1)
        area[stratum, place] = np.arange(len(place))
        area = area[(area >= 0).all(axis=1)]
        area = area[:, ~is_total[area].all(axis=0)]
        area = area[:, np.argsort(-cells.size[area].sum(axis=0))]
        X = cells.low[:, area][(cells.low == cells.high)[:, area].all(axis=2)]
        X = np.linalg.qr(X / np.sqrt(1 + np.abs(X).sum(axis=1, keepdims=True))).R
        for j in range(min(LARGEST, X.shape[1] - 2)):
            # The regression may not settle. Old SciPy also fails on identical places.
            with suppress(RuntimeError, ValueError):
                b = nnls(X[:, j + 1 :], X[:, j])[0]
                if np.abs(b - (b > 0.5)).max() < 0.25:
                    sets += [*area[:, np.r_[j, j + 1 + np.flatnonzero(b > 0.5)]]]
    line, group = np.concatenate(sets), np.arange(len(sets)).repeat([*map(len, sets)])
    return line[cells.size[line] > 0], group[cells.size[line] > 0]


def _gaps(trials: Trials, low: Array, high: Array, unit: Array) -> tuple[Array, Array]:
    """How far the range of each total lies from its parts', and how far it may."""
    total_low, parts_low = trials.sides(low)
    total_high, parts_high = trials.sides(high)
    gap = np.maximum(total_low - parts_high, parts_low - total_high).clip(0)
    return gap, unit * np.sqrt(trials.n_areas) + SLACK * np.abs(total_low)


def _log_odds(
    trials: Trials,
    low: Array,
    high: Array,
    size: Array,
    unit: Array,
    gap: Array,
    allowed: Array,
) -> Array:
    """The log of the odds against so close a match by chance.

    Unrelated areas of these sizes would miss by about as much as these areas stray from
    being multiples of each other. The match is remarkable if it is much closer.
    """

    def over_areas(values: Array) -> Array:
        totals, parts = trials.sides(values)
        return totals + parts

    per_person = over_areas(low) / over_areas(size)
    squares = over_areas(low**2) - 2 * per_person * over_areas(low * size)
    spread = np.sqrt((squares + per_person**2 * over_areas(size**2)).clip(0))
    width = unit[:, None] + over_areas(high - low)
    odds = []
    for rows in np.split(np.arange(len(low)), 2):
        missed = allowed[rows] * (gap[rows] / allowed[rows]).max(axis=0)
        ratio = np.sqrt(2 * np.pi) * spread[rows] / (width[rows] + 2 * missed)
        odds.append(np.log(ratio.clip(1)))
    # Deaths vary at each age by themselves, but an age structure in only a few ways.
    return odds[0].sum(axis=0) + odds[1].mean(axis=0) * min(4, len(odds[1]))


def _totals_of_one(cells: Cells, group: NDArray, is_total: NDArray) -> NDArray:
    """Among totals, a region with only one district: the first of two equal areas."""
    G, has_totals = len(cells.low) // 2, np.bincount(group, is_total)[group] > 0
    many = cells.low[:G].sum(axis=0) >= MANY_DEATHS
    line = np.flatnonzero(~is_total & has_totals & many)
    line = line[np.lexsort((cells.size[line], group[line]))]
    this, then = line[:-1], line[1:]
    together = group[this] == group[then]
    same = (cells.low[:, this] == cells.low[:, then]).all(axis=0)
    # Invented towns, which are all multiples of one, may be equal too.
    rates = cells.low[:G, line].sum(axis=0) / cells.size[line].clip(1)
    varied = np.bincount(group[this], ~np.isclose(rates[:-1], rates[1:]) & together)
    return this[same & together & (varied[group[this]] > 0)]
