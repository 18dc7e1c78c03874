"""A slider for Jupyter: each step runs the view again. Colab has ipywidgets 7."""

from typing import Any

import ipywidgets

from .page import STYLE
from .states import Control, States


class LiveSlider(ipywidgets.VBox):
    """One selection slider for each control, above any buttons and the chart."""

    def __init__(self, states: States) -> None:
        self._states, controls = states, states.controls.values()
        self._sliders = [
            ipywidgets.SelectionSlider(
                description=control.label,
                options=[(text, i) for i, text in enumerate(control.texts)],
                value=control.start_index,
                style={"description_width": "initial"},
                layout={"width": "95%", "max_width": "40em"},
            )
            for control in controls
        ]
        buttons = [
            _button(control, slider)
            for control, slider in zip(controls, self._sliders, strict=True)
            if control.button or control.play
        ]
        below = self._chart = ipywidgets.HTML(layout={"max_width": "52em"})
        if buttons:
            below = ipywidgets.VBox([ipywidgets.HBox(buttons), self._chart])
        super().__init__([*self._sliders, below])
        self._redraw()
        for slider in self._sliders:
            slider.observe(self._redraw, names="value")

    def __repr__(self) -> str:
        return self._states.describe()

    def _repr_mimebundle_(self, **options: object) -> dict:
        # ipywidgets would cut the text short, and with it the numbers nbval compares.
        # Version 7 lacks this method, and displays itself in another way.
        usual: dict = getattr(super(), "_repr_mimebundle_", lambda **_: {})(**options)
        return usual | {"text/plain": repr(self)}

    def _redraw(self, change: object = None) -> None:
        pieces = self._states.pieces([slider.value for slider in self._sliders])
        self._chart.value = f'{STYLE}<div class="mortlib-chart">{"".join(pieces)}</div>'


def _button(control: Control, slider: Any) -> Any:
    count = len(control.texts)
    if control.play:
        player = ipywidgets.Play(value=slider.index, max=count - 1, interval=1600)
        player.add_class("mortlib-player")  # for words on its buttons: see sliders.css
        ipywidgets.link((player, "value"), (slider, "index"))
        return player

    def advance(_: object) -> None:
        slider.index = (slider.index + 1) % count

    button = ipywidgets.Button(description=control.button, layout={"width": "auto"})
    button.on_click(advance)
    return button
