"""A slider's controls, and the HTML for each position of them."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

from ..checks import check_flag, check_texts, check_type
from ..errors import DataError, DataWarning, FitError, FitWarning
from .chart import Chart
from .map import Map, MapPlot
from .page import panels
from .plot import Plot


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
    button : str, optional
        The words on a button that moves to the next value, such as ``"Another year"``.
    play : bool
        Add a button that plays the values in turn, in place of that one. A static page
        starts playing by itself, unless the reader has asked for less motion.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        start: Any = None,
        format: str | None = None,
        *,
        button: str | None = None,
        play: bool = False,
    ) -> None:
        check_texts(label=label, button="" if button is None else button)
        check_texts(format="" if format is None else format)
        check_type(values, "values", Iterable)
        check_flag(play, "play")
        self.label, self.values = label, list(values)
        self.button, self.play = button, play
        if button and play:
            raise DataError(f"the control {label!r} may have button or play, not both")
        if len(self.values) < 2:
            raise DataError(f"the control {label!r} needs at least two values")
        if start is not None and not _is_among(start, self.values):
            raise DataError(f"start={start!r} is not a value of the control {label!r}")
        self.start_index = 0 if start is None else self.values.index(start)
        self.texts = [_text(value, format) for value in self.values]


def _text(value: Any, format: str | None) -> str:
    if format is None:
        format = "{}" if isinstance(value, str) else "{:,.10g}"
    try:
        return format.format(value)
    except (TypeError, ValueError, LookupError):
        raise DataError(f"format={format!r} cannot show the value {value!r}") from None


def _is_among(value: Any, values: list[Any]) -> bool:
    try:
        return value in values
    except ValueError:  # an array, which is neither equal nor unequal
        return False


def _cause(message: object) -> str:
    """A message up to its semicolon. The rest is advice for whoever writes the code."""
    return str(message).partition("; ")[0]


class States:
    """Draws any position of the controls. A position is an index for each."""

    def __init__(
        self, view: Callable[..., Any], alt: str, controls: dict[str, Control]
    ) -> None:
        if not controls:
            raise DataError("a slider needs at least one Control")
        check_type(view, "view", Callable)
        check_texts(alt=alt)
        for name, control in controls.items():
            check_type(control, name, Control)
        self.view, self.alt, self.controls = view, alt, controls
        self.start = [control.start_index for control in controls.values()]

    def pieces(self, position: Sequence[int]) -> list[str]:
        """HTML in pieces, so that a page can store once what does not move."""
        plots, notes = self._run(position)
        return panels(plots, self.alt) + [
            f"<p class='mortlib-note'>{escape(note)}</p>" for note in notes
        ]

    def describe(self) -> str:
        """The first position in words: what nbval compares."""
        plots, notes = self._run(self.start)
        where = ", ".join(
            f"{control.label} = {control.texts[control.start_index]}"
            for control in self.controls.values()
        )
        return f"Slider at {where}: " + " | ".join([p.title for p in plots] or notes)

    def _run(self, position: Sequence[int]) -> tuple[list[Plot | MapPlot], list[str]]:
        """What the view draws at a position, and notes on what went wrong."""
        chosen = zip(self.controls.items(), position, strict=True)
        values = {name: control.values[i] for (name, control), i in chosen}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FitWarning)
            try:
                drawn = self.view(**values)
            except FitError as error:
                return [], [f"No estimate: {_cause(error)}."]
        notes = []
        for item in caught:
            if issubclass(item.category, FitWarning | DataWarning):
                notes.append(f"Caution: {_cause(item.message)}.")
            else:  # meant for whoever wrote the view, and not for its reader
                warnings.warn(item.message, stacklevel=2)
        charts = list(drawn) if isinstance(drawn, Iterable) else [drawn]
        for chart in charts:
            if not isinstance(chart, Map):
                check_type(chart, "what view returns", Chart)
        return [chart.plot for chart in charts], list(dict.fromkeys(notes))
