"""Find what would bias an estimate, and write it into the rows' caveats."""

import re

import numpy as np
import pandas as pd

from mortlib.read.columns.keys import is_unnamed, is_year_key
from mortlib.read.columns.roles import Roles
from mortlib.read.common import words
from mortlib.read.common.rows import FAR, add_caveat, group_ids, keys_of
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import Context

SOME_CAUSES = "the deaths are of some causes or kinds only (get those of all causes)"
RATE = re.compile(r"^(rt|((death|mortality) )?rates?)$|\bper (1|thousand|hundred)")
RATES = "the deaths are rates, by their unit (get the counts)"
PART_OF_YEAR = "the deaths cover only part of a year (get whole years)"
OMITTED = (
    "the deaths omit rows that the exposure has (say whether absent rows are "
    "zero or missing)"
)
PERIODS = (
    "the deaths and the population do not span the same years (get the "
    "population of each year of the deaths)"
)
GAPS = "rows of no or few deaths seem to be omitted"
HIDING = f"{GAPS} (repeat the query with Show Zero Values and Show Suppressed Values)"
UNEVEN = f"{GAPS} (add them, or say that absent rows are just missing)"


def mark_restricted(
    rows: pd.DataFrame,
    layout: Layout,
    roles: Roles,
    context: Context,
    summed: list[str],
) -> None:
    """Mark deaths that are not all of those in the population."""
    head = " ".join(layout.headers[j].name for j in roles.counts["deaths"])
    if roles.measure is not None:
        head += f" {layout.body[roles.measure].iloc[0]}"
    title = words.fold(layout.titles[0]) if layout.titles else ""
    if words.ONE_CAUSE.search(f"{title} | {words.fold(head)}"):
        add_caveat(rows, slice(None), SOME_CAUSES)
    # Person-years, unlike a population, may be those of part of a year.
    by_year = not context.person_years
    given = (context.facts | context.keys).items()
    facts = rows[keys_of(rows)].assign(**{k: v for k, v in given if k not in rows})

    def says(name: str, pattern: re.Pattern[str] | str) -> np.ndarray:
        values = facts[name].unique()
        found = [v for v in values if re.search(pattern, words.fold(v))]
        return facts[name].isin(found).to_numpy()

    def is_all(name: str) -> np.ndarray:
        whole = [v for v in facts[name].unique() if name in summed or words.is_all(v)]
        return facts[name].isin(whole).to_numpy()

    for kind, caveat in ((words.KINDS, SOME_CAUSES), (words.SEASONS, PART_OF_YEAR)):
        names = [x for x in facts.columns if kind.search(" ".join(words.tokens(x)))]
        is_listed = kind.search(title.partition(" by ")[2])
        if is_listed and not names and any(map(is_unnamed, rows.columns)):
            names = [x for x in facts.columns if is_unnamed(x)]  # it is one of these
        if names and (by_year or caveat == SOME_CAUSES):
            # A code cannot be read, but the name beside it can.
            add_caveat(rows, ~np.any([is_all(name) for name in names], 0), caveat)
    for name in facts.columns:
        if words.has(name, words.ABOUT | words.UNITS | {"structure"}):
            add_caveat(rows, says(name, words.ONE_CAUSE), SOME_CAUSES)
        if words.has(name, words.UNITS) and roles.unnamed:
            add_caveat(rows, says(name, RATE), RATES)
        if is_year_key(name) and by_year:  # quarters may yet be summed to a year
            for sign in context.partial_years + [words.PARTIAL] * (name not in summed):
                add_caveat(rows, says(name, sign), PART_OF_YEAR)


def mark_gaps(rows: pd.DataFrame, contexts: list[Context]) -> None:
    """Mark the schedules that lack ages, if the table omits its rows of few deaths."""
    was_told = any(context.omits for context in contexts)
    if not was_told and any(c.publisher or c.shows_zero for c in contexts):
        return
    ids = group_ids(rows, keys_of(rows))
    lower, upper = rows["lower"], rows["upper"].clip(upper=FAR)
    covered = np.bincount(ids, upper - lower)
    has_gap = covered < upper.groupby(ids).max() - lower.groupby(ids).min()
    if was_told:
        caveat = HIDING
    elif has_gap.any() and np.ptp(covered) > 0:
        caveat = UNEVEN
    else:
        return
    lacking = np.asarray(has_gap) | (covered < covered.max())
    add_caveat(rows, lacking[ids], caveat)


def mark_half_infants(rows: pd.DataFrame) -> None:
    """Those born in a year live half of it, so their age 0 is half of their age 1."""
    young = rows[(rows["upper"] <= 5) & rows["exposure"].notna()]
    young = young[["lower", "upper", "exposure"]].assign(
        id=group_ids(young, keys_of(young))
    )
    pairs = young[young["upper"] == 1].merge(young[young["lower"] == 1], on="id")
    infants = pairs["exposure_x"].sum()
    next_age = (pairs["exposure_y"] / (pairs["upper_y"] - 1)).sum()
    beyond_chance = next_age - infants > 4 * np.sqrt(next_age + infants)
    if beyond_chance and 0.35 * next_age < infants < 0.62 * next_age:
        add_caveat(
            rows,
            slice(None),
            "the exposure at age 0 is about half of that at age 1, as in a population "
            "by year of birth (get the mean population by age)",
        )
