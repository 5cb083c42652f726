"""The user's side of a function that is a simulator.

The Go program starts and feeds the workers, as for any simulator; _worker.py is
what they run. They call back here to hand over an exception, or to reach a Dask client.
"""

import collections
import contextlib
import functools
import itertools
import json
import os
import pickle
import sys
import threading
from collections.abc import Callable, Mapping
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener
from types import CodeType, TracebackType
from typing import Any

from nashbook._changes import Change, changes_in
from nashbook._errors import Error, SimulatorError, notify
from nashbook._former import former_key
from nashbook._identity import Identity
from nashbook._pickling import Copy
from nashbook._program import Header
from nashbook._sources import Reach, read
from nashbook._watch import is_users, stamp
from nashbook._worker import Failure, Raised, command, encode

# The most plays that a vectorized function is given at once. More would gain little, and a kill would lose them.
MOST_PLAYS = 4096
# A digest of more objects takes seconds, which only a store is worth.
_MOST_OBJECTS = 500_000
# Code with one of these words may depend on files that release 0.2.0 did not notice.
_UNSEEN_READERS = {
    *("subprocess", "system", "popen", "Popen", "check_output", "Thread", "ThreadPoolExecutor", "sqlite3"),
    *("glob", "iglob", "rglob", "listdir", "scandir", "iterdir", "exists", "isfile", "is_file", "FileNotFoundError"),
}

_failures: collections.deque[Failure] = collections.deque(maxlen=2000)
_versioned: dict[tuple[str, ...], CodeType] = {}
_declarations = itertools.count(1)
_clusters: dict[int, Any] = {}


