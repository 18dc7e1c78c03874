"""Check the rows of each source, and stack those of several into one table."""

from collections import defaultdict
from dataclasses import dataclass

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_unnamed, is_year_key
from mortlib.read.columns.roles import RECORDS, Roles
from mortlib.read.combine.overlaps import merge_infancy, resolve_overlaps
from mortlib.read.combine.totals import drop_totals
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import keys_of, n_groups, tally, unify_spellings
from mortlib.read.common.words import fold
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import Context
from mortlib.read.terms.headers import is_year


@dataclass
class Part:
    """The rows of one source, which hold one or both measures."""

    name: str
    rows: pd.DataFrame
    measures: set[str]
    context: Context
    layout: Layout
    roles: Roles


def settle(part: Part, records: bool, remarks: Remarks) -> pd.DataFrame:
    """Keep the age groups of one source, without totals, overlaps and unknowns."""
    name, rows, context = part.name, part.rows, part.context

    def left_out(what: str, rows: pd.DataFrame) -> None:
        holds = (rows[["deaths", "exposure", "deaths_max"]] > 0).any(axis=1)
        if holds.any():
            remarks.add(
                f"Rows of unknown {what} were left out",
                f"{tally(rows[holds])} in {name}",
            )

    groups = rows[rows["lower"].notna()]
    if "sex" in rows:
        left_out("sex", groups[groups["sex"] == "unknown"])
    if not records:
        is_long = len(rows) > max(50, 3 * rows["lower"].nunique())
        is_long |= n_groups(rows, [*keys_of(rows), "lower"]) < len(rows)
        if is_long and (rows["deaths"] == 1).all() and rows["exposure"].isna().all():
            raise DataError(f"Every count in {name} is 1. {RECORDS}", records=True)
        groups = resolve_overlaps(merge_infancy(groups, remarks), remarks)
    groups, unknown = drop_totals(groups, rows[rows["lower"].isna()], context, remarks)
    left_out("age", unknown)
    if "sex" in rows:
        groups = groups[groups["sex"] != "unknown"]
    if groups.empty:
        raise DataError(f"{name} has no rows of known age and sex.")
    return groups.drop(columns="_kind")


def rename_false_areas(deaths: list[Part], people: list[Part]) -> None:
    """Call the headers' key 'column', if it names none of the exposure's areas."""
    theirs = {fold(x) for p in people if "area" in p.rows for x in set(p.rows["area"])}
    for part in (part for part in deaths if theirs and "area" in part.rows):
        is_own = any(fold(h.own) == "area" for h in part.layout.headers.values())
        if not is_own and theirs.isdisjoint(map(fold, part.rows["area"].unique())):
            part.rows = part.rows.rename(columns={"area": "column"})


def lend_keys(parts: list[Part]) -> None:
    """Make a key of a value that is fixed in one source, but varies in the others."""
    for part in parts:
        values: dict[str, set[str]] = defaultdict(set)
        for other in parts:
            for key in (key for key in keys_of(other.rows) if key not in part.rows):
                values[key].update(other.rows[key].unique())
            facts = other.context.facts if other.measures == part.measures else {}
            for key, value in facts.items():
                if is_year(value) and value.isdigit():
                    values[key].add(value)
        facts = part.context.facts
        for key, found in values.items():
            unnamed = (v for k, v in facts.items() if is_unnamed(k) and v in found)
            own = facts.get(key) or next(unnamed, None)
            serves_all = is_year_key(key) and "deaths" not in part.measures
            if own and len(found) > 1 and key not in part.rows and not serves_all:
                part.rows = part.rows.assign(**{key: own})


def stack(parts: list[Part], records: bool, remarks: Remarks) -> pd.DataFrame:
    if len(parts) == 1:
        return parts[0].rows
    keys = list(dict.fromkeys(key for part in parts for key in keys_of(part.rows)))
    shared = [key for key in keys if all(key in part.rows for part in parts)]
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    for key in (key for key in keys if key not in shared):
        lacking = [part for part in parts if key not in part.rows]
        known = rows[rows[key].notna()]
        places = [k for k in shared if k != "sex" and rows[k].nunique() > 1]
        is_label = n_groups(known, [*places, key]) == n_groups(known, places)
        from_wonder = all(part.context.publisher == "wonder" for part in lacking)
        names = listed(part.name for part in lacking)
        if is_label and "county" in shared and key in ("state", "state_code"):
            del rows[key]  # a county's name and code both give its state
        elif from_wonder and key != "sex":
            rows[key] = rows[key].fillna("all")
        elif (
            is_label
            and key != "sex"
            and (places or not shared or known[key].nunique() == 1)
        ):
            del rows[key]
            remarks.add(
                "Keys that not every file has were left out", f"{key}, not in {names}"
            )
        else:
            raise DataError(
                f"The files cannot be stacked: {names} lacks the key {key!r}. Give "
                "every file that column, or drop it with `columns`.",
                columns={"ignore": [key]},
            )
    _compare_queries(parts, remarks)
    unify_spellings(rows, ["lower", "upper"])
    return rows if records else resolve_overlaps(rows, remarks)


def _compare_queries(parts: list[Part], remarks: Remarks) -> None:
    """Downloads of different ages are meant to be one schedule, so should match."""
    queries = [part for part in parts if part.context.publisher == "wonder"]
    ages: dict[frozenset[tuple[str, str]], set[float]] = {}
    for part in queries:
        query = frozenset(part.context.keys.items())
        ages.setdefault(query, set()).update(part.rows["lower"].unique())
    if len(ages) > 1 and not set.intersection(*ages.values()):
        settings = frozenset.union(*ages) - frozenset.intersection(*ages)
        remarks.add(
            "Downloads of different ages also differ in their queries",
            ", ".join(f"{key} {value[:40]}" for key, value in sorted(settings)[:6]),
        )
