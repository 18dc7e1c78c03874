"""Turn columns of deaths and exposure into floats, and hidden counts into ranges."""

import math
import re
from dataclasses import dataclass

import numpy as np

from mortlib.errors import DataError
from mortlib.read.common.cells import Cell, distinct, each, first_row, mapped, recoded
from mortlib.read.common.options import Options
from mortlib.read.common.remarks import Remarks, counted, quoted
from mortlib.read.layout.outline import Layout
from mortlib.read.terms import numbers
from mortlib.read.values.unknown import unknown_cells


@dataclass
class CountReader:
    """Reads the count columns of one table together, as they share their marks."""

    layout: Layout
    measures: dict[int, str]  # 'deaths' or 'exposure', by column
    options: Options
    remarks: Remarks
    suppressed: tuple[float, float] | None  # the publisher's own range, if known
    default_mark: str | None

    def __post_init__(self) -> None:
        self.columns = {}
        self.cells: dict[str, list[Cell]] = {"deaths": [], "exposure": []}
        for j, measure in self.measures.items():
            column = recoded(self.layout.body[j], self.options.recode.get(measure, {}))
            if not "".join(map(str, distinct(column))).isascii():
                column = mapped(column, numbers.narrow)
            self.columns[j] = column
            self.cells[measure] += distinct(column)
        self.marks = {measure: self._decimal_mark(measure) for measure in self.cells}
        self.shows_zero = {m: "0" in cells for m, cells in self.cells.items()}
        self.marks_hidden = any(
            not numbers.is_number(cell) and numbers.sign(cell) == "hidden"
            for cell in self.cells["deaths"]
        )

    def read(self, j: int) -> np.ndarray:
        """Give three columns: the count, and the least and greatest if it is hidden."""
        column, measure = self.columns[j], self.measures[j]
        mark = self.marks[measure]
        result = np.full((len(column), 3), np.nan)
        result[:, 0] = each(column, lambda cell: numbers.to_number(cell, mark), float)
        wrong = (result[:, 0] < 0) | (result[:, 0] > 1e15)
        if wrong.any():
            raise self._error(j, column[wrong].iloc[0], "is not a possible count")
        signs = np.isnan(result[:, 0])
        triple = np.dtype((float, 3))
        result[signs] = each(column[signs], lambda cell: self._sign(j, cell), triple)
        return result

    def _sign(self, j: int, cell: Cell) -> tuple[float, float, float]:
        nan, measure, sign = math.nan, self.measures[j], numbers.sign(cell)
        if sign is None:
            mark = self.marks[measure]
            if numbers.is_number(cell):
                raise self._error(j, cell, f"is not a number with the decimal {mark!r}")
            raise self._error(j, cell, "is not a number")
        given = self.options.suppressed
        fills_gaps = measure == "deaths" and given and not self.marks_hidden
        if sign == "dash" and not (fills_gaps and self.shows_zero[measure]):
            meaning = "not published" if self.shows_zero[measure] else "zero"
            n = sum(
                each(column, lambda other: other == cell, bool).sum()
                for k, column in self.columns.items()
                if self.measures[k] == measure
            )
            self.remarks.add(
                "The meaning of a dash was guessed, and `recode` can change it",
                f"read as {meaning} in {counted(n, 'cell')} of {measure} in "
                f"{self.layout.name}",
                recode={measure: {cell: ...}},
            )
            return (0.0 if meaning == "zero" else nan), nan, nan
        if measure != "deaths" or not (sign == "hidden" or fills_gaps):
            return nan, nan, nan
        if sign == "missing" and self.suppressed:  # the publisher marks hidden counts
            return nan, nan, nan
        bounds = given or numbers.stated_range(cell) or self.suppressed
        if bounds is None:
            raise DataError(
                f"{self._place(j, cell)} hides a count. Give its range, such as "
                "`suppressed`, or leave such rows unused with `recode`.",
                suppressed=(1, 9),
                recode={"deaths": {cell: None}},
            )
        low, high = bounds
        if not given and str(cell)[0] in "<≤" and self.shows_zero["deaths"]:
            low = min(1, high)
        return nan, low, high

    def _decimal_mark(self, measure: str) -> str:
        cells = self.cells[measure]
        if self.options.decimal:
            return self.options.decimal
        proofs = numbers.proven_marks(cells)
        if len(proofs) == 2:
            raise DataError(
                f"{self._locate(measure, proofs[','])} has a decimal comma or a "
                f"thousands point, but {quoted(proofs['.'])} has not. Write the "
                "numbers in one way."
            )
        if proofs:
            return next(iter(proofs))
        doubtful = [str(cell) for cell in cells if numbers.is_ambiguous(cell)]
        if not doubtful:
            return "."
        mark = self.default_mark or self._infer_mark(measure, doubtful)
        if mark is None:
            raise DataError(
                f"{self._locate(measure, doubtful[0])} may hold a decimal mark or a "
                "thousands mark. Give the decimal mark, '.' or ',', as in `decimal`.",
                decimal=",",
            )
        return mark

    def _infer_mark(self, measure: str, doubtful: list[str]) -> str | None:
        """Settle numbers such as '1.234', where the rest of the table can."""
        seen = {mark for cell in doubtful for mark in ".," if mark in cell}
        if len(seen) > 1:
            return None
        mark = seen.pop()
        other = "," if mark == "." else "."

        # Whole numbers up to 999 and marked ones beyond: the mark is for thousands.
        plain = [c for c in self.cells[measure] if re.fullmatch("[0-9]+", str(c))]
        digits = max((len(str(c).lstrip("0")) for c in plain), default=0)
        padded = any(cell.endswith("0") for cell in doubtful)
        everywhere = self.cells["deaths"] + self.cells["exposure"]
        unmarked = any(re.fullmatch("[1-9][0-9]{4,}", str(c)) for c in everywhere)
        crosses = digits == 3 and (len(plain) > 2 or not unmarked)
        if crosses or (0 < digits <= 3 and padded):
            return other
        proofs = numbers.proven_marks(self._numeric_cells())
        if len(proofs) == 1:
            return next(iter(proofs))
        if digits > 3 or (unmarked and digits == 0):
            is_usual = mark == "." and self.layout.separator == ","
            return "." if is_usual else None
        if mark == "," and self.layout.separator == ",":
            return "."
        if mark == "." and self.layout.separator == ";" and padded:
            return ","
        # Read as fractions, the exposure would be too small for the deaths.
        if measure == "exposure":
            deaths = [numbers.to_number(c, other) for c in self.cells["deaths"]]
            exposure = [numbers.to_number(c, mark) for c in self.cells["exposure"]]
            if 3 * np.nansum(deaths) > np.nansum(exposure):
                return other
        return None

    def _numeric_cells(self) -> list[Cell]:
        """Cells of the counts, and of rates and other measures beside them."""
        cells = self.cells["deaths"] + self.cells["exposure"]
        for j, column in self.layout.body.items():
            if self.layout.headers[int(str(j))].derived:
                cells += distinct(column)
        return cells

    def _locate(self, measure: str, cell: Cell) -> str:
        j = next(
            j
            for j, column in self.columns.items()
            if self.measures[j] == measure and cell in distinct(column)
        )
        return self._place(j, cell)

    def _place(self, j: int, cell: Cell) -> str:
        return self.layout.place(first_row(self.columns[j], cell), j, cell)

    def _error(self, j: int, cell: Cell, fault: str) -> DataError:
        measure, place = self.measures[j], self._place(j, cell)
        others = [c for c in self.cells[measure] if c != "" and not numbers.is_value(c)]
        cells = [cell] if numbers.is_number(cell) else [cell, *others]
        first = [str(column.iloc[0]) for column in self.columns.values()]
        if cell in first and first[1:] and not any(map(numbers.is_value, first)):
            return DataError(f"{place} {fault}. Its row looks like part of the header.")
        return unknown_cells(place, fault, measure, list(dict.fromkeys(cells)))
