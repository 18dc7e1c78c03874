"""What should I not trust?"""

from typing import Any, NamedTuple

import pandas as pd

from ...matching import written
from ...models.status import DOUBTFUL
from ...read.common.remarks import counted
from ..findings import Findings
from . import prose


class Cause(NamedTuple):
    heading: str
    cause: str
    names: list[str]


class Trust(NamedTuple):
    sentence: str
    tally: list[tuple[float, float, str, str]]  # left edge, width, class and label
    causes: list[Cause]
    unmatched: list[tuple[str, list[str]]]
    few: bool  # whether any figure on the page has the mark for very few deaths
    borrowed: str


def answer(found: Findings) -> Trust:
    rows = found.areas.rows
    n, doubtful = len(rows), int((rows["kind"] == DOUBTFUL).sum())
    missing = int(rows["value"].isna().sum())
    parts = [
        (n - doubtful - missing, "sound", "passed the checks"),
        (doubtful, "doubtful", f"{'is' if doubtful == 1 else 'are'} doubtful"),
        (missing, "blank", "cannot be given"),
    ]
    tally, left = [], 0.0
    for count, shade, words in parts:
        if count:
            width = round(100 * count / n, 2)
            tally.append((round(left, 2), width, shade, f"{count:,} {words}"))
            left += width
    said = f"Of {counted(n, 'estimate')}, {prose.joined([t[-1] for t in tally])}."
    if not doubtful + missing:
        said = {1: "The estimate", 2: "Both estimates"}.get(n, f"All {n:,} estimates")
        said += " passed the checks."
    elif n == 1:
        said = f"The estimate {'is doubtful' if doubtful else 'cannot be given'}."
    causes = [
        Cause(f"{kind} ({len(some):,})", str(cause), _names(found, some))
        for (kind, cause), some in sorted(
            rows[rows["cause"] != ""].groupby(["kind", "cause"]),
            key=lambda group: -len(group[1]),
        )
    ]
    few = found.areas.few.any(axis=None) and not found.args.withhold
    return Trust(said, tally, causes, _unmatched(found), bool(few), _borrowed(found))


def _unmatched(found: Findings) -> list[tuple[str, list[str]]]:
    """What did not match, with the name beside any code that is one of our areas'."""
    names = {}
    for key in found.fitted.place_keys:
        codes = found.areas.table[key].map(written)
        pairs = found.areas.rows[["label"]].assign(code=codes).drop_duplicates()
        for label, code in pairs.drop_duplicates("code", keep=False).to_numpy():
            names[code] = label if code in label else f"{label} ({code})"
    return [(what, [names.get(x, x) for x in some]) for what, some in found.unmatched]


def _borrowed(found: Findings) -> str:
    covariates = prose.joined(
        [prose.key_name(str(name)) for name in found.fitted.covariates]
    )
    sources = [
        (found.args.map, "from its neighbours"),
        (found.args.over, "from its own other years"),
        (covariates, f"from areas that are like it in {covariates}"),
    ]
    return prose.joined([words for is_used, words in sources if is_used])


def _names(found: Findings, rows: pd.DataFrame) -> list[str]:
    """Such as 'Aby (females in 2018 and 2019)', with the largest areas first."""
    years: dict[tuple[int, str], dict[str, list[str]]] = {}
    row: Any
    for row in rows.sort_values("exposure", ascending=False).itertuples():
        by_sex = years.setdefault((row.area, row.label), {})
        by_sex.setdefault(row.sex, []).append(row.period)
    names = []
    for (_, label), by_sex in years.items():
        sexes: dict[str, list[str]] = {}
        for sex in filter(by_sex.__contains__, found.sexes):
            when = prose.periods(found, by_sex[sex]) * (len(found.periods) > 1)
            sexes.setdefault(when, []).append(prose.sex_name(sex))
        details = "; ".join(
            ", ".join(filter(None, [prose.joined(who) * (len(found.sexes) > 1), when]))
            for when, who in sexes.items()
        )
        names.append(f"{label} ({details})" if details else label)
    return names
