"""Which keys name places, and which split the people of a place, as race does."""

import pandas as pd

from ..read.common import words
from ..read.common.rows import n_groups

MOST_VALUES = 12  # of a key that is taken for groups though its name does not say so
PEOPLE = words.TRAITS | {"group", "ethnic", "occupation", "quintile", "decile"}
PLURALS = {"county": "counties", "city": "cities", "country": "countries"}
PLURALS |= {"municipality": "municipalities"}
PLURALS |= {
    noun: f"{noun}s"
    for noun in ("district", "province", "region", "state", "town", "tract", "village")
}


def group_keys(keys: pd.DataFrame) -> list[str]:
    """The keys that split places into groups. ``keys`` has neither sex nor time.

    Such a key has several values within a place. Its name speaks of people, or else it
    has a few values that recur in most places.
    """
    found, n_rows = [], n_groups(keys, list(keys))
    for key in map(str, keys):
        n = n_groups(keys, [key])
        # A key's code makes the same groups as the key, so the two go together.
        twins = [
            k for k in keys if n_groups(keys, [k]) == n_groups(keys, [k, key]) == n
        ]
        n_places = n_groups(keys, list(keys.columns.drop(twins)))
        if any(words.has(str(k), words.PLACE) for k in twins):
            continue
        is_of_people = any(words.has(str(k), PEOPLE) for k in twins)
        recurs = n <= MOST_VALUES and n < n_places <= n_rows / 1.5
        if n_places < n_rows and (is_of_people or recurs):
            found.append(key)
    return found


def plural_of(keys: pd.DataFrame) -> str:
    """What the places are called, such as 'counties', from the key that has most."""
    counts = keys.nunique()
    for key in counts.index[counts == counts.max()]:
        for word in words.tokens(str(key)):
            if word in PLURALS:
                return PLURALS[word]
    return "areas"
