"""How many deaths and people a run used, so that they can be checked at the source."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..areas.stacks import Areas
from ..checks import N_AGES
from ..counts import bounded_deaths, group_label
from ..read.common.remarks import counted


@dataclass(frozen=True)
class Used:
    deaths: float  # those that are published
    hidden: int  # how many counts are known only to lie in a range
    hidden_up_to: int  # the greatest count that the publisher hides, or 0
    exposure: float
    first_age: float
    end_age: float

    @classmethod
    def of(cls, areas: Areas, rows: pd.DataFrame, hidden_up_to: int) -> "Used":
        """The counts of these ``rows`` of the results, with nobody counted twice."""
        rows = rows[~rows["is_total"]]
        is_both = rows["sex"] == "total"
        if set(rows["sex"]) >= {"female", "male"}:
            is_split = (
                (~is_both).groupby([rows["area"], rows["period"]]).transform("sum")
            )
            rows = rows[~is_both | (is_split < 2)]
        is_counted = areas.keys.index.isin(rows.index)
        deaths, hidden, exposure, ages = 0.0, 0, 0.0, []
        for kind, _, counts in areas.stacks(
            np.where(is_counted, "counted", "").tolist()
        ):
            for part in (counts.parts or [counts]) if kind else []:
                low, high, people = bounded_deaths(part)
                deaths += low[low == high].sum()
                hidden += int((low < high).sum())
                exposure += float(people.sum())
                used = people.any(axis=0)
                ages += [*part.lower[used], *part.upper[used]]
        return cls(deaths, hidden, hidden_up_to, exposure, min(ages), max(ages))

    @property
    def leaves_out_ages(self) -> bool:
        return self.first_age > 0 or self.end_age < N_AGES

    @property
    def ages(self) -> str:
        if not self.leaves_out_ages:
            return "all ages"
        return f"ages {group_label(self.first_age, self.end_age)}"

    def in_words(self) -> str:
        people = f"{self.exposure:,.0f} person-years"
        if not self.hidden:
            return f"{counted(round(self.deaths), 'death')} in {people}"
        published = counted(round(self.deaths), "published death")
        return f"{published} and {counted(self.hidden, 'hidden count')}, in {people}"
