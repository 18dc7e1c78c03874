"""Tables whose names stay text when a notebook shows them."""

import pandas as pd


class TextFrame(pd.DataFrame):
    """A DataFrame that tells Jupyter not to typeset ``$...$`` in its cells."""

    @property
    def _constructor(self) -> type:
        return TextFrame  # so that head(), sort_values() and the like keep it

    def _repr_html_(self) -> str | None:
        # Older pandas names only the first of these, which only MathJax 2 obeys.
        table = super()._repr_html_()  # type: ignore[misc]
        return table and f'<div class="tex2jax_ignore mathjax_ignore">{table}</div>'

    def __reduce__(self) -> tuple:
        return pd.DataFrame, (pd.DataFrame(self),)  # a pickle holds a plain table


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """``table`` itself, or a :class:`TextFrame` if a name could pass for maths."""
    for name, column in table.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        texts = [name, *([] if numeric else column.unique())]
        if any("$" in str(text) or "\\" in str(text) for text in texts):
            return TextFrame(table)
    return table
