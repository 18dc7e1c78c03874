"""Stack the rows of several sources into one table."""

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.overlaps import resolve_overlaps
from mortlib.read.report import Report, listed
from mortlib.read.rows import keys_of, n_groups
from mortlib.read.spellings import unify_spellings
from mortlib.read.tidy import Part


def stack(parts: list[Part], report: Report) -> pd.DataFrame:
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
            report.add(
                "Keys that not every file has were left out", f"{key}, not in {names}"
            )
        else:
            raise DataError(
                f"The files cannot be stacked: {names} lacks the key {key!r}. Give "
                f"every file that column, or drop it: columns={{'ignore': [{key!r}]}}."
            )
    _compare_queries(parts, report)
    unify_spellings(rows, ["lower", "upper"])
    return resolve_overlaps(rows, report)


def _compare_queries(parts: list[Part], report: Report) -> None:
    """Downloads of different ages are meant to be one schedule, so should match."""
    queries = [part for part in parts if part.context.publisher == "wonder"]
    ages: dict[frozenset[tuple[str, str]], set[float]] = {}
    for part in queries:
        query = frozenset(part.context.keys.items())
        ages.setdefault(query, set()).update(part.rows["lower"].unique())
    if len(ages) > 1 and not set.intersection(*ages.values()):
        settings = frozenset.union(*ages) - frozenset.intersection(*ages)
        report.add(
            "Downloads of different ages also differ in their queries",
            ", ".join(f"{key} {value[:40]}" for key, value in sorted(settings)[:6]),
        )
