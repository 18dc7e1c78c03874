"""Decide which columns hold the ages, the sex, the deaths and the exposure."""

import math
import re
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from mortlib.errors import DataError
from mortlib.read.common import words
from mortlib.read.common.cells import Cell, column_letters, distinct, each, to_column
from mortlib.read.common.options import Options
from mortlib.read.common.remarks import listed, quoted
from mortlib.read.common.rows import COLUMNS, n_groups
from mortlib.read.layout.body import ONES, SEX_HEADINGS
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import Context
from mortlib.read.terms.headers import Header, is_year, names_age, read_header
from mortlib.read.terms.labels import PLACED, kind_of, read_label, start_of
from mortlib.read.terms.numbers import is_number, is_value
from mortlib.read.terms.sexes import named_sex

MEASURES = ("deaths", "exposure")
RECORDS = "If each row is one death, give `records`."
INITIALS = {"deaths": ("D", "d"), "exposure": ("N", "E", "P", "Persons", "persons")}


@dataclass
class Roles:
    """Column numbers by role. ``spare`` columns may yet be keys."""

    age: int | None = None
    upper: int | None = None
    sex: int | None = None
    caveat: int | None = None
    ignored: list[int] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)  # deaths_min and deaths_max
    counts: dict[str, list[int]] = field(default_factory=dict)
    measure: int | None = None  # says of each row whether it is deaths or exposure
    measures: dict[Cell, str] = field(default_factory=dict)  # by that column's cells
    unnamed: bool = False  # the counts' headers do not say what they count
    keys: list[int] = field(default_factory=list)  # spare columns that surely are
    spare: list[int] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)  # counts, perhaps, but not read


