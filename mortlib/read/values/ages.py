"""Give age labels their bounds, each in the light of its neighbours."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from mortlib.read.common.remarks import Remarks
from mortlib.read.common.rows import span
from mortlib.read.terms.labels import OLDEST, Label

Bounds = dict[Label, tuple[float, float]]
IN_YEARS = ("exact", "range", "bare", "from", "over")


@dataclass
class AgeReader:
    """Reads the labels of one file."""

    name: str
    last_open: bool | None
    remarks: Remarks

    def bounds(
        self, labels: list[Label], codes: np.ndarray, schedules: np.ndarray
    ) -> np.ndarray:
        """Give lower and upper for rows that have ``labels[codes]``.

        A schedule with a full set of labels is read by itself, since areas may
        differ in their groups. One that lacks rows is read with the whole file.
        """
        everywhere = {label for label in labels if label.kind in IN_YEARS}
        result = np.full((len(codes), 2), np.nan)
        patterns: dict[bytes, list[np.ndarray]] = {}
        order = np.lexsort((codes, schedules))
        for rows in np.split(order, np.flatnonzero(np.diff(schedules[order])) + 1):
            patterns.setdefault(np.unique(codes[rows]).tobytes(), []).append(rows)

        readings: dict[frozenset[Label], Bounds] = {}
        meanings: dict[Label, set[tuple[float, float]]] = {}
        for members in patterns.values():
            rows = np.concatenate(members)
            used, positions = np.unique(codes[rows], return_inverse=True)
            own = [labels[code] for code in used]
            context = frozenset(everywhere.intersection(own))
            if not _is_full(context, everywhere):
                context = frozenset(everywhere)
            if context not in readings:
                readings[context] = self._read(context)
            found = [readings[context].get(label, label[1:]) for label in own]
            result[rows] = np.array(found).reshape(-1, 2)[positions]
            for label, pair in zip(own, found, strict=True):
                if label.kind == "bare":
                    meanings.setdefault(label, set()).add(pair)
        for label, pairs in meanings.items():
            if len(pairs) > 1:
                spans = " or ".join(span(*pair) for pair in sorted(pairs))
                self._remark(f"{label.low:g} as {spans}, by the area's next age")
        return result

    def _read(self, labels: frozenset[Label]) -> Bounds:
        bounds: Bounds = {x: (x.low, x.high) for x in labels if x.kind == "exact"}
        bounds |= _ranges(labels)
        ends = {high for _, high in bounds.values()}
        ends |= {x.low + 1 for x in labels if x.kind == "bare"}
        for x in labels:
            if x.kind == "over":
                excludes = x.low + 1 in ends or (x.low not in ends and x.low % 5 == 4)
                bounds[x] = (x.low + excludes, math.inf)

        loose = sorted(x for x in labels if x.kind in ("bare", "from"))
        starts = sorted({low for low, _ in bounds.values()} | {x.low for x in loose})
        is_single = _single_years(starts, labels)
        following = dict(pairwise(starts))
        for x in loose:
            if x.kind == "bare" and is_single(x):
                bounds[x] = (x.low, x.low + 1)
            elif x.low in following:
                bounds[x] = (x.low, following[x.low])
            else:
                width = x.low - starts[-2] if starts[1:] else 1
                bounds[x] = (x.low, x.low + max(min(width, OLDEST - x.low), 1))
        for a, b, c, d in zip(starts, starts[1:], starts[2:], starts[3:], strict=False):
            x = Label("bare", b)
            if a >= 5 and x in bounds and bounds[x][1] - b > max(b - a, d - c):
                self._remark(f"{b:g} as {span(b, c)}, though a row may be absent")
        if bounds and all(high < math.inf for _, high in bounds.values()):
            last = max(bounds, key=bounds.__getitem__)
            if self._is_open(last, *bounds[last], starts[0]):
                bounds[last] = (bounds[last][0], math.inf)
        return bounds

    def _is_open(self, last: Label, low: float, high: float, youngest: float) -> bool:
        if self.last_open is not None:
            return self.last_open
        if last.kind == "from":
            return True
        if last.kind != "bare":  # nobody is spread evenly over '80-100'
            is_open = high >= 100 and high - low > 11
            sure = not is_open
        elif high - low == 1:
            is_open = low >= 100 or (low >= 65 and low % 5 == 0)
            sure = low >= 100 or not is_open
        else:
            is_open, sure = low >= 60 or youngest == 0, low >= 80
        if not sure:
            self.remarks.add(
                "The last age group was guessed, and `last_open` can change it",
                f"read as {span(low, math.inf if is_open else high)} in {self.name}",
                last_open=not is_open,
            )
        return is_open

    def _remark(self, detail: str) -> None:
        self.remarks.add(
            "Bare ages were read as lower bounds; write ranges if that is wrong",
            f"{detail}, in {self.name}",
        )


def _is_full(own: frozenset[Label], everywhere: set[Label]) -> bool:
    """Whether a schedule's labels run from the youngest age to old age, unbroken."""
    starts = sorted({label.low for label in own})
    if len(starts) < 3 or starts[0] > min(label.low for label in everywhere):
        return False
    if all(label.kind != "bare" for label in own):
        return starts[-1] >= min(80, max(label.low for label in everywhere))
    steps = [b - a for a, b in pairwise(starts)]
    reaches_top = starts[-1] >= 80 and starts[-1] % 5 == 0
    return reaches_top and steps == sorted(steps) and steps[-1] <= 10


