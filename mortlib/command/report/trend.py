"""Is it getting better?"""

from typing import Any, NamedTuple

import pandas as pd

from ..estimates import Estimates
from ..findings import Findings
from ..units import Estimate
from . import prose
from .charts import Axis, Frame, Line
from .contrasts import Contrasts, contrast


class Panel(NamedTuple):
    title: str
    verdict: str
    sentence: str
    picture: Line


def answer(found: Findings, contrasts: Contrasts) -> list[Panel]:
    source = found.areas if found.n_populations == 1 else found.whole
    if source is None:
        return []
    rows, panels = source.estimated(), []
    rows = rows[~rows["is_total"]]
    for sex in found.sexes:
        series = rows[rows["sex"] == sex]
        if len(series) < 2:
            continue
        frame = frame_of(found, Axis.around(series[["low", "high"]]))
        doubtful = series["period"][series["doubtful"]].tolist()
        verdict, said = _change(found, source, series)
        if found.n_places > 1:
            said += _in_the_areas(found, contrasts, sex, series["period"].tolist())
        picture = Line.of(frame, by_period(series), doubtful)
        panels.append(Panel(prose.sex_name(sex), verdict, said, picture))
    return panels


def frame_of(found: Findings, axis: Axis) -> Frame:
    return Frame.of(list(found.periods), list(found.periods.values()), axis)


def by_period(rows: pd.DataFrame) -> dict[str, Estimate]:
    return {str(row.period): Estimate.of(row) for row in rows.itertuples()}


def _change(found: Findings, source: Estimates, rows: pd.DataFrame) -> tuple[str, str]:
    """The answer in a word or two, and in a sentence."""
    units = found.units
    years: list[Any] = list(rows.itertuples())
    first, before, last = years[0], years[-2], years[-1]
    now = f"{units.amount(last.value)}{prose.FEW * last.few} in {last.period}"
    if found.pool is None:
        then = f"{units.number(first.value)}{prose.FEW * first.few} in {first.period}"
        said = prose.sentence(f"{units.noun} went from {then} to {now}")
        return "", f"{said} This method cannot say whether the change is beyond chance."
    said = prose.sentence(f"{units.noun} was {now}")
    change = contrast(found, source, last.Index, first.Index)
    said += f" That is {prose.difference(found, change, f'than in {first.period}')}"
    if before is not first:
        step = contrast(found, source, last.Index, before.Index)
        said += f", and {prose.difference(found, step, f'than in {before.period}')}"
    verdict = {1: "Yes.", -1: "No, it got worse.", 0: "There is no clear change."}
    if first.doubtful or last.doubtful:
        return "The figures are too doubtful to say.", f"{said}."
    overall = change.sign() * units.better
    if before is not first and overall == 1 and step.sign() * units.better == -1:
        return f"Yes, but {last.period} was a step back.", f"{said}."
    return verdict[overall], f"{said}."


def _in_the_areas(
    found: Findings, contrasts: Contrasts, sex: str, periods: list[str]
) -> str:
    rows = found.places.estimated()
    rows = rows[(rows["sex"] == sex) & ~rows["is_total"]]
    first, last = (rows[rows["period"] == periods[end]] for end in (0, -1))
    throughout = last.index[last["area"].isin(first["area"])]
    changes = (contrasts.with_first[number] for number in throughout)
    signs = [change.sign() * found.units.better for change in changes]
    said = ""
    if len(signs) > 1:
        counts = {0: "none", len(signs): "all"}
        better, worse = (counts.get(n := signs.count(s), f"{n:,}") for s in (1, -1))
        said = (
            f" Since {periods[0]} it has clearly improved in {better} of the "
            f"{len(signs):,} {found.plural}, and clearly worsened in {worse}."
        )
    if not len(first) == len(last) == len(throughout):
        said += (
            " The first and last years do not cover the same areas, which may account "
            "for some of the change."
        )
    return said
