"""Notices when a function depends on a file of the user's that the store does not know of."""

import contextlib
import functools
import genericpath
import glob
import importlib.util
import os
import pathlib
import re
import site
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from types import FrameType
from typing import Any

PACKAGE = os.path.dirname(__file__)
_SYSTEM = "/bin /dev /etc /lib /lib64 /proc /run /sbin /sys /usr/bin /usr/lib /usr/lib64 /usr/share /Library /System"
# Modules that look at the disk for their caller. Other libraries look for settings of their own.
_GO_BETWEENS = {"os", "glob", "pathlib", "genericpath", "posixpath", "ntpath", "nashbook"}
_WORD = re.compile(r"""[^\s'"`;|&<>(),=]+""")
# A star alone is more often a product than every file.
_PATTERN = re.compile(r"(?=.*\*).*[./].*")
_SCRIPT_SUFFIXES = (".sh", ".py", ".r", ".jl", ".js", ".pl", ".rb", ".bat")
# Enough for a script that was written by hand.
_SCRIPT_BYTES = 100_000


@functools.cache
def _installed() -> tuple[str, ...]:
    folders = [os.path.dirname(os.__file__), PACKAGE, *site.getsitepackages()]
    folders += [site.getusersitepackages(), os.environ.get("SYSTEMROOT", "/sys"), *_SYSTEM.split()]
    for prefix in sys.prefix, sys.base_prefix:
        folders += [os.path.join(prefix, name) for name in ("bin", "lib", "share", "DLLs", "Library")]
    folders += [os.path.expanduser(name) for name in ("~/.cache", "~/.config", "~/.matplotlib", "~/Library")]
    return tuple(os.path.realpath(folder) + os.sep for folder in folders)


def is_users(path: str) -> bool:
    """Whether a file is no part of the system or of an installed library."""
    path = os.path.realpath(path) + os.sep
    return not path.startswith(_installed()) and f"{os.sep}site-packages{os.sep}" not in path


def _called_by_user() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in _GO_BETWEENS:
        frame = frame.f_back
    return frame is not None and not (file := frame.f_code.co_filename).startswith("<frozen") and is_users(file)


def stamp(path: str) -> object:
    try:
        found = os.stat(path)
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size


def _names(values: Iterable[object]) -> list[str]:
    return [os.fsdecode(value) for value in values if isinstance(value, str | bytes | os.PathLike)]


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


@functools.cache
def _files_named_in(script: str) -> set[str]:
    with open(script, "rb") as file:
        text = file.read(_SCRIPT_BYTES).decode(errors="replace")
    if not text.startswith("#!") and not script.lower().endswith(_SCRIPT_SUFFIXES):
        return set()
    return {word for word in _WORD.findall(re.sub(r"(?m)(^|\s)#.*", "", text)) if "." in word}


