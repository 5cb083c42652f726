"""Copies a function for other processes, and tells a store which function it is.

A pickle cannot be the key: it differs between interpreters, with file names, line
numbers and the order of sets. So a digest walks what the pickle would hold.
"""

import ast
import dis
import functools
import hashlib
import importlib.machinery
import importlib.util
import io
import marshal
import os
import random
import sys
import types
from collections.abc import Iterable, Iterator
from typing import Any

import cloudpickle

from nashbook._worker import is_users

_CACHED = type(functools.cache(len))
# What a class has that says nothing of its behaviour, or that differs between runs.
_CLASS_BOOKKEEPING = {
    *("__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__"),
    *("_abc_impl", "__annotations__", "__annotate_func__", "__annotations_cache__"),
}
# The flags of code that say how it is called: *, **, and the kinds of generator.
_CALL_FLAGS = 0x4 | 0x8 | 0x20 | 0x80 | 0x200


def _by_reference(value: Any) -> bool:
    """Whether a worker imports a function or a class, and is not sent a copy."""
    module = getattr(value, "__module__", None)
    copied = cloudpickle.list_registry_pickle_by_value()
    if not isinstance(module, str) or module == "__main__" or any(f"{module}.".startswith(f"{m}.") for m in copied):
        return False
    found: Any = sys.modules.get(module)
    for part in getattr(value, "__qualname__", "<none>").split("."):
        found = getattr(found, part, None)
    return found is value


def _process_generator(value: object) -> tuple[str, str] | None:
    """Where to import the generator behind random.random or numpy.random.rand, if this is one."""
    for module, name in ("random", "_inst"), ("numpy.random.mtrand", "_rand"):
        if getattr(sys.modules.get(module), name, ...) is value:
            return module, name
    return None


def _imported(module: str, name: str) -> object:
    return getattr(importlib.import_module(module), name)


def _cached(function: Any, parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _cached_property(function: Any, name: str) -> object:
    made = functools.cached_property(function)
    made.attrname = name
    return made


def _is_generator(value: object) -> bool:
    kind = type(value)
    return (
        isinstance(value, random.Random) or str(kind.__module__).startswith("numpy.random") and hasattr(kind, "random")
    )


def _reduce_specially(value: Any) -> tuple[Any, ...] | None:
    # With a copy of that generator, every worker would draw the same numbers.
    if place := _process_generator(value):
        return _imported, place
    if isinstance(value, _CACHED) and not _by_reference(value):
        return _cached, (value.__wrapped__, value.cache_parameters())
    if isinstance(value, functools.cached_property):  # which holds a lock before Python 3.12
        return _cached_property, (value.func, value.attrname)
    return None


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    copied_generator = False

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.CodeType):  # cloudpickle would drop its file's name, which a traceback needs
            return marshal.loads, (marshal.dumps(value),)
        if special := _reduce_specially(value):
            return special
        self.copied_generator |= _is_generator(value)
        return super().reducer_override(value)


def dumps(value: object) -> tuple[bytes, bool]:
    """Also say whether the pickle holds the state of a random generator."""
    file = io.BytesIO()
    pickler = _Pickler(file)
    pickler.dump(value)
    return file.getvalue(), pickler.copied_generator


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _globals_of(function: types.FunctionType) -> dict[str, Any]:
    steps = (step for code in _codes(function.__code__) for step in dis.get_instructions(code))
    names = {step.argval for step in steps if step.opname.endswith("_GLOBAL") or step.opname == "LOAD_NAME"}
    return {name: function.__globals__[name] for name in sorted(names & function.__globals__.keys())}


def _captured_by(function: types.FunctionType) -> dict[str, Any]:
    """Its closure, its defaults and its attributes."""
    code = function.__code__
    defaults = zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False)
    captured = {**dict(defaults), **(function.__kwdefaults__ or {})}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        if cell != types.CellType():  # it is not empty
            captured[name] = cell.cell_contents
    return captured | {f".{name}": value for name, value in vars(function).items()}


