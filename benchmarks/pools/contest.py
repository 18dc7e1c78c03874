"""Every method in one contest on real places. This writes data/contest.csv.

The test is "next" of held_out.py, in every year that Denmark and Bavaria allow. It is
fair to all: no method sees the four years against which it is marked.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from . import held_out, real
from .arguments import RESULTS, parser_of

# Each model of held_out.py, and its name in the book.
METHODS = {
    **{name: name for name in ("national", "Chiang", "five-year Chiang")},
    **{name: name for name in (*held_out.ALONE, "around")},
    "plain": "pooled",
    "neighbours": "pooled + neighbours",
    "years": "pooled + years",
    "neighbours+years": "pooled + both",
}


def results(scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each sex and method of one country."""
    columns = {
        "error": scores["error"].abs(),
        "bias": scores["error"],
        "covers": 100 * scores["covered"],
        "width": scores["width"],
        "ok": 100 * scores["ok"].astype(float),
        "truth_error": np.sqrt(2 / np.pi) * scores["noise"],
    }
    rows = scores.assign(method=scores["Model"].map(METHODS), **columns)
    means = rows.groupby(["sex", "method"], sort=False)[list(columns)].mean()
    return means.round(3).round({"covers": 1, "ok": 1}).reset_index()


def main() -> None:
    parser = parser_of(__doc__, "data")
    parser.add_argument("--out", type=Path, default=RESULTS / "contest.csv")
    given = parser.parse_args()
    tables = []
    for name in real.COUNTRIES:
        places = real.country(given.data, name)
        scores = held_out.study(places, "next", models=list(METHODS))
        print(f"\n{name}", *held_out.report(scores), sep="\n", flush=True)
        tables.append(results(scores).assign(country=name).set_index("country"))
    pd.concat(tables).to_csv(given.out, lineterminator="\n")


if __name__ == "__main__":
    main()
