"""Finds the Go program, and talks to it. dsl/internal/bridge describes the messages."""

import atexit
import collections
import contextlib
import itertools
import json
import os
import queue
import struct
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import IO, Any, cast

from nashbook._errors import Error

# The release of the program that this package belongs to.
VERSION = "0.2.0"
NAME = "nashbook.exe" if os.name == "nt" else "nashbook"
FOLDER = os.path.join(os.path.dirname(__file__), "bin")

Header = dict[str, Any]
Message = tuple[Header, bytearray]
Inbox = queue.SimpleQueue[Message]

_SIZES = struct.Struct("<QQ")
# A write to a pipe of at most this many bytes is all or nothing, even under Ctrl-C.
_ATOMIC_BYTES = 4096 if sys.platform == "linux" else 512


def find_program() -> str:
    if chosen := os.environ.get("NASHBOOK_PROGRAM"):
        if not os.path.isfile(chosen):
            raise Error(f"NASHBOOK_PROGRAM names {chosen}, which is not a file")
        return os.path.abspath(chosen)
    for folder in FOLDER, *os.get_exec_path():
        path = os.path.join(folder, NAME)
        # A small file of that name is this package's own launcher.
        if os.path.isabs(path) and os.path.isfile(path) and os.path.getsize(path) > 1 << 20:
            return path
    reason = "it was installed without one"
    with contextlib.suppress(OSError), open(os.path.join(FOLDER, "missing.txt"), encoding="utf-8") as file:
        reason = file.read().strip()
    raise Error(
        f"this package has no nashbook program, because {reason}. Without it only nashbook.serve and the Dask bridge "
        "work. Install a wheel for this platform, or install Go (https://go.dev/dl) and then this package again, past "
        "the installer's cache: give pip --force-reinstall --no-cache-dir, or uv --reinstall-package nashbook --no-cache."
    )


def environment() -> dict[str, str]:
    """What the program and its simulators inherit."""
    return {"NASHBOOK_PYTHON": sys.executable, **os.environ}


def hash_seed() -> str:
    """That of every worker, so that all iterate over a set of names in one order."""
    chosen = os.environ.get("PYTHONHASHSEED", "")
    return chosen if chosen.isdigit() else "0"


class Data:
    """The binary part of a message that is being written."""

    def __init__(self) -> None:
        self.parts: list[bytes | memoryview] = []
        self.size = 0

    def add(self, part: bytes | memoryview) -> tuple[int, int]:
        """Return the place of some bytes."""
        padding = bytes(-self.size % 8)
        start = self.size + len(padding)
        self.parts += padding, part
        self.size = start + len(part)
        return start, self.size


