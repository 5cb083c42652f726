"""Tells a store which function or policy a value is."""

import dataclasses
import functools
import os
import sys
import types
from collections.abc import Callable, Iterator
from typing import Any

from nashbook._changes import Change, changes_in
from nashbook._digest import Digest, captured_by, compiled_from, members_of, own_globals_of
from nashbook._pickling import CACHED, Copy, by_reference, importable, is_class
from nashbook._sources import Reach, outline, package_files, read
from nashbook._watch import is_users

Survey = Callable[[Reach], tuple[list[str], list[Change]]]


class Identity:
    """A value with the modules that it needs, and what has been set on those."""

    def __init__(self, value: Any, survey: Survey = changes_in) -> None:
        self.value = value
        self.imported: list[str] = []
        self.changes: list[Change] = []
        self.copy = Copy(([], value, None))
        self.reach = Reach((), set())
        while not self.copy.modules <= self.reach.names:  # a change may bring in another module
            self.reach = Reach(self.copy.modules | self.reach.names, self.copy.words)
            self.imported, self.changes = survey(self.reach)
            if self.changes:
                self.copy = Copy((self.changes, value, None))
        self.lasting = [change for change in self.changes if change.counts(self.reach.words)]
        self.digest = Digest(docstrings=bool({"__doc__", "getdoc"} & self.copy.words))

    @functools.cached_property
    def whole(self) -> str:
        """A digest of its code and its values, but not of its modules' files."""
        changes = [(change.place, change.value, change.deleted) for change in self.lasting]
        return self.digest.of((sys.implementation.cache_tag, self.value, changes)).hex()

    @functools.cached_property
    def values(self) -> str:
        """A digest of what still counts under a version."""
        facts = list(map(tuple, _Facts(self.digest).about(self.value, ())))
        facts += [(c.place, c.value, c.deleted) for c in self.lasting if "__code__" not in c.place]
        return self.digest.of(sorted(set(map(self.digest.of, facts)))).hex()

    @functools.cached_property
    def files(self) -> dict[str, str]:
        """A package counts as a whole, since it may import its parts in ways that cannot be seen."""
        return package_files(self.reach.names)

    def file_digests(self, files: dict[str, str], ignored: tuple[str, ...]) -> dict[str, str]:
        return {
            name: outline(read(path)).digest if path.endswith(".py") else self.digest.of(read(path)).hex()
            for name, path in files.items()
            if not (os.path.abspath(path) + os.sep).startswith(ignored)
        }

    def has_more_than_variables(self) -> bool:
        """Whether more counts under a version than the variables of plain functions."""
        facts = _Facts(self.digest)
        return any(isinstance(fact, _Binding) for fact in facts.about(self.value, ())) or facts.closures > 1


class _Binding(tuple[object, ...]):
    """A fact about a class, or about which function, class or module a name stands for."""

    __slots__ = ()


class _Facts:
    """Lists what tells two simulators apart and survives an edit: the values that code uses, but not that code.

    A function or a class that goes by its own name adds no fact by itself, so an edit may bring in a new helper.
    """

    def __init__(self, digest: Digest) -> None:
        self._seen: set[int] = set()
        self._digest = digest
        self.closures = 0

    def about(self, value: Any, way: tuple[str, ...]) -> Iterator[tuple[object, ...]]:
        """`way` has the name of the variable that holds the value, and is empty for the simulator itself."""
        if isinstance(value, functools.partial):
            yield way, value.args, value.keywords
            yield from self.about(value.func, way)
        elif inner := _wrapped_by(value):
            for function in inner:
                yield from self.about(function, way)
        elif isinstance(value, types.ModuleType | types.FunctionType) or is_class(value):
            yield from self._about_definition(value, way)
        else:
            yield way, value

    def _about_definition(self, value: Any, way: tuple[str, ...]) -> Iterator[tuple[object, ...]]:
        name, is_module = value.__name__, isinstance(value, types.ModuleType)
        renamed = bool(way) and way[-1] != name
        if (importable(name) and sys.modules[name] is value) if is_module else by_reference(value):
            home = sys.modules[name if is_module else value.__module__]
            is_own = is_users(getattr(home, "__file__", None) or os.__file__)
            if (renamed and is_own) if is_module else (renamed or is_own or not way):
                yield _Binding((way, home.__name__, name))
            return
        if renamed:  # its name says too little, as a lambda's does
            yield _Binding((way, self._digest.of(value)))
            return
        if "<locals>" in getattr(value, "__qualname__", "") and len(way) < 2:
            yield way, value.__qualname__
        if id(value) in self._seen:
            return
        self._seen.add(id(value))
        if isinstance(value, types.FunctionType):
            captured = captured_by(value)
            self.closures += bool(captured)
            yield from ((way, *pair) for pair in captured.items() if pair[0] != "__class__")
            for variable, held in own_globals_of(value).items():
                yield from self.about(held, (variable,))
            return
        for member, held in _written_members(value).items():
            yield from map(_Binding, self.about(held, (name, member)))
        for base in getattr(value, "__bases__", ()):
            yield from map(_Binding, self.about(base, (base.__name__,)))


def _written_members(owner: Any) -> dict[str, Any]:
    """Those of a class or a module, without what Python adds, which differs between its versions."""
    if not is_class(owner):
        return {name: value for name, value in vars(owner).items() if not name.startswith("__")}
    is_generated = dataclasses.is_dataclass(owner) or issubclass(owner, tuple)
    members = {}
    for name, value in members_of(owner).items():
        function = (_wrapped_by(value) or [value])[0]
        if isinstance(function, types.FunctionType):
            file = function.__code__.co_filename
            is_written = is_users(file) and not (is_generated and file == "<string>")
        else:
            is_written = not (name.startswith("_") and name.endswith("_") or hasattr(value, "__get__"))
        if is_written or name == "__pydantic_fields__":
            members[name] = value
    for name, field in vars(owner).get("__dataclass_fields__", {}).items():
        members[name] = [held for held in (field.default, field.default_factory) if held is not dataclasses.MISSING]
    return members | {name: member.value for name, member in getattr(owner, "__members__", {}).items()}


def _wrapped_by(value: Any) -> list[Any]:
    if isinstance(value, CACHED) and not by_reference(value) or isinstance(value, staticmethod | classmethod):
        return [value.__wrapped__]
    if isinstance(value, property):
        return [function for function in (value.fget, value.fset) if function]
    if isinstance(value, functools.cached_property):
        return [value.func]
    return [compiled[0]] if (compiled := compiled_from(value)) else []
