"""Finds what the user has set on imported modules, so that workers can set it too.

A worker imports a module itself, since the module may open files, libraries and locks that cannot be
sent. So a new interpreter imports it first, and whatever differs here from there is a change.
"""

import collections
import dataclasses
import datetime
import functools
import importlib
import json
import os
import pickle
import subprocess
import sys
import time
import types
from collections.abc import Iterable, Iterator
from typing import Any

from nashbook import _worker
from nashbook._digest import ATOMS, Digest, captured_by, members_of
from nashbook._errors import notify
from nashbook._pickling import Copy, by_reference, importable, is_class
from nashbook._program import hash_seed
from nashbook._serve import claim_stdout
from nashbook._sources import Reach, read

# A module's name, and then each attribute's name, or each item's key in a tuple.
Place = tuple[Any, ...]
# The digest of each place's value, or the name of its type if it cannot be pickled.
State = dict[Place, bytes | str]

# An installed package of more modules is a general library, too slow to import for this purpose.
MOST_INSTALLED_MODULES = 40
# How far to look inside an object that cannot be pickled as a whole.
_DEEPEST = 8


@dataclasses.dataclass
class Change:
    place: Place
    value: Any = None
    deleted: bool = False
    # Whether each import gives another value, such as the time or a random table.
    passing: bool = False

    def __str__(self) -> str:
        return "".join(f"[{step[0]!r}]" if isinstance(step, tuple) else f".{step}" for step in self.place)[1:]

    def counts(self, words: set[str]) -> bool:
        """Whether answers may depend on it, given the words in the code. A store must not be lost over a clock."""
        if not self.passing:
            return True
        is_time = isinstance(self.value, datetime.date) or (
            type(self.value) in (int, float)
            and any(0.99 < self.value / now <= 1 for now in (time.time(), time.time_ns()))
        )
        return not is_time and self.place[1] in words

    def apply(self) -> None:
        name, *way, last = self.place
        owner: Any = importlib.import_module(name)
        for step in way:
            owner = owner[step[0]] if isinstance(step, tuple) else _attribute(owner, step)
        if isinstance(last, tuple):
            owner.pop(last[0]) if self.deleted else owner.__setitem__(last[0], self.value)
        elif self.deleted:
            delattr(owner, last)
        else:
            (type if is_class(owner) else object).__setattr__(owner, last, self.value)  # it may be frozen


def _attribute(owner: Any, name: str) -> Any:
    return vars(owner)[name] if is_class(owner) else getattr(owner, name)


class _Local(Digest):
    """A function's global variables are places of their own."""

    def _parts_of_function(self, function: types.FunctionType) -> Iterable[object]:
        home = str(function.__globals__.get("__name__"))
        if importable(home) and vars(sys.modules[home]) is function.__globals__:
            return function.__code__, captured_by(function), home
        return super()._parts_of_function(function)


def _is_plain(value: Any, depth: int = 0) -> bool:
    if type(value) in (list, tuple, set, frozenset, dict) and depth < _DEEPEST:
        return all(_is_plain(item, depth + 1) for item in (value.items() if type(value) is dict else value))
    return type(value) in ATOMS


def _is_special(name: str) -> bool:
    return name.startswith("_") and name.endswith("_")


def _members(owner: Any, place: Place) -> dict[Any, Any]:
    """Those of a module, or of a class or a function that is defined at this place."""
    if len(place) == 1:
        return {
            name: value
            for name, value in vars(owner).copy().items()
            if not name.startswith("__") and sys.modules.get(f"{place[0]}.{name}", ...) is not value
        }
    if not (is_class(owner) or type(owner) is types.FunctionType) or not by_reference(owner):
        return {}
    if (owner.__module__, *owner.__qualname__.split(".")) != place:
        return {}
    if is_class(owner):
        members = members_of(owner).items()
        return {name: value for name, value in members if not _is_special(name) or type(value) is types.FunctionType}
    if owner.__code__.co_filename != owner.__globals__.get("__file__") or owner.__globals__["__name__"] != place[0]:
        return {}  # a library made it
    return {name: getattr(owner, name) for name in ("__code__", "__defaults__", "__kwdefaults__", *vars(owner))}


def _contents(value: Any) -> dict[Any, Any]:
    """Those of a value that cannot be pickled as a whole."""
    if isinstance(value, dict | list):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {(key,): item for key, item in pairs if type(key) in ATOMS}
    home = str(type(value).__module__).partition(".")[0]
    is_users = isinstance(value, types.SimpleNamespace) or home in _inspected
    return dict(getattr(value, "__dict__", {})) if is_users else {}


_inspected: set[str] = set()