class Connection:
    """One process of the program. Any thread may ask it, and a thread of its own hands out the answers."""

    def __init__(self) -> None:
        program = find_program()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - it lasts as long as the process
        try:
            # In a session of its own, Ctrl-C does not reach it. It ends with its input, however Python dies.
            self._process = subprocess.Popen(
                [program, "python"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                bufsize=0,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise Error(f"cannot start {program}: {error}") from None
        self._input = cast("IO[bytes]", self._process.stdin)
        self._output = cast("Any", self._process.stdout)
        self._writing = threading.Lock()
        self._numbers = itertools.count(1)
        self._inboxes: dict[int, Inbox] = {}
        self._environment: object = None
        # The objects to let go of with the next request. A finalizer may add to it at any moment.
        self.released: collections.deque[int] = collections.deque()
        # Why it can no longer be used.
        self.ended = ""
        self._greet(program)
        threading.Thread(target=self._distribute, name="nashbook", daemon=True).start()

    def _greet(self, program: str) -> None:
        version = None
        try:
            with contextlib.suppress(EOFError):
                version = self._read()[0].get("version")
        finally:
            if version != VERSION:
                self.close()
        if version != VERSION:
            raise Error(f"{program} is not the nashbook {VERSION} that this package needs; install the two together")

    def _read_bytes(self, size: int) -> bytearray:
        data = bytearray(size)
        unread = memoryview(data)
        while unread:
            if not (count := self._output.readinto(unread)):
                raise EOFError
            unread = unread[count:]
        return data

    def _read(self) -> Message:
        header, data = _SIZES.unpack(self._read_bytes(_SIZES.size))
        return json.loads(self._read_bytes(header)), self._read_bytes(data)

    def _distribute(self) -> None:
        try:
            with contextlib.suppress(EOFError):
                while True:
                    self._deliver(self._read())
        finally:
            self._process.kill()
            self._errors.seek(0)
            said = self._errors.read(2000).decode(errors="replace")
            self.ended = f"the nashbook program ended, with exit status {self._process.wait()}\n{said}".strip()
            self._errors.close()
            self._output.close()
            for number in list(self._inboxes):
                self._deliver(({"id": number, "error": {"text": self.ended}}, bytearray()))

    def _deliver(self, message: Message) -> None:
        if inbox := self._inboxes.get(message[0]["id"]):
            inbox.put(message)

    @contextlib.contextmanager
    def ask(self, header: Header, data: Data) -> Iterator[tuple[int, Inbox]]:
        """Send a request. Leaving by an exception interrupts it."""
        number, inbox = next(self._numbers), Inbox()
        self._inboxes[number] = inbox
        try:
            if self.ended:
                raise Error(self.ended)
            self._send({**header, "id": number, **self._news()}, data)
            yield number, inbox
        except BaseException:
            self.interrupt(number)
            raise
        finally:
            del self._inboxes[number]

    def interrupt(self, number: int) -> None:
        self._send({"op": "interrupt", "id": number}, Data())

    def _news(self) -> Header:
        news: Header = {"release": []}
        with contextlib.suppress(OSError):  # the folder may have been removed
            news["dir"] = os.getcwd()
        with contextlib.suppress(IndexError):
            while self.released:
                news["release"].append(self.released.pop())
        # Comparing the undecoded variables is fifty times as quick.
        if (current := getattr(os.environ, "_data", os.environ)) != self._environment:
            self._environment = dict(current)
            news["environment"] = environment() | {"PYTHONHASHSEED": hash_seed()}
        return news

    def _send(self, header: Header, data: Data) -> None:
        text = json.dumps(header).encode()
        parts = [_SIZES.pack(len(text), data.size) + text, *data.parts]
        if len(parts[0]) + data.size <= _ATOMIC_BYTES:
            self._write([b"".join(parts)])
            return
        # Ctrl-C could cut the message short, but it reaches only the main thread.
        writer = threading.Thread(target=self._write, args=[parts], daemon=True)
        writer.start()
        writer.join()

    def _write(self, parts: list[bytes | memoryview]) -> None:
        with self._writing, contextlib.suppress(OSError, ValueError):  # it shows as the end of the output
            for part in parts:
                unwritten = memoryview(part)
                while unwritten:
                    unwritten = unwritten[self._input.write(unwritten) :]

    def close(self) -> None:
        """Let the program close its stores and end its simulators."""
        self._input.close()
        try:
            self._process.wait(5)
        except subprocess.TimeoutExpired:
            self._process.kill()

    def disown(self) -> None:
        """In a forked child, which must neither use the parent's program nor keep it alive."""
        self.ended = "the nashbook program belongs to the parent process"
        self._input.close()
        self._output.close()
        self._process.returncode = 0


_current: Connection | None = None
_starting = threading.Lock()


def connection() -> Connection:
    """The running program, which is started if there is none."""
    global _current
    with _starting:
        if _current is None or _current.ended:
            _current = Connection()
        return _current


@atexit.register
def _close() -> None:
    if _current and not _current.ended:
        _current.close()


def _after_fork() -> None:
    global _starting
    _starting = threading.Lock()
    if _current:
        _current.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
