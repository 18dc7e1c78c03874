"""Count the words of each chapter: `python -m tools.words`. Maths and code are not."""

import re

from nbformat import NotebookNode

from tools import contents, markup


def count(notebook: NotebookNode) -> int:
    """The words of the text, with its captions, tables, exercises and solutions."""
    texts = [
        part.content
        for text in markup.markdown(notebook)
        for token in markup.walk(text)
        for part in token.children or []
        if part.type == "text"
    ]
    return sum(bool(re.search(r"\w", word)) for word in " ".join(texts).split())


if __name__ == "__main__":
    counts = {page.path.stem: count(page.read()) for page in contents.notebooks()}
    for name, words in (counts | {"in all": sum(counts.values())}).items():
        print(f"{words:>6,}  {name}")
