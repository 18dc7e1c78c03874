"""What mortlib raises, and what it warns of."""

import re
from collections.abc import Callable
from typing import Any


def in_python(name: str, value: Any) -> str:
    """An argument as it is written in a call, or its name alone if it has no value."""
    return name if value is None else f"{name}={value!r}".replace("Ellipsis", "...")


class Message(Exception):
    """A message that carries the arguments that it advises.

    The text names each in backticks, so that the command can put its flag there. The
    value ``...`` is one for the user to fill in, and ``None`` gives the name alone.

    >>> error = DataError("Give its range, such as `suppressed`.", suppressed=(1, 9))
    >>> print(error)
    Give its range, such as suppressed=(1, 9).
    >>> error.advice
    {'suppressed': (1, 9)}
    """

    def __init__(self, text: object = "", /, *more: object, **advice: Any) -> None:
        self.text, self.advice = str(text), advice
        super().__init__(worded(self, in_python), *more)


def worded(message: Message, spell: Callable[[str, Any], str]) -> str:
    """A message's text, with ``spell(name, value)`` in the place of each argument."""
    spelt = {f"`{name}`": spell(name, value) for name, value in message.advice.items()}
    return re.sub(r"`\w+`", lambda name: spelt.get(name[0], name[0]), message.text)


class DataError(Message, ValueError):
    """The input is wrong. The message names the group, row, column or argument."""


class FitError(Message, RuntimeError):
    """No maximum exists, or none was reached. The message says what to try."""


class DataWarning(Message, UserWarning):
    """Part of the input was left out, or looks suspect."""


class FitWarning(Message, UserWarning):
    """An estimate exists, but deserves little trust."""
