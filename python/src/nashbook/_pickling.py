"""Copies a function for other processes, and notes what the copy refers to."""

import dis
import enum
import functools
import importlib
import io
import marshal
import os
import pickle
import random
import sys
import threading
import types
from collections.abc import Iterator
from typing import Any

import cloudpickle

CACHED = type(functools.cache(len))


def is_class(value: object) -> bool:
    """In Python 3.10, isinstance takes list[float] for one."""
    return issubclass(type(value), type)


def importable(name: str) -> bool:
    """Whether another process that imports this name gets the module that this one has.

    Not so for a script, which is __mp_main__ in a spawned child, or for a module that was loaded by its path.
    """
    top = name.partition(".")[0]
    copied = cloudpickle.list_registry_pickle_by_value()
    if (
        top in ("__main__", "__mp_main__")
        or name not in sys.modules
        or any(f"{name}.".startswith(f"{m}.") for m in copied)
    ):
        return False
    module = sys.modules.get(top)
    if top in sys.stdlib_module_names or type(module) is not types.ModuleType:
        return True
    return module.__spec__ is not None and _is_found(top, module.__spec__.origin, tuple(sys.path), os.getcwd())


@functools.lru_cache(maxsize=1000)
def _is_found(name: str, origin: str | None, *_search: object) -> bool:
    if origin is None or "site-packages" in origin:  # a library may put its modules under any name
        return True
    specs = (finder.find_spec(name, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
    found = next((spec.origin for spec in specs if spec), None)
    return found is not None and os.path.realpath(found) == os.path.realpath(origin)


def by_reference(value: Any) -> bool:
    """Whether a worker imports a function or a class, and is not sent a copy."""
    module = getattr(value, "__module__", None)
    if not isinstance(module, str):
        return False
    found: Any = sys.modules.get(module)
    for part in getattr(value, "__qualname__", "<none>").split("."):
        found = getattr(found, part, None)
    return found is value and (importable(module) or _is_compiled(module))


def _is_compiled(name: str) -> bool:
    """Such a module cannot be copied, so there is nothing for it but to import it."""
    module = sys.modules.get(name)
    return not name.endswith("main__") and not str(getattr(module, "__file__", None) or ".py").endswith(".py")


def codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from codes(constant)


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


def is_generator(value: object) -> bool:
    kind = type(value)
    return (
        isinstance(value, random.Random) or str(kind.__module__).startswith("numpy.random") and hasattr(kind, "random")
    )


def reduce_specially(value: Any) -> tuple[Any, ...] | None:
    # With a copy of that generator, every worker would draw the same numbers.
    if place := _process_generator(value):
        return _imported, place
    if isinstance(value, CACHED) and not by_reference(value):
        return _cached, (value.__wrapped__, value.cache_parameters())
    if isinstance(value, functools.cached_property):  # which holds a lock before Python 3.12
        return _cached_property, (value.func, value.attrname)
    return None


class _SortedSet:
    """The order of a set also depends on the order in which it was filled."""

    def __init__(self, items: Any) -> None:
        self._items = items

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self._items), (sorted(self._items, key=repr),)


def _is_name(value: object) -> bool:
    return isinstance(value, str | bytes | int | enum.Enum) or type(value) is tuple and all(map(_is_name, value))


_registry = threading.RLock()


class Copy(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickle of a value."""

    def __init__(self, value: object) -> None:
        super().__init__(file := io.BytesIO())
        # The modules that it imports, and the names and texts in its code.
        self.modules: set[str] = set()
        self.words: set[str] = set()
        self.holds_generator, self.objects = False, 0
        self._sets: dict[int, _SortedSet] = {}
        self._sorts = not os.environ.get("PYTHONHASHSEED", "").isdigit()
        self._registered: list[types.ModuleType] = []
        with _registry:
            try:
                self.dump(value)
            finally:
                for module in self._registered:
                    cloudpickle.unregister_pickle_by_value(module)
        self.pickled = file.getvalue()

    def persistent_id(self, value: Any) -> _SortedSet | None:
        """Only this hook is told of sets."""
        self.objects += 1
        if type(value) not in (set, frozenset) or not self._sorts or not all(map(_is_name, value)):
            return None
        is_stable = all(type(item) is int for item in value)
        return None if is_stable else self._sets.setdefault(id(value), _SortedSet(value))

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.CodeType):  # cloudpickle would drop its file's name, which a traceback needs
            self._note_code(value)
            return marshal.loads, (marshal.dumps(value),)
        if special := reduce_specially(value):
            return special
        self.holds_generator |= is_generator(value)
        if isinstance(value, types.ModuleType):
            self._note_module(value.__name__, imported=True)
        elif is_class(value) or isinstance(value, types.FunctionType | CACHED):
            self._note_module(str(value.__module__), by_reference(value))
        return super().reducer_override(value)

    def _note_code(self, outer: types.CodeType) -> None:
        for code in codes(outer):
            self.words.update(text for text in code.co_consts if isinstance(text, str))
            for step in dis.get_instructions(code):
                if step.opcode in dis.hasname and not step.opname.startswith("STORE"):
                    self.words.add(step.argval)
                if step.opname == "IMPORT_NAME":
                    self.modules.add(step.argval)

    def _note_module(self, name: str, imported: bool) -> None:
        module = sys.modules.get(name)
        if importable(name) or _is_compiled(name):
            self.modules.update([name] if imported else [])
        elif name != "__main__" and isinstance(module, types.ModuleType) and module.__name__ == name:
            self._copy_whole(module)

    def _copy_whole(self, module: types.ModuleType) -> None:
        if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self._registered.append(module)


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, value: Any) -> Any:
        return value


def loads(pickled: bytes) -> Any:
    return _Unpickler(io.BytesIO(pickled)).load()
