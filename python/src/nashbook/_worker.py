"""Runs a pickled function, in a process of a pool or in one that a Dask worker has started."""

import contextlib
import importlib
import importlib.machinery
import importlib.util
import json
import os
import pickle
import sys
import threading
import time
import traceback
from binascii import a2b_base64, b2a_base64
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from nashbook._serve import _plain, _reply, claim_stdout
from nashbook._watch import PACKAGE, Watch

Message = dict[str, Any]
# An exception, pickled or else as text, and the file, line and function of each of its frames.
Raised = tuple[bytes, str, list[tuple[str, int, str]]]
# The seed of a request, and what it raised followed by the causes of that.
Failure = tuple[int, list[Raised]]

_to_json = json.JSONEncoder(default=_plain).encode

# Whether this process is importing the user's modules on behalf of another.
importing = False


def encode(data: bytes) -> str:
    return b2a_base64(data, newline=False).decode()


def command(module: str, function: str) -> list[str]:
    """Calls a function of this package in a new interpreter, which finds modules where this one does."""
    start = f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from {module} import {function}; {function}()"
    return [sys.executable, "-c", start, *(os.path.abspath(folder) for folder in sys.path)]


class _SentLoader(importlib.machinery.SourceFileLoader):
    text: bytes

    def get_code(self, fullname: str) -> Any:
        return self.source_to_code(self.text, self.path)


class _SentModules:
    """Imports the user's modules from the text that was sent, whatever the disk or its cache of bytecode now holds."""

    def __init__(self, sources: Mapping[str, Sequence[str]]) -> None:
        self._sources = sources

    def find_spec(self, name: str, path: Any = None, _target: Any = None) -> Any:
        if name not in self._sources:
            is_folder = any(other.startswith(f"{name}.") for other in self._sources)
            if not is_folder or importlib.machinery.PathFinder.find_spec(name, path):
                return None
            return importlib.machinery.ModuleSpec(name, None, is_package=True)
        file, text = self._sources[name]
        if not os.path.isfile(file):  # another machine may have the module's data beside a copy of its own
            file = getattr(importlib.machinery.PathFinder.find_spec(name, path), "origin", None) or file
        loader = _SentLoader(name, file)
        loader.text = a2b_base64(text)
        return importlib.util.spec_from_file_location(name, file, loader=loader)


@contextlib.contextmanager
def users_modules(setup: Message) -> Iterator[None]:
    """Import those that the user's process has imported."""
    global importing
    sys.meta_path.insert(0, _SentModules(setup["sources"]))
    importing = True
    try:
        for name in setup["imported"]:
            with contextlib.suppress(Exception):  # it fails again if the function needs it
                importlib.import_module(name)
        yield
    finally:
        importing = False


class Runner:
    """Answers requests with a pickled function, and reports what that raises."""

    def __init__(self, setup: Message, report: Callable[[Failure], None]) -> None:
        self._setup, self._report = setup, report
        self._function: Any = None
        self._policies: dict[str, Any] | None = None
        self._watch = None if setup["known"] is None else Watch(setup["known"])

    def load(self) -> None:
        from nashbook._pickling import loads

        with users_modules(self._setup):
            changes, function, self._policies = loads(a2b_base64(self._setup["function"]))
            for change in changes:
                change.apply()
        self._function = function

    def answer(self, requests: list[Message]) -> str:
        """Give a line for each request."""
        try:
            if self._function is None:
                self.load()
            replies = self._play_many(requests) if self._setup["vectorized"] else self._play(*requests)
            fault = self._watch and self._watch.complaint(requests[0]["configuration"])
        except Exception as error:  # noqa: BLE001 - it is raised again in the user's process
            self._report((requests[0]["seed"], _describe(error)))
            fault = f"{type(error).__name__}: {error}"
        return "".join(json.dumps({"id": r["id"], "error": fault}) + "\n" for r in requests) if fault else replies

    def _play(self, request: Message) -> str:
        profile = request["profile"]
        if self._policies is not None:
            profile = [self._policies[name] for name in profile]
        reply = _reply(self._function(profile, request["seed"], request["configuration"]))
        return _to_json({"id": request["id"], **reply}) + "\n"

    def _play_many(self, requests: list[Message]) -> str:
        from nashbook._vectorized import play_many

        return play_many(self._function, self._policies, requests)


def _describe(error: BaseException | None) -> list[Raised]:
    import cloudpickle

    chain: list[Raised] = []
    while error is not None and len(chain) < 10:
        frames = [(f.filename, f.lineno or 1, f.name) for f in traceback.extract_tb(error.__traceback__)]
        pickled = b""
        with contextlib.suppress(Exception):
            pickled = cloudpickle.dumps(error)
        chain.append(
            (pickled, f"{type(error).__name__}: {error}", [f for f in frames if os.path.dirname(f[0]) != PACKAGE])
        )
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    return chain


def _connect(setup: Message) -> Any:
    """Reach the user's process, which _workers.py listens in."""
    from multiprocessing.connection import Client

    return Client(setup["address"], authkey=bytes.fromhex(setup["key"]))


def work() -> None:
    """Be a process of a pool. The first line of input has the function."""
    replies = os.fdopen(claim_stdout(), "w")
    setup = json.loads(sys.stdin.buffer.readline())

    def report(failure: Failure) -> None:
        with contextlib.suppress(OSError, EOFError), _connect(setup) as user:
            user.send(("failure", failure))
            user.recv()

    runner = Runner(setup, report)
    if setup["vectorized"]:
        from nashbook._vectorized import batches

        arrivals = batches(sys.stdin.buffer)
    else:
        arrivals = ([json.loads(line.decode())] for line in sys.stdin.buffer if line.strip())
    for requests in arrivals:
        replies.write(runner.answer(requests))
        replies.flush()


def work_for_dask() -> None:
    """Answer each line of requests with one line, which _dask.py reads. The first also has the function."""
    replies = os.fdopen(claim_stdout(), "w")
    failures: list[Failure] = []
    for line in sys.stdin.buffer:
        task = json.loads(line)
        if setup := task.get("setup"):
            sys.path += setup["path"]
            vectorized, runner = setup["vectorized"], Runner(setup, failures.append)
        start, requests = time.monotonic(), json.loads(task["requests"])
        lines = runner.answer(requests) if vectorized else "".join(runner.answer([one]) for one in requests)
        reply = {"lines": lines, "failures": encode(pickle.dumps(failures)), "seconds": time.monotonic() - start}
        print(json.dumps(reply), file=replies, flush=True)
        failures.clear()


def relay() -> None:
    """Pass requests to the user's process, which has the Dask client, and replies back."""
    setup = json.loads(sys.stdin.buffer.readline())
    user = _connect(setup)
    user.send(("relay", setup))

    def pass_requests() -> None:
        held = b""
        while block := sys.stdin.buffer.read1(1 << 20):  # type: ignore[union-attr]
            lines, _, held = (held + block).rpartition(b"\n")
            user.send_bytes(lines)
        os._exit(0)

    threading.Thread(target=pass_requests, daemon=True).start()
    while True:
        sys.stdout.buffer.write(user.recv_bytes())
        sys.stdout.buffer.flush()
