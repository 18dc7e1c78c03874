"""A slider for a page with no kernel: every state is drawn in advance."""

from html import escape
from itertools import product

from .page import Page, button
from .states import Control, States


def static_slider(states: States) -> Page:
    """Range inputs, the first state, and a script that holds all the others."""
    controls = list(states.controls.values())
    texts = [control._texts for control in controls]
    numbers: dict[str, int] = {}
    drawn = [
        [numbers.setdefault(piece, len(numbers)) for piece in states.pieces(position)]
        for position in product(*(range(len(values)) for values in texts))
    ]
    plays = [control._play for control in controls]
    data = {"pieces": list(numbers), "states": drawn, "texts": texts, "plays": plays}
    body = (
        f"<div class='mortlib-controls'>{''.join(map(_row, controls))}</div>"
        f"<div class='mortlib-chart'>{''.join(states.pieces(states.start))}</div>"
    )
    return Page.of(states.describe(), body, ["common", "static"], data)


def _row(control: Control) -> str:
    label, text = escape(control._label), escape(control._texts[control._start])
    press = "Play" if control._play else control._button
    return (
        f"<div class='mortlib-row'><label><span>{label}</span>"
        f"<input type='range' min='0' max='{len(control._texts) - 1}' "
        f"value='{control._start}' autocomplete='off' aria-label='{label}' "
        f"aria-valuetext='{text}'><output>{text}</output></label>"
        f"{button(press) if press else ''}</div>"
    )
