"""Pair the columns of deaths and exposure by the sex, year or age in their headers."""

from mortlib.read.columns.roles import Roles, several
from mortlib.read.common import words
from mortlib.read.layout.outline import Layout
from mortlib.read.terms.headers import Header, is_year
from mortlib.read.terms.labels import PLACED, read_label
from mortlib.read.terms.sexes import LETTERS, lettered_sexes, named_sex

Traits = dict[str, str]  # what a header says: sex, year, area, and _age


def pair_columns(layout: Layout, roles: Roles) -> list[tuple[Traits, dict[str, int]]]:
    """Give each series of counts: its traits, and its column for each measure."""
    columns = list(dict.fromkeys(j for js in roles.counts.values() for j in js))
    headers = {j: layout.headers[j] for j in columns}
    traits: dict[int, Traits] = {j: {} for j in columns}
    is_single = all(len(js) == 1 for js in roles.counts.values())

    sexes = _sexes(headers)
    years = {j: _year(header, is_single) for j, header in headers.items()}
    for j, header in headers.items():
        if sexes:
            traits[j]["sex"] = sexes[j]
        if all(years.values()):
            traits[j]["year"] = years[j]
        if header.age is not None:
            traits[j]["_age"] = header.age
    if is_single:
        said = [traits[j] for j in columns]
        shared = {k: v for k, v in said[0].items() if v == said[-1][k]}
        if len(columns) == 1 or shared.get("sex") == said[0].get("sex"):
            return [(shared, {m: js[0] for m, js in roles.counts.items()})]

    def clash() -> bool:
        return any(
            len({tuple(traits[j].items()) for j in js}) < len(js)
            for js in roles.counts.values()
        )

    if clash():
        common = set.intersection(*(set(header.parts) for header in headers.values()))
        for j, header in headers.items():
            traits[j]["area"] = _area(header, traits[j], roles.unnamed, common)
    is_uneven = layout.age is None and _are_uneven(list(traits.values()))
    if clash() or is_uneven or any(t.get("area") == "" for t in traits.values()):
        raise several(layout, roles)

    series: dict[tuple[tuple[str, str], ...], dict[str, int]] = {}
    for measure, js in roles.counts.items():
        for j in js:
            series.setdefault(tuple(traits[j].items()), {})[measure] = j
    complete = any(len(pair) == len(roles.counts) for pair in series.values())
    if not complete or (sexes and roles.sex is not None):
        raise several(layout, roles)
    return [(dict(key), pair) for key, pair in series.items()]


def _are_uneven(traits: list[Traits]) -> bool:
    """Where ages run across, each heading must span one whole run of them."""
    ages: dict[tuple[str, ...], set[float]] = {}
    for trait in traits:
        heading = tuple(value for name, value in trait.items() if name != "_age")
        label = read_label(trait["_age"])
        if label and label.kind in PLACED and label.kind != "rest":
            ages.setdefault(heading, set()).add(label.low)
    return len({frozenset(run) for run in ages.values()}) > 1


def _sexes(headers: dict[int, Header]) -> dict[int, str]:
    """The sex of each column, or nothing if they are not split by sex."""
    if any(header.sex in ("female", "male") for header in headers.values()):
        return {j: header.sex or "total" for j, header in headers.items()}
    letters = {
        j: next((word for word in header.rest if word in LETTERS), None)
        for j, header in headers.items()
    }
    meanings = lettered_sexes({letter for letter in letters.values() if letter})
    others_plain = all(letters[j] or not h.rest for j, h in headers.items())
    if others_plain and {"female", "male"} <= set(meanings.values()):
        return {j: meanings.get(letter or "", "total") for j, letter in letters.items()}
    return {}


def _year(header: Header, whole_part: bool) -> str:
    found = [part for part in header.parts if is_year(part)]
    if not found and not whole_part:
        return "-".join(word for word in header.rest if is_year(word))
    return found[0].removesuffix(".0") if found else ""


def _area(header: Header, traits: Traits, unnamed: bool, common: set[str]) -> str:
    """The part of a header that names no measure, sex, year or age."""
    if len(header.parts) == 1 and not unnamed:
        return ""
    return " ".join(
        part
        for part in header.parts
        if part not in (traits.get("year"), traits.get("_age"), *common)
        and not ("sex" in traits and named_sex(part) == traits["sex"])
        and not words.has(part, words.DEATHS | words.POPULATION | words.PERSON_YEARS)
        and not words.is_one_of(part, words.VALUE | words.AGE)
    )
