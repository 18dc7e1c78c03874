"""A population's status: data inside the library, and a sentence for the user."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

DOUBTFUL, NO_ESTIMATE = "doubtful", "no estimate"


@dataclass(frozen=True)
class Status:
    """The library tests ``kind`` and ``code``. The cause and advice are for people."""

    kind: str  # "ok", DOUBTFUL or NO_ESTIMATE
    code: str  # a short name for the cause, such as "few_deaths"
    cause: str = ""
    advice: str = ""

    @property
    def message(self) -> str:
        return f"{self.cause}; {self.advice}" if self.advice else self.cause

    @cached_property  # thousands of populations share a few statuses
    def sentence(self) -> str:
        return f"{self.kind}: {self.message}" if self.cause else self.kind

    def __str__(self) -> str:
        return self.sentence


OK = Status("ok", "ok")


def kinds(statuses: NDArray) -> NDArray:
    return np.array([status.kind for status in statuses], object)


def codes(statuses: NDArray) -> NDArray:
    return np.array([status.code for status in statuses], object)


def sentences(statuses: NDArray) -> NDArray:
    return np.array([status.sentence for status in statuses], object)


def has_estimate(statuses: NDArray) -> NDArray[np.bool_]:
    return kinds(statuses) != NO_ESTIMATE
