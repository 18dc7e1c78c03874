"""What a run was given, and what each column of its tables means."""

from argparse import Namespace
from pathlib import Path

from .findings import Findings
from .flags import input_files, release

COLUMNS = {
    "df": "The curve's degrees of freedom: how many numbers the area's own deaths set",
    "status": "ok; or doubtful, or no estimate, and then the cause",
    "areas": "How many areas the total holds",
    "deaths": "The published deaths, without any that are hidden",
    "exposure": "Person-years lived: the population times the years covered",
    "hidden_groups": "How many counts of deaths are not published",
    "fit_p_value": "The test of fit. Near zero, the curve does not suit the deaths",
    "own_data": "The share of the estimate that comes from the area's own deaths",
    "reference_e0": "The life expectancy to be expected before seeing those deaths",
    "reference_spread": "The standard deviation of that expectation, in years",
    "rank": "The rank by the first measure, within the sex and year. 1 is the highest",
    "rank_low": "The start of the interval of the rank",
    "rank_high": "The end of the interval of the rank",
    "stands_apart": "Whether the area differs from the others too much to be like them",
    "is_total": "Whether the row is the sum of other rows, and so no peer of theirs",
    "few_deaths": "Whether a result may rest on as few deaths as the publisher hides",
    "term": "The part of the model that the row describes",
    "value": "The group, year or category, for a term that has several",
    "kind": (
        "center, the typical area; effect, the difference that a group makes, or one "
        "standard deviation more of a number; or spread, a standard deviation"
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
    args = found.args
    flags = {
        "--only": [f"{key}={value}" for key, value in args.only],
        "--by": args.by,
        "--combine": args.combine,
        "--within": args.within,
        "--over": [args.over],
        "--total-by": args.total_by,
        "--spread": [args.spread],
    }
    return [
        ("made by", release()),
        *inputs_of(args),
        *(("title", title) for title in found.titles),
        ("used", found.used.in_words()),
        ("method", args.method),
        *(
            (flag, " ".join(map(str, given)))
            for flag, given in flags.items()
            if any(given)
        ),
        *[("--withhold", f"results that may rest on {found.few_in_words} are blank")]
        * bool(args.withhold and found.used.hidden_up_to),
        ("intervals", f"{found.level}, from the column _low to the column _high"),
    ]


def meaning(found: Findings, column: str) -> str:
    """What a column of any of the workbook's sheets holds."""
    titles = {units.measure: units.title for units in found.all_units}
    titles.setdefault("e0", "Years of life expectancy at birth")
    stem, _, ending = column.rpartition("_")
    if column in found.fitted.areas.keys or column in found.fitted.covariates:
        return "Says whose row it is, as in your files"
    if column in COLUMNS | titles:
        return (COLUMNS | titles)[column]
    if ending == "unpooled":
        return f"{stem} from the area's own deaths alone, by TOPALS"
    end = {"low": "lower", "high": "upper"}.get(ending)
    return f"The {end} end of the {found.level} interval of {stem}" if end else ""
