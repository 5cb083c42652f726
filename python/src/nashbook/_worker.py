"""Runs a pickled function, in a process of a pool or on a Dask worker."""

import contextlib
import functools
import importlib.util
import json
import os
import pickle
import random
import site
import sys
import threading
import time
import traceback
from binascii import a2b_base64
from collections.abc import Callable
from typing import Any

from nashbook._serve import Simulate, _answer, _plain, _reply, answer_requests, claim_stdout

Message = dict[str, Any]
# An exception, pickled or else as text, and the file, line and function of each of its frames.
Raised = tuple[bytes, str, list[tuple[str, int, str]]]
# The seed of a request, and what it raised followed by the causes of that.
Failure = tuple[int, list[Raised]]
# Lines of replies, what their requests raised, and the seconds that each took.
Answers = tuple[bytes, list[Failure], float]

_PACKAGE = os.path.dirname(__file__)
_SYSTEM = "/bin /dev /etc /lib /lib64 /proc /run /sbin /sys /usr/bin /usr/lib /usr/lib64 /usr/share /Library /System"


@functools.cache
def _installed() -> tuple[str, ...]:
    folders = [os.path.dirname(os.__file__), _PACKAGE, *site.getsitepackages()]
    folders += [site.getusersitepackages(), os.environ.get("SYSTEMROOT", "/sys"), *_SYSTEM.split()]
    for prefix in sys.prefix, sys.base_prefix:
        folders += [os.path.join(prefix, name) for name in ("bin", "lib", "share", "DLLs", "Library")]
    folders += [os.path.expanduser(name) for name in ("~/.cache", "~/.config", "~/.matplotlib", "~/Library")]
    return tuple(map(_with_separator, folders))


def is_users(path: str) -> bool:
    """Whether a file is no part of the system or of an installed library."""
    path = _with_separator(path)
    return not path.startswith(_installed()) and f"{os.sep}site-packages{os.sep}" not in path


class _Watch(threading.local):
    """Notices when this thread reads a file of the user's that the store does not know of."""

    # The files and folders that are known, each with a final separator. None while nothing is watched.
    known: tuple[str, ...] | None = None
    unknown = ""

    def audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "subprocess.Popen", "ctypes.dlopen") or (known := self.known) is None:
            return
        names = arguments[1] if event == "subprocess.Popen" and isinstance(arguments[1], list) else arguments[:1]
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_CREAT)
        for name in (os.fsdecode(name) for name in names if isinstance(name, str | bytes | os.PathLike)):
            with contextlib.suppress(ValueError):
                name = importlib.util.source_from_cache(name)
            if not writes and os.path.isfile(name):
                if not _with_separator(name).startswith(known) and is_users(name):
                    self.unknown = name
            elif (writes or event != "open") and not os.path.exists(name):
                self.known = known = (*known, _with_separator(name))  # what this call makes is no input


def _with_separator(path: str) -> str:
    return os.path.realpath(path) + os.sep


@functools.cache
def _watch() -> _Watch:
    watch = _Watch()
    sys.addaudithook(watch.audit)
    return watch


class Runner:
    """Calls a pickled function, and reports what it raises."""

    def __init__(self, pickled: bytes, known_files: list[str] | None, report: Callable[[Failure], None]) -> None:
        self._pickled, self._report = pickled, report
        self._function: Simulate | None = None
        self._known = tuple(map(_with_separator, known_files or ()))
        self._watch = None if known_files is None else _watch()

    def __call__(self, profile: list[str], seed: int, configuration: dict[str, Any]) -> Any:
        if watch := self._watch:
            watch.known, watch.unknown = self._known, ""
        try:
            if self._function is None:
                self._function = pickle.loads(self._pickled)
            result = self._function(profile, seed, configuration)
            if type(result) is not list:  # a generator must run here, and a wrong type is the function's fault
                result = _reply(result)
        except Exception as error:  # noqa: BLE001 - it is raised again in the user's process
            self._report((seed, _describe(error)))
            return {"error": f"{type(error).__name__}: {error}"}
        finally:
            if watch:
                watch.known = None
        # The store follows a file that a parameter names.
        if watch and watch.unknown and json.dumps(watch.unknown) not in json.dumps(configuration):
            return {
                "error": f"the function reads {watch.unknown!r}, and the store cannot tell when that changes; give Game "
                f"files=[{watch.unknown!r}], or ignore= if the answers do not depend on it, or a version="
            }
        return result


