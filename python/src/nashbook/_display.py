"""Shows what happens during a request, in a notebook or a terminal."""

import sys
import time
from typing import Any

LOG_SECONDS = 10


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def show(bundle: dict[str, Any], **options: Any) -> Any:
    """Display MIME types in IPython, which must be running."""
    return sys.modules["IPython.display"].display(bundle, raw=True, **options)


class Progress:
    """One line that changes. In a log, a line is added now and then."""

    def __init__(self) -> None:
        self._handle: Any = None
        self._width = 0
        self._logged = time.monotonic()

    def draw(self, line: str) -> None:
        """Replace the line. An empty one erases it."""
        if not line and not self._width:
            return
        if in_notebook():
            bundle = {"text/plain": line}  # nbconvert warns of a bundle with no type
            if self._handle:
                self._handle.update(bundle, raw=True)
            else:
                self._handle = show(bundle, display_id=True)
        elif sys.stderr and sys.stderr.isatty():
            print("\r" + line.ljust(self._width), end="" if line else "\r", file=sys.stderr, flush=True)
        elif line and time.monotonic() - self._logged >= LOG_SECONDS:
            self._logged = time.monotonic()
            print(line, file=sys.stderr, flush=True)
        self._width = len(line)
