"""What a Dask worker does with a request: it checks the files, runs the program and retries."""

import functools
import hashlib
import json
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nashbook._child import MAX_REPLY, SURPLUS, Child, Fault, Surplus, Unanswered

Message = dict[str, Any]

# The SHA-256 of each file by its path, under "required" or "optional".
Files = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Program:
    """A simulator, as one bridge runs it."""

    command: tuple[str, ...]
    folder: str
    batch: bool
    timeout: float | None
    retries: int
    # Keeps a new bridge, whose files may differ, from an old one's processes.
    bridge: str
    # Each job of a batch gets a copy of the folder.
    private: bool = False


def cancellation() -> Callable[[], bool]:
    """Dask cannot stop a thread, so a task has to notice that nobody wants it."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return lambda: task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")


def launch(program: Program, files: Files, *arguments: str) -> Child:
    _check_files(files)
    command = [*program.command, *arguments]
    return Child(command, program.folder, pipes=not program.batch)


def _check_files(files: Files) -> None:
    for need, digests in files.items():
        for name, expected in digests.items():
            try:
                stamp = Path(name).stat()
                same = _digest(name, stamp.st_size, stamp.st_mtime_ns, stamp.st_ctime_ns) == expected
            except OSError:
                same = need == "optional"
            if not same:
                raise Fault(
                    f"{name} is missing or different on a Dask worker; "
                    "every worker needs the simulator's files at the same path"
                )


@functools.lru_cache(maxsize=20_000)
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
    if isinstance(reply, list) and reply and isinstance(reply[0], list):
        reply = {"players": reply}
    if not isinstance(reply, dict):
        shown = text[:200].decode(errors="replace").strip()
        raise Fault(
            child.explain(f"it printed {shown!r}, which is not a JSON reply; send stray prints to standard error")
        )
    if isinstance(reply.get("error"), str) and reply["error"]:
        raise Fault(child.explain(reply["error"]))
    return reply


class Pool:
    """One program's files and long-lived processes on this worker.

    No bridge says goodbye when it is killed, so a process ends once it has been
    idle for ten times as long as the slowest reply took, within bounds.
    """

    SHORTEST_IDLE, LONGEST_IDLE = 10.0, 60.0
    FIRST_PATIENCE = 2.0

    def __init__(self) -> None:
        self.files: Files | None = None
        self.lock = threading.Lock()
        self.idle: dict[Child, threading.Timer] = {}
        self.lifetime = self.SHORTEST_IDLE
        # How long to wait before probing for a missing flush; None once settled.
        self.patience: float | None = self.FIRST_PATIENCE
        self.prompt_replies = 0
        # A program that takes whatever one read gives for whole lines fails at its first fence.
        self.tries_fences, self.bears_fences = sys.platform == "linux", False

    def ask(self, program: Program, request: Message) -> Message:
        used = self.take()
        child = used or launch(program, self.files or {})
        start = time.monotonic()
        try:
            reply = self.exchange(child, program, request)
        except Fault as fault:
            child.stop()
            if isinstance(fault, Unanswered) and self.excuses(child, bool(used)):
                return self.ask(program, request)
            if child.fenced and not self.bears_fences and not (isinstance(fault, Surplus) and fault.is_answer):
                self.tries_fences = False
                return self.ask(program, request)
            raise
        self.lifetime = min(max(10 * (time.monotonic() - start), self.lifetime), self.LONGEST_IDLE)
        self.keep(child)
        return reply

    def exchange(self, child: Child, program: Program, request: Message) -> Message:
        start, patience = time.monotonic(), self.patience
        line = child.ask(request, program.timeout, patience, cancellation())
        if patience is not None:
            self.check_flush(child, patience, time.monotonic() - start)
        reply = decode(line, child)
        self.bears_fences = self.bears_fences or child.fenced
        child.fenced = self.tries_fences and "id" not in reply
        if reply.get("id", request["id"]) != request["id"]:
            raise Fault(SURPLUS)
        # Nashbook compares the sequences that processes return.
        reply["nashbook worker"] = [child.number, child.replies]
        child.replies += 1
        return reply

    def excuses(self, child: Child, has_replied: bool) -> bool:
        """A program may leave after any reply, or at the end of its input."""
        if child.input_closed and not child.timed_out:
            self.patience = None
            return True
        return has_replied and child.succeeded()

    def check_flush(self, child: Child, patience: float, took: float) -> None:
        """Reject a program that twice replies just after its input is closed."""
        if not child.input_closed:
            self.patience = None
        elif self.patience == patience:
            self.patience = 3 * took
            prompt = time.monotonic() - child.input_closed < patience / 8
            self.prompt_replies = self.prompt_replies + 1 if prompt else 0
            if self.prompt_replies > 1:
                raise Fault(
                    "it replies only once its input is closed, so a flush is missing; "
                    "end each reply with a newline and flush standard output"
                )

    def take(self) -> Child | None:
        with self.lock:
            if not self.idle:
                return None
            child, timer = self.idle.popitem()
        timer.cancel()
        return child

    def keep(self, child: Child) -> None:
        if child.input_closed:
            child.stop()
            return
        timer = threading.Timer(self.lifetime, self.expire, [child])
        timer.daemon = True
        with self.lock:
            self.idle[child] = timer
        timer.start()

    def expire(self, child: Child) -> None:
        with self.lock:
            expired = self.idle.pop(child, None)
        if expired:
            child.stop()


@functools.lru_cache(maxsize=64)
def _pool_of(_program: Program) -> Pool:
    return Pool()


# Without it, two threads could each make a pool, and one's processes would go unused.
_POOLS = threading.Lock()


def answer(program: Program, request: Message, files: Files | None) -> Message | str:
    """Return the program's reply, or an error reply that names the fault.

    A long list of files is sent only on demand: a worker that has not seen it
    returns its own address instead.
    """
    with _POOLS:
        pool = _pool_of(program)
    if files is not None:
        pool.files = files
    if pool.files is None:
        import distributed

        return str(distributed.get_worker().address)
    attempts = 0
    while True:
        attempts += 1
        try:
            return _ask_batch(program, pool.files, request) if program.batch else pool.ask(program, request)
        except Unanswered as failure:
            if attempts > program.retries:
                plural = "s" if attempts > 1 else ""
                return {"error": f"after {attempts} attempt{plural}, {failure}"}
        except Fault as fault:
            return {"error": str(fault)}


def _copy_into(folder: str, program: Program) -> Program:
    """Leave out the hidden files at the top, as EGTAOnline does."""

    def hidden(parent: str, names: list[str]) -> list[str]:
        return [name for name in names if parent == program.folder and name.startswith(".")]

    try:
        shutil.copytree(program.folder, folder, ignore=hidden, ignore_dangling_symlinks=True, dirs_exist_ok=True)
    except OSError as error:
        raise Fault(f"a Dask worker cannot copy the simulator's folder: {error}") from None
    return replace(program, folder=folder)


def _ask_batch(program: Program, files: Files, request: Message) -> Message:
    assignment = {
        role: [name for name, count in counts.items() for _ in range(count)]
        for role, counts in request["assignment"].items()
    }
    with tempfile.TemporaryDirectory(prefix="nashbook-batch-") as temporary:
        argument = str(request["seed"]) if program.private else temporary
        folder = Path(temporary, argument)
        if program.private:
            program = _copy_into(temporary, program)
            folder.mkdir(exist_ok=True)
        specification = json.dumps({**request, "assignment": assignment})
        (folder / "simulation_spec.json").write_text(specification)
        child = launch(program, files, argument, "1")
        try:
            child.finish(program.timeout, cancellation())
        finally:
            child.stop()
        found = list(folder.glob("*observation*.json"))
        if len(found) != 1:
            cause = f"it was asked for one observation and wrote {len(found)}"
            raise Fault(child.explain(cause))
        with found[0].open("rb") as file:
            return decode(file.read(MAX_REPLY), child)
