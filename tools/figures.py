"""Number a chapter's figures, and hold its captions and references to them."""

import re
from collections.abc import Iterator

from nbformat import NotebookNode

from tools import markup

# After the chapter's number comes the figure's, or a word until it has one.
REFERENCE = re.compile(r"\b([Ff]igure\s)(\d+\.\w+(?:-[a-z]\w*)*)")
_CAPTION = re.compile(r"\*\*Figure (\d+\.[\w-]+)\.\*\* \S")


def label(cell: NotebookNode) -> str | None:
    """The figure's number, such as "6.2", if the cell is a caption."""
    caption = cell.cell_type == "markdown" and _CAPTION.match(cell.source)
    return caption[1] if caption else None


def shown(cell: NotebookNode) -> int:
    """How many figures and sliders a cell shows."""
    texts = map(markup.output_text, cell.get("outputs", []))
    return sum(text.startswith(("<Figure size", "Slider at")) for text in texts)


def renumber(notebook: NotebookNode, chapter: int) -> None:
    """Number the captions in order, and change the prose to match."""
    labels = [name for name in map(label, notebook.cells) if name]
    new = {old: f"{chapter}.{n}" for n, old in enumerate(labels, start=1)}
    cited = {
        reference[2]
        for text in markup.markdown(notebook)
        for reference in REFERENCE.finditer(text)
    }
    # A reference that is ambiguous or dead must not come to name another figure.
    if len(new) < len(labels) or not cited <= new.keys():
        return
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = REFERENCE.sub(lambda old: old[1] + new[old[2]], cell.source)


def faults(notebook: NotebookNode, chapter: int) -> Iterator[tuple[int, str]]:
    """The cell index and message of each fault of a caption or reference."""
    cells = notebook.cells
    labels = [label(cell) for cell in cells]
    count = 0
    for index, (cell, name) in enumerate(zip(cells, labels, strict=True)):
        if shown(cell) > 1:
            yield index, "a cell may show only one figure or slider"
        if shown(cell) and not any(labels[index + 1 : index + 2]):
            yield index, f"the next cell must be a caption, **Figure {chapter}.N.** ..."
        if name:
            count += 1
            if not shown(cells[index - 1]):
                yield index, "a caption must follow a figure or slider"
            if sum(token.type == "inline" for token in markup.walk(cell.source)) > 1:
                yield index, "a caption is one paragraph, in a cell of its own"
            if labels.count(name) > 1:
                yield index, f"two captions have the number {name}"
            elif name != f"{chapter}.{count}":
                yield index, f"this should be Figure {chapter}.{count}; run refresh"
        if cell.cell_type == "markdown":
            for reference in REFERENCE.finditer(cell.source):
                if reference[2] not in labels:
                    yield index, f"this chapter has no Figure {reference[2]}"
