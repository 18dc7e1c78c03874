"""What does this cover, and what is the figure for the whole?"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...models.status import NO_ESTIMATE
from ...read.common.remarks import counted
from ..estimates import Estimates
from ..findings import Findings
from ..units import Estimate
from . import prose
from .charts import Axis, Bar, Histogram, Intervals


class Card(NamedTuple):
    """The headline figure of one sex, with the areas' spread or else its interval."""

    title: str
    value: str
    interval: str
    caption: str
    spread: Histogram | None = None
    alone: Intervals | None = None
    others: Sequence[tuple[str, str]] = ()  # the other measures
    warning: str = ""


class Cover(NamedTuple):
    heading: str
    sentence: str
    cards: list[Card]
    facts: list[tuple[str, str]]


def answer(found: Findings) -> Cover:
    latest = {
        sex: rows
        for sex in found.sexes
        if (rows := found.latest(sex))["value"].notna().any()
        or found.whole_in(sex, found.latest_period(sex))
    }
    ends = ["low", "high"] if found.n_places == 1 else ["value"]
    axis = Axis.around([], *(rows[ends] for rows in latest.values()))
    cards = [_card(found, rows, axis) for rows in latest.values()]
    periods = [rows["period"].iloc[0] for rows in latest.values()]
    whens = [prose.during(period) for period in periods]
    if len(set(periods)) == 1:  # then the year is said once, at the end
        whens[:-1] = [""] * (len(whens) - 1)
    figures = [
        f"{card.value} {found.units.unit}".strip() + f" for {prose.sex_name(sex)}{when}"
        for card, sex, when in zip(cards, latest, whens, strict=True)
    ]
    said = f"{found.units.noun} {_where(found)} was {prose.joined(figures)}"
    said = prose.sentence(said)
    said = said if cards else "Every figure has been withheld."
    return Cover(_heading(found), said, cards, _facts(found))


def _where(found: Findings) -> str:
    if found.n_places == 1:
        return f"in {found.place or 'this place'}"
    kinds = [found.latest(sex)["kind"] for sex in found.sexes]
    areas = f"the {found.n_places:,} areas"
    if any((kind != NO_ESTIMATE).sum() < found.n_places for kind in kinds):
        areas = "the areas with data"
    return f"in {areas} together" if found.whole else f"in the middle one of {areas}"


def _card(found: Findings, rows: Any, axis: Axis) -> Card:
    """``rows`` are the areas of one sex and year."""
    units, first = found.units, next(rows.itertuples())
    whole = found.whole_in(first.sex, first.period)
    rows = rows.dropna(subset="value")
    if found.n_places == 1 or rows.empty:  # the areas' own figures may be withheld
        row, caption = whole or first, f"The estimate and its {found.level} interval."
        if whole is None and (share := found.own_share(first.Index)):
            caption += f" {share} of it comes from the place's own deaths."
        bars = [Bar("", Estimate.of(row), doubtful=row.doubtful)]
        card = _figure(found, found.whole or found.areas, row, caption)
        return card._replace(
            alone=Intervals.of(bars) if whole else Intervals(bars, axis, None)
        )

    caption = "The bars count the areas at each value, and the dashed line is "
    caption += "the middle area." if whole is None else "the whole."
    if len(rows) >= 20:
        span = units.span(*rows["value"].quantile([0.1, 0.9]))
        caption += f" Eight areas in ten lie from {span}."
    if whole is None or found.whole is None:
        line = rows["value"].median()
        card = Card(_title(first), units.number(line), "in the middle area", caption)
    else:
        line, card = whole.value, _figure(found, found.whole, whole, caption)
    return card._replace(spread=Histogram.of(rows["value"], axis, line))


def _figure(found: Findings, source: Estimates, row: Any, caption: str) -> Card:
    return Card(
        _title(row),
        found.units.number(row.value) + prose.FEW * row.few,
        f"{found.level} interval {found.units.span(row.low, row.high)}",
        caption,
        others=[(u.title, source.cell(row.Index, u)) for u in found.all_units[1:]],
        warning=f"Doubtful: {row.cause}." if row.doubtful else "",
    )


def _title(row: Any) -> str:
    return prose.sex_name(row.sex) + prose.during(row.period)


def _years(found: Findings) -> str:
    years = found.years
    return f"{years[0]} to {years[-1]}" if len(years) > 2 else prose.joined(years)


def _heading(found: Findings) -> str:
    if found.args.title:
        return str(found.args.title)
    place = found.place or (counted(found.n_places, "area") * (found.n_places > 1))
    what = found.units.noun.removeprefix("the ").removesuffix(" at birth")
    heading = f"{what} in {place}" if place else what
    years = _years(found)
    return prose.sentence(f"{heading}, {years}" if years else heading)[:-1]


def _facts(found: Findings) -> list[tuple[str, str]]:
    rows, used = found.areas.rows, found.used
    names = sorted(set(rows["label"][~rows["is_total"]]), key=str.casefold)
    areas = f"{len(names):,}, from {names[0]} to {names[-1]}"
    if len(names) <= 4:
        areas = "; ".join(names)
    if totals := list(dict.fromkeys(rows["label"][rows["is_total"]])):
        some = "; ".join(totals[:3]) + "; and others" * (len(totals) > 3)
        areas += f". Totals of these areas are neither counted again nor ranked: {some}"
    years = _years(found)
    if len(found.years) > len(found.periods):
        years += ", taken together"
    people = f"{prose.joined([*map(prose.sex_name, found.sexes)])}, {used.ages}"
    if used.leaves_out_ages:
        people += " (the rates at other ages come from the model)"
    facts = {
        "Areas": areas if found.n_places > 1 else "",
        "Years": years or "not stated in the table",
        "People": people,
        "Data": used.in_words(),
    }
    return [(name, fact) for name, fact in facts.items() if fact]
