"""Match the areas of a table with the rows of another: covariates, or a map.

"Ours" is always the table of deaths, and "theirs" the other.
"""

import re
import unicodedata
import warnings
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .errors import DataError, DataWarning

Numbers = NDArray[np.intp]

SHOWN = 8  # how many names a warning spells out
# These letters have no accent that Unicode could take off.
LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ı": "i"})
ROW_COUNTER = re.compile(r"(ogc)?fid\d*|objectid\d*|gid|index|unnamed\d*|")
CODE_WORDS = re.compile(r"code|fips|geoid|^id|id$|name")


class Unmatched(DataWarning):
    """Some areas have no match, or no value. ``names`` lists them all."""

    what: str
    names: list[str]


def warn_of(what: str, names: Iterable[str]) -> None:
    """Give an :class:`Unmatched` warning, if there is anything to name."""
    if distinct := list(dict.fromkeys(names)):
        warning = Unmatched(f"{what} ({len(distinct):,}): {listed(distinct)}")
        warning.what, warning.names = what, distinct
        warnings.warn(warning, stacklevel=4)


def listed(names: Sequence[object], most: int = SHOWN) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + rest


def written(value: object) -> str:
    """A value as its owner would write it, so that 1001.0 is "1001"."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return "" if pd.isna(value) is True else str(value).strip()


def row_names(table: pd.DataFrame) -> list[str]:
    return [" / ".join(filter(None, map(written, r))) for r in table.to_numpy(object)]


def plain(value: object) -> str:
    """What is left of a code or a name without its zeros, case, accents and marks.

    >>> plain("01001"), plain(1001.0), plain("0500000US01001"), plain("St. Märgen")
    ('1001', '1001', '1001', 'stmargen')
    """
    text = written(value).casefold()
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).translate(LETTERS)
    if code := re.fullmatch(r"(?:'|\d{7}us)?0*(\d+)(?:\.0)?", text):
        return code[1]
    if re.fullmatch(r"[-\d.,]+", text):  # 1.2 is not 12
        return text
    return re.sub(r"[\W_]", "", text)


class Values(NamedTuple):
    """A column's distinct values, written and plain, and each row's number in them."""

    rows: Numbers
    texts: list[str]
    forms: list[str]

    @classmethod
    def of(cls, column: pd.Series) -> "Values":
        rows, values = pd.factorize(column, use_na_sentinel=False)
        merged, texts = pd.factorize(np.array([*map(written, values.tolist())], object))
        return cls(merged[rows], list(texts), [*map(plain, texts)])

    def find(self, theirs: "Values") -> Numbers:
        """For each of their rows, the number of our value that it equals, or -1.

        Spelling is overlooked only where that cannot confuse two areas.
        """
        exact = {text: number for number, text in enumerate(self.texts) if text}
        taken = set(theirs.texts)
        loose: dict[str, int] = {}
        for number, (text, form) in enumerate(zip(self.texts, self.forms, strict=True)):
            is_free = form not in loose and (form.isdigit() or text not in taken)
            loose[form] = number if form and is_free else -1
        spellings = zip(theirs.texts, theirs.forms, strict=True)
        found = [exact.get(text, loose.get(form, -1)) for text, form in spellings]
        return np.array(found, np.intp)[theirs.rows]


def same_values(ours: pd.Series, theirs: pd.Series) -> tuple[Numbers, Numbers]:
    """Number our values, and give each of theirs the number of its equal, or -1."""
    own = Values.of(ours)
    return own.rows, own.find(Values.of(theirs))


class Link(NamedTuple):
    """A key of ours and a column of theirs, with each row's number among our values."""

    key: Hashable
    column: Hashable
    ours: Numbers
    theirs: Numbers

    @property
    def by_name(self) -> bool:
        return plain(self.key) == plain(self.column)

    @property
    def share(self) -> float:
        """The share of our rows that find their value."""
        return float(np.isin(self.ours, self.theirs).mean())

    @property
    def n_found(self) -> int:
        """How many of our values are found."""
        return len(np.unique(self.theirs[self.theirs >= 0]))

    @property
    def trust(self) -> float:
        """Any small codes match a column that counts the rows, so that counts less."""
        if self.by_name:
            return 2 * self.share
        name = plain(self.column)
        if ROW_COUNTER.fullmatch(name):
            return self.share / 2
        return self.share * (1.1 if CODE_WORDS.search(name) else 1)


class Match(NamedTuple):
    """Rows that belong together have the same number. One of theirs may have -1."""

    keys: list
    columns: list
    ours: Numbers
    theirs: Numbers


