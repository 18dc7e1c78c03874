"""Turn the body of one table into tidy rows: keys, bounds and counts."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_year_key, key_values
from mortlib.read.columns.roles import Roles
from mortlib.read.columns.series import pair_columns
from mortlib.read.common import words
from mortlib.read.common.cells import distinct, each, first_row, mapped
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import COUNTS, add_up, group_ids, keys_of, unify_spellings
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import Context
from mortlib.read.terms.headers import is_year, years_in
from mortlib.read.terms.labels import PLACED, Label, kind_of
from mortlib.read.terms.numbers import is_value, to_bound
from mortlib.read.terms.sexes import read_sexes, sex_among
from mortlib.read.values.age_column import check_not_numbered, label_of, row_labels
from mortlib.read.values.ages import AgeReader, top_of_published
from mortlib.read.values.count_columns import CountReader
from mortlib.read.values.unknown import unknown_cells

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
        unify_spellings(rows, ["_row"] if self.options.records else ["_label"])
        if self.options.records:
            rows, labels = self._count_records(rows, labels)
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

    def _count_records(
        self, rows: pd.DataFrame, labels: list[Label]
    ) -> tuple[pd.DataFrame, list[Label]]:
        """Count the deaths of each age. Bare ages are years, unless all are round."""
        ids = group_ids(rows, [*keys_of(rows), "_label"])
        rows = add_up(rows.assign(lower=0.0, upper=0.0), ids)
        is_single = any(x.kind == "bare" and x.low % 5 and x.low > 1 for x in labels)
        same = {"infant": Label("exact", 0, 1), "blank": Label("unknown")}
        for i, label in enumerate(labels):
            labels[i] = same.get(label.kind, label)
            if is_single and label.kind == "bare":
                labels[i] = Label("exact", label.low, label.low + 1)
        return rows, labels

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
            if self.options.last_open is None:
                check_not_numbered(layout, unique)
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

    def _unit(self, j: int) -> np.ndarray:
        """For each row 1, or 1,000 if a header, title or column of units says so."""
        layout = self.layout
        said = np.full(len(layout.body), self.context.in_thousands)
        for k in self.roles.spare:
            if words.has(name := layout.headers[k].own, words.UNITS):
                said |= each(layout.body[k], words.in_thousands, bool)
            if words.snake(name).startswith("unit_mult"):  # SDMX's power of ten
                said |= each(layout.body[k], lambda cell: cell == "3", bool)
        said &= len(self.roles.counts) == 1
        said |= words.in_thousands(layout.headers[j].name)
        if said.any():
            self.remarks.add(
                "Counts in thousands were multiplied by 1,000", layout.name
            )
        return np.where(said, 1000, 1)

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
        if self.options.names("sex"):  # then 'Population (male)' is plain enough
            sexes = {c: sex or sex_among(words.tokens(c)) for c, sex in sexes.items()}
        if odd := [cell for cell in cells if sexes[cell] is None]:
            place = layout.place(first_row(column, odd[0]), j, odd[0])
            raise unknown_cells(place, "is not a known name of a sex", "sex", odd)
        guess = "The sex was guessed, and `recode` can change it"
        advice = {"sex": {cells[0]: ...}}
        if sexes.get("1") == "male":
            self.remarks.add(
                guess, f"1 as male and 2 as female in {layout.name}", recode=advice
            )
        in_spanish = words.fold(layout.headers[j].name) in ("sexo", "genero")
        if in_spanish and [words.fold(cell) for cell in cells] == ["m"]:
            self.remarks.add(guess, f"M as male in {layout.name}", recode=advice)
        return each(column, sexes.get, object)

    def _note_years(self, rows: pd.DataFrame) -> None:
        """Note how many years the counts span, even if the year is to be ignored."""
        layout, context = self.layout, self.context
        said: list[Any] = [
            rows[key].unique() for key in keys_of(rows) if is_year_key(key)
        ]
        ignored = [j for j in self.roles.ignored if is_year_key(layout.headers[j].name)]
        said += [distinct(layout.body[j]) for j in ignored]
        said += [[x] for x in context.lines.values() if is_year(x) or years_in(x) > 1]
        spans = {years_in(str(value)) for value in said[0]} if said else set()
        rows["_years"] = spans.pop() if len(spans) == 1 else math.nan

    def _add_fixed_keys(self, rows: pd.DataFrame) -> None:
        """Add the keys that a title or a footer gives for all, and drop the ignored."""
        columns = {word for key in keys_of(rows) for word in (key, key.split("_")[-1])}
        for key, value in self.context.keys.items():
            if key.removesuffix("_code") not in columns and not (
                ";" in value and key == "state" and "county" in columns
            ):
                rows[key] = pd.Series(value.strip(), rows.index, dtype=object)
        self._note_years(rows)
        for role, pairs in self.options.recode.items():
            for key in (k for k in keys_of(rows) if k != "sex" and same_name(k, role)):
                rows[key] = rows[key].replace(
                    {str(a): str(b) for a, b in pairs.items()}
                )
        for name in self.options.names("ignore"):
            if words.snake(name) in keys_of(rows):
                self.options.found.add(name)
                del rows[words.snake(name)]
