"""What mortlib raises, and what it warns of."""


class DataError(ValueError):
    """The input is wrong. The message names the group, row, column or argument."""


class FitError(RuntimeError):
    """No maximum exists, or none was reached. The message says what to try."""


class DataWarning(UserWarning):
    """Part of the input was left out, or looks suspect."""


class FitWarning(UserWarning):
    """An estimate exists, but deserves little trust."""
