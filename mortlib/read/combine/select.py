"""``only``: keep some values of a key in each source, before anything is joined."""

from fnmatch import fnmatchcase

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.records import short_years
from mortlib.read.combine.caveats import mark_restricted
from mortlib.read.combine.parts import Part, lend_keys, settle
from mortlib.read.combine.sums import (
    are_same_deaths,
    are_same_people,
    is_time,
    prefer_total,
    whole_of,
    whole_years,
)
from mortlib.read.common import words
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import Remarks, listed, quoted
from mortlib.read.common.rows import add_caveat, key_called, keys_of
from mortlib.read.terms.headers import MEASURES

# One value of such a key is not a part of the deaths, or of the people.
NO_SUBSET = words.ABOUT | words.UNITS | words.PLACE | words.SEX
SUBSET = "one table counts the {} {} alone (get both for the same people and time)"


def select(
    deaths: list[Part], people: list[Part], options: Options, remarks: Remarks
) -> None:
    """Keep the chosen rows of each source, and then check them."""
    later = {}
    for name, patterns in options.only.items():
        later[name] = unmet = _keep(deaths, name, patterns, people)
        # Otherwise the join chooses the exposure, which may spell its places otherwise.
        if unmet or any(same_name(name, key) for key in options.sum_over):
            unused = _keep(people, name, patterns, deaths)
            later[name] = [pattern for pattern in unmet if pattern in unused]
    short = short_years([part.context for part in deaths])
    for part in deaths + people:
        part.context.partial_years += short
        summed = [k for x in options.sum_over if (k := key_called(x, part.rows))]
        for key in summed:
            part.rows = prefer_total(part.rows, key)
        part.rows = settle(part, options.records and "deaths" in part.measures, remarks)
        # A sum of chosen causes is not all deaths. Months are checked when summed.
        some = {key_called(name, part.rows) for name in options.only}
        whole = [k for k in summed if k not in some and part.rows[k].nunique() > 1]
        whole += [key for key in summed if is_time(part.rows, key)]
        if "deaths" in part.measures and part.context.publisher != "mortlib":
            mark_restricted(part.rows, part.layout, part.roles, part.context, whole)
    lend_keys(deaths + people)
    for name, patterns in later.items():
        for pattern in _keep(deaths, name, patterns, people):
            keyed = _keyed(deaths + people, name)
            values = dict.fromkeys(x for p, key in keyed for x in p.rows[key].unique())
            raise DataError(
                f"`only` keeps nothing: no row has the {name} {pattern!r}. Its values "
                f"are {listed(values, 5) or 'none'}. A * stands for any text.",
                only=None,
            )


def matching(column: pd.Series, patterns: list[str]) -> list[str]:
    """The values of a key that fit any pattern, in which * stands for any text."""
    patterns = [words.fold(pattern).replace("[", "[[]") for pattern in patterns]
    values = column.unique()
    return [v for v in values if any(fnmatchcase(words.fold(v), p) for p in patterns)]


def _keyed(parts: list[Part], name: str) -> list[tuple[Part, str]]:
    return [(part, key) for part in parts if (key := key_called(name, part.rows))]


def _keep(
    parts: list[Part], name: str, patterns: list[str], others: list[Part]
) -> list[str]:
    """Keep the rows that fit, if any do, and give the patterns that none fits."""
    keyed = _keyed(parts, name)
    unmet = [x for x in patterns if not any(matching(p.rows[k], [x]) for p, k in keyed)]
    for part, key in keyed if unmet != patterns else []:
        rows, kept = part.rows, matching(part.rows[key], patterns)
        part.rows = rows[rows[key].isin(kept)].copy()
        if others and len(kept) == 1 and _is_subset(rows, key, kept[0], others):
            add_caveat(part.rows, slice(None), SUBSET.format(key, quoted(kept[0])))
    parts[:] = [part for part in parts if not part.rows.empty]
    return unmet


def _is_subset(rows: pd.DataFrame, key: str, value: str, others: list[Part]) -> bool:
    """Whether a value is of some deaths or people, while the other table is of all."""
    theirs = ((k, other.rows[k]) for other in others for k in keys_of(other.rows))
    return not (
        words.has(key, NO_SUBSET)
        or words.has(value, MEASURES)
        or rows[key].nunique() == 1
        or (
            is_time(rows, key)
            and (whole_years(value) > 0 or rows["deaths"].isna().all())
        )
        or any(k == key or matching(column, [value]) for k, column in theirs)
        or are_same_people(rows, key)
        or are_same_deaths(rows, key)
        or value == whole_of(rows, key)
    )
