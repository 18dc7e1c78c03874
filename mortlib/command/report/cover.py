"""What does this cover, and what is the figure for the whole?"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...models.status import NO_ESTIMATE
from ..estimates import Estimates, places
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
    ends = ["low", "high"] if found.n_populations == 1 else ["value"]
    ends += ["reference_e0"] * _has_nation(found)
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


def _counted(found: Findings) -> str:
    """What the rows of a card are. Only a pool can add a place's groups together."""
    return "groups" if found.group_keys and not found.parts else found.plural


def _where(found: Findings) -> str:
    place = f"in {found.place or 'this place'}"
    if found.n_populations == 1:
        return place
    if found.whole is None:
        return f"in the middle one of the {found.n_populations:,} {_counted(found)}"
    if found.n_places == 1:
        return f"{place}, with its groups taken together,"
    counts = {(found.latest(sex)["kind"] != NO_ESTIMATE).sum() for sex in found.sexes}
    if counts == {found.n_places}:
        return f"in the {found.n_places:,} {found.plural} together"
    number = f"{counts.pop():,} " if len(counts) == 1 else ""
    return f"across the {number}{found.plural} that have data"


def _card(found: Findings, rows: Any, axis: Axis) -> Card:
    """``rows`` are the areas of one sex and year."""
    units, first = found.units, next(rows.itertuples())
    whole = found.whole_in(first.sex, first.period)
    rows = rows.dropna(subset="value")
    is_one = found.n_populations == 1 or (whole and found.n_places == 1)
    if is_one or rows.empty:  # the areas' own figures may be withheld
        row, caption = whole or first, f"The estimate and its {found.level} interval."
        if whole is None and (share := found.own_share(first)):
            caption += f" {share} of the estimate comes from the place's own deaths."
        nation = first.reference_e0 if _has_nation(found) else None
        if nation is not None:
            gap = Estimate(*(value - nation for value in Estimate.of(row)))
            than = f"than the nation's {units.number(nation)}, which is the dashed line"
            caption += f" It is {prose.difference(found, gap, than)}."
        bars = [Bar("", Estimate.of(row), doubtful=row.doubtful)]
        card = _figure(found, found.whole or found.areas, row, caption)
        return card._replace(
            alone=Intervals.of(bars) if whole else Intervals(bars, axis, nation)
        )

    caption = f"The bars count the {_counted(found)} at each value. The dashed line is "
    caption += "the middle area." if whole is None else "the whole."
    if len(rows) >= 20:
        span = units.span(*rows["value"].quantile([0.1, 0.9]))
        caption += f" Eight in ten lie from {span}."
    if whole is None or found.whole is None:
        line = rows["value"].median()
        card = Card(_title(first), units.number(line), "in the middle area", caption)
    else:
        line, card = whole.value, _figure(found, found.whole, whole, caption)
    return card._replace(spread=Histogram.of(rows["value"], axis, line))


def _has_nation(found: Findings) -> bool:
    """Whether one place can be set beside the nation that it borrows from."""
    is_e0 = found.units.measure == "e0" and found.args.method == "prior"
    return bool(found.args.reference) and is_e0 and found.n_populations == 1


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
    place = found.place or f"{found.n_places:,} {found.plural}" * (found.n_places > 1)
    what = found.units.noun.removeprefix("the ").removesuffix(" at birth")
    heading = f"{what} in {place}" if place else what
    years = _years(found)
    return prose.sentence(f"{heading}, {years}" if years else heading)[:-1]


def _facts(found: Findings) -> list[tuple[str, str]]:
    rows, used = found.areas.rows, found.used
    keys = found.areas.table[~rows["is_total"]]
    names, groups = (
        sorted(places(keys[some]).drop_duplicates("area")["label"], key=str.casefold)
        for some in (found.place_keys, found.group_keys)
    )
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
    facts = {
        "Areas": areas if found.n_places > 1 else "",
        "Groups": "; ".join(groups) if found.group_keys else "",
        "Years": years or "not stated in the table",
        "People": people,
        "Data": used.in_words(),
    }
    return [(name, fact) for name, fact in facts.items() if fact]
