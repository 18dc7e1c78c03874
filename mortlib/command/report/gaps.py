"""How unequal is it? The gap by each covariate, and between the groups of each key."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...areas.inequality import PARTS, tenths
from ...maths.uncertainty import central
from ..estimates import Estimates, is_code
from ..findings import Findings
from ..units import Estimate
from . import prose
from .charts import Axis, Frame, Intervals, Line
from .contrasts import contrast
from .where import ranking

MOST_GROUPS = 60  # a key with more values than this names places, and not groups


class Panel(NamedTuple):
    title: str
    sentence: str
    tenths: Line | None
    groups: Intervals | None


class Gap(NamedTuple):
    name: str
    panels: list[Panel]


def answer(found: Findings) -> list[Gap]:
    if found.whole is None:
        return []
    numbers = list(map(str, found.fitted.covariates.select_dtypes("number")))
    gaps = [Gap(prose.key_name(name), list(_slopes(found, name))) for name in numbers]
    for by in _groupings(found, numbers):
        name = prose.joined([prose.key_name(key) for key in by])
        gaps.append(Gap(name, list(_between(found, found.fitted.totals(by)))))
    asked = prose.joined([prose.key_name(key) for key in found.total_keys])
    return sorted((gap for gap in gaps if gap.panels), key=lambda g: g.name != asked)


def _groupings(found: Findings, numbers: list) -> list[list[str]]:
    """What was asked for, and each other way in which the areas fall into groups."""
    rows = found.areas.rows
    columns: Any = pd.concat(
        [
            found.areas.table[found.fitted.place_keys],
            found.fitted.covariates.drop(columns=numbers),
        ],
        axis=1,
    )[~rows["is_total"]]
    groupings, seen = [], set()
    # A name is tried before its code, which makes the same groups.
    names = sorted(map(str, columns), key=lambda n: is_code(columns[n]))
    for by in filter(None, [found.total_keys, *([name] for name in names)]):
        if set(by) <= set(columns):
            group = columns.groupby(by, sort=False, dropna=False).ngroup().to_numpy()
            n, is_asked = group.max() + 1, by is found.total_keys
            is_grouping = 1 < n <= min(found.n_places / 2, MOST_GROUPS)
            is_grouping |= is_asked or by[0] in found.group_keys
            if not is_grouping or group.tobytes() in seen:
                continue
            seen.add(group.tobytes())
        groupings.append(by)
    return groupings


def _between(found: Findings, totals: Estimates) -> Iterator[Panel]:
    for sex in found.sexes:
        period = found.latest_period(sex)
        rows = totals.during(sex, period).dropna(subset="value")
        if len(rows) < 2:
            continue
        ordered: list[Any] = list(rows.sort_values("value").itertuples())
        low, high = ordered[0], ordered[-1]
        gap = contrast(found, totals, high.Index, low.Index)
        than = f"for {prose.named(high)} than for {prose.named(low)}"
        said = f"{found.units.noun} is {prose.difference(found, gap, than)}."
        if len(rows) > 2:
            said += f" They are the highest and the lowest of {len(rows):,}."
        if not gap.sign():
            said += " That may be chance."
        if doubts := [row.label for row in (high, low) if row.doubtful]:
            said += f" There is doubt about the figure for {' and for '.join(doubts)}."
        whole = found.whole_in(sex, period)
        picture = ranking(found, rows, None if whole is None else whole.value)
        title = prose.sex_name(sex) + prose.during(period)
        yield Panel(title, prose.sentence(said), None, picture)


def _slopes(found: Findings, covariate: str) -> Iterator[Panel]:
    fitted, slopes = found.fitted, found.slopes
    if slopes.empty or covariate not in set(slopes.iloc[:, 0]):
        return
    slopes = slopes[slopes.iloc[:, 0] == covariate].dropna(subset="sii")
    keys, values, draws = tenths(fitted.sums, covariate, fitted.first_measure)
    than = f"where {prose.key_name(covariate)} is highest than where it is lowest"
    for sex in found.sexes:
        period = found.latest_period(sex)
        slope = slopes[fitted.strata.matches(slopes, sex, period)]
        if slope.empty:
            continue
        gap = Estimate(*slope[["sii", "sii_low", "sii_high"]].iloc[0])
        said = f"{found.units.noun} is {prose.difference(found, gap, than)}."
        said += "" if gap.sign() else " That may be chance."
        i = fitted.strata.matches(keys, sex, period).argmax()
        parts = map(Estimate, values[i], *central(draws[i], found.args.level))
        rows = found.areas.during(sex, period).query("not is_total")
        picture = None if _has_few_deaths(rows) else _line(list(parts))
        title = prose.sex_name(sex) + prose.during(period)
        yield Panel(title, prose.sentence(said), picture, None)


def _has_few_deaths(rows: pd.DataFrame) -> bool:
    """Whether a whole tenth could lie in areas that are marked for few deaths."""
    return bool(rows["exposure"][rows["few"]].sum() * PARTS >= rows["exposure"].sum())


def _line(parts: list[Estimate]) -> Line:
    labels = [str(part + 1) for part in range(PARTS)]
    frame = Frame.of(labels, range(PARTS), Axis.around(parts))
    return Line.of(frame, dict(zip(labels, parts, strict=True)))