class Hosted:
    """A function as the Go program sees it: a name for the store, and a hosting.Program."""

    def __init__(self, function: Callable[..., Any], policies: Mapping[str, Any] | None, vectorized: bool) -> None:
        self._name, self._vectorized = _name_of(function), vectorized
        self._surveys: dict[frozenset[str], tuple[list[str], list[Change]]] = {}
        self._function = self._identify(function, self._name)
        self._policies = {name: self._identify(held, f"the policy {name!r}") for name, held in (policies or {}).items()}
        self._all = [self._function, *self._policies.values()]
        self._changes = list({change.place: change for each in self._all for change in each.changes}.values())
        self._copy = self._function.copy if policies is None else Copy((self._changes, function, policies))
        self.command = [f"Python function {self._name} "]
        self._files = {name: path for each in self._all for name, path in each.reach.files.items()}
        self._host: Header = {"batch": MOST_PLAYS if vectorized else 0}
        self._setup: Header = {"vectorized": vectorized, "known": None}

    def _survey(self, reach: Reach) -> tuple[list[str], list[Change]]:
        """Many policies have the same modules."""
        if (key := frozenset(reach.names)) not in self._surveys:
            self._surveys[key] = changes_in(reach)
        return self._surveys[key]

    def _identify(self, value: Any, name: str) -> Identity:
        try:
            identity = Identity(value, self._survey)
        except Warning:  # the user has made them errors
            raise
        except Exception as error:
            raise Error(
                f"{name} cannot be sent to other processes: {error}. "
                "Open files, locks and connections inside the function, and not outside it"
            ) from error
        if identity.copy.holds_generator:
            notify(
                f"{name} holds a random generator that was made outside it. Every worker gets a copy and draws the "
                "same numbers, so no guarantee holds unless each call seeds it anew. Make the generator inside the "
                "function, as in numpy.random.default_rng(seed)"
            )
        return identity

    def use_store(self, store: str, files: list[str], ignore: list[str], version: object) -> None:
        """Without a version, the store must be able to tell the function from any other."""
        function, versioned = self._function, version is not None
        ignored = tuple(os.path.join(os.path.abspath(path), "") for path in ignore)
        self._take_digests(versioned, lambda each: each.file_digests(each.files, ignored))
        if not self._policies and not self._vectorized and (former := former_key(function.value, self._name, ignored)):
            doubt = self._doubt_of_former(bool(files), versioned)
            self._host["former"] = {**former, "doubt": doubt, "wrong": bool(function.lasting)}
        packaged = {name: path for each in self._all for name, path in each.files.items()}
        for name, path in packaged.items():
            if name.endswith(".py"):
                self._files.setdefault(name[:-3].removesuffix("/__init__").replace("/", "."), path)
        for change in (change for change in function.lasting if change.passing):
            notify(
                f"{change} differs at each import, so another process will not find these samples; give it a fixed value"
            )
        if versioned:
            self._check_namesakes((os.path.abspath(store), self.command[0], str(version)))
        else:
            self._setup["known"] = [*files, *ignore, *packaged.values()]
            self._check_doubts()

    def use_memory(self, versioned: bool) -> None:
        """Studies of one function share samples in this process. Nothing is refused, so in doubt it is a new one."""

        def files(identity: Identity) -> dict[str, str]:
            named = {word: str(stamp(word)) for word in sorted(identity.reach.words) if os.path.isfile(word)}
            return identity.file_digests(identity.reach.files, ()) | named

        with contextlib.suppress(Exception):
            if self._copy.objects <= _MOST_OBJECTS:
                self._take_digests(versioned, files)
                if not any(each.digest.doubt for each in self._all):
                    return
        self.command[0] += f" {next(_declarations)}"  # a study's seeds depend on this, and must repeat

    def _take_digests(self, versioned: bool, files: Callable[[Identity], dict[str, str]]) -> None:
        self._host["digests"] = {f"{self._name}()": self._function.whole, **files(self._function)}
        self.command[0] += self._function.values + " with policies" * bool(self._policies)
        if self._policies:
            self._host["strategies"] = {
                name: each.values if versioned else each.digest.of((each.whole, sorted(files(each).items()))).hex()
                for name, each in self._policies.items()
            }

    def _check_namesakes(self, key: tuple[str, ...]) -> None:
        """A version takes any other code for an edit, but two functions that stand in one file are none."""
        if code := getattr(self._function.value, "__code__", None):
            other = _versioned.get(key, code)
            _versioned[key] = code
            if other.co_filename == code.co_filename and other.co_firstlineno != code.co_firstlineno:
                notify(
                    f"the functions on lines {other.co_firstlineno} and {code.co_firstlineno} have the same name, store "
                    "and version, so they share samples. If their answers differ, give each a version of its own"
                )

    def _doubt_of_former(self, lists_files: bool, versioned: bool) -> str:
        function = self._function
        if function.lasting:
            return f"whose workers never got the value of {function.lasting[0]} that is set here"
        if versioned and function.has_more_than_variables():
            return (
                f"which took every function called {self._name} with this version for the same, "
                "whatever its module, classes and helpers"
            )
        if not versioned and not lists_files and function.reach.words & _UNSEEN_READERS:
            return f"which did not notice a change of a file that {self._name} lists, looks for, or has another program or thread read"
        return ""

    def _check_doubts(self) -> None:
        names = [self._name, *(f"the policy {name!r}" for name in self._policies)]
        for name, each in zip(names, self._all, strict=True):
            if each.digest.doubt:
                raise Error(
                    f"the store cannot tell whether {name} is the one that it has seen before, because it "
                    f'holds {each.digest.doubt}; give Game a version="1", and change that whenever the answers change'
                )

    def use_cluster(self, cluster: Any, timeout: float | None, retries: int | None) -> None:
        from nashbook._dask import client_of

        client_of(cluster)
        _clusters[id(cluster)], self._host["shared"] = cluster, True
        self._setup |= {
            "cluster": id(cluster),
            "timeout": None if timeout is None else float(timeout),
            "retries": 2 if retries is None else int(retries),
            "folder": os.getcwd(),
            "path": [os.path.abspath(folder) for folder in sys.path if is_users(folder)],
        }

    def host(self) -> Header:
        address, key = _listen(os.getpid())
        setup = {
            **self._setup,
            "address": address,
            "key": key.hex(),
            "function": encode(self._copy.pickled),
            "sources": {name: (path, encode(read(path))) for name, path in self._files.items()},
            "imported": sorted({name for each in self._all for name in each.imported}),
        }
        role = "relay" if "cluster" in setup else "work"
        return {**self._host, "command": command("nashbook._worker", role), "preamble": json.dumps(setup)}


def _name_of(function: Any) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))


_starting = threading.Lock()


def _listen(process: int) -> tuple[str, bytes]:
    with _starting:
        return _listener(process)


@functools.cache
def _listener(_process: int) -> tuple[str, bytes]:
    """Listen on a socket file or a named pipe, never on the network. A forked child has its own."""
    key = os.urandom(32)
    try:
        listener = Listener(backlog=128, authkey=key)
    except OSError:  # a socket's path has about 100 bytes at most, and TMPDIR may have more
        listener = Listener(f"/tmp/nashbook-{os.urandom(8).hex()}", backlog=128, authkey=key)
        os.chmod(listener.address, 0o600)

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
            from nashbook._dask import Relay

            Relay(worker, content, _clusters[content["cluster"]], _failures.append).run()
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
