"""The solver's warnings, as Python's."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class FlowWarning(UserWarning):
    """A case that looks like a slip, or a result that is not to be trusted."""

    code: str | None
    """For a result, the kind of doubt, such as `carbuncle` or `not-converged`."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code


def warn(message: str, code: str | None = None) -> None:
    """Warns at the user's line, which is the nearest outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(FlowWarning(message, code), stacklevel=level)


def warn_all(told: Iterable[tuple[str, str | None]]) -> None:
    for message, code in told:
        warn(message, code)
