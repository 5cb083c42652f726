"""What follows an interrupt. The run returns what it has found, and Python starts no more of them."""

import sys
import time
from types import FrameType
from typing import Any

from nashbook._display import in_notebook
from nashbook._errors import notify

# A second interrupt within this time stops Python at once.
INSISTENT_SECONDS = 2.0


class _Stop:
    """The latest interrupt."""

    time = -float("inf")
    partial: Any = None
    # The lines that led to the run, until Python has been stopped or its cell has ended.
    callers: list[tuple[object, int]] | None = None


def _callers() -> list[tuple[object, int]]:
    frame: FrameType | None = sys._getframe()
    lines = []
    while frame:
        if frame.f_globals.get("__package__") != __package__:
            # Equal code may have been typed again. Holding it keeps its id from being reused.
            lines.append(((id(frame.f_code), frame.f_code), frame.f_lineno))
        frame = frame.f_back
    return lines  # type: ignore[return-value]


def _interrupt(partial: Any) -> KeyboardInterrupt:
    interrupt: Any = KeyboardInterrupt()
    interrupt.partial, _Stop.partial, _Stop.callers = partial, None, None
    return interrupt  # type: ignore[no-any-return]


def conclude(partial: Any, is_result: bool) -> Any:
    """Return what an interrupted request gave if it is a run's result, and otherwise stop Python."""
    insistent, _Stop.time = time.monotonic() - _Stop.time < INSISTENT_SECONDS, time.monotonic()
    if insistent or not is_result:
        raise _interrupt(partial)
    _Stop.partial, _Stop.callers = partial, _callers()
    if shell := sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None:
        shell.events.register("post_run_cell", _end_cell)
    notify("interrupted: this is what the run had found by then")
    return partial


def _end_cell(result: Any) -> None:
    sys.modules["IPython"].get_ipython().events.unregister("post_run_cell", _end_cell)
    interrupt = _interrupt(None)
    if result is not None and result.success and in_notebook():
        result.error_in_exec = interrupt  # Jupyter drops the queued cells after one that fails


def check(anywhere_in_cell: bool = True) -> None:
    """Come before a run. After an interrupt, stop a loop that comes round to it again, or the rest of a cell."""
    if _Stop.callers is not None and (anywhere_in_cell and in_notebook() or _callers() == _Stop.callers):
        raise _interrupt(_Stop.partial)
