"""What a run was given, and what each column of its tables means."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..pooling.learned import LEVEL as LEARNED_LEVEL
from .findings import Findings
from .flags import changed, input_files, release
from .wording import as_flag

WHOLE = "(all)"
# The notes name the inputs without their folders, and have lines for these settings.
SAID_OTHERWISE = {"files", "exposure", "covariates", "map", "reference", "standard"}
SAID_OTHERWISE |= {"output", "report", "overwrite", "method", "level"}
SHEETS = {
    "Results": "An estimate for each area, sex and year",
    "Totals": "The areas taken together, weighted by their population at each age",
    "Inequality": "The gap across each covariate that is a number",
    "Learned": "What the pool learned of how the areas differ",
}
LEARNED_E0 = "The size of the center, effect or spread, in years of life expectancy"
COLUMNS = {
    "df": "Degrees of freedom. The more there are, the more the curve follows the data",
    "status": "Either ok, or else doubtful or no estimate, followed by the cause",
    "areas": "How many areas the total holds",
    "deaths": "The published deaths, without any that are hidden",
    "exposure": "Person-years lived: the population times the years covered",
    "hidden_groups": "How many counts of deaths are not published",
    "fit_p_value": "The test of fit. Near zero, the curve does not suit the deaths",
    "own_data": "The share of what is known of e0 that the area's own deaths give",
    "reference_e0": "The life expectancy to be expected before seeing those deaths",
    "reference_spread": "The standard deviation of that expectation, in years",
    "rank": "The rank by the first measure, within the sex and year. 1 is the highest",
    "stands_apart": "Whether the area or year is so unusual that it borrows little",
    "is_total": "Whether the row is the sum of other rows, and so is not ranked",
    "few_deaths": "Whether a result may rest on as few deaths as the publisher hides",
    "term": (
        "The part of the model that the row describes: a key, a covariate or the map. "
        "'each area' is what none of those explains"
    ),
    "value": "The group, year or category, for a term that has several",
    "kind": (
        "The center is the typical area. An effect is the difference that a group "
        "makes, or one standard deviation more of a number, with the other terms held "
        "fixed. A spread is the standard deviation of what a term adds"
    ),
    "covariate": "The number by which the areas are put in order",
    "sii": (
        "The slope index of inequality of the first measure: its value at the top of "
        "the covariate less that at the bottom, on a line through the tenths"
    ),
}


def inputs_of(args: Namespace) -> list[tuple[str, str]]:
    """Each file's part and its name. Its folder is nobody else's business."""
    return [(part, Path(path).name) for part, path in input_files(args)]


def settings_of(found: Findings) -> list[tuple[str, str]]:
    """The files and the flags, which are enough to make the same results again."""
    args = found.args
    flags = [
        (as_flag(name, None), _typed(name, value))
        for name, value in changed(args).items()
        if name not in SAID_OTHERWISE
    ]
    return [
        ("made by", release()),
        *inputs_of(args),
        *(("title", title) for title in found.titles),
        ("used", found.used.in_words()),
        ("method", args.method),
        ("intervals", found.level),
        *flags,
    ]


def _typed(name: str, value: Any) -> str:
    """A flag's value as it is typed, or 'yes' for a flag that takes none."""
    if isinstance(value, list):
        return " ".join(_typed(name, item) for item in value)
    if name == "recode":
        role, old, new = value
        return f"{role}:{old}={'missing' if new is None else new}"
    if isinstance(value, tuple):
        return ("-" if name == "suppressed" else "=").join(map(str, value))
    return "yes" if value is True else str(value)


def meaning(found: Findings, sheet: str, column: str) -> str:
    """What a column of one of the workbook's sheets holds."""
    fitted, level = found.fitted, found.level
    meanings = COLUMNS | {units.measure: units.title for units in found.all_units}
    if sheet == "Learned":
        meanings["e0"], level = LEARNED_E0, f"{LEARNED_LEVEL:.0%}"
    elif sheet == "Totals":
        meanings["rank"] = "The rank among these totals, within the sex and year"
    if column == "sex":
        return "The sex that the row covers. Each sex is fitted by itself"
    if column in fitted.strata.time_keys:
        return "The year or period that the row covers, as in your files"
    if column in fitted.areas.keys or column in fitted.covariates:
        whole = f". {WHOLE} is all of them together" * (sheet == "Totals")
        return f"The area or group that the row covers, as in your files{whole}"
    if column in meanings:
        return meanings[column]
    stem, _, ending = column.rpartition("_")
    if ending == "unpooled":
        return f"{stem} from the area's own deaths alone, by TOPALS"
    end = {"low": "lower", "high": "upper"}.get(ending)
    return f"The {end} end of the {level} interval of {stem}" if end else ""
