"""The HTML around a slider that needs no kernel: its style, script and data."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from zlib import crc32

from .map import MapPlot
from .plot import Plot

HERE = Path(__file__).parent
_RULES = (HERE / "sliders.css").read_text(encoding="utf-8")
STYLE = f"<style>{' '.join(re.sub(r'(?s)/[*].*?[*]/', '', _RULES).split())}</style>"
# Jupyter strips the style, the drawing and the script from a notebook that it does not
# trust. The style hides this advice and shows the figure, so only one of them is seen.
ADVICE = (
    "<p class='mortlib-advice'>Run this cell to see its figure. Jupyter does not draw "
    "a saved one until you trust the notebook.</p>"
)


@dataclass(frozen=True, repr=False)
class Page:
    """A cell's output: HTML for the reader, and words for nbval to compare."""

    words: str
    html: str

    @classmethod
    def of(cls, words: str, body: str, scripts: list[str], data: dict) -> "Page":
        """``body`` must read well alone. The scripts get ``figure`` and ``data``."""
        code = "".join(
            (HERE / f"{name}.js").read_text(encoding="utf-8") for name in scripts
        )
        # Inside a script, only "</script" and "<!--" could end the text early.
        text = json.dumps(data, separators=(",", ":"))
        text = text.replace("</", "<\\/").replace("<!", "\\u003c!")
        # Some notebooks run a script away from its place, and it must then search.
        key = f"data-waiting='{crc32(text.encode())}'"
        find = (
            'document.currentScript?.closest("figure") ?? '
            f'document.querySelector("[{key}]")'
        )
        return cls(
            words,
            # The last attribute keeps JupyterLab from taking the arrow keys for itself.
            f'<figure class="mortlib-slider mortlib-{scripts[-1]} tex2jax_ignore '
            f'mathjax_ignore" {key} data-lm-suppress-shortcuts="true">{STYLE}{ADVICE}'
            f"<div class='mortlib-body' style='display:none'>{body}</div>"
            f"<script>((data, figure) => {{\ndelete figure.dataset.waiting;\n{code}}})"
            f"({text}, {find});</script></figure>",
        )

    def __repr__(self) -> str:
        return self.words

    def _repr_html_(self) -> str:
        return self.html


def panels(plots: Sequence[Plot | MapPlot], alt: str) -> list[str]:
    """Plots side by side, in pieces, so that a page stores once what does not move."""
    scales = {plot.scale if isinstance(plot, MapPlot) else "" for plot in plots}
    shared = scales if len(scales) == 1 else set()  # one scale goes below all its maps
    pieces, explained = [], set(shared)
    for plot in plots:
        pieces += plot.pieces(alt, explained)
        explained.update(plot.legend)
    return ["<div class='mortlib-panels'>", *pieces, "</div>", *shared]


def button(text: str) -> str:
    return f"<button type='button'>{escape(text)}</button>"