class Identity:
    """Digests of a function that are the same in every interpreter of one version of Python."""

    def __init__(self, function: Any) -> None:
        # What it holds that differs from run to run, if anything.
        self.doubt = ""
        self._modules: set[str] = set()
        self._open: dict[int, int] = {}
        # Each value is kept, so that its id is not used again.
        self._done: dict[int, tuple[object, bytes]] = {}
        self.whole = self._digest((sys.implementation.cache_tag, function)).hex()
        # What still counts under a version.
        self.values = self._digest(sorted(set(self._values(function, set())))).hex()

    def _values(self, function: Any, seen: set[int]) -> Iterator[bytes]:
        """Digest what a function and the functions that it names have captured, but not their code."""
        seen.add(id(function))
        if isinstance(function, functools.partial):
            yield self._digest((function.args, function.keywords))
            yield from self._values(function.func, seen)
        elif isinstance(function, _CACHED):
            yield from self._values(function.__wrapped__, seen)
        elif not isinstance(function, types.FunctionType):
            yield self._digest(function)
        elif not _by_reference(function):
            yield from map(self._digest, _captured_by(function).items())
            for name, value in _globals_of(function).items():
                if isinstance(value, types.FunctionType | _CACHED) and id(value) not in seen:
                    yield from self._values(value, seen)
                elif not isinstance(value, types.FunctionType | _CACHED | types.ModuleType | type):
                    yield self._digest((name, value))

    def _digest(self, value: Any) -> bytes:
        kind = type(value)
        if value is None or value is ... or kind in (bool, int, float, complex, str, bytes):
            text = value if kind is bytes else (hex(value) if kind is int else ascii(value)).encode()
            return hashlib.sha256(kind.__name__.encode() + b" " + text).digest()
        if id(value) in self._open:
            return self._digest(f"\0a cycle of {len(self._open) - self._open[id(value)]}")
        if id(value) not in self._done:
            self._open[id(value)] = len(self._open)
            digest = hashlib.sha256(ascii(kind.__qualname__).encode())
            for part in self._parts(value):
                digest.update(self._digest(part))
            del self._open[id(value)]
            self._done[id(value)] = value, digest.digest()
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> Iterable[object]:
        kind = type(value)
        if kind in (list, tuple):
            return [repr(value)] if all(type(item) is float for item in value) else value
        if kind in (dict, types.MappingProxyType):
            return [part for pair in value.items() for part in pair]
        if kind in (set, frozenset):
            return sorted(map(self._digest, value))
        if kind is types.CodeType:
            return self._parts_of_code(value)
        if isinstance(value, types.ModuleType):
            return self._parts_of_module(value)
        if isinstance(value, type | types.FunctionType | _CACHED) and _by_reference(value):
            self._modules.add(value.__module__)
            return value.__module__, value.__qualname__
        if isinstance(value, types.FunctionType):
            return value.__code__, _captured_by(value), _globals_of(value)
        if isinstance(value, type):
            members = {name: member for name, member in sorted(vars(value).items()) if name not in _CLASS_BOOKKEEPING}
            return value.__name__, value.__bases__, type(value), members
        return self._parts_of_object(value)

    def _parts_of_code(self, code: types.CodeType) -> Iterable[object]:
        self._modules.update(step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")
        names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
        calling = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags & _CALL_FLAGS
        return code.co_code, code.co_consts, names, calling, getattr(code, "co_exceptiontable", b"")

    def _parts_of_module(self, module: types.ModuleType) -> Iterable[object]:
        self._modules.add(module.__name__)
        if module.__name__ == "__main__" or sys.modules.get(module.__name__) is not module:
            self.doubt = f"the module {module.__name__}, which cannot be imported"
        elif module.__name__ in cloudpickle.list_registry_pickle_by_value():
            return [{name: member for name, member in vars(module).items() if not name.startswith("__")}]
        return [module.__name__]

    def _parts_of_object(self, value: Any) -> Iterable[object]:
        kind = type(value)
        if special := _reduce_specially(value):
            return special[1]  # type: ignore[no-any-return]
        if _is_generator(value):
            self.doubt = "a random generator, whose state changes as it is used"
            return [kind.__name__]
        reduce = _Pickler.dispatch_table.get(kind)
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(reduced, str):  # it is imported by this name
            module = getattr(value, "__module__", None) or kind.__module__
            self._modules.add(module)
            return module, reduced
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def module_files(self) -> list[str]:
        """The files of the user's own modules that the function uses, and of those that they import."""
        files: list[str] = []
        pending = sorted({name.partition(".")[0] for name in self._modules})
        for name in pending:
            for path in _files_of(name):
                files.append(path)
                pending += sorted(_imports_in(path) - set(pending))
        return files


def _files_of(name: str) -> list[str]:
    """A package counts as a whole."""
    try:
        spec = None if name in ("", "__main__", "nashbook") else importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec and spec.submodule_search_locations:
        suffixes = tuple(importlib.machinery.all_suffixes())
        folders = filter(is_users, spec.submodule_search_locations)
        below = (os.path.join(at, file) for folder in folders for at, _, files in os.walk(folder) for file in files)
        return sorted(
            path for path in below if path.endswith(suffixes) and "__pycache__" not in path and is_users(path)
        )
    return [spec.origin] if spec and spec.origin and os.path.isfile(spec.origin) and is_users(spec.origin) else []


def _imports_in(path: str) -> set[str]:
    try:
        with open(path, "rb") as file:
            nodes = list(ast.walk(ast.parse(file.read())))
    except (SyntaxError, ValueError):  # such as a compiled module
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return {name.partition(".")[0] for name in names}
