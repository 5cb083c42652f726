"""Runs a function on a Dask cluster: the client's side, and then a worker's."""

import contextlib
import functools
import json
import math
import os
import pickle
import threading
import time
import uuid
from binascii import a2b_base64
from collections.abc import Callable, Mapping
from typing import Any

from nashbook._child import Child, Fault, Unanswered
from nashbook._errors import Error
from nashbook._program import hash_seed
from nashbook._task import Pool, cancellation
from nashbook._worker import Failure, Message, command

# Lines of replies, what their requests raised, and the seconds that each took.
Answers = tuple[bytes, list[Failure], float]

# Dask spends milliseconds on a task, so quick requests are joined into tasks of about this long.
TASK_SECONDS = 0.05
# A cluster keeps the function this long after its last task. While it does, an adaptive one cannot shrink.
HOLD_SECONDS = 1.0

_clients: dict[Any, Any] = {}


def client_of(cluster: Any) -> Any:
    """A client of our own is made again if its scheduler has been away."""
    if not hasattr(cluster, "submit") and getattr(_clients.get(cluster), "status", "closed") != "running":
        _clients[cluster] = _connect(cluster)
    client = cluster if hasattr(cluster, "submit") else _clients[cluster]
    if not hasattr(client, "nthreads") or client.asynchronous:
        raise Error("cluster needs a Dask client that is not asynchronous, a Dask cluster, or a scheduler's address")
    return client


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


class Relay:
    """Submits the requests of one pool to a Dask client, and sends back the replies in any order."""

    def __init__(self, worker: Any, setup: Message, cluster: Any, report: Callable[[Failure], None]) -> None:
        self._worker, self._cluster, self._report = worker, cluster, report
        self._setup = {name: value for name, value in setup.items() if name not in ("address", "key")}
        self._setup["hash seed"] = hash_seed()
        self._key = uuid.uuid4().hex
        # The future of the setup on the cluster.
        self._sent: Any = None
        self._sending, self._submitting = threading.Lock(), threading.RLock()
        self._waiting: list[bytes] = []
        self._open: set[Any] = set()
        # The time that one request took lately, and the cluster's threads with the time of their count.
        self._seconds: float | None = None
        self._threads, self._counted = 1, -math.inf

    def run(self) -> None:
        try:
            while True:
                if self._worker.poll(HOLD_SECONDS):
                    self._submit(self._worker.recv_bytes().splitlines())
                    continue
                with self._submitting:
                    self._submit([])  # the cluster may have grown
                    if not self._open:
                        self._sent = None
        finally:
            with self._submitting, contextlib.suppress(Exception):  # the client may be closed
                self._waiting.clear()
                self._sent = None
                for future in list(self._open):
                    future.release()

    def _submit(self, lines: list[bytes]) -> None:
        with self._submitting:
            self._waiting += lines
            try:
                while self._waiting and (size := self._next_size(client := client_of(self._cluster))):
                    self._start(client, self._waiting[:size])
                    del self._waiting[:size]
            except Exception as error:  # noqa: BLE001 - Nashbook reports it
                self._fail(self._waiting, error)
                self._waiting.clear()

    def _next_size(self, client: Any) -> int:
        """Slow requests go at once. Quick ones wait, and so gather, while every thread has a task and another queued."""
        vectorized = self._setup["vectorized"]
        if self._seconds is not None and self._seconds >= TASK_SECONDS and not vectorized:
            return 1
        if time.monotonic() - self._counted > 1:
            self._threads, self._counted = max(1, sum(client.nthreads().values())), time.monotonic()
        room = (1 if vectorized else 2) * self._threads - len(self._open)
        if room <= 0:
            return 0
        share = math.ceil(len(self._waiting) / room)
        return share if vectorized else min(int(TASK_SECONDS / (self._seconds or TASK_SECONDS)), share)

    def _start(self, client: Any, lines: list[bytes]) -> None:
        if self._sent is None or self._sent.cancelled() or self._sent.client is not client:  # as after a restart
            # As a task, it is sent once, and made again if its worker dies.
            self._sent = client.submit(json.loads, json.dumps(self._setup), pure=False)
        future = client.submit(answer, self._key, self._sent, b"\n".join(lines), pure=False)
        self._open.add(future)
        future.add_done_callback(functools.partial(self._finish, lines))

    def _finish(self, lines: list[bytes], future: Any) -> None:
        try:
            replies, failures, seconds = future.result()
        except BaseException as error:  # noqa: BLE001 - a task may end in SystemExit, or be cancelled
            self._fail(lines, error)
            return
        finally:
            future.release()
        for failure in failures:
            self._report(failure)
        self._send(replies)
        with self._submitting:
            self._seconds = max(seconds, 1e-6)
            self._open.discard(future)
            self._submit([])

    def _fail(self, lines: list[bytes], error: BaseException) -> None:
        self._send(_errors(lines, f"the Dask cluster failed: {type(error).__name__}: {error}"))

    def _send(self, replies: bytes) -> None:
        with self._sending, contextlib.suppress(OSError):  # the run is over
            self._worker.send_bytes(replies)


def _errors(lines: list[bytes], text: str) -> bytes:
    return b"".join(json.dumps({"id": json.loads(line)["id"], "error": text}).encode() + b"\n" for line in lines)


@functools.lru_cache(maxsize=64)
def _pool_of(_key: str) -> Pool:
    return Pool()


def answer(key: str, setup: Mapping[str, Any], requests: bytes) -> Answers:
    """The function gets processes of its own. Dask's would keep old modules, and its threads draw from `random`."""
    lines, attempts = requests.splitlines(), 0
    while True:
        attempts += 1
        try:
            return _ask(_pool_of(key), setup, lines)
        except Unanswered as failure:
            if len(lines) > 1:  # so that the next failure has one cause
                return _answer_singly(key, setup, lines)
            if attempts > setup["retries"]:
                return _errors(lines, f"after {attempts} attempt{'s' * (attempts > 1)}, {failure}"), [], TASK_SECONDS
        except Fault as fault:
            return _errors(lines, str(fault)), [], TASK_SECONDS


def _answer_singly(key: str, setup: Mapping[str, Any], lines: list[bytes]) -> Answers:
    replies = b""
    for line in lines:
        reply, failures, seconds = answer(key, setup, line)
        replies += reply
        if "error" in json.loads(reply):
            break  # it ends the run
    return replies, failures, seconds


def _ask(pool: Pool, setup: Mapping[str, Any], lines: list[bytes]) -> Answers:
    task: Message = {"requests": f"[{b','.join(lines).decode()}]"}
    if not (child := pool.take()):
        environment = {**os.environ, "PYTHONHASHSEED": setup["hash seed"]}
        folder = setup["folder"] if os.path.isdir(setup["folder"]) else os.getcwd()
        child = Child(command("nashbook._worker", "work_for_dask"), folder, pipes=True, environment=environment)
        task["setup"] = setup
    timeout = setup["timeout"] and setup["timeout"] * (1 if setup["vectorized"] else len(lines))
    try:
        reply = json.loads(child.ask(task, timeout, None, cancellation()))
    except Fault:
        child.stop()
        raise
    # Nashbook compares the sequences that processes return.
    numbered = enumerate(reply["lines"].splitlines(), child.replies)
    replies = "".join(f'{line[:-1]},"nashbook worker":[{child.number},{position}]}}\n' for position, line in numbered)
    child.replies += len(lines)
    pool.lifetime = pool.LONGEST_IDLE  # importing a model may be slow
    pool.keep(child)
    return replies.encode(), pickle.loads(a2b_base64(reply["failures"])), reply["seconds"] / len(lines)
