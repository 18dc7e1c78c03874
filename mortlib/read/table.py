"""``read_table``: read each source, stack them, and join deaths with exposure."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_year_key
from mortlib.read.combine.caveats import mark_gaps, mark_half_infants
from mortlib.read.combine.join import join
from mortlib.read.combine.parts import Part, lend_keys, stack
from mortlib.read.combine.suspect import look_over, merge_unexposed
from mortlib.read.common.options import Options, check_sheet
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import COLUMNS, keys_of
from mortlib.read.sources import read_sources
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
        Headers by role, such as ``{"deaths": "D_2020", "exposure": "mid_pop"}``. The
        roles are ``age``, or ``lower`` and ``upper``; ``sex``; ``deaths`` and
        ``exposure``, each a header or a list with one for each sex; ``keys``, the list
        of all other columns that tell schedules apart; and ``ignore``, a list to skip.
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
        What odd cells mean, under ``age``, ``sex``, ``deaths`` or ``exposure``, such
        as ``{"sex": {0: "female", 1: "male"}, "deaths": {"-": 0, "?": None}}``.
    decimal : {".", ","}, optional
        The decimal mark, where numbers such as 1.234 leave it in doubt.
    encoding : str, optional
        The encoding of text files, such as ``"cp1250"``.
    absent : {"zero", "missing"}, optional
        What it means that the deaths have no row for an age that the exposure has:
        that nobody died, or that the count is not known. By default such an age is
        left out, and its schedule gets a caveat.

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
    options = Options(columns, recode, suppressed, last_open, decimal, encoding, absent)
    check_sheet(sheet, "sheet")
    check_sheet(exposure_sheet, "exposure_sheet")
    remarks = Remarks()
    if exposure is None and exposure_sheet is not None:
        exposure = source
    if exposure is None:
        parts = read_sources(source, "source", None, sheet, options, remarks)
    else:
        parts = read_sources(source, "source", "deaths", sheet, options, remarks)
        sheet = sheet if exposure_sheet is None else exposure_sheet
        parts += read_sources(exposure, "exposure", "exposure", sheet, options, remarks)
    _check_names(parts, options)
    rows = merge_unexposed(_combine(parts, options, remarks), remarks)
    if any(part.context.publisher != "mortlib" for part in parts):
        mark_half_infants(rows)
    look_over(rows, remarks)
    table = _finish(rows)
    remarks.warn()
    return as_text(table)


def _check_names(parts: list[Part], options: Options) -> None:
    for role, names in options.columns.items():
        for name in (name for name in names if name not in options.found):
            raise DataError(
                f"`columns` names {name!r} for {role}, but {parts[0].name} has no such "
                f"column. It has {parts[0].headers}.",
                columns=None,
            )


def _combine(parts: list[Part], options: Options, remarks: Remarks) -> pd.DataFrame:
    with_deaths = [part for part in parts if "deaths" in part.measures]
    without = [part for part in parts if "deaths" not in part.measures]
    if not with_deaths:
        raise DataError(
            f"{parts[0].name} has exposure, but no column of deaths among "
            f"{parts[0].headers}. Name it with `columns`, or give the deaths first "
            "and this file as `exposure`.",
            columns={"deaths": ...},
            exposure=...,
        )
    if {"period", "cohort"} <= {part.context.basis for part in parts}:
        raise DataError(
            f"{listed(part.name for part in parts)} mix cohort and period data, whose "
            "years do not mean the same. Give the HMD's period files for both."
        )
    hiding = [part.name for part in with_deaths if "suppressed" in part.context.omits]
    if hiding and options.absent == "zero":
        raise DataError(
            f"{hiding[0]} omits its suppressed rows, so an absent row may hold up to 9 "
            "deaths. Repeat the query with Show Suppressed Values."
        )
    lend_keys(parts)
    rows = stack(with_deaths, remarks)
    if without:
        if rows["exposure"].notna().any():
            raise DataError(
                f"{without[0].name} has no deaths, so cannot be stacked with files "
                "that have both deaths and exposure. Join it with `exposure`.",
                exposure=...,
            )
        rows = join(rows, stack(without, remarks), options.absent, remarks)
    elif options.absent != "missing":
        mark_gaps(rows, [part.context for part in parts])
    if rows["exposure"].isna().all():
        raise _no_exposure(parts, rows)
    if rows["deaths"].isna().all() and rows["deaths_max"].isna().all():
        raise DataError(f"{with_deaths[0].name} has no published count of deaths.")
    return rows


def _no_exposure(parts: list[Part], rows: pd.DataFrame) -> DataError:
    names = listed((part.name for part in parts), 3).replace("'", "")
    if not any("exposure" in part.measures for part in parts):
        return DataError(
            f"{names} has deaths, but no column of population or exposure among "
            f"{parts[0].headers}. Join a file that has, with `exposure`, or name the "
            "column with `columns`.",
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