class Watch:
    """Follows every thread of this process, for good."""

    def __init__(self, known: Iterable[str]) -> None:
        # The files and folders that the store knows, and those that this process has made.
        self._known = set(map(os.path.realpath, known))
        self._made: set[str] = set()
        # By its real path, the name of each file that this call depends on, and how it does.
        self._inputs: dict[str, tuple[str, str]] = {}
        # The same, with its stamp, for a file that is an output if the call goes on to change it.
        self._suspects: dict[str, tuple[str, str, object]] = {}
        self._process, self._inside = os.getpid(), threading.local()
        self._handlers: dict[str, Callable[..., None]] = {
            "open": self._open,
            "ctypes.dlopen": self._read,
            "sqlite3.connect": self._read,
            "os.mkdir": self._make,
            "os.listdir": self._list,
            "os.scandir": self._list,
            "nashbook.probe": self._probe,
            "os.system": lambda command: self._start(None, command),
            "os.posix_spawn": self._start,
            "subprocess.Popen": self._start,
        }
        sys.addaudithook(self._audit)
        # Python has no audit event for asking whether a file exists.
        for owner in os.path, genericpath, pathlib.Path, os:
            for name in "exists", "lexists", "isfile", "is_file", "getsize", "access":
                if hasattr(owner, name):
                    setattr(owner, name, self._audited(getattr(owner, name)))

    def _audited(self, probe: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(probe)
        def audited(*given: Any, **named: Any) -> Any:
            self._audit("nashbook.probe", given[:1] or (None,))
            return probe(*given, **named)

        return audited

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in self._handlers or getattr(self._inside, "handler", False):
            return
        self._inside.handler = True
        try:
            with contextlib.suppress(OSError, ValueError):  # the call itself will fail
                self._handlers[event](*arguments)
        finally:
            self._inside.handler = False
        if self._inputs and os.getpid() != self._process and (complaint := self.complaint({})):
            raise RuntimeError(complaint)  # nobody will ask a forked child

    def _unknown(self, names: Iterable[object]) -> Iterator[tuple[str, str]]:
        """Pair the real path of each file that the store cannot vouch for with its name."""
        for name in _names(names):
            path = pathlib.Path(os.path.realpath(name))
            places = {str(place) for place in (path, *path.parents)}
            if places.isdisjoint(self._known) and places.isdisjoint(self._made) and is_users(name):
                yield str(path), name

    def _open(self, name: object, _mode: object, flags: int) -> None:
        if not flags & (os.O_WRONLY | os.O_CREAT):
            self._read(name)
            return
        for path, found in self._unknown([name]):
            self._suspects.pop(path, None)
            if flags & os.O_TRUNC or not os.path.exists(found):
                self._made.add(path)

    def _read(self, name: object) -> None:
        with contextlib.suppress(ValueError, TypeError):
            name = importlib.util.source_from_cache(name)  # type: ignore[arg-type]
        for path, found in self._unknown([name]):
            if path in self._suspects and self._suspects[path][2] != stamp(path):
                self._made.add(path)
            elif os.path.isfile(path):
                self._inputs[path] = found, "reads"
            elif found != ":memory:":
                self._probe(found)

    def _make(self, name: object, *_: object) -> None:
        self._made.update(path for path, _ in self._unknown([name]) if not os.path.exists(path))

    def _list(self, name: object) -> None:
        if _called_by_user():
            self._inputs.update({path: (found, "lists") for path, found in self._unknown([name or "."])})

    def _probe(self, name: object) -> None:
        if _called_by_user():
            for path, found in self._unknown([name]):
                if not os.path.isdir(path):
                    self._suspects.setdefault(path, (found, "looks for", stamp(path)))

    def _start(self, _program: object, command: object, folder: object = None, *_: object) -> None:
        """What another program reads cannot be seen, so take it to read the files that its command and scripts name."""
        given = _names(command if isinstance(command, list | tuple) else [command])
        words = [word for text in given for word in _WORD.findall(text)]
        words += [after.replace(".", os.sep) + ".py" for word, after in zip(words, words[1:]) if word == "-m"]  # noqa: B905, RUF007
        folders = _names([folder]) or [""]
        folders += [path for word in words if os.path.isdir(path := os.path.join(folders[0], word))]
        pending = list(dict.fromkeys(given + words))
        for word in pending:
            for name in (os.path.join(start, word) for start in folders):
                for found in glob.glob(name) if _PATTERN.fullmatch(word) else [name]:
                    pending += self._hand_over(found) - set(pending)

    def _hand_over(self, name: str) -> set[str]:
        """Note a word that another program is given. If that is a script, return its words."""
        if not os.path.isfile(name):
            if not os.path.exists(name):
                self._suspects.setdefault(os.path.realpath(name), (name, "", None))
            return set()
        for path, _ in self._unknown([name]):
            self._suspects.setdefault(path, (name, "starts a program that may read", stamp(path)))
            return set()
        return _files_named_in(name) if is_users(name) else set()

    def complaint(self, configuration: dict[str, Any]) -> str:
        """End a call, and say why its answer must not be stored, if it must not."""
        if not (self._inputs or self._suspects or self._made):
            return ""
        inputs, suspects, made = self._inputs, self._suspects, self._made
        self._inputs, self._suspects, self._made = {}, {}, set()
        self._known.update(path for path in made if stamp(path))
        for path, (name, how, before) in list(suspects.items()):
            if before != stamp(path):
                self._known.add(path)
            elif how and path not in made:
                inputs.setdefault(path, (name, how))
        # The store follows a file that a parameter names, but not a folder.
        followed = {os.path.realpath(text) for text in _texts(configuration) if inputs and "\0" not in text}
        for path, (name, how) in list(inputs.items()):
            if how == "lists" or path not in followed:
                listed = name if stamp(path) else os.path.dirname(name) or "."
                return (
                    f"the function {how} {name!r}, and the store cannot tell when that changes; give Game "
                    f"files=[{listed!r}], or ignore=[{name!r}] if the answers do not depend on it, or a version="
                )
        return ""
