"""Give a name one spelling where a table has it in several."""

import unicodedata

import pandas as pd

from mortlib.read.rows import keys_of, n_groups


def unify_spellings(rows: pd.DataFrame, ages: list[str]) -> None:
    """Names that differ only in case, spaces or the storing of accents take the first
    spelling, unless that would repeat an age: then they are different places.
    """
    keys = keys_of(rows)
    for key in keys:
        names = rows[key].unique()
        first: dict[str, str] = {}
        spelling = {name: first.setdefault(_plain(name), name) for name in names}
        if len(first) == len(names):
            continue
        column, before = rows[key], n_groups(rows, keys + ages)
        rows[key] = column.map(spelling).astype(object)
        if n_groups(rows, keys + ages) < before:
            rows[key] = column


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())
