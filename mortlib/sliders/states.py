"""A slider's controls, and the HTML for each position of them."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

from ..errors import DataError, FitError, FitWarning
from .chart import Chart


class Control:
    """One slider.

    Parameters
    ----------
    label : str
    values : iterable
        The positions, in order: numbers or names.
    start : optional
        The value to begin at; by default, the first.
    format : str, optional
        How to show a value, such as ``"{:.1f} years"``.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        start: Any = None,
        format: str | None = None,
    ) -> None:
        self._label, self._values = label, list(values)
        if len(self._values) < 2:
            raise DataError(f"the control {label!r} needs at least two values")
        if start is not None and start not in self._values:
            raise DataError(f"start={start!r} is not a value of the control {label!r}")
        self._start = 0 if start is None else self._values.index(start)
        self._texts = [_text(value, format) for value in self._values]


def _text(value: Any, format: str | None) -> str:
    if format is None:
        format = "{}" if isinstance(value, str) else "{:,.10g}"
    return format.format(value)


class States:
    """Draws any position of the controls. A position is an index for each."""

    def __init__(
        self, view: Callable[..., Any], alt: str, controls: dict[str, Control]
    ) -> None:
        if not controls:
            raise DataError("a slider needs at least one Control")
        self.view, self.alt = view, alt
        self.values = {name: control._values for name, control in controls.items()}
        self.labels = [control._label for control in controls.values()]
        self.texts = [control._texts for control in controls.values()]
        self.start = [control._start for control in controls.values()]

    def pieces(self, position: Sequence[int]) -> list[str]:
        """HTML in pieces, so that a page can store once what does not move."""
        charts, notes = self._run(position)
        pieces = ['<div style="display:flex;flex-wrap:wrap;gap:0 1.5em">']
        for chart in charts:
            pieces += chart._pieces(self.alt)
        pieces.append("</div>")
        look = "margin:.5em 0 0;font-size:14px;line-height:1.4"
        if not charts:
            look += ";min-height:22em;padding:2em;border:1px dashed"
        return pieces + [f'<p style="{look}">{escape(note)}</p>' for note in notes]

    def describe(self) -> str:
        """The first position in words: what nbval compares."""
        charts, notes = self._run(self.start)
        settings = zip(self.labels, self.texts, self.start, strict=True)
        where = ", ".join(f"{label} = {texts[i]}" for label, texts, i in settings)
        return f"Slider at {where}: " + " | ".join([c._title for c in charts] or notes)

    def _run(self, position: Sequence[int]) -> tuple[list[Chart], list[str]]:
        chosen = zip(self.values.items(), position, strict=True)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FitWarning)
            try:
                drawn = self.view(**{name: values[i] for (name, values), i in chosen})
            except FitError as error:
                return [], [f"No estimate: {error}."]
        notes = list(dict.fromkeys(f"Caution: {item.message}." for item in caught))
        return [drawn] if isinstance(drawn, Chart) else list(drawn), notes