def _describe(error: BaseException | None) -> list[Raised]:
    import cloudpickle

    chain: list[Raised] = []
    while error is not None and len(chain) < 10:
        frames = [(f.filename, f.lineno or 1, f.name) for f in traceback.extract_tb(error.__traceback__)]
        pickled = b""
        with contextlib.suppress(Exception):
            pickled = cloudpickle.dumps(error)
        chain.append(
            (pickled, f"{type(error).__name__}: {error}", [f for f in frames if os.path.dirname(f[0]) != _PACKAGE])
        )
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    return chain


def _connect(setup: Message) -> Any:
    """Reach the user's process, which _workers.py listens in."""
    from multiprocessing.connection import Client

    return Client(setup["address"], authkey=bytes.fromhex(setup["key"]))


def work() -> None:
    """Be a process of a pool. The first line of input has the function."""
    replies = claim_stdout()
    setup = json.loads(sys.stdin.buffer.readline())

    def report(failure: Failure) -> None:
        with contextlib.suppress(OSError, EOFError), _connect(setup) as user:
            user.send(("failure", failure))
            user.recv()

    answer_requests(Runner(a2b_base64(setup["function"]), setup["known"], report), replies)


def relay() -> None:
    """Pass requests to the user's process, which has the Dask client, and replies back."""
    setup = json.loads(sys.stdin.buffer.readline())
    user = _connect(setup)
    user.send(("relay", setup))

    def pass_requests() -> None:
        held = b""
        while block := sys.stdin.buffer.read1():  # type: ignore[union-attr]
            lines, _, held = (held + block).rpartition(b"\n")
            user.send_bytes(lines)
        os._exit(0)

    threading.Thread(target=pass_requests, daemon=True).start()
    while True:
        sys.stdout.buffer.write(user.recv_bytes())
        sys.stdout.buffer.flush()


class _Copy(threading.local):
    """What one thread of a Dask worker has of a function, as a process of a pool would."""

    def __init__(self, pickled: bytes, known_files: list[str] | None) -> None:
        self._failures: list[Failure] = []
        self._runner = Runner(pickled, known_files, self._failures.append)
        # Nashbook compares the sequences that copies return.
        self._number, self._replies = int.from_bytes(os.urandom(6), "big"), 0

    def answer(self, lines: list[bytes]) -> Answers:
        start, replies = time.monotonic(), ""
        self._failures.clear()
        for line in lines:
            reply = {**_answer(self._runner, json.loads(line)), "nashbook worker": [self._number, self._replies]}
            replies += json.dumps(reply, default=_plain) + "\n"
            self._replies += 1
        return replies.encode(), self._failures[:], (time.monotonic() - start) / len(lines)


_copies: dict[str, _Copy] = {}
# Whether each function has used a generator of the whole process, as random.seed does.
_uses_generators: dict[str, bool] = {}
_generators = threading.Lock()


def _generator_states() -> object:
    numpy = sys.modules.get("numpy.random")
    return random.getstate(), numpy and pickle.dumps(numpy.get_state(legacy=False))


def answer_on_dask(key: str, pickled: bytes, known_files: list[str] | None, lines: list[bytes]) -> Answers:
    """Threads would mix up each other's draws from a shared generator, so a function that uses one takes turns."""
    if key not in _copies and len(_copies) > 8:
        _copies.clear()
    copy = _copies.setdefault(key, _Copy(pickled, known_files))
    if not _uses_generators.get(key, True):
        before, answers = _generator_states(), copy.answer(lines)
        if _generator_states() == before:
            return answers
        _uses_generators.pop(key, None)
    with _generators:
        before, answers = _generator_states(), copy.answer(lines)
        _uses_generators[key] = _uses_generators.get(key, False) or _generator_states() != before
        return answers
