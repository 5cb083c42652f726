"""A process on a Dask worker that cannot outlive that worker."""

import contextlib
import json
import math
import os
import queue
import select
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from subprocess import DEVNULL, PIPE, STDOUT
from typing import IO, cast

MAX_REPLY = 64 << 20
TAIL_BYTES = 2000
POLL_SECONDS = 0.05
FENCE_SECONDS = 0.0002
SURPLUS = "it printed a line that answers no open request; write one reply for each request"

# Kills a process group at the end of its input, which comes however the worker dies.
WATCH = "trap '' HUP INT TERM; read _; kill -KILL -$0"


class Fault(Exception):
    """The simulator has failed a request."""


class Unanswered(Fault):
    """A crash or a time-out, which is worth a retry."""


class Surplus(Fault):
    """A line that answers no request."""

    def __init__(self, line: bytes) -> None:
        super().__init__(SURPLUS)
        self.is_answer = line.lstrip().startswith((b"{", b"[")) and b'"error"' not in line


class Child:
    """A program and its descendants. Without pipes, its output joins its errors."""

    def __init__(self, command: list[str], folder: str, pipes: bool, environment: dict[str, str] | None = None) -> None:
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=PIPE if pipes else DEVNULL,
                stdout=PIPE,
                stderr=PIPE if pipes else STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            raise Fault(f"a Dask worker cannot start {command[0]!r}: {error}") from None
        self._watcher = self._watch() if os.name == "posix" else None
        self.timed_out = False
        # When its input was closed, on the monotonic clock.
        self.input_closed: float | None = None
        # The number tells this process from all others on the cluster.
        self.number, self.replies = int.from_bytes(os.urandom(6), "big"), 0
        # Whether a request's first byte goes ahead, to show that all earlier replies are in.
        self.fenced = False
        # Makes one step of reading some output and queueing its lines.
        self._reading = threading.Lock()
        self._tail = b""
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        errors = self._process.stderr or self._process.stdout
        self._tail_reader = _background(self._read_tail, errors)
        if pipes:
            _background(self._read_lines, self._process.stdout)

    def _watch(self) -> "subprocess.Popen[bytes]":
        command = ["/bin/sh", "-c", WATCH, str(self._process.pid)]
        return subprocess.Popen(command, stdin=PIPE, stderr=DEVNULL, start_new_session=True)

    def _read_tail(self, stream: IO[bytes]) -> None:
        with stream:
            while data := os.read(stream.fileno(), 1 << 16):
                self._tail = (self._tail + data)[-TAIL_BYTES:]

    def _read_lines(self, stream: IO[bytes]) -> None:
        text, data = bytearray(), b"\n"
        with stream:
            # A second line in waiting is already a fault, so read no further.
            while data and self._lines.qsize() < 2 and len(text) <= MAX_REPLY:
                if sys.platform == "linux":  # so that the lock is free meanwhile
                    arrival = select.poll()
                    arrival.register(stream, select.POLLIN)
                    arrival.poll()
                with self._reading:
                    text += (data := os.read(stream.fileno(), 1 << 16))
                    if b"\n" in data or not data and text.endswith(b"}"):
                        *lines, text = (text if data else text + b"\n").split(b"\n")
                        for line in filter(bytearray.strip, lines):
                            self._lines.put(bytes(line))
        self._lines.put(b"")

    def ask(
        self,
        request: object,
        timeout: float | None,
        patience: float | None,
        cancelled: Callable[[], bool],
    ) -> bytes:
        """Return the reply to a request.

        A program that is silent for `patience` seconds is sent a space. If it reads
        that, it is waiting and not working, so its input is closed to make it flush.
        """
        start, nudged = time.monotonic(), False
        text = json.dumps(request).encode() + b"\n"
        if self.fenced:
            self._write(text[:1])
            text = text[1:]
            while not self._is_waiting() and self._lines.empty():
                self._check_wait(start, timeout, cancelled)
                time.sleep(FENCE_SECONDS)
        if not self._lines.empty():
            raise Surplus(line) if (line := self._lines.get()) else self._ended()
        self._write(text)
        while True:
            with contextlib.suppress(queue.Empty):
                if line := self._lines.get(timeout=POLL_SECONDS):
                    return self._alone(line)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self._process.wait(0.25)
                raise self._ended()
            if self._process.poll() is not None:
                self.stop()  # a descendant holds its output open
            if time.monotonic() - start > (patience or math.inf) and not self.input_closed and _is_empty(self._input()):
                if nudged:
                    self._close_input()
                else:
                    nudged = True
                    self._write(b" ")
            self._check_wait(start, timeout, cancelled)

    def _is_waiting(self) -> bool:
        """Whether the program has read all its input, and all its output is queued."""
        output = cast("IO[bytes]", self._process.stdout)
        if not _is_empty(self._input()):
            return False
        with self._reading, contextlib.suppress(ValueError):  # it has ended
            return _is_empty(output)
        return False

    def _alone(self, line: bytes) -> bytes:
        """Refuse a reply that comes with another, since it may be the last one over again."""
        if self.fenced:
            with self._reading, contextlib.suppress(queue.Empty):
                if other := self._lines.get_nowait():
                    raise Surplus(other)
                self._lines.put(other)
        return line

    def _input(self) -> IO[bytes]:
        return cast("IO[bytes]", self._process.stdin)

    def _write(self, data: bytes) -> None:
        with contextlib.suppress(OSError):  # shows as the end of its output
            self._input().write(data)
            self._input().flush()

    def finish(self, timeout: float | None, cancelled: Callable[[], bool]) -> None:
        """Wait for the program to succeed."""
        start = time.monotonic()
        while self._process.returncode is None:
            self._check_wait(start, timeout, cancelled)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(POLL_SECONDS)
        if not self.succeeded():
            raise self._ended()

    def _check_wait(self, start: float, timeout: float | None, cancelled: Callable[[], bool]) -> None:
        if cancelled():
            raise Fault("the request was cancelled")
        if timeout and time.monotonic() - start > timeout:
            self.timed_out = True
            cause = f"it timed out, with no reply in {timeout:g} s; raise the timeout"
            raise Unanswered(self.explain(cause + " if it is just slow"))

    def _ended(self) -> Unanswered:
        self.stop()
        status = self._process.returncode
        cause = f"crashed (exit status {status})" if status else "exited without a reply"
        return Unanswered(self.explain(f"it {cause}"))

    def succeeded(self) -> bool:
        return self._process.returncode == 0

    def explain(self, cause: str) -> str:
        """Stop the program, and add the end of its standard error to a cause."""
        self.stop()
        tail = "\n  ".join(self._tail.decode(errors="replace").splitlines()[-15:])
        return f"{cause}\nIts standard error ends:\n  {tail}" if tail else cause

    def _close_input(self) -> None:
        self.input_closed = time.monotonic()
        with contextlib.suppress(OSError):
            self._input().close()

    def stop(self) -> None:
        if self._watcher and self._watcher.returncode is None:
            self._watcher.communicate()
        self._process.kill()
        self._process.wait()
        self._tail_reader.join(0.5)


def _is_empty(pipe: IO[bytes]) -> bool:
    """Only Linux tells the writer what a pipe holds. Elsewhere, suppose so."""
    if sys.platform != "linux":
        return True
    import fcntl
    import termios

    return fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)) == bytes(4)


def _background(read: Callable[[IO[bytes]], None], stream: IO[bytes] | None) -> threading.Thread:
    thread = threading.Thread(target=read, args=[stream], daemon=True)
    thread.start()
    return thread
