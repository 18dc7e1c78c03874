"""A slider for a page with no kernel: every state is drawn in advance."""

import json
from html import escape
from itertools import product

from .states import States

# States are listed with the last control changing fastest, as itertools.product does.
SCRIPT = """(({pieces, states, texts}, figure) => {
  const inputs = [...figure.querySelectorAll("input")];
  const chart = figure.querySelector(".mortlib-chart");
  figure.addEventListener("input", () => {
    let state = 0;
    inputs.forEach((input, k) => {
      const text = texts[k][input.value];
      input.setAttribute("aria-valuetext", text);
      input.parentNode.querySelector("output").textContent = text;
      state = state * texts[k].length + Number(input.value);
    });
    chart.innerHTML = states[state].map((i) => pieces[i]).join("");
  });
})(%s, document.currentScript.closest("figure"));"""

CONTROL = (
    '<label style="display:flex;flex-wrap:wrap;align-items:center;'
    'gap:0 .75em;margin:0">'
    '<span style="flex:0 0 9.5em">{label}</span>'
    '<input type="range" min="0" max="{last}" value="{start}" autocomplete="off" '
    'aria-label="{label}" aria-valuetext="{text}" '
    'style="flex:1 1 11em;min-width:0;height:2.2em;accent-color:#0072B2">'
    '<output style="flex:0 0 6.5em;font-weight:600">{text}</output></label>'
)


class StaticSlider:
    """Range inputs, the first state, and a script that holds all the others."""

    def __init__(self, states: States) -> None:
        self._states = states
        # Drawn now, so that a fault in any state fails the cell, and so the build.
        numbers: dict[str, int] = {}
        drawn = [
            [
                numbers.setdefault(piece, len(numbers))
                for piece in states.pieces(position)
            ]
            for position in product(*(range(len(texts)) for texts in states.texts))
        ]
        data = {"pieces": list(numbers), "states": drawn, "texts": states.texts}
        # Inside a script, only "</script" and "<!--" could end the text early.
        text = json.dumps(data, separators=(",", ":"))
        self._data = text.replace("</", "<\\/").replace("<!", "\\u003c!")
        self._first = "".join(states.pieces(states.start))

    def __repr__(self) -> str:
        return self._states.describe()

    def _repr_html_(self) -> str:
        states = self._states
        controls = "".join(
            CONTROL.format(
                label=escape(label), last=len(texts) - 1, start=i, text=escape(texts[i])
            )
            for label, texts, i in zip(
                states.labels, states.texts, states.start, strict=True
            )
        )
        return (
            '<figure class="mortlib-slider tex2jax_ignore mathjax_ignore" '
            'style="display:block;margin:1em 0;text-align:left">'
            f'{controls}<div class="mortlib-chart">{self._first}</div>'
            f"<script>{SCRIPT % self._data}</script></figure>"
        )
