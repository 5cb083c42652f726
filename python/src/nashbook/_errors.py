"""Nashbook's exceptions and its warning."""

import sys
import warnings
from types import FrameType
from typing import Any

__all__ = ["Error", "Notice", "SimulatorError"]


class Error(Exception):
    """A refusal or a failure. `partial` is what a run had found by then, or None."""

    __module__ = "nashbook"
    partial: Any = None


class SimulatorError(Error):
    """A simulator failed on `profile` with `seed`. What a function raised is the `__cause__`."""

    __module__ = "nashbook"
    profile: str = ""
    seed: int = 0


class FieldError(Error, AttributeError):
    """A value lacks a field, as `hasattr` and debuggers expect to hear it."""


class Notice(UserWarning):
    """What must not be missed about a result, such as that a list of equilibria may be incomplete."""

    __module__ = "nashbook"


def notify(text: str) -> None:
    """Warn at the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Notice, stacklevel=level)
