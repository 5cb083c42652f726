"""The user's side of a function that is a simulator.

The Go program starts and feeds the workers, as for any simulator; _worker.py is
what they run. They call back here to hand over an exception, or to reach a Dask client.
"""

import collections
import contextlib
import functools
import itertools
import json
import math
import os
import pickle
import sys
import threading
import time
import uuid
from binascii import a2b_base64, b2a_base64
from collections.abc import Callable, Mapping
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener
from types import TracebackType
from typing import Any

from nashbook._errors import Error, SimulatorError, notify
from nashbook._identity import Identity, dumps
from nashbook._program import Header
from nashbook._worker import Failure, Raised, answer_on_dask

# Dask spends milliseconds on a task, so quick requests are joined into tasks of about this long.
TASK_SECONDS = 0.05

_failures: collections.deque[Failure] = collections.deque(maxlen=2000)
_clients: dict[int, Any] = {}


class Hosted:
    """A function as the Go program sees it: a name for the store, a hosting.Program, and its modules' files."""

    def __init__(self, function: Callable[..., Any], cluster: Any, stored: bool) -> None:
        self._name = _name_of(function)
        try:
            self._pickled, holds_generator = dumps(function)
        except Exception as error:
            raise Error(
                f"{self._name} cannot be sent to other processes: {error}. "
                "Open files, locks and connections inside the function, and not outside it"
            ) from error
        if holds_generator:
            notify(
                f"{self._name} holds a random generator that was made outside it. Every worker gets a copy and draws the "
                "same numbers, so no guarantee holds unless each call seeds it anew. Make the generator inside the "
                "function, as in numpy.random.default_rng(seed)"
            )
        self._client = None if cluster is None else _client_of(cluster)
        self._identity = Identity(function) if stored else None
        self.command = [f"Python function {self._name} {self._identity.values if self._identity else ''}"]
        self.module_files = [_from_here(path) for path in self._identity.module_files()] if self._identity else []

    def host(self, known_files: list[str] | None) -> Header:
        """With `known_files`, the store must be able to tell the function from any other."""
        if known_files is not None and self._identity and self._identity.doubt:
            raise Error(
                f"the store cannot tell whether {self._name} is the function that it has seen before, because it "
                f'holds {self._identity.doubt}; give Game a version="1", and change that whenever the answers change'
            )
        address, key = _listen(os.getpid())
        setup = {
            "address": address,
            "key": key.hex(),
            "function": b2a_base64(self._pickled, newline=False).decode(),
            "known": known_files,
            "client": id(self._client),
        }
        role = "work" if self._client is None else "relay"
        start = (
            f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from nashbook._worker import {role}; {role}()"
        )
        return {
            "command": [sys.executable, "-c", start, *(os.path.abspath(folder) for folder in sys.path)],
            "preamble": json.dumps(setup),
            "digests": {f"{self._name}()": self._identity.whole} if self._identity else {},
            "shared": self._client is not None,
        }


def _name_of(function: Any) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))


def _from_here(path: str) -> str:
    """A relative path lets a folder move with its store."""
    return os.path.relpath(path) if os.path.abspath(path).startswith(os.getcwd() + os.sep) else path


_starting = threading.Lock()


def _listen(process: int) -> tuple[str, bytes]:
    with _starting:
        return _listener(process)


@functools.cache
def _listener(_process: int) -> tuple[str, bytes]:
    """Listen on a socket file or a named pipe, never on the network. A forked child has its own."""
    key = os.urandom(32)
    listener = Listener(backlog=128, authkey=key)

    def accept() -> None:
        while True:
            with contextlib.suppress(AuthenticationError, EOFError, ConnectionError):
                threading.Thread(target=_hear, args=[listener.accept()], daemon=True).start()

    threading.Thread(target=accept, name="nashbook workers", daemon=True).start()
    return str(listener.address), key


def _hear(worker: Any) -> None:
    with contextlib.suppress(OSError, EOFError), worker:
        subject, content = worker.recv()
        if subject == "relay":
            _Relay(worker, content).run()
        else:
            _failures.append(content)
            worker.send(None)


def exception_behind(fault: SimulatorError) -> BaseException | None:
    """What a function raised in a worker, with its traceback and its causes."""
    for seed, chain in reversed(_failures.copy()):
        if seed == fault.seed and chain[0][1][:1000] in str(fault):
            errors = [_rebuild(raised) for raised in chain]
            for error, cause in itertools.pairwise(errors):
                error.__cause__ = cause
            return errors[0]
    return None