class RoleFinder:
    """Gives roles to the columns one by one; ``free`` holds those still without."""

    def __init__(self, layout: Layout, context: Context, options: Options) -> None:
        self.layout, self.context, self.options = layout, context, options
        self.headers = layout.headers
        self.free = list(layout.headers)
        self._samples: dict[int, list[Cell]] = {}

    def find(self, wanted: str | None) -> Roles:
        """Find both measures, or only the ``wanted`` one."""
        roles = Roles()
        roles.ignored = self._take(self._named("ignore"))
        said = self._take(self._named("measure"))
        roles.keys = self._take(self._named("keys") or self._result_keys())
        counts = {m: self._named(m) for m in MEASURES if wanted in (None, m)}
        self._take([j for columns in counts.values() for j in columns])
        if self.layout.age is not None:
            roles.age, roles.upper = self._ages(self.layout.age)
        roles.sex = self._sex()
        hidden = [self._called("deaths_min"), self._called("deaths_max")]
        if all(hidden):
            roles.hidden = self._take([hidden[0][0], hidden[1][0]])

        if self.options.records and not counts["deaths"]:
            counts["deaths"] = self._take(self._called("deaths")) or self._ones()
        headed = {
            m: [] if self.options.records or said else self._headed(m) for m in MEASURES
        }
        self._take(headed["deaths"] + headed["exposure"])
        roles.counts = {m: found for m in counts if (found := counts[m] or headed[m])}
        if said or not roles.counts:
            if any(headed.values()):
                raise self._lacks(wanted)
            self._unnamed_counts(roles, wanted, said)
        last = max(j for js in roles.counts.values() for j in js)
        caveats = self._take([j for j in self._called("caveat") if j > last])
        roles.caveat = caveats[0] if caveats else None
        spare = [self.headers[j] for j in self.free]
        if not any(counts.values()) and any(h.age and not h.derived for h in spare):
            raise several(self.layout, roles)
        roles.spare = sorted(self.free + roles.keys)
        if not any(counts.values()):
            roles.strays = self._strays(roles)
        return roles

    def sample(self, j: int) -> list[Cell]:
        """Some of a column's different cells, blanks aside."""
        if j not in self._samples:
            cells = distinct(self.layout.body[j])[:300]
            self._samples[j] = [cell for cell in cells if cell != ""]
        return self._samples[j]

    def _ones(self) -> list[int]:
        """Add a column that counts each row as one death."""
        self.headers[ONES] = read_header(("deaths",))
        ones = to_column(np.zeros(len(self.layout.body), int), ["1"])
        self.layout.body = self.layout.body.copy(deep=False)
        self.layout.body[ONES] = ones
        return [ONES]

    def _take(self, columns: list[int]) -> list[int]:
        self.free = [j for j in self.free if j not in columns]
        return columns

    def _called(self, name: str) -> list[int]:
        return [j for j in self.free if words.snake(self.headers[j].name) == name]

    def _named(self, role: str) -> list[int]:
        """The columns that the caller gave this role; an exact match comes first."""
        found = []
        for name in self.options.names(role):
            headers = self.headers.items()
            exact = [
                j for j, h in headers if " ".join(name.split()) in (h.name, *h.parts)
            ]
            near = [
                j
                for j, h in headers
                if words.snake(name) == (words.snake(h.name) or f"column_{j + 1}")
            ]
            letters = self.options.letters(name, role)
            if not any(name in row for row in self.layout.header_rows):
                own = (j for j in self.headers if j >= 0)
                near = near or [j for j in own if j + self.layout.left in letters]
            if exact or near:
                self.options.found.add(name)
            found += exact or near
        return list(dict.fromkeys(found))

    def _result_keys(self) -> list[int]:
        """A result read again has its keys before ``lower``, whatever their names."""
        if self.context.publisher != "mortlib" or "keys" in self.options.columns:
            return []
        before = takewhile(lambda j: self.headers[j].name != "lower", self.free)
        names = {j: self.headers[j].name for j in before}
        keys = [j for j, name in names.items() if name == words.snake(name)]
        keys = [j for j in keys if names[j] not in ("", "index", *COLUMNS)]
        # The user may have added the ages' labels, or their rates.
        sure = [j for j in keys if not self._may_be_added(j)]
        body, lower = self.layout.body, self._called("lower")
        if n_groups(body, sure + lower) == len(body):
            keys = [
                j for j in keys if n_groups(body, [*sure, j]) == n_groups(body, sure)
            ]
        return [j for j in keys if names[j] != "sex"]

    def _may_be_added(self, j: int) -> bool:
        header, cells = self.headers[j], self.sample(j)
        if any(is_number(cell) and not str(cell).isdigit() for cell in cells):
            return header.derived or names_age(header.name)
        return names_age(header.name) and all(kind_of(c) in PLACED for c in cells)

    def _ages(self, found: int) -> tuple[int, int | None]:
        chosen = self._named("lower") or self._named("age")
        tops = self._named("upper")
        if self.context.publisher == "mortlib" and not chosen:
            chosen, tops = self._called("lower"), tops or self._called("upper")
        usual = [j for j in self.free if names_age(self.headers[j].own)]
        usual = [j for j in usual if self.headers[j].measure != "exposure"]
        usual = [j for j in usual if not words.has(self.headers[j].own, words.BY)]
        usual += [j for j in self.free if self._labels_ages(j)]
        candidates = list(dict.fromkeys([found, *usual]))

        def bounds(ends: frozenset[str]) -> list[int]:
            return [
                j
                for j in self.free
                if words.has(self.headers[j].name, ends)
                and (j in candidates or words.is_one_of(self.headers[j].name, ends))
                and all(map(_is_whole_age, self.sample(j)))
            ]

        if chosen:
            age = chosen[0]
            if not tops and self._named("lower"):
                tops = bounds(words.TO)
        else:
            age = max(candidates, key=self._merit)
            starts = [j for j in bounds(words.FROM) if self._starts_groups(j, age)]
            spelt = [j for j in candidates if starts and self._spells_out(j, starts[0])]
            if spelt and not tops:
                age = max(spelt, key=self._merit)
                self._take(starts + bounds(words.TO))
            elif starts and (tops := tops or bounds(words.TO)):
                age = starts[0]
        for j in candidates:
            same_name = self.headers[j].own == self.headers[age].own
            if same_name and not self._same_cells(j, age):
                raise DataError(
                    f"{self.layout.name} has several columns of ages called "
                    f"{quoted(self.headers[j].own)}, as if tables stood side by side."
                )
        plain = self._called("lower") + self._called("upper")
        self._take([age, *candidates, *tops, *plain])
        return age, (tops[0] if tops else None)

    def _labels_ages(self, j: int) -> bool:
        """Whether a column such as 'agelabel' or 'group' spells out the age groups."""
        name, kinds = self.headers[j].name, [kind_of(c) for c in self.sample(j)]
        is_named = words.fold(name).startswith("age") or words.has(name, words.GROUP)
        return is_named and "range" in kinds and None not in kinds

    def _spells_out(self, labels: int, starts: int) -> bool:
        """Whether labels name the same groups as the bounds, the open one included."""
        body, found = self.layout.body, map(read_label, self.sample(labels))
        is_open = any(label and label.high == math.inf for label in found)
        own, other = (each(body[j], start_of, float) for j in (labels, starts))
        return labels != starts and is_open and not (abs(own - other) > 0).any()

    def _starts_groups(self, j: int, age: int) -> bool:
        """Whether a column called 'lower' bounds the ages, and not some estimate."""
        if j == age or words.has(self.headers[j].name, words.AGE):
            return True
        body = self.layout.body
        own, other = (each(body[k], start_of, float) for k in (j, age))
        return bool((own == other).mean() > 0.5)

    def _merit(self, j: int) -> tuple[bool, bool, int, int]:
        """Prefer ages that can be read, labels to codes, and fine groups to coarse."""
        kinds = [kind_of(cell) for cell in self.sample(j)]
        readable = 2 * kinds.count(None) < len(kinds)
        is_label = not words.has(self.headers[j].name, words.CODE)
        placed = len(kinds) - sum(map(kinds.count, (None, "total", "unknown")))
        return readable, is_label, placed, -kinds.count("bare")

    def _same_cells(self, j: int, k: int) -> bool:
        a, b = (each(self.layout.body[i], words.fold, object) for i in (j, k))
        return j == k or bool((a == b).all())

    def _sex(self) -> int | None:
        def says_sex(j: int) -> bool:
            sexes = {named_sex(str(cell)) for cell in self.sample(j)}
            return None not in sexes and bool(sexes - {"total"})

        named = self._named("sex")
        usual = [
            j
            for j in self.free
            if words.has(self.headers[j].name, words.SEX)
            and not (self.headers[j].measure or self.headers[j].derived)
            and not (self.headers[j].sex or self.headers[j].age)
            and self.sample(j)
        ]
        in_words = [j for j in self.free if says_sex(j)]
        in_letters = [j for j in self.free if set(self.sample(j)) == {"F", "M"}]
        best = named or [j for j in usual if j in in_words] or usual or in_words
        best = best or in_letters
        self._take([*best, *usual, SEX_HEADINGS])
        return best[0] if best else None

    def _is_numeric(self, j: int) -> bool:
        return any(map(is_value, self.sample(j))) or not self.sample(j)

    def _headed(self, measure: str) -> list[int]:
        """The columns whose headers say that they count this measure."""
        found = [j for j in self.free if self.headers[j].measure == measure]
        found = [j for j in found if self._is_numeric(j) or not self.headers[j].rest]
        if any(map(self._is_numeric, found)):
            found = [j for j in found if self._is_numeric(j)]
        ages = {j: kind_of(age) for j in found if (age := self.headers[j].age)}
        if set(ages.values()) == {"total"}:  # it belongs to the bare ages beside it
            found = [j for j in found if j not in ages]
        self._take(found)
        if self.layout.age is None:
            found = [j for j in found if self.headers[j].age is not None]
        exact = [
            j for j in found if words.has(self.headers[j].name, words.PERSON_YEARS)
        ]
        found = exact or found
        plain = [j for j in found if not self.headers[j].rest]
        if plain and not any(_is_marked(self.headers[j]) for j in found):
            return plain
        initials = [j for j in self.free if self.headers[j].name in INITIALS[measure]]
        has_deaths = any(
            h.measure == "deaths" or h.name in INITIALS["deaths"]
            for h in self.headers.values()
        )
        return found or (initials if has_deaths else [])

    def _unnamed_counts(
        self, roles: Roles, wanted: str | None, named: list[int]
    ) -> None:
        """Take columns such as 'Value', 'Female' or '2019' for the counts."""
        if self.context.caveat and self.context.publisher is None:
            raise DataError(f"{self.layout.name} cannot serve: {self.context.caveat}.")
        columns = next(iter(roles.counts.values()), None) or self._value_columns()
        self._take(columns)
        roles.unnamed = True
        found = {j: self._measures_in(j, bool(named)) for j in named or self.free}
        if any(found.values()):
            roles.measure, roles.measures = max(found.items(), key=lambda x: len(x[1]))
        said = self.context.measure
        if columns and roles.measure is not None:
            self._take([roles.measure])
            roles.counts = {m: columns for m in MEASURES if wanted in (None, m)}
        elif said == "rate":
            raise DataError(
                f"{self.layout.name} holds rates, by its title, and counts are needed. "
                "If it does hold counts, name them with `columns`.",
                columns={wanted or "deaths": ...},
            )
        elif wanted and said and said != wanted:
            raise DataError(
                f"{self.layout.name} holds {said}, by its title, but was given as "
                f"{wanted}. The deaths come first, and the population is `exposure`. "
                "If the title misleads, give `columns`.",
                exposure=...,
                columns={wanted: ...},
            )
        elif columns and (measure := wanted or said):
            roles.counts = {measure: columns}
        elif any(_is_crossed(self.headers[j]) for j in columns) or len(columns) == 1:
            raise DataError(
                f"{self.layout.name} does not say whether its numbers are deaths or "
                "people. If all are deaths, give the population with `exposure`. If "
                "one column says what each row counts, name it with `columns`. The "
                f"columns are {self.layout.found()}. {RECORDS}",
                columns={"measure": ...},
                records=True,
                exposure=...,
            )
        else:
            raise self._lacks(wanted)

    def _value_columns(self) -> list[int]:
        headers = self.headers
        if self.layout.age is None:
            return [j for j in self.free if headers[j].age and not headers[j].derived]
        numeric = [
            j
            for j in self.free
            if j >= 0 and headers[j].name and self.sample(j) and self._is_numeric(j)
        ]
        plain = [j for j in numeric if not headers[j].derived]
        if crossed := [j for j in plain if _is_crossed(headers[j])]:
            totals = [j for j in plain if j not in crossed and _is_total(headers[j])]
            return sorted(crossed + totals)
        if values := [j for j in plain if words.is_one_of(headers[j].own, words.VALUE)]:
            return values
        others = [j for j in plain if not names_key(headers[j].name)]
        if len(others) < 2:
            return others
        # A column for each area. Here SE and TX are states, not statistics.
        return [
            j
            for j in numeric
            if not words.is_one_of(headers[j].name, words.PLACE)
            and not words.has(headers[j].name, words.YEAR | words.CODE | {"date"})
            and (j in plain or len(headers[j].name) == 2)
        ]

    def _strays(self, roles: Roles) -> list[int]:
        """Columns of numbers among the counts, whose headers could not be read."""
        read = [j for columns in roles.counts.values() for j in columns]
        is_crossed = roles.unnamed and any(_is_crossed(self.headers[j]) for j in read)
        if self.layout.age is not None and not is_crossed:
            return []
        settled = read + self._named("ignore")
        return [
            j
            for j, header in self.headers.items()
            if j in self.free or (header.measure in roles.counts and j not in settled)
            if header.name and not (header.derived or names_key(header.name))
            if any(map(is_number, self.sample(j)))
        ]

    def _measures_in(self, j: int, is_named: bool) -> dict[Cell, str]:
        """Those cells of a column, if any, that mark a row as deaths or exposure."""
        given = self.options.recode.get("measure", {})
        if found := {
            c: str(given[c]) for c in self.sample(j) if given.get(c) in MEASURES
        }:
            is_named = True
        cells = [cell for cell in self.sample(j) if cell not in given]
        headers = {c: read_header((re.sub(r"^\S+:\s", "", str(c)),)) for c in cells}
        for measure in (m for m in MEASURES if m not in found.values()):
            kin = [cell for cell, h in headers.items() if h.measure == measure]
            plain = [c for c in kin if not headers[c].rest]  # not 'Infant deaths'
            if len({words.fold(cell) for cell in plain or kin}) == 1:
                found |= dict.fromkeys(plain or kin, measure)
        is_known = all(c in found or h.derived for c, h in headers.items())
        if is_named and not found:
            raise DataError(
                f"{self.layout.name} has the measures {listed(cells)}. Say which is "
                "'deaths' and which is 'exposure', with `recode`.",
                recode={"measure": {...: ...}},
            )
        return found if is_named or is_known or len({*found.values()}) == 2 else {}

    def _lacks(self, wanted: str | None) -> DataError:
        advice = "Name the counts, by header or by letter, with `columns`."
        if wanted is None:
            advice += " If the population is in another file, add `exposure`."
        if wanted != "exposure" and self.layout.age is not None:
            advice += f" {RECORDS}"
        return DataError(
            f"{self.layout.name} has no column of {wanted or 'deaths or exposure'} "
            f"among {self.layout.found()}. {advice}",
            records=True,
            columns={m: ... for m in MEASURES if wanted in (None, m)},
            exposure=...,
        )


