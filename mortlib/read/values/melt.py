"""Turn the body of one table into tidy rows: keys, bounds and counts."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import key_values
from mortlib.read.columns.roles import Roles
from mortlib.read.columns.series import pair_columns
from mortlib.read.common import words
from mortlib.read.common.cells import distinct, each, first_row, mapped
from mortlib.read.common.options import Options
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import COUNTS, group_ids, keys_of, unify_spellings
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import Context
from mortlib.read.terms.headers import is_year
from mortlib.read.terms.labels import PLACED, Label, kind_of
from mortlib.read.terms.numbers import is_value, to_bound
from mortlib.read.terms.sexes import read_sexes
from mortlib.read.values.age_column import label_of, row_labels
from mortlib.read.values.ages import AgeReader, top_of_published
from mortlib.read.values.count_columns import CountReader

AVERAGES = ("median age", "average age", "mean age")


def drop_comments(
    layout: Layout, roles: Roles, context: Context, options: Options
) -> None:
    """Drop rows with neither an age nor a count, average ages, and WONDER's totals."""
    body = layout.body
    keep = np.ones(len(body), bool)
    if roles.age is not None:
        keep = each(body[roles.age], lambda c: kind_of(options.age(c)) in PLACED, bool)
        others = np.flatnonzero(~keep)
        for j in (j for columns in roles.counts.values() for j in columns):
            keep[others] |= each(body[j].iloc[others], is_value, bool)
        keep &= ~each(body[roles.age], lambda c: words.fold(c) in AVERAGES, bool)
    if context.publisher == "wonder":
        for j, header in layout.headers.items():
            if words.fold(header.name) == "notes":
                keep &= ~each(body[j], words.is_total, bool)
    if not keep.any():
        raise DataError(f"{layout.name} has a header, but no rows of counts by age.")
    layout.body = body[keep]