def _ranges(labels: frozenset[Label]) -> Bounds:
    """'5-10' leaves out 10 if a group starts at 10, and holds it if one does at 11."""
    starts = {x.low for x in labels}
    group_starts = {x.low for x in labels if x.kind != "bare" and x.kind != "over"}
    includes: dict[Label, bool | None] = {}
    for x in labels:
        if x.kind != "range":
            continue
        meets = x.high in group_starts or (x.high in starts and x.high % 5 in (0, 1))
        if x.low == x.high or x.high % 5 == 4 and x.high - x.low > 1:
            includes[x] = True
        elif meets or x.high + 1 in starts:
            includes[x] = not meets
        else:
            includes[x] = None
    votes = [v for x, v in includes.items() if v is not None and x.high > 1]
    bounds = {}
    for x, include in includes.items():
        if include is None and x.high == 1:
            include = False
        elif include is None:
            round_ends = x.low % 5 == 0 and x.high % 5 == 0
            include = 2 * sum(votes) >= len(votes) if votes else not round_ends
        bounds[x] = (x.low, x.high + include)
    return bounds


def _single_years(
    starts: list[float], labels: frozenset[Label]
) -> Callable[[Label], bool]:
    """Make the test of whether a bare age is one year, rather than a group's start."""
    last_pair = max((b for a, b in pairwise(starts) if b - a == 1), default=0)
    later = [start for start in starts if start >= last_pair]
    groups_follow = last_pair <= 5 or (
        last_pair < 90 and len(later) > 2 and all(start % 5 == 0 for start in later)
    )
    has_ranges = any(x.kind == "range" for x in labels)
    if last_pair > 1 and len(later) == 1:
        groups_follow = False
    if sum(start % 5 > 0 for start in later[1:]) > max(len(later) / 2, 3):
        groups_follow = False  # scattered single years, as in a list of deaths

    def is_single(label: Label) -> bool:
        says_years = label.high == label.low + 1
        if says_years or label.low < last_pair or not groups_follow:
            return True
        return has_ranges and label.low == 0

    return is_single


def top_of_published(rows: pd.DataFrame, schedules: np.ndarray) -> np.ndarray:
    """For each row, the age at which its schedule's closed, published groups end."""
    shown = rows[["deaths", "exposure", "deaths_max"]].notna().any(axis=1)
    closed = rows["upper"].where(shown & (rows["upper"] < math.inf))
    return closed.groupby(schedules).transform("max").to_numpy()
