"""What about my area?

A profile is a set of named slots: words, and positions in its pictures. The template
fills them for the marked areas, and the page's script for any other.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..findings import Findings
from ..units import Estimate
from . import prose
from .charts import Axis, Frame
from .contrasts import Contrasts
from .trend import by_period, frame_of

WORDS = "when value span gap gap_span whole rank ranks own alone change change_span"
PLACES = "x x_low x_high x_whole x_rank x_rank_low x_rank_high x_own line band"
SLOTS = [*WORDS.split(), "since", "note", *PLACES.split()]
ENDS = ["low", "high"]

Profile = dict[str, Any]


class Sheet(NamedTuple):
    """What the profiles of one sex have in common."""

    title: str
    axis: Axis
    frame: Frame | None
    whole_line: str
    profiles: dict[int, Profile]


class Profiles(NamedTuple):
    sheets: list[Sheet]
    names: dict[int, tuple[str, str]]  # each area's name and codes
    marked: list[int]
    example: int | None  # whose profile is shown until the reader chooses
    parts: dict[int, list[int]]  # the groups of each place
    empty: Profile

    def for_script(self) -> dict[str, Any]:
        def listed(profile: Profile | None) -> list | None:
            return [profile[slot] for slot in SLOTS] if profile else None

        areas = [
            [*self.names[area], *(listed(s.profiles.get(area)) for s in self.sheets)]
            for area in range(len(self.names))
        ]
        return {"slots": SLOTS, "areas": areas, "parts": self.parts}


def answer(found: Findings, contrasts: list[Contrasts]) -> Profiles | None:
    rows = pd.concat([estimates.rows for estimates in found.profiled])
    if rows["area"].nunique() == 1:
        return None
    names: Any = rows.drop_duplicates("area").set_index("area")[["label", "codes"]]
    return Profiles(
        [_sheet(found, contrasts, sex) for sex in found.sexes],
        {area: (label, codes) for area, label, codes in names.itertuples()},
        sorted(found.marked, key=lambda area: (area not in found.parts, area)),
        None if found.marked else _example(found),
        found.parts,
        dict.fromkeys(SLOTS, ""),
    )


def _example(found: Findings) -> int:
    """The largest of the places that have the fewest doubts."""
    rows = found.places.rows.query("not is_total")
    rows = rows.assign(troubles=rows["kind"] != "ok")
    sums = rows.groupby("area")[["troubles", "exposure"]].sum()
    fewest = sums[sums["troubles"] == sums["troubles"].min()]
    return int(fewest["exposure"].idxmax())


def _sheet(found: Findings, contrasts: list[Contrasts], sex: str) -> Sheet:
    rows = found.areas.rows[found.areas.rows["sex"] == sex]
    axis = Axis.around(*(e.rows[e.rows["sex"] == sex][ENDS] for e in found.profiled))
    frame = frame_of(found, axis) if rows["period"].nunique() > 1 else None
    whole: dict[str, Estimate] = {}
    if found.whole is not None:
        totals = found.whole.estimated()
        whole = by_period(totals[totals["sex"] == sex])
    else:  # the middle area stands in for it, with no interval
        middle = rows.query("not is_total").groupby("period")["value"].median().dropna()
        whole = {str(period): Estimate(x, x, x) for period, x in middle.items()}
    profiles = {}
    for contrast in contrasts:
        rows = contrast.estimates.rows
        rows = rows[rows["sex"] == sex].sort_values("when", kind="stable")
        series: dict[Any, list[Any]] = {}
        for row in rows.itertuples():
            series.setdefault(row.area, []).append(row)
        for area, years in series.items():
            profiles[area] = _profile(found, contrast, years, axis, frame, whole)
    whole_line = frame.paths(whole)[0] if frame else ""
    return Sheet(prose.sex_name(sex), axis, frame, whole_line, profiles)


def _profile(
    found: Findings,
    contrasts: Contrasts,
    years: list[Any],
    axis: Axis,
    frame: Frame | None,
    whole: dict[str, Estimate],
) -> Profile:
    """One area and sex, in the last year that has an estimate."""
    units, slots = found.units, dict.fromkeys(SLOTS, "")
    known = [row for row in years if not np.isnan(row.value)]
    row = (known or years)[-1]
    profile: Profile = slots | {"note": _note(found, years, row)}
    if not known:
        return profile
    profile |= {
        "when": prose.during(row.period),
        "value": units.number(row.value) + prose.FEW * row.few,
        "span": units.span(row.low, row.high),
    }
    places = map(axis.at, Estimate.of(row))
    profile.update(zip(("x", "x_low", "x_high"), places, strict=True))
    if row.period in whole:
        base = whole[row.period].value
        gap = contrasts.with_whole.get(row.Index)
        size, span = prose.compared(
            found, gap or Estimate(*[row.value - base] * 3), "above", "below"
        )
        profile |= {"gap": size, "gap_span": span if gap else ""}
        profile |= {"whole": units.number(base), "x_whole": axis.at(base)}
    if not np.isnan(row.rank):
        profile["rank"] = f"{row.rank:,.0f} of {row.peers:,}"
    if not np.isnan(row.rank_low):
        # Rank 1, the highest, is on the right, as high values are.
        at = Axis(row.peers + 0.5, 0.5).at
        profile["ranks"] = prose.ranks(row)
        for name in ("rank", "rank_low", "rank_high"):
            profile[f"x_{name}"] = at(getattr(row, name))
    if share := found.own_share(row):
        profile["own"], profile["x_own"] = share, round(100 * row.own_data)
    if pd.notna(row.unpooled) and not (row.few or row.is_telling):
        profile["alone"] = units.number(row.unpooled)
    if frame and len(known) > 1:
        estimates = {year.period: Estimate.of(year) for year in known}
        profile["line"], profile["band"] = frame.paths(estimates)
        profile["since"] = known[0].period
        if change := contrasts.with_first.get(row.Index):
            said = prose.compared(found, change, "higher", "lower")
            profile["change"], profile["change_span"] = said
    return profile


def _note(found: Findings, years: list[Any], shown: Any) -> str:
    """What is wrong with the estimate that is shown, and which other years share it."""
    notes = []
    if shown.is_total:
        notes.append("This is a total of other areas, so it has no rank.")
    if shown.cause:
        notes.append(prose.sentence(f"{shown.kind}: {shown.cause}"))
    if others := [y.period for y in years if y.doubtful and y is not shown]:
        notes.append(f"Doubtful in {prose.periods(found, others)}.")
    if few := [y.period for y in years if y.few and y.doubtful and y is not shown]:
        when = prose.periods(found, few)
        notes.append(f"{prose.FEW} May rest on {found.few_in_words} in {when}.")
    return " ".join(notes)
