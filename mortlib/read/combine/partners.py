"""Find the keys on which a table of deaths meets a table of exposure."""

import re
from difflib import SequenceMatcher
from typing import Any

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import is_unnamed, is_year_key
from mortlib.read.combine.sums import (
    are_same_deaths,
    are_same_people,
    is_time,
    whole_of,
    whole_years,
)
from mortlib.read.common import words
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.common.rows import add_up, describe, group_ids, keys_of, n_groups
from mortlib.read.terms.headers import YEAR_MARK, is_year, year_of_date
from mortlib.read.terms.labels import spells_age
from mortlib.read.terms.sexes import sex_among

NOTE_MARK = re.compile(r" ?[\d,*(\[†]")  # as in Elm2, Elm [note 3] or Elm, City of
RENAME = "If these are the same places under other names, give `recode`."


def align_keys(
    deaths: pd.DataFrame, exposure: pd.DataFrame, sex: str | None, remarks: Remarks
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Give both tables with their keys alike, and the keys to join on."""
    for key in keys_of(exposure):  # the people of '1 July 2020' are those of 2020
        years = {date: year_of_date(date) for date in exposure[key].unique()}
        is_shared = key in deaths and deaths[key].isin(years).any()
        if len(set(years.values()) - {None}) == len(years) and not is_shared:
            exposure = exposure.assign(**{key: exposure[key].map(years)})
    names = _synonyms(deaths, exposure)
    exposure = exposure.rename(columns=names)
    for key in (key for key in keys_of(deaths) if key in exposure):
        ours, theirs = deaths[key].unique(), exposure[key].unique()
        differ = len(ours) == len(theirs) == 1 and ours[0] != theirs[0]
        if differ and _describes_measure(key, ours[0], theirs[0]):
            deaths, exposure = deaths.drop(columns=key), exposure.drop(columns=key)
    _check_sex_is_named(deaths, exposure)
    _check_sex_is_named(exposure, deaths)
    exposure = _match_sexes(deaths, exposure, sex, remarks)
    shared = [key for key in keys_of(deaths) if key in exposure]
    _check_own_keys(deaths, exposure, shared, remarks)
    on = [key for key in shared if not _follows_code(key, shared, deaths, exposure)]
    exposure.attrs["names"] = {new: old for old, new in names.items()}
    return deaths, exposure, on


def no_match(deaths: pd.DataFrame, exposure: pd.DataFrame, on: list[str]) -> DataError:
    """The error for tables that never meet, with the keys that keep them apart."""
    ours, theirs = comparable(deaths, on), comparable(exposure, on)
    apart = [key for key in on if not ours[key].isin(theirs[key]).any()]
    cause = "; ".join(
        f"{key} is {listed(deaths[key].unique(), 3)} in the deaths, but "
        f"{listed(exposure[key].unique(), 3)} in the exposure"
        for key in apart
    )
    advice = "Get both tables for the same people."
    key = apart[0] if apart else ""
    name = exposure.attrs["names"].get(key, key)  # as its own file has it
    has_dates = key and is_time(exposure, key) and n_groups(exposure, [key]) > 1
    near = _near_names(deaths[key].unique(), exposure[key].unique()) if key else {}
    if not apart:
        cause = " against ".join(describe(x.iloc[0]) for x in (deaths, exposure))
    elif abs(deaths["_years"].max() - exposure["_years"].max()) > 0:
        advice = "The deaths and the population must span the same years."
        if has_dates:
            advice += " Keep those years with `only`, and add them up with `sum_over`."
    elif has_dates:
        advice = "Keep the population of one date in each year of the deaths, at "
        advice += (
            "mid-year if you can, with `only`. A * in the value stands for any text."
        )
    elif n_groups(deaths, apart) == n_groups(exposure, apart) == 1 and all(
        _may_be_same(k, deaths[k].iloc[0], exposure[k].iloc[0]) for k in apart
    ):
        advice = "If both tables do count the same people, give `columns`."
    elif all(_has_names(code, deaths, exposure) for code in apart):
        advice = "To match the places by name, and not by code, give `columns`."
    elif near and key != "sex":
        advice = RENAME
    if caveat := exposure["caveat"].max():
        advice = f"Also, {caveat}."
    return DataError(
        f"No row of deaths has a match in the exposure: {cause}. {advice}",
        columns={"ignore": apart},
        only={name: ...},
        sum_over=name,
        recode={key: near},
    )


def _has_names(code: str, deaths: pd.DataFrame, exposure: pd.DataFrame) -> bool:
    """Whether both tables have a key that tells apart all that this code does."""
    names = [key for key in keys_of(deaths) if key in exposure and key != code]
    return words.has(code, words.CODE) and any(
        all(
            1 < n_groups(x, [key]) == n_groups(x, [key, code])
            for x in (deaths, exposure)
        )
        for key in names
    )


def _may_be_same(key: str, ours: str, theirs: str) -> bool:
    """Whether two values could be of one population, as two sexes or towns cannot."""
    if ours.isdigit() and theirs.isdigit():  # a population of the year's eve
        return is_year_key(key) and abs(int(ours) - int(theirs)) == 1
    is_who = is_unnamed(key) or words.has(key, words.PLACE | words.TRAITS | words.SEX)
    short, long = sorted(map(words.fold, (ours, theirs)), key=len)
    return not is_who or (key != "sex" and short in long)


def name_unmatched(
    deaths: pd.DataFrame, exposure: pd.DataFrame, on: list[str], remarks: Remarks
) -> None:
    """Name the places that only the deaths have, and their like in the exposure."""
    ours, theirs = comparable(deaths, on), comparable(exposure, on)
    for key in (key for key in on if key != "sex" and not is_time(deaths, key)):
        lost = deaths[key][~ours[key].isin(theirs[key]).to_numpy()].unique()
        spare = exposure[key][~theirs[key].isin(ours[key]).to_numpy()].unique()
        near = _near_names(lost, spare)
        kind = f"The exposure lacks the {key}"
        if len(lost) and len(spare):
            text = f"{listed(lost)}, and the deaths lack {listed(spare)}. {RENAME[:-1]}"
            remarks.add(kind, text, recode={key: near or {...: ...}})
        elif len(lost) > 1:
            remarks.add(kind, listed(lost))


def _near_names(lost: Any, spare: Any) -> dict[Any, Any]:
    """Pair names that differ by a note or a slip, unlike North and South Elm."""

    def is_near(a: str, b: str) -> bool:
        short, long = sorted(map(words.fold, (a, b)), key=len)
        if short[-1:].isalpha() and NOTE_MARK.match(long.removeprefix(short)):
            return long.startswith(short)
        same_digits = re.findall(r"\d", a) == re.findall(r"\d", b)
        match = SequenceMatcher(None, short, long)
        return same_digits and match.quick_ratio() > 0.9 and match.ratio() > 0.9

    found = {a: [b for b in spare[:500] if is_near(a, b)] for a in lost[:40]}
    return {a: like[0] for a, like in found.items() if len(like) == 1}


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


def _check_sex_is_named(rows: pd.DataFrame, other: pd.DataFrame) -> None:
    """Refuse to go on without the sex, if a key such as 'Item' seems to give it."""
    for key in keys_of(rows) if "sex" in other and "sex" not in rows else []:
        sexes = [sex_among(words.tokens(value)) for value in rows[key].unique()]
        if len(sexes) <= 4 and {"female", "male"} <= set(sexes):
            raise DataError(
                f"The {key} ({listed(rows[key].unique())}) seems to give the sex. If "
                "it does, say so with `columns`.",
                columns={"sex": key},
            )


def _match_sexes(
    deaths: pd.DataFrame, exposure: pd.DataFrame, sex: str | None, remarks: Remarks
) -> pd.DataFrame:
    """Give deaths that state no sex the exposure of ``sex``, or else that of both."""
    if "sex" not in exposure:
        return exposure
    ours = set(deaths["sex"].unique()) if "sex" in deaths else {sex or "total"}
    theirs = set(exposure["sex"].unique())
    if "total" in ours and theirs == {"female", "male"}:
        others = [key for key in keys_of(exposure) if key != "sex"]
        ids = group_ids(exposure, [*others, "lower", "upper"])
        sums = add_up(exposure, ids).assign(sex="total")[np.bincount(ids) == 2]
        if not sums.empty:
            exposure = sums if ours == {"total"} else pd.concat([exposure, sums])
    if "sex" in deaths or theirs == {"total"}:
        return exposure
    if exposure["sex"].isin(ours).any():
        exposure = exposure[exposure["sex"].isin(ours)]
    elif sex:
        raise DataError(f"The deaths are of the sex {sex!r}, which the exposure lacks.")
    if not sex:
        used = exposure["sex"].iloc[0]
        choice = ". If they are of one sex, give `only`" * (used == "total")
        remarks.add(
            "The deaths do not state their sex",
            f"they were given the exposure for sex {used!r}{choice}",
            only={"sex": ...},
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
        schedules, splits = n_groups(rows, shared), []
        for key in (key for key in keys_of(rows) if key not in shared):
            if n_groups(rows, [*shared, key]) == schedules:
                if _is_subgroup(key, value := rows[key].iloc[0]):
                    kind = f"The table of {other} does not state its {key}"
                    remarks.add(kind, f"it was taken to be {value}, as in the {side}")
            elif side == "deaths" and (is_year_key(key) or words.has(key, words.CAUSE)):
                choice = "" if is_year_key(key) else ", unless `only` keeps all causes"
                kind = f"The same exposure is used more than once{choice}"
                remarks.add(kind, f"for each {key}", only={key: ...})
            else:
                splits.append(key)
        if splits:
            raise _split(rows, splits, side, other)
    if "sex" in deaths and "sex" not in exposure and deaths["sex"].iloc[0] != "total":
        remarks.add(
            "The exposure does not state its sex",
            f"it was taken to be {deaths['sex'].iloc[0]}, as the deaths are",
        )


def _split(rows: pd.DataFrame, keys: list[str], side: str, other: str) -> DataError:
    """The error for such keys. It advises no sum of years, or of the same people."""
    only: dict[str, Any] = {}
    for key in (key for key in keys if key != "sex"):
        first, whole = rows[key].iloc[0], whole_of(rows, key)
        is_years = is_time(rows, key) and (side == "exposure" or whole_years(first) > 0)
        if (
            whole
            or is_years
            or are_same_people(rows, key)
            or are_same_deaths(rows, key)
        ):
            only[key] = whole or ...
    parts = [key for key in keys if key not in only]
    advice = f" Keep the rows that match the {other}, with `only`." * bool(only)
    if parts:
        which = f"the values of {' and '.join(parts)}" if only else "these values"
        advice += f" If {which} add up to the whole, sum them with `sum_over`."
    if only and parts:
        advice += " Otherwise keep one of them, in the same way as above."
    elif not only and (only := {key: ... for key in parts if key != "sex"}):
        advice += " If one value is the whole, keep it with `only`."
    if any(sum(map(spells_age, rows[key].unique())) > 5 for key in keys):
        advice = " If those are its ages, name their column with `columns`."
    found = " and ".join(f"{key} ({listed(rows[key].unique(), 5)})" for key in keys)
    return DataError(
        f"The table of {side} is split by {found}, but the table of {other} is not."
        + advice,
        sum_over=parts[0] if len(parts) == 1 else parts,
        only=only,
        columns={"age": ...},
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
        and n_groups(exposure, [code]) > 1
        and all(
            n_groups(rows, [code, key]) == n_groups(rows, [code])
            and 2 * n_groups(rows, [key]) > n_groups(rows, [code])
            for rows in (deaths, exposure)
        )
        for code in shared
    )
