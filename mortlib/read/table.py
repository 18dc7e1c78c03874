"""``read_table``: read each source, stack them, and join deaths with exposure."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_year_key
from mortlib.read.combine.caveats import mark_gaps, mark_half_infants
from mortlib.read.combine.join import join
from mortlib.read.combine.parts import Part, rename_false_areas, stack
from mortlib.read.combine.select import matching, select
from mortlib.read.combine.sums import sum_over
from mortlib.read.combine.suspect import look_over, merge_unexposed
from mortlib.read.combine.titles import compare_titles
from mortlib.read.common.options import RECODED, Options, Where, same_name
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import COLUMNS, key_called, keys_of
from mortlib.read.sources import PREVIEW, Seen, read_sources
from mortlib.textframe import as_text

Source = str | os.PathLike[str] | pd.DataFrame


def read_table(
    source: Source | Iterable[Source],
    exposure: Source | Iterable[Source] | None = None,
    *,
    columns: Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
    exposure_sheet: str | int | None = None,
    suppressed: tuple[float, float] | None = None,
    last_open: bool | None = None,
    recode: Mapping[str, Mapping[Any, Any]] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    only: Mapping[str, Any] | None = None,
    sum_over: str | Iterable[str] | None = None,
    records: bool = False,
    cells: str | None = None,
    header_rows: int | None = None,
    exposure_cells: str | None = None,
    exposure_header_rows: int | None = None,
) -> pd.DataFrame:
    """Read deaths and exposure by age into one tidy table.

    Files are recognized by their content: CDC WONDER exports, text files of the Human
    Mortality Database, and tables in CSV, TSV, xlsx or xls, with headers and age
    labels in English, Portuguese, Spanish, French or German. Most need no keyword.
    Where one does, the error says which.

    Parameters
    ----------
    source : path, DataFrame, or list of them
        The deaths, with or without exposure. A list is stacked into one table. A file
        may hold up to 200 MB, unpacked.
    exposure : path, DataFrame, or list of them, optional
        The exposure, to be joined on the keys that both tables have. Where their age
        groups differ, both are summed to the groups they share.
    columns : dict, optional
        Columns by role, such as ``{"deaths": "D_2020", "exposure": "K:R"}``: by header,
        or by letter as in a spreadsheet. The roles are ``age``, or ``lower`` and
        ``upper``; ``sex``; ``deaths`` and ``exposure``, one or a list; ``measure``,
        which says whether a row is deaths or exposure; ``keys``, all other columns that
        tell schedules apart; and ``ignore``, columns or title lines to skip.
    sheet, exposure_sheet : str or int, optional
        A workbook's sheet, by name or else by position from 0. ``sheet`` serves both
        tables unless ``exposure_sheet`` is given.
    suppressed : (int, int), optional
        The least and greatest value of a hidden count; (1, 9) for WONDER. If no cell
        is marked as hidden, it applies to blank deaths.
    last_open : bool, optional
        Whether a last label such as ``85`` or ``80-100`` means "and over". By default
        the last lower bound of a schedule does, as does a wide range that reaches 100.
    recode : dict, optional
        What odd cells mean, under ``age``, ``sex``, a count, ``measure``, ``unit`` (of
        a record's age) or a key, as in ``{"sex": {0: "female"}, "deaths": {"-": 0}}``.
        ``None`` means that a count is not published.
    decimal : {".", ","}, optional
        The decimal mark, where numbers such as 1.234 leave it in doubt.
    encoding : str, optional
        The encoding of text files, such as ``"cp1250"``.
    absent : {"zero", "missing"}, optional
        What it means that the deaths have no row for an age that the exposure has:
        that nobody died, or that the count is not known. By default such an age is
        left out, and its schedule gets a caveat.
    only : dict, optional
        The values of keys to keep, before the join, such as ``{"cause": "Total",
        "year": [2021, 2022]}``. A ``*`` stands for any text.
    sum_over : str or list of str, optional
        Keys to sum over in each table that has them, before the join. Hidden counts
        keep their ranges, and a total is used in place of its parts.
    records : bool
        Each row of ``source`` is one death. An age with none then has 0.
    cells, exposure_cells : str, optional
        Where the table lies with its header, such as ``"A5:AQ450"`` or ``"A5:AQ"``.
    header_rows, exposure_header_rows : int, optional
        How many rows its header has, apart from titles and empty rows.

    Returns
    -------
    pandas.DataFrame
        A row for each age group of each schedule. First come the file's own keys, in
        snake case and as text, except that single years are integers; ``sex`` is
        female, male or total. Then ``lower`` and ``upper``, the group's bounds, with
        ``upper`` left out of the group and infinite if it is open; ``deaths`` and
        ``exposure``, NaN if not published; and ``deaths_min`` and ``deaths_max``, the
        range of a hidden count. Last, and only if some row has one, comes ``caveat``:
        why an estimate from that row deserves no trust, and the remedy.
        :func:`fit_areas` reports it in the status. Drop the column to overrule it.

    Raises
    ------
    DataError
        If the table cannot be read, or could be read in two ways.

    Warns
    -----
    DataWarning
        Of anything left out, such as deaths of unknown age, and anything suspect.

    Examples
    --------
    >>> import pandas as pd
    >>> import mortlib as ml
    >>> mine = pd.DataFrame({
    ...     "Age group": ["<1", "1-4", "5-64", "65 and over", "Total"],
    ...     "Deaths": [12, "<10", 310, 905, None],
    ...     "Population": ["2,050", "8,400", "131,000", "19,800", "161,250"],
    ... })
    >>> ml.read_table(mine, suppressed=(1, 9), decimal=".")
       lower  upper  deaths  exposure  deaths_min  deaths_max
    0    0.0    1.0    12.0    2050.0         NaN         NaN
    1    1.0    5.0     NaN    8400.0         1.0         9.0
    2    5.0   65.0   310.0  131000.0         NaN         NaN
    3   65.0    inf   905.0   19800.0         NaN         NaN
    """
    reading = Reading.of(locals())
    table = reading.read(source, exposure)
    reading.remarks.warn()
    return table


@dataclass
class Reading:
    """One call of ``read_table``. What it has ``seen`` outlasts a refusal."""

    options: Options
    exposure_where: Where
    remarks: Remarks = field(default_factory=Remarks)
    seen: list[Seen] = field(default_factory=list)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From the keyword arguments of ``read_table``."""
        ours, theirs = (
            Where(given[f"{x}sheet"], given[f"{x}cells"], given[f"{x}header_rows"], x)
            for x in ("", "exposure_")
        )
        named = {f.name: given[f.name] for f in fields(Options) if f.name in given}
        return cls(Options(**named, where=ours), theirs)

    def read(self, source: Any, exposure: Any) -> pd.DataFrame:
        parts = self._parts(source, exposure)
        deaths = [part for part in parts if "deaths" in part.measures]
        people = [part for part in parts if "deaths" not in part.measures]
        rename_false_areas(deaths, people)
        try:
            _check_names(parts, self.options)
            _check_kinds(deaths, people, self.options)
            rows = self._combine(deaths, people)
            if rows["exposure"].isna().all():
                raise _no_exposure(parts, rows)
            if rows["deaths"].isna().all() and rows["deaths_max"].isna().all():
                raise DataError(f"{deaths[0].name} has no published count of deaths.")
        except DataError as error:
            raise DataError(f"{error.text} {PREVIEW}", **error.advice) from None
        rows = merge_unexposed(rows, self.remarks)
        if any(part.context.publisher != "mortlib" for part in parts):
            mark_half_infants(rows)
        look_over(rows, self.remarks)
        return as_text(_finish(rows))

    def _parts(self, source: Any, exposure: Any) -> list[Part]:
        ours, where = self.options, self.exposure_where
        read = partial(read_sources, remarks=self.remarks, seen=self.seen)
        if exposure is None and where != Where(prefix=where.prefix):
            exposure = source
        if exposure is None and ours.records:
            text = "`records` needs the population, as `exposure`."
            raise DataError(text, records=None, exposure=...)
        if exposure is None:
            return read(source, "source", None, ours)
        if where.sheet is None:
            where = replace(where, sheet=ours.where.sheet)
        theirs = replace(ours, where=where, records=False)
        if ours.records:  # these take their keys from the exposure, so it comes first
            theirs.columns.pop("keys", None)
            people = read(exposure, "exposure", "exposure", theirs)
            return read(source, "source", "deaths", ours) + people
        deaths = read(source, "source", "deaths", ours)
        return deaths + read(exposure, "exposure", "exposure", theirs)

    def _combine(self, deaths: list[Part], people: list[Part]) -> pd.DataFrame:
        options, remarks = self.options, self.remarks
        select(deaths, people, options, remarks)
        if people:
            compare_titles(deaths, people, options, remarks)
        rows = self._stack(deaths, options.records)
        if not people:
            if options.absent != "missing":
                mark_gaps(rows, [part.context for part in deaths])
            return rows
        if rows["exposure"].notna().any():
            raise DataError(
                f"{people[0].name} has no deaths, so cannot be stacked with files "
                "that have both deaths and exposure. Join it with `exposure`.",
                exposure=...,
            )
        exposure = self._stack(people, False)
        if options.sum_over and not people[0].context.person_years:
            exposure = exposure.fillna({"_years": 1})  # a population, unless it says
        return join(rows, exposure, options, remarks)

    def _stack(self, parts: list[Part], records: bool) -> pd.DataFrame:
        rows, options = stack(parts, records, self.remarks), self.options
        for name, patterns in options.only.items():  # a key that only some files had
            if (key := key_called(name, rows)) and "deaths" in parts[0].measures:
                rows = rows[rows[key].isin(matching(rows[key], patterns) or rows[key])]
        person_years = all(part.context.person_years for part in parts)
        zeros = records or options.absent == "zero"
        for name in options.sum_over:
            if key := key_called(name, rows):
                rows = sum_over(rows, key, person_years, zeros, self.remarks)
        return rows


def _check_names(parts: list[Part], options: Options) -> None:
    keys = [key for part in parts for key in keys_of(part.rows)]
    lines = [name for part in parts for name in part.context.lines]
    for role, names in options.columns.items():
        for name in (name for name in names if name not in options.found):
            if role != "ignore" or not any(same_name(name, line) for line in lines):
                raise DataError(
                    f"`columns` names {name!r} for {role}, but {parts[0].name} has no "
                    f"such column. It has {parts[0].layout.found()}.",
                    columns=None,
                )
    facts = [key for part in parts for key in part.context.facts]
    for argument in ("recode", "sum_over", "only"):
        known = keys + {"recode": [*RECODED], "only": facts}.get(argument, [])
        for name in getattr(options, argument):
            if not any(same_name(name, key) for key in known):
                raise DataError(
                    f"`{argument}` names {name!r}, but the table's keys are "
                    f"{listed(dict.fromkeys(keys)) or 'none'}.",
                    **{argument: None},
                )


def _check_kinds(deaths: list[Part], people: list[Part], options: Options) -> None:
    if not deaths and people[0].roles.measure is not None:
        raise DataError(
            f"{people[0].name} has rows of exposure, but none that are known to be "
            "deaths. Say which measure is 'deaths', with `recode`.",
            recode={"measure": {...: "deaths"}},
        )
    if not deaths:
        raise DataError(
            f"{people[0].name} has exposure, but no column of deaths among "
            f"{people[0].layout.found()}. Name it with `columns`, or give the deaths "
            "first and this file as `exposure`.",
            columns={"deaths": ...},
            exposure=...,
        )
    if {"period", "cohort"} <= {part.context.basis for part in deaths + people}:
        raise DataError(
            f"{listed(part.name for part in deaths + people)} mix cohort and period "
            "data, whose years differ in meaning. Give the HMD's period files for both."
        )
    hiding = [part.name for part in deaths if "suppressed" in part.context.omits]
    if hiding and options.absent == "zero":
        raise DataError(
            f"{hiding[0]} omits its suppressed rows, so an absent row may hold up to 9 "
            "deaths. Repeat the query with Show Suppressed Values."
        )


def _no_exposure(parts: list[Part], rows: pd.DataFrame) -> DataError:
    names = listed((part.name for part in parts), 3).replace("'", "")
    if not any("exposure" in part.measures for part in parts):
        return DataError(
            f"{names} has deaths, but no column of population or exposure among "
            f"{parts[0].layout.found()}. Give the population's file with `exposure`, "
            "or name the column with `columns`.",
            exposure=...,
            columns={"exposure": ...},
        )
    cause = ""
    if parts[0].context.publisher == "wonder":
        by = [
            key for key in keys_of(rows) if re.search("month|week|place|autopsy", key)
        ]
        cause = (
            f" WONDER gives none for a query grouped by {by[0]}: repeat it without."
            if by
            else " WONDER gives none by month, nor in five-year groups from age 85."
        )
    return DataError(
        f"{names} has no population or exposure in any row.{cause} A file of exposure "
        "can be joined with `exposure`.",
        exposure=...,
    )


def _finish(rows: pd.DataFrame) -> pd.DataFrame:
    keys = keys_of(rows)
    table = rows[keys + COLUMNS].reset_index(drop=True)
    for key in keys:
        values = table[key].unique()
        years = is_year_key(key) and all(
            re.fullmatch("[12][0-9]{3}", v) for v in values
        )
        table[key] = table[key].astype("int64" if years else str)
    table.columns = pd.Index(keys + COLUMNS)
    if (rows["caveat"] != "").any():
        table["caveat"] = [caveat or np.nan for caveat in rows["caveat"]]
    return table
