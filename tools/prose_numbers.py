"""Find numbers in a chapter's prose that its code and outputs do not bear out."""

import re
from collections.abc import Iterator
from decimal import Decimal

from nbformat import NotebookNode

from tools import markup

_DIGITS = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)"
_PERCENT = r"\s?(?:%|per ?cent\b)"
_CLAIM = re.compile(
    rf"(?<![\w.])(?P<value>{_DIGITS}(?:\.\d+)?)(?!\d|\.\d)"
    # Both ends of "75-85%" are percentages.
    rf"(?P<percent>{_PERCENT}|(?=(?:[-–]| to | and )[\d.]+{_PERCENT}))?"
)
_NAME_WITH_NUMBER = re.compile(
    r"\b(?:Python|CC BY|[Ee]xercises?|[Ss]ections?|[Ff]igure)\s\d+\.\d+"
)
_NUMBER = re.compile(r"(?<![\w.])(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3}\b)?")
_GROUPED_NUMBER = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d+)?")


def unsupported(notebook: NotebookNode) -> Iterator[tuple[int, str]]:
    """The cell index and text of each decimal or percentage with no source.

    A source is a number in the code or the stored outputs that rounds to the one in
    the prose, whatever its sign. A percentage may also come from a fraction.
    """
    known = _known_numbers(notebook)
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type != "markdown":
            continue
        for claim in _CLAIM.finditer(_prose(cell.source)):
            is_percentage = claim["percent"] is not None
            decimals = len(claim["value"].partition(".")[2])
            if not (decimals or is_percentage):
                continue
            value = Decimal(claim["value"].replace(",", ""))
            rounding = Decimal("0.5").scaleb(-decimals)
            scales = (1, 100) if is_percentage else (1,)
            if not any(abs(s * k - value) <= rounding for k in known for s in scales):
                yield index, claim[0]


def _prose(text: str) -> str:
    """The words outside maths, code, headings, links and exercise statements."""
    words = []
    previous = None
    for token in markup.walk(text, skip="exercise"):
        if token.type == "inline" and previous != "heading_open":
            in_link = False
            for child in token.children or []:
                if child.type in ("link_open", "link_close"):
                    in_link = child.type == "link_open"
                elif child.type == "text" and not in_link:
                    words.append(child.content)
            words.append(";")
        previous = token.type
    return _NAME_WITH_NUMBER.sub("", " ".join(filter(None, map(str.strip, words))))


def _known_numbers(notebook: NotebookNode) -> set[Decimal]:
    texts = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            texts += [cell.source, *map(_visible_text, cell.outputs)]
    text = "\n".join(texts)
    found = _NUMBER.findall(text) + _GROUPED_NUMBER.findall(text)
    return {Decimal(re.sub("[,_]", "", number)) for number in found}


def _visible_text(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", data["text/html"])
    text = output.get("text") or data.get("text/markdown") or data.get("text/plain", "")
    return "" if text.startswith("<Figure size") else text