def _places(value: Any, place: Place, installed: bool) -> Iterator[tuple[Place, Any, bytes | str]]:
    """Of an installed module, only public and plain values count: the rest is its own affair."""
    inner = _members(value, place)
    if len(place) > 1 and (not installed or _is_plain(value)):
        try:
            yield place, value, _Local().of(value)
        except Exception:  # noqa: BLE001 - pickling may raise anything
            yield place, value, type(value).__name__
            inner = _contents(value) if len(place) < _DEEPEST else {}
    for step, member in inner.items():
        if not (installed and step.startswith("_")):
            yield from _places(member, (*place, step), installed)
    if type(value) is types.FunctionType and inner and not installed:
        for number, cell in enumerate(value.__closure__ or ()):
            if cell != types.CellType():  # it is not empty
                yield from _places(cell.cell_contents, (*place, "__closure__", (number,), "cell_contents"), False)


def _survey(names: Iterable[str], own: Iterable[str]) -> Iterator[tuple[Place, Any, bytes | str]]:
    _inspected.update(name.partition(".")[0] for name in own)
    for name in names:
        if name in sys.modules:
            yield (name,), None, b""
            yield from _places(sys.modules[name], (name,), installed=name not in own)


def report() -> None:
    """Be the new interpreter."""
    output, setup = os.fdopen(claim_stdout(), "wb"), json.load(sys.stdin)
    with _worker.users_modules(setup), output:
        pickle.dump({place: digest for place, _, digest in _survey(setup["imported"], setup["sources"])}, output)


@functools.lru_cache(maxsize=32)
def _fresh_state(setup: str, seed: str, *_surroundings: object) -> State:
    """It is empty if the interpreter dies, as the workers then will, and say why."""
    environment = {**os.environ, "PYTHONHASHSEED": seed}
    command = _worker.command(__name__, "report")
    done = subprocess.run(command, input=setup.encode(), capture_output=True, env=environment, check=False)
    return pickle.loads(done.stdout) if done.stdout else {}


# The text that each module had when this process imported it, as nearly as is known. A reload brings a new spec.
_first_seen: dict[str, tuple[object, bytes]] = {}


def _text_as_imported(name: str, path: str) -> bytes:
    text = read(path)
    if name not in sys.modules:
        return text
    if _first_seen.get(name, [None])[0] is not sys.modules[name].__spec__:
        _first_seen[name] = sys.modules[name].__spec__, text
    if _first_seen[name][1] != text:
        notify(
            f"{os.path.basename(path)} has been edited since it was imported. The game runs it as it is now; "
            f"to have the same code here, use importlib.reload({name})"
        )
    return _first_seen[name][1]


def _small_packages(reach: Reach) -> set[str]:
    """The imported modules of each installed package that may be a model."""
    tops = {name.partition(".")[0] for name in reach.names} - {name.partition(".")[0] for name in reach.files}
    tops -= {*sys.stdlib_module_names, "nashbook", "cloudpickle"}
    packages = collections.defaultdict(list)
    for name, module in sys.modules.copy().items():
        if name.partition(".")[0] in tops and type(module) is types.ModuleType:
            packages[name.partition(".")[0]].append(name)
    small = (name for names in packages.values() if len(names) <= MOST_INSTALLED_MODULES for name in names)
    return {name for name in small if str(vars(sys.modules[name]).get("__file__")).endswith(".py") and importable(name)}


def _is_half_imported(name: str) -> bool:
    return bool(getattr(sys.modules[name].__spec__, "_initializing", False))


def changes_in(reach: Reach) -> tuple[list[str], list[Change]]:
    """List the modules that a worker must import, and what it must then change."""
    own = {name for name in reach.files if name in sys.modules and importable(name)}
    names = sorted(own | _small_packages(reach))
    here = {} if _worker.importing else {place: rest for place, *rest in _survey(names, own)}
    if all(len(place) == 1 for place in here):
        return [], []
    sources = {name: (path, _worker.encode(_text_as_imported(name, path))) for name, path in reach.files.items()}
    setup = json.dumps({"sources": sources, "imported": names}, sort_keys=True)
    surroundings = (
        tuple(sys.path),
        os.getcwd(),
        tuple(os.environ.items()),
        *(id(sys.modules[n].__spec__) for n in names),
    )
    fresh = _fresh_state(setup, hash_seed(), *surroundings)
    changes: dict[Place, Change] = {}
    for place in [*here, *(place for place in fresh if place not in here)]:
        is_inside_change = any(place[:end] in changes for end in range(len(place)))
        if (place[0],) not in fresh or is_inside_change or place in here and here[place][1] == fresh.get(place):
            continue
        if place in here:
            passing = place in fresh and fresh[place] != _fresh_state(setup, "1", *surroundings).get(place)
            changes[place] = Change(place, here[place][0], passing=passing)
        elif place[0] in own and not _is_half_imported(place[0]):
            changes[place] = Change(place, deleted=True)
    return [name for name in names if (name,) in fresh], [c for c in changes.values() if _should_send(c)]


def _should_send(change: Change) -> bool:
    value = change.value
    if change.passing and (isinstance(value, str | os.PathLike) or type(value) is int and value == os.getpid()):
        return False  # such as a scratch folder, which each worker needs its own of
    try:
        Copy(value)
    except Exception as error:  # noqa: BLE001 - pickling may raise anything
        notify(f"{change} has been set here, but workers keep the value that its module gives it, because: {error}")
        return False
    return True
