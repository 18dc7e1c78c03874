"""Find the keys on which a table of deaths meets a table of exposure."""

import re

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_unnamed, is_year_key
from mortlib.read.common import words
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import add_up, describe, group_ids, keys_of, n_groups
from mortlib.read.terms.headers import YEAR_MARK, is_year, year_of_date


def align_keys(
    deaths: pd.DataFrame, exposure: pd.DataFrame, remarks: Remarks
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Give both tables with their keys alike, and the keys to join on."""
    for key in keys_of(exposure):  # the people of '1 July 2020' are those of 2020
        years = {date: year_of_date(date) for date in exposure[key].unique()}
        is_shared = key in deaths and deaths[key].isin(years).any()
        if len(set(years.values()) - {None}) == len(years) and not is_shared:
            exposure = exposure.assign(**{key: exposure[key].map(years)})
    exposure = exposure.rename(columns=_synonyms(deaths, exposure))
    for key in (key for key in keys_of(deaths) if key in exposure):
        ours, theirs = deaths[key].unique(), exposure[key].unique()
        differ = len(ours) == len(theirs) == 1 and ours[0] != theirs[0]
        if differ and _describes_measure(key, ours[0], theirs[0]):
            deaths, exposure = deaths.drop(columns=key), exposure.drop(columns=key)
    exposure = _match_sexes(deaths, exposure, remarks)
    shared = [key for key in keys_of(deaths) if key in exposure]
    _check_own_keys(deaths, exposure, shared, remarks)
    on = [key for key in shared if not _follows_code(key, shared, deaths, exposure)]
    return deaths, exposure, on


def no_partner(
    deaths: pd.DataFrame, exposure: pd.DataFrame, on: list[str]
) -> DataError:
    """The error for tables that never meet, with the keys that keep them apart."""
    ours, theirs = comparable(deaths, on), comparable(exposure, on)
    apart = [key for key in on if not ours[key].isin(theirs[key]).any()]
    cause = "; ".join(
        f"{key} is {listed(deaths[key].unique(), 3)} in the deaths, but "
        f"{listed(exposure[key].unique(), 3)} in the exposure"
        for key in apart
    )
    advice = "Make the two tables agree."
    if not apart:
        cause = " against ".join(describe(x.iloc[0]) for x in (deaths, exposure))
    elif n_groups(deaths, apart) == n_groups(exposure, apart) == 1:
        advice = "If that does not matter, give `columns`."
    if any(re.fullmatch(r"\d{4} ?- ?\d+", deaths[key].iloc[0]) for key in apart):
        advice = f"Deaths of several years need the person-years of them all. {advice}"
    if caveat := exposure["caveat"].max():
        advice = f"Also, {caveat}."
    return DataError(
        f"No row of deaths has a match in the exposure: {cause}. {advice}",
        columns={"ignore": apart},
    )


def _describes_measure(key: str, ours: str, theirs: str) -> bool:
    """Whether a key says what is counted, and how, rather than who."""
    if words.has(key, words.YEAR):  # the kind of time: 'year', or 'reference date'
        return not re.search(r"\d", ours + theirs)
    if words.has(key, words.PLACE | words.TRAITS):
        return False
    counted = words.has(theirs, words.POPULATION | words.PERSON_YEARS)
    return words.has(key, words.ABOUT) or (counted and words.has(ours, words.DEATHS))


def _plain(value: str) -> str:
    """A key as it is compared: in any case, with or without accents, zeros, stars."""
    text = words.fold(value)
    mark = YEAR_MARK if is_year(text) else r"\.0|\*+"
    number = re.fullmatch(rf"(\d+)({mark})?", text)
    return number[1].lstrip("0") if number else text


def comparable(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    columns = {}
    for key in keys:
        codes, values = pd.factorize(rows[key])
        plain = [_plain(value) for value in values]
        if len(set(plain)) < len(plain):  # 'Araçá' and 'Araca' are two places here
            plain = [
                value if plain.count(p) > 1 else p
                for value, p in zip(values, plain, strict=True)
            ]
        columns[key] = np.array(plain, dtype=object)[codes]
    return pd.DataFrame(columns, pd.RangeIndex(len(rows)))


def _synonyms(deaths: pd.DataFrame, exposure: pd.DataFrame) -> dict[str, str]:
    """Pair keys whose names differ between the tables, but whose values do not."""

    def loose(rows: pd.DataFrame, other: pd.DataFrame) -> dict[str, set[str]]:
        keys = [key for key in keys_of(rows) if is_unnamed(key) or key not in other]
        return {
            key: set(map(_plain, rows[key].unique())) for key in keys if key != "sex"
        }

    names: dict[str, str] = {}
    free = loose(exposure, deaths)
    for key, ours in loose(deaths, exposure).items():
        for other, theirs in free.items():
            both_years = is_year_key(key) and is_year_key(other)
            if both_years or 2 * len(ours & theirs) > min(len(ours), len(theirs)):
                names[other] = key
                del free[other]
                break
    return names | {key: f"{key}_of_exposure" for key in free if key in names.values()}


def _match_sexes(
    deaths: pd.DataFrame, exposure: pd.DataFrame, remarks: Remarks
) -> pd.DataFrame:
    """Give deaths of both sexes the exposure of both."""
    if "sex" not in exposure:
        return exposure
    ours = set(deaths["sex"].unique()) if "sex" in deaths else {"total"}
    theirs = set(exposure["sex"].unique())
    if "total" in ours and theirs == {"female", "male"}:
        others = [key for key in keys_of(exposure) if key != "sex"]
        ids = group_ids(exposure, [*others, "lower", "upper"])
        sums = add_up(exposure, ids).assign(sex="total")[np.bincount(ids) == 2]
        if not sums.empty:
            exposure = sums if ours == {"total"} else pd.concat([exposure, sums])
    if "sex" not in deaths and (exposure["sex"] == "total").any():
        exposure = exposure[exposure["sex"] == "total"]
    if "sex" not in deaths and theirs != {"total"}:
        remarks.add(
            "The deaths do not state their sex",
            f"they were given the exposure for sex {exposure['sex'].iloc[0]!r}",
        )
    return exposure


def _check_own_keys(
    deaths: pd.DataFrame, exposure: pd.DataFrame, shared: list[str], remarks: Remarks
) -> None:
    """Refuse a key that splits one table and is absent from the other."""
    for side, other, rows in (
        ("deaths", "exposure", deaths),
        ("exposure", "deaths", exposure),
    ):
        schedules = n_groups(rows, shared)
        for key in (key for key in keys_of(rows) if key not in shared):
            if n_groups(rows, [*shared, key]) == schedules:
                value = rows[key].iloc[0]
                if _is_subgroup(key, value):
                    remarks.add(
                        f"The table of {other} does not state its {key}",
                        f"it was taken to be {value}, as in the {side}",
                    )
                continue
            if side == "deaths" and (is_year_key(key) or words.has(key, words.CAUSE)):
                remarks.add(
                    "The same exposure serves more than once", f"for each {key}"
                )
                continue
            values = listed(rows[key].unique(), 4)
            raise DataError(
                f"The table of {side} is split by {key} ({values}), "
                f"but the table of {other} has no such key. Give both that column, "
                f"keep one {key} only, or sum over it."
            )
    if "sex" in deaths and "sex" not in exposure and deaths["sex"].iloc[0] != "total":
        remarks.add(
            "The exposure does not state its sex",
            f"it was taken to be {deaths['sex'].iloc[0]}, as the deaths are",
        )


def _is_subgroup(key: str, value: str) -> bool:
    is_trait = words.has(key, words.TRAITS - {"status"})
    return is_trait and not (words.has(key, words.CODE) or words.has(value, words.BOTH))


def _follows_code(
    key: str, shared: list[str], deaths: pd.DataFrame, exposure: pd.DataFrame
) -> bool:
    """Whether a key is only the name of a shared code, and may be spelt otherwise."""

    def is_code(name: str) -> bool:
        has_digits = is_unnamed(name) and all(map(str.isdigit, deaths[name].unique()))
        return has_digits or words.has(name, words.CODE)

    if key == "sex" or is_year_key(key) or is_code(key):
        return False
    return any(
        is_code(code)
        and all(
            n_groups(rows, [code, key]) == n_groups(rows, [code]) > 1
            and 2 * n_groups(rows, [key]) > n_groups(rows, [code])
            for rows in (deaths, exposure)
        )
        for code in shared
    )
