"""A simulator's command, as a Dask worker starts it and reads its replies."""

import functools
import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nashbook._child import Child, Fault

Message = dict[str, Any]


@dataclass(frozen=True)
class Program:
    """A simulator, as one bridge runs it."""

    command: tuple[str, ...]
    folder: str
    batch: bool
    timeout: float | None
    retries: int
    files: tuple[str, ...]
    # Keeps a new bridge, whose files may differ, from an old one's processes.
    bridge: str


def cancellation() -> Callable[[], bool]:
    """Dask cannot stop a thread, so a task has to notice that nobody wants it."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return lambda: task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")


def launch(program: Program, *arguments: str) -> Child:
    _check_files(program)
    command = [*program.command, *arguments]
    return Child(command, program.folder, pipes=not program.batch)


def _check_files(program: Program) -> None:
    for entry in program.files:
        expected, _, name = entry.partition(":")
        try:
            stamp = Path(name).stat()
            same = _digest(name, stamp.st_size, stamp.st_mtime_ns) == expected
        except OSError:
            same = False
        if not same:
            raise Fault(
                f"{name} is missing or different on a Dask worker; "
                "every worker needs the simulator's files at the same path"
            )


@functools.lru_cache(maxsize=10_000)
def _digest(name: str, *_stamp: int) -> str:
    digest = hashlib.sha256()
    with open(name, "rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def decode(text: bytes, child: Child) -> Message:
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict):
        shown = text[:200].decode(errors="replace").strip()
        raise Fault(
            child.explain(f"it printed {shown!r}, which is not a JSON reply; send stray prints to standard error")
        )
    if isinstance(reply.get("error"), str) and reply["error"]:
        raise Fault(child.explain(reply["error"]))
    return reply