def _rebuild(raised: Raised) -> BaseException:
    pickled, text, frames = raised
    error: BaseException = Exception(text)
    with contextlib.suppress(Exception):  # not every exception survives pickling
        error = pickle.loads(pickled)
    traceback = None
    for file, line, function in reversed(frames):
        # A frame cannot be made, but code that claims to be from that place can be run.
        code = compile("\n" * (line - 1) + "sys._getframe()", file, "eval").replace(co_name=function)
        traceback = TracebackType(traceback, eval(code, {"sys": sys}), -1, line)
    return error.with_traceback(traceback)


def _client_of(cluster: Any) -> Any:
    client = cluster if hasattr(cluster, "submit") else _connect(cluster)
    if not hasattr(client, "nthreads") or client.asynchronous:
        raise Error("cluster needs a Dask client that is not asynchronous, a Dask cluster, or a scheduler's address")
    _clients[id(client)] = client
    return client


@functools.cache
def _connect(cluster: Any) -> Any:
    try:
        import distributed
    except ImportError:
        raise Error("a cluster needs Dask; install it with: pip install distributed") from None
    client: Any = distributed.Client
    is_file = isinstance(cluster, str | os.PathLike) and os.path.isfile(cluster)
    where = {"scheduler_file": os.fspath(cluster)} if is_file else {"address": cluster}
    try:
        return client(**where, set_as_default=False, timeout=10)
    except (OSError, TypeError, ValueError) as error:
        raise Error(f"cannot reach the Dask scheduler at {cluster}: {error}") from None


class _Relay:
    """Submits the requests of one pool to a Dask client, and sends back the replies in any order."""

    def __init__(self, worker: Any, setup: Mapping[str, Any]) -> None:
        self._worker, self._setup, self._client = worker, setup, _clients[setup["client"]]
        self._key = uuid.uuid4().hex
        self._function: Any = None
        self._sending, self._submitting = threading.Lock(), threading.RLock()
        self._waiting: list[bytes] = []
        self._open: set[Any] = set()
        # The time that one request took lately, and the cluster's threads with the time of their count.
        self._seconds: float | None = None
        self._threads, self._counted = 1, -math.inf

    def run(self) -> None:
        try:
            while True:
                self._submit(self._worker.recv_bytes().splitlines())
        finally:
            with self._submitting, contextlib.suppress(Exception):  # the client may be closed
                self._waiting.clear()
                self._client.cancel(list(self._open))

    def _submit(self, lines: list[bytes]) -> None:
        with self._submitting:
            self._waiting += lines
            try:
                while self._waiting and (size := self._next_size()):
                    self._start(self._waiting[:size])
                    del self._waiting[:size]
            except Exception as error:  # noqa: BLE001 - Nashbook reports it
                self._fail(self._waiting, error)
                self._waiting.clear()

    def _next_size(self) -> int:
        """Slow requests go at once. Quick ones wait, and so gather, while every thread has a task and another queued."""
        if self._seconds is not None and self._seconds >= TASK_SECONDS:
            return 1
        if time.monotonic() - self._counted > 1:
            self._threads, self._counted = max(1, sum(self._client.nthreads().values())), time.monotonic()
        room = 2 * self._threads - len(self._open)
        if room <= 0:
            return 0
        return min(int(TASK_SECONDS / (self._seconds or TASK_SECONDS)), math.ceil(len(self._waiting) / room))

    def _start(self, lines: list[bytes]) -> None:
        if self._function is None:
            # As a task, it is sent once, and made again if its worker dies.
            self._function = self._client.submit(a2b_base64, self._setup["function"], pure=False)
        task = functools.partial(answer_on_dask, self._key, known_files=self._setup["known"], lines=lines)
        future = self._client.submit(task, self._function, pure=False)
        self._open.add(future)
        future.add_done_callback(functools.partial(self._finish, lines))

    def _finish(self, lines: list[bytes], future: Any) -> None:
        try:
            replies, failures, seconds = future.result()
        except BaseException as error:  # noqa: BLE001 - a task may end in SystemExit, or be cancelled
            self._fail(lines, error)
            return
        _failures.extend(failures)
        self._send(replies)
        with self._submitting:
            self._seconds = max(seconds, 1e-6)
            self._open.discard(future)
            self._submit([])

    def _fail(self, lines: list[bytes], error: BaseException) -> None:
        text = f"the Dask cluster failed: {type(error).__name__}: {error}"
        self._send(
            b"".join(json.dumps({"id": json.loads(line)["id"], "error": text}).encode() + b"\n" for line in lines)
        )

    def _send(self, replies: bytes) -> None:
        with self._sending, contextlib.suppress(OSError):  # the run is over
            self._worker.send_bytes(replies)
