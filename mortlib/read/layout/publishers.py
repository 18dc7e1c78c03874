"""What a table's titles and footer say of it, in its publisher's own way."""

import re
from collections import Counter
from dataclasses import dataclass, field

from mortlib.errors import DataError
from mortlib.read.common import words
from mortlib.read.common.rows import COLUMNS
from mortlib.read.layout.outline import Layout
from mortlib.read.terms.headers import is_year, read_header
from mortlib.read.terms.sexes import named_sex

WONDER_AGES = re.compile(
    r"((five|ten)-year |infant )?age groups? code|single-year ages"
)
WONDER_SETTING = re.compile(
    r"age group|single-year ages|^(group by|show |calculate|rate options|title|"
    r"standard population|population option|do not include)"
)
WONDER_CODE_WIDTHS = {"county_code": 5, "state_code": 2}
HMD_TITLE = re.compile(
    r"(.+?), +(deaths|exposures? to risk|population size|death rates|life tables?"
    r"|life expectancy|births)\b(.*last modified.*| \((?:period|cohort) \d+x\d+.*)",
    re.IGNORECASE,
)

ON_ONE_DAY = (
    "the exposure is the HMD's Population file, which counts people on 1 January "
    "(give its Exposures file)"
)


@dataclass
class Context:
    """Facts that hold for a whole table."""

    publisher: str | None = None  # 'wonder', 'hmd', or 'mortlib' for our own result
    keys: dict[str, str] = field(default_factory=dict)
    measure: str | None = None  # what columns such as 'Female' and 'Male' count
    suppressed: tuple[float, float] | None = None
    omits: set[str] = field(default_factory=set)  # rows: 'zero' or 'suppressed'
    in_thousands: bool = False
    basis: str | None = None  # 'period' or 'cohort'
    caveat: str = ""
    partial_years: list[str] = field(default_factory=list)
    months: Counter[tuple[str, str]] = field(default_factory=Counter)  # of records
    facts: dict[str, str] = field(default_factory=dict)  # constants other than keys
    lines: dict[str, str] = field(default_factory=dict)  # titles such as 'Region: Elm'
    person_years: bool = False  # the exposure is headed so, and not as a population
    shows_zero: bool = False  # some count of deaths is 0


def read_context(layout: Layout) -> Context:
    names = [words.fold(header.name) for header in layout.headers.values()]
    if set(COLUMNS) <= set(names):
        return Context("mortlib")
    has_query = any(words.fold(x).startswith("query parameters") for x in layout.footer)
    is_marked = "notes" in names or any("year" in n and "age" in n for n in names)
    if has_query or (is_marked and any(map(WONDER_AGES.match, names))):
        return _wonder(layout.footer)
    for title in layout.titles:
        if match := HMD_TITLE.match(title):
            return _hmd(layout.name, *match.groups())
    context = _titles(layout)
    if {"year", "age", "female1", "female2"} <= set(names):  # as R's readHMD saves it
        context.caveat = ON_ONE_DAY
    return context


def _wonder(footer: list[str]) -> Context:
    context = Context("wonder", suppressed=(1, 9))
    query = _query(footer)
    if query:
        context.keys["sex"] = "total"
    if any(re.match("Dataset:.* through last", line, re.I) for line in footer):
        context.facts["year"] = "partial"  # unless the query or a column says which
    for name, value in query.items():
        setting, values = words.fold(name), [v.strip() for v in value.split(";")]
        if setting in ("show zero values", "show suppressed"):
            if words.fold(value) == "false":
                context.omits.add(setting.split()[1])
        elif setting in ("sex", "gender"):
            context.keys["sex"] = named_sex(value) or "total"
        elif setting in ("year/month", "year", "years"):
            context.keys["year"] = _period(values)
            years = re.findall(r"[a-z]\.?,? (\d{4})|(\d{4})/\d\d", value)  # of months
            months = Counter(map("".join, years))
            context.partial_years = [year for year, n in months.items() if n < 12]
        elif setting.endswith("states"):
            place = re.fullmatch(r"([^;]+) \((\d\d|\d{5})\)", value)
            key = "county" if place and len(place[2]) == 5 else "state"
            context.keys[key] = place[1] if place else value
            if place:
                context.keys[f"{key}_code"] = place[2]
        elif not WONDER_SETTING.search(setting) and words.fold(value) != "all":
            context.keys[words.snake(name)] = value
    return context


def _query(footer: list[str]) -> dict[str, str]:
    """The query's parameters, whose long values WONDER wraps over several lines."""
    query: dict[str, str] = {}
    lines = iter(footer)
    any(words.fold(line).startswith("query parameters") for line in lines)  # skip to it
    name = None
    for line in lines:
        if line.startswith("---"):
            break
        if match := re.fullmatch(r"([^\W_][^:;(]{1,50}): (.+)", line):
            name = match[1]
            query[name] = match[2]
        elif name:
            query[name] += " " + line
    return query


def _period(values: list[str]) -> str:
    if len(values) > 1 and all(re.fullmatch("[0-9]{4}", value) for value in values):
        first, last = int(values[0]), int(values[-1])
        if last - first + 1 == len(values):
            return f"{first}-{last}"
    return "; ".join(values)


def _hmd(name: str, country: str, content: str, rest: str) -> Context:
    measure = {"deaths": "deaths", "exposure": "exposure", "populati": "exposure"}.get(
        content.lower()[:8]
    )
    if measure is None or "lexis" in rest.lower():
        held = "counts by Lexis triangle" if measure else content.lower()
        raise DataError(
            f"{name} holds {held}, not deaths or exposure by age. Give the HMD's "
            "Deaths file, with its Exposures file as `exposure`.",
            exposure=...,
        )
    context = Context("hmd", {"country": country}, measure)
    context.basis = "cohort" if "cohort" in rest.lower() else "period"
    context.caveat = ON_ONE_DAY if content.lower() == "population size" else ""
    return context


def _titles(layout: Layout) -> Context:
    context = Context()
    corner = [] if layout.age is None else [layout.headers[layout.age].name]
    measures = set()
    for title in layout.titles + corner:
        tokens = set(words.tokens(title))
        measures |= {read_header((token,)).measure for token in tokens}
        measures |= {"rate"} if tokens & words.RATES else set()
        context.in_thousands |= words.in_thousands(title)
        if line := re.fullmatch(r"([^:]{1,50}?) ?:,? *(.+)", title):
            context.lines[line[1]] = line[2]
        name, value = ["", *re.split(r"[:,]+ *", title, maxsplit=1)][-2:]
        sex = named_sex(value)
        if sex and (words.has(name, words.SEX) or (not name and sex != "total")):
            context.keys["sex"] = sex
        if words.is_one_of(name, words.YEAR) and is_year(value):
            context.keys["year"] = value
        elif value and (not name or (len(words.tokens(name)) < 4 and ":" in title)):
            # A line with no name counts as a column with no header.
            context.facts[words.snake(name) or f"column_0{len(context.facts)}"] = value
    measures.discard(None)
    if len(measures) == 1:
        context.measure = measures.pop()
    elif "rate" in measures:
        context.measure = "rate"
    return context
