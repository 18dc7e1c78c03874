"""Where is it high and low?"""

from typing import Any, NamedTuple

import pandas as pd

from ..findings import Findings
from ..units import Estimate
from . import prose
from .atlas import Atlas, Shading
from .charts import Bar, Intervals
from .contrasts import Contrasts

ALL_SHOWN, ENDS = 14, 5  # a longer ranking shows only its ends and the marked areas


class Panel(NamedTuple):
    title: str
    sentence: str
    shading: Shading | None
    ranking: Intervals


def answer(found: Findings, contrasts: Contrasts, atlas: Atlas | None) -> list[Panel]:
    if found.n_places == 1:
        return []
    panels = []
    for sex in found.sexes:
        rows = found.latest(sex).dropna(subset="value")
        if len(rows) < 2:
            continue
        period = rows["period"].iloc[0]
        whole = found.whole_in(sex, period)
        center = rows["value"].median() if whole is None else whole.value
        panels.append(
            Panel(
                prose.sex_name(sex) + prose.during(period),
                _sentence(found, contrasts, rows),
                atlas.shading(found, sex, period, center) if atlas else None,
                ranking(found, rows, center, of_areas=True),
            )
        )
    return panels


def ranking(
    found: Findings, rows: pd.DataFrame, line: float | None, *, of_areas: bool = False
) -> Intervals:
    """The rows from highest to lowest. The middle of a long ranking is only counted."""
    rows = rows.sort_values("value", ascending=False, kind="stable")
    bars, skipped, n = [], 0, len(rows)
    row: Any
    for i, row in enumerate(rows.itertuples()):
        marked = of_areas and row.area in found.marked
        if n > ALL_SHOWN and ENDS <= i < n - ENDS and not marked:
            skipped += 1
            continue
        if skipped:
            bars.append(Bar(f"{skipped:,} more"))
        label = f"{i + 1:,}. " * of_areas + prose.named(row)
        text, area = found.units.number(row.value), row.area if of_areas else None
        bars.append(Bar(label, Estimate.of(row), text, row.doubtful, marked, area))
        skipped = 0
    return Intervals.of(bars, line)


def _sentence(found: Findings, contrasts: Contrasts, rows: pd.DataFrame) -> str:
    sound = rows[~rows["doubtful"]]
    chosen = sound if len(sound) > 1 else rows
    ordered: list[Any] = list(chosen.sort_values("value").itertuples())
    low, high = ordered[0], ordered[-1]
    said = (
        f"{found.units.noun} is highest in {prose.named(high)}, at "
        f"{found.units.amount(high.value)}, and lowest in {prose.named(low)}, at "
        f"{found.units.number(low.value)}"
    )
    if len(sound) < 2:
        said += ", but these estimates are doubtful"
    elif (low.value, high.value) != (rows["value"].min(), rows["value"].max()):
        said = f"leaving out the doubtful estimates, {said}"
    said = prose.sentence(said)
    gaps = contrasts.with_whole
    signs = [gaps[number].sign() for number in rows.index if number in gaps]
    if any(signs):
        standings = {1: "clearly above the whole", -1: "clearly below it"}
        if 1 not in signs:
            standings[-1] = "clearly below the whole"
        parts = [
            f"{n:,} {'is' if n == 1 else 'are'} {words}"
            for sign, words in (standings | {0: "too close to tell"}).items()
            if (n := signs.count(sign))
        ]
        said += f" Of the {len(signs):,} {found.plural}, {prose.joined(parts)}."
    elif signs:
        said += " But no area differs from the whole by more than chance could explain."
    return said