def names_key(name: str) -> bool:
    return words.has(name, words.YEAR | words.PLACE | words.CODE | words.CAUSE)


def _is_whole_age(cell: Cell) -> bool:
    return (
        kind_of(cell) is not None
        or (isinstance(cell, str) and not is_number(cell))
        or (str(cell).isdigit() and len(str(cell)) <= 4)
    )


def _is_marked(header: Header) -> bool:
    """Whether a header has a sex's initial, as 'deaths_f' does."""
    return len(header.rest) == 1 and header.rest[0] in ("m", "f", "h", "w")


def _is_total(header: Header) -> bool:
    return header.sex == "total" or words.fold(header.own) == "t"


def _is_crossed(header: Header) -> bool:
    by_letter = words.fold(header.own) in ("f", "m", "h", "w")
    by_sex = header.sex in ("female", "male")
    return by_sex or by_letter or any(map(is_year, header.parts))


def several(layout: Layout, roles: Roles) -> DataError:
    """The error for count columns that cannot be told apart. It picks none of them."""
    if layout.age is None:
        text = (
            "has ages across its columns, in blocks that cannot be told apart."
            f"{_blocks(layout)} Give the letters of the counts that you want"
        )
    else:
        found = (
            f"{measure} in {listed(layout.headers[j].name for j in columns)}"
            for measure, columns in roles.counts.items()
        )
        text = (
            f"has several columns that could be the counts: {'; '.join(found)}. Choose "
            "those that count everyone, one for each sex or year, by header or letter"
        )
    return DataError(
        f"{layout.name} {text}, with `columns`.",
        columns=dict.fromkeys(roles.counts, ...),
    )


def _blocks(layout: Layout) -> str:
    """List the runs of ages by their letters. A run ends where an age comes again."""
    runs: list[dict[int, str]] = [{}]
    for j, header in layout.headers.items():
        if header.age is not None:
            ages = list(runs[-1].values())
            if header.age in ages and header.age != ages[-1]:  # sexes may share an age
                runs.append({})
            runs[-1][j] = header.age
    text = ""
    for first, *_, last in (run for run in runs if len(run) > 2 and len(runs) > 1):
        a, z = (column_letters(j + layout.left) for j in (first, last))
        start, end = (quoted(layout.headers[j].name) for j in (first, last))
        text += f" {a}:{z} is {start} to {end}."
    return text
