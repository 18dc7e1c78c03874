"""Make code cells and their outputs easy to read, on a phone too."""

import re
from collections.abc import Iterable, Iterator

from bs4 import BeautifulSoup
from docutils import nodes
from pygments.formatters.html import HtmlFormatter
from sphinx.application import Sphinx

from .wrap import html

_NUMBER = re.compile(
    r"[-+<>]?[\d.,]+(e[-+]\d+)?%?(( to |[-–])[-+]?[\d.,]+)?|NaN|-?inf|"
)
# Where a line with no space may wrap without splitting a name: after an opening bracket
# or an equals sign, and before the next call of a chain.
_BETWEEN_NAMES = re.compile(
    r'class="[po]">[^<]*[(\[=]</span>|[)\]]</span>(?=<span class="o">\.)'
)


class HangingLines(HtmlFormatter):
    """Gives each line an element that knows its indent, so that CSS can wrap it."""

    def wrap(self, source: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        return super().wrap((is_code, self._line(text)) for is_code, text in source)

    @staticmethod
    def _line(text: str) -> str:
        plain = re.sub("<[^>]*>", "", text)
        indent = len(plain) - len(plain.lstrip(" "))
        style = f' style="--indent:{indent}"' if indent else ""
        text = _BETWEEN_NAMES.sub(r"\g<0><wbr>", text)
        return f'<span class="line"{style}>{text}</span>'


def hang_lines(app: Sphinx) -> None:
    if highlighter := getattr(app.builder, "highlighter", None):
        highlighter.formatter = HangingLines


def name_folded_checks(app: Sphinx, doctree: nodes.document) -> None:
    for cell in doctree.findall(nodes.container):
        if cell.get("hide_mode") == "all":
            cell["prompt_show"] = "Show a further check"
            cell["prompt_hide"] = "Hide the check"


def dress_outputs(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for block in doctree.findall(nodes.literal_block):
        # Wrapping would scramble a printed matrix, or the columns of a file.
        is_output = {"stream", "text_plain"} & set(block["classes"])
        lined_up = re.findall(r"(?m)^ ?\[|^.*\S(?:  |\t)", block.astext())
        if is_output and len(lined_up) > 1:
            block["classes"].append("aligned")
    for raw in list(doctree.findall(nodes.raw)):
        if 'class="dataframe' in raw.astext():
            table = html(tidy_table(raw.astext()))
            table["classes"] = raw["classes"]
            raw.parent.replace(raw, table)


def tidy_table(text: str) -> str:
    """A DataFrame's HTML with one row of headers, words on the left, true minuses."""
    soup = BeautifulSoup(text, "html.parser")
    for style in soup.select("style"):
        style.decompose()
    for table in soup.select("table.dataframe"):
        head = [row.select("th") for row in table.select("thead tr")]
        body = [row.select("th, td") for row in table.select("tbody tr")]
        if not (head and body):
            continue
        levels = len(table.select("tbody tr:first-child th"))
        # pandas gives the index's names a row of their own, which is otherwise empty.
        if len(head) > 1 and not any(cell.text for cell in head[-1][levels:]):
            corner, names = head[-2][:levels], head[-1][:levels]
            if not any(cell.text for cell in corner):
                for cell, name in zip(corner, names, strict=True):
                    cell.string = name.text
                head.pop()
                table.select("thead tr")[-1].decompose()
        # Counted from the right, since a row lacks the labels that it shares above.
        for k in range(1, len(body[0]) + 1):
            column = [row[-k] for row in body if len(row) >= k]
            header = [row[-k] for row in head if len(row) == len(body[0])]
            are_numbers = all(_NUMBER.fullmatch(cell.text.strip()) for cell in column)
            classes = ["words"] * (not are_numbers) + ["first"] * (k == len(body[0]))
            for cell in [*header, *column] if classes else []:
                cell["class"] = " ".join(classes)
            for cell in column if are_numbers else []:
                cell.string = re.sub(r"(?<![\w.])-", "\N{MINUS SIGN}", cell.text)
    return str(soup)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", hang_lines)
    app.connect("doctree-read", name_folded_checks)
    app.connect("doctree-resolved", dress_outputs)
