"""The HTML around a slider that needs no kernel: its style, script and data."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from zlib import crc32

from .chart import Chart

HERE = Path(__file__).parent
_RULES = (HERE / "sliders.css").read_text(encoding="utf-8")
STYLE = f"<style>{' '.join(re.sub(r'(?s)/[*].*?[*]/', '', _RULES).split())}</style>"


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
            f'mathjax_ignore" {key} data-lm-suppress-shortcuts="true">{STYLE}{body}'
            f"<script>((data, figure) => {{\ndelete figure.dataset.waiting;\n{code}}})"
            f"({text}, {find});</script></figure>",
        )

    def __repr__(self) -> str:
        return self.words

    def _repr_html_(self) -> str:
        return self.html


def panels(charts: Iterable[Chart], alt: str) -> list[str]:
    """Charts side by side, in pieces, so that a page stores once what does not move."""
    pieces, explained = ["<div class='mortlib-panels'>"], set[str]()
    for chart in charts:
        pieces += chart._pieces(alt, explained)
        explained.update(chart._legend)
    return [*pieces, "</div>"]


def button(text: str) -> str:
    return f"<button type='button'>{escape(text)}</button>"