@dataclass
class Tidier:
    """Reads the body of one table, once its columns have their roles."""

    layout: Layout
    roles: Roles
    context: Context
    options: Options
    remarks: Remarks

    def tidy(self, keys: dict[str, int]) -> pd.DataFrame:
        """Give a row for each count. Totals and unknown ages have no bounds."""
        name = self.layout.name
        rows, labels = self._melt(keys)
        self._add_fixed_keys(rows)
        unify_spellings(rows, ["_label"])
        codes = rows.pop("_label").to_numpy()
        kinds = np.array([label.kind for label in labels], dtype=object)
        rows["_kind"] = pd.Categorical(kinds).take(codes)
        schedules = group_ids(rows, keys_of(rows))
        ages = AgeReader(name, self.options.last_open, self.remarks)
        if self.context.publisher is not None:  # these mark their open groups
            ages.last_open = False
        rows[["lower", "upper"]] = ages.bounds(labels, codes, schedules)
        is_rest = (rows["_kind"] == "rest").to_numpy()
        if is_rest.any():
            rows.loc[is_rest, "lower"] = top_of_published(rows, schedules)[is_rest]
            rows.loc[is_rest, "upper"] = math.inf
        return rows

    def _melt(self, keys: dict[str, int]) -> tuple[pd.DataFrame, list[Label]]:
        """Stack the series of counts, with ``_label`` pointing into the age labels."""
        layout, roles, body = self.layout, self.roles, self.layout.body
        series = pair_columns(layout, roles)
        shared = {
            name: key_values(name, body[j], self.context) for name, j in keys.items()
        }
        if roles.sex is not None:
            shared["sex"] = self._sexes(roles.sex)
            order = {**keys, "sex": roles.sex}
            shared = dict(sorted(shared.items(), key=lambda item: order[item[0]]))
        columns = {
            name: np.tile(values, len(series)) for name, values in shared.items()
        }
        for trait in series[0][0]:
            values = np.array([traits[trait] for traits, _ in series], dtype=object)
            name = trait if trait not in columns else f"{trait}_2"
            columns[name] = np.repeat(values, len(body))

        if roles.age is None:
            labels = [label_of(traits["_age"], self.options) for traits, _ in series]
            unique = list(dict.fromkeys(labels))
            del columns["_age"]
            codes = np.repeat([unique.index(label) for label in labels], len(body))
        else:
            unique, codes = row_labels(layout, roles, self.context, self.options)
            codes = np.tile(codes, len(series))
        rows = pd.DataFrame(columns, pd.RangeIndex(len(codes)), dtype=object)
        rows[COUNTS] = self._counts([pair for _, pair in series])
        rows["caveat"] = pd.Series(self.context.caveat, rows.index, dtype=object)
        if roles.caveat is not None:
            rows["caveat"] = np.tile(each(body[roles.caveat], str, object), len(series))
        rows["_label"] = codes
        rows["_row"] = np.tile(body.index, len(series))
        rows["_file"] = pd.Series(layout.name, rows.index, dtype=object)
        return rows, unique

    def _counts(self, pairs: list[dict[str, int]]) -> np.ndarray:
        layout, context = self.layout, self.context
        measures = {j: measure for pair in pairs for measure, j in pair.items()}
        mark = "." if context.publisher in ("hmd", "mortlib") else None
        reader = CountReader(
            layout, measures, self.options, self.remarks, context.suppressed, mark
        )
        counts = np.full((len(pairs), len(layout.body), 4), np.nan)
        for block, pair in zip(counts, pairs, strict=True):
            if "deaths" in pair:
                block[:, [0, 2, 3]] = reader.read(pair["deaths"])
                block[:, 0] *= self._unit(pair["deaths"])
            if "exposure" in pair:
                exposure = reader.read(pair["exposure"])[:, 0]
                block[:, 1] = exposure * self._unit(pair["exposure"])
        self._compare_periods(pairs[0])
        if self.roles.hidden and "deaths" in pairs[0]:
            self._stated_ranges(counts[0])
        return counts.reshape(-1, 4)

    def _compare_periods(self, pair: dict[str, int]) -> None:
        headers = {measure: self.layout.headers[j] for measure, j in pair.items()}
        years = {m: sum(map(is_year, h.rest)) for m, h in headers.items()}
        if years == {"deaths": 2, "exposure": 1}:
            self.remarks.add(
                "Deaths of several years need the person-years of them all",
                f"{listed(h.name for h in headers.values())} were read as they are",
            )

    def _unit(self, j: int) -> int:
        name = self.layout.headers[j].name
        by_title = self.context.in_thousands and len(self.roles.counts) == 1
        if not (by_title or words.in_thousands(name)):
            return 1
        self.remarks.add(
            "Counts in thousands were multiplied by 1,000", self.layout.name
        )
        return 1000

    def _stated_ranges(self, counts: np.ndarray) -> None:
        body = self.layout.body
        low, high = (each(body[j], to_bound, float) for j in self.roles.hidden)
        stated = np.isnan(counts[:, 0]) & ~(np.isnan(low) & np.isnan(high))
        wrong = stated & ~((low >= 0) & (low <= high) & np.isfinite(low))
        if wrong.any():
            raise DataError(
                f"{self.layout.name}, row {body.index[wrong][0]}: deaths_min and "
                "deaths_max must be the least and the greatest hidden count."
            )
        counts[stated, 2], counts[stated, 3] = low[stated], high[stated]

    def _sexes(self, j: int) -> np.ndarray:
        layout, pairs = self.layout, self.options.recode.get("sex", {})
        column = mapped(layout.body[j], lambda cell: str(pairs.get(cell, cell)))
        cells = distinct(column)
        sexes = read_sexes(cells)
        for cell, sex in sexes.items():
            if sex is None:
                raise DataError(
                    f"{layout.place(first_row(column, cell), j, cell)} is not a known "
                    f"name of a sex. Say what {listed(cells)} mean, as in `recode`, "
                    "with 'female', 'male' or 'total'.",
                    recode={"sex": {cell: ...}},
                )
        guess = "The sex was read by guess, which `recode` overrules"
        advice = {"sex": {cells[0]: ...}}
        if sexes.get("1") == "male":
            self.remarks.add(
                guess, f"1 as male and 2 as female in {layout.name}", recode=advice
            )
        in_spanish = words.fold(layout.headers[j].name) in ("sexo", "genero")
        if in_spanish and [words.fold(cell) for cell in cells] == ["m"]:
            self.remarks.add(guess, f"M as male in {layout.name}", recode=advice)
        return each(column, sexes.get, object)

    def _add_fixed_keys(self, rows: pd.DataFrame) -> None:
        """Add the keys that a title or a footer gives for all, and drop the ignored."""
        columns = {word for key in keys_of(rows) for word in (key, key.split("_")[-1])}
        for key, value in self.context.keys.items():
            if key.removesuffix("_code") not in columns and not (
                ";" in value and key == "state" and "county" in columns
            ):
                rows[key] = pd.Series(value.strip(), rows.index, dtype=object)
        for name in self.options.names("ignore"):
            if words.snake(name) in keys_of(rows):
                self.options.found.add(name)
                del rows[words.snake(name)]
