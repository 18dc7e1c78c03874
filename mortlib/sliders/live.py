"""A slider for Jupyter: each step runs the view again."""

import ipywidgets

from .states import States


class LiveSlider(ipywidgets.VBox):
    """One selection slider for each control, above the chart."""

    def __init__(self, states: States) -> None:
        self._states = states
        self._sliders = [
            ipywidgets.SelectionSlider(
                description=label,
                options=[(text, i) for i, text in enumerate(texts)],
                value=start,
                style={"description_width": "initial"},
                layout={"width": "95%", "max_width": "40em"},
            )
            for label, texts, start in zip(
                states.labels, states.texts, states.start, strict=True
            )
        ]
        self._chart = ipywidgets.HTML(layout={"max_width": "52em"})
        super().__init__([*self._sliders, self._chart])
        self._redraw()
        for control in self._sliders:
            control.observe(self._redraw, names="value")

    def __repr__(self) -> str:
        return self._states.describe()

    def _repr_mimebundle_(self, **options: object) -> dict:
        # ipywidgets would cut the text short, and with it the numbers nbval compares.
        return super()._repr_mimebundle_(**options) | {"text/plain": repr(self)}

    def _redraw(self, change: object = None) -> None:
        pieces = self._states.pieces([control.value for control in self._sliders])
        self._chart.value = f'<div class="mortlib-chart">{"".join(pieces)}</div>'