def match(ours: pd.DataFrame, theirs: pd.DataFrame, what: str) -> Match:
    """Find the columns on which two tables join, by their names or by their values.

    Each key takes the column that fits it best. Those that the join does not need are
    then dropped, the weakest first, so that a misspelt name cannot spoil a good code.
    ``what`` is the other table's name in messages.
    """
    found = (_best_link(links, theirs, what) for links in all_links(ours, theirs))
    links = [link for link in found if link is not None]
    for link in sorted(
        links, key=lambda each: (each.share, each.by_name, each.n_found)
    ):
        others = [other for other in links if other is not link]
        if others and not _is_needed(link, others, theirs):
            links = others
    if links:
        our_rows, their_rows = _joined(links)
        if (their_rows >= 0).any():
            keys, columns = [k.key for k in links], [k.column for k in links]
            return Match(keys, columns, our_rows, their_rows)
    raise no_match(ours, theirs, what)


def no_match(ours: pd.DataFrame, theirs: pd.DataFrame, what: str) -> DataError:
    def sample(table: pd.DataFrame) -> str:
        firsts = [
            f"{name} ({listed(Values.of(column.dropna()).texts[:2])})"
            for name, column in table.iloc[:200, :12].items()
        ]
        return ", ".join(firsts) or "none"

    return DataError(
        f"no area of the table is in {what}. The table's keys are {sample(ours)}; the "
        f"columns of {what} are {sample(theirs)}. Give both the same codes or names"
    )


def all_links(ours: pd.DataFrame, theirs: pd.DataFrame) -> Iterator[list[Link]]:
    """For each key, its links with the columns that could hold it."""
    names = {plain(key) for key in ours}
    columns = {
        name: Values.of(column)
        for name, column in theirs.items()
        if plain(name) in names or not has_fractions(column)
    }
    for key, column in ours.items():
        own = Values.of(column)
        yield [Link(key, name, own.rows, own.find(v)) for name, v in columns.items()]


def has_fractions(column: pd.Series) -> bool:
    return column.dtype.kind == "f" and bool((column.dropna() % 1 != 0).any())


def _best_link(links: list[Link], theirs: pd.DataFrame, what: str) -> Link | None:
    def is_likely(link: Link) -> bool:
        if not link.n_found:
            return link.by_name
        column = theirs[link.column]
        fewest = min(int(link.ours.max()) + 1, column.nunique())
        if ROW_COUNTER.fullmatch(plain(link.column)) and column.isin([1, "1"]).any():
            fewest = column.nunique()  # or it would pass for any key coded 1, 2, 3
        return link.by_name or link.n_found >= max(fewest / 2, 1)

    links = list(filter(is_likely, links))
    if not links:
        return None
    best, *rest = sorted(links, key=lambda link: -link.trust)
    for rival in rest:
        differs = not np.array_equal(best.theirs, rival.theirs)
        is_place = 2 * best.n_found > len(theirs)
        if rival.trust == best.trust and differs and is_place:
            raise DataError(
                f"both {best.column!r} and {rival.column!r} in {what} could hold the "
                f"table's {best.key!r}; rename the right one to {best.key!r}"
            )
    return best


def _joined(links: Sequence[Link]) -> tuple[Numbers, Numbers]:
    """Number our combinations of several keys, and give theirs the same numbers."""
    n = len(links[0].ours)
    rows = np.zeros(n + len(links[0].theirs), np.intp)
    for link in links:
        values = np.r_[link.ours, link.theirs] + 1
        rows = pd.factorize(rows * (values.max() + 1) + values)[0]
    return rows[:n], np.where(rows[n:] <= rows[:n].max(), rows[n:], -1)


def _is_needed(link: Link, others: list[Link], theirs: pd.DataFrame) -> bool:
    """Whether a key adds to a join on the others."""
    ours_without, theirs_without = _joined(others)
    ours_with, theirs_with = _joined([link, *others])
    kinds = theirs[link.column].groupby(theirs_without).nunique()
    unclear = np.isin(ours_without, kinds.index[kinds > 1])
    if ours_with.max() > ours_without.max():  # it tells our rows apart, as a year does
        return link.by_name or bool(unclear.any())
    lost = np.isin(ours_without, theirs_without) & ~np.isin(ours_with, theirs_with)
    return bool(unclear.sum() > lost.sum())


def with_index(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """The table with its index among the columns, unless that only counts the rows."""
    if twice := table.columns[table.columns.duplicated()].tolist():
        raise DataError(f"there are two columns named {twice[0]!r} in {what}")
    result = pd.DataFrame(table).reset_index(drop=True)
    is_default = table.index.equals(pd.RangeIndex(len(table)))
    for level, name in enumerate(table.index.names):
        if name is None and not is_default:
            name = f"index {level + 1}" if level else "index"
        if name is not None and name not in result:
            result[name] = table.index.get_level_values(level)
    return result
