"""A slider for a page with no kernel: every state is drawn in advance."""

from html import escape
from itertools import product

from .page import Page, button
from .states import Control, States


def static_slider(states: States) -> Page:
    """Range inputs, the first state, and a script that holds all the others."""
    controls = list(states.controls.values())
    texts = [control.texts for control in controls]
    numbers: dict[str, int] = {}
    drawn = [
        [numbers.setdefault(piece, len(numbers)) for piece in states.pieces(position)]
        for position in product(*(range(len(values)) for values in texts))
    ]
    plays = [control.play for control in controls]
    data = {"pieces": list(numbers), "states": drawn, "texts": texts, "plays": plays}
    body = (
        f"<div class='mortlib-controls'>{''.join(map(_row, controls))}</div>"
        f"<div class='mortlib-chart'>{''.join(states.pieces(states.start))}</div>"
    )
    return Page.of(states.describe(), body, ["common", "static"], data)


def _row(control: Control) -> str:
    label, text = escape(control.label), escape(control.texts[control.start_index])
    press = "Play" if control.play else control.button
    return (
        f"<div class='mortlib-row'><label><span>{label}</span>"
        f"<input type='range' min='0' max='{len(control.texts) - 1}' "
        f"value='{control.start_index}' autocomplete='off' aria-label='{label}' "
        f"aria-valuetext='{text}'><output>{text}</output></label>"
        f"{button(press) if press else ''}</div>"
    )
