"""Digests of values that are the same in every interpreter of one version of Python.

A pickle cannot serve: it differs between interpreters, with file names, line
numbers and the order of sets. So a digest walks what the pickle would hold.

Stores are keyed by these digests, and _former.py builds on them, so a value's must never change.
"""

import dis
import hashlib
import marshal
import sys
import types
import typing
from collections.abc import Iterable, Iterator
from typing import Any

import cloudpickle

from nashbook._pickling import CACHED, by_reference, codes, importable, is_class, is_generator, reduce_specially

ATOMS = {type(None), bool, int, float, complex, str, bytes}
# What a class has that says nothing of its behaviour, or that differs between runs.
CLASS_BOOKKEEPING = {
    *("__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__"),
    *("_abc_impl", "__annotations__", "__annotate_func__", "__annotations_cache__"),
}
# What pydantic derives from a class. It holds addresses, or fills as the class is used.
_PYDANTIC_CACHES = {
    f"__pydantic_{name}__"
    for name in ("core_schema", "validator", "serializer", "parent_namespace", "setattr_handlers", "decorators")
} | {"__signature__"}
# The flags of code that say how it is called: *, **, and the kinds of generator.
_CALL_FLAGS = 0x4 | 0x8 | 0x20 | 0x80 | 0x200


def globals_of(function: types.FunctionType) -> dict[str, Any]:
    steps = (step for code in codes(function.__code__) for step in dis.get_instructions(code))
    names = {step.argval for step in steps if step.opname.endswith("_GLOBAL") or step.opname == "LOAD_NAME"}
    return {name: function.__globals__[name] for name in sorted(names & function.__globals__.keys())}


def own_globals_of(function: types.FunctionType) -> dict[str, Any]:
    """IPython gives a notebook an `open` of its own, which must not set its functions apart from a script's."""
    found = globals_of(function)
    if getattr(found.get("open"), "__wrapped__", None) is open:
        del found["open"]
    return found


def captured_by(function: types.FunctionType) -> dict[str, Any]:
    """Its closure, its defaults and its attributes."""
    code = function.__code__
    defaults = zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False)
    captured = {**dict(defaults), **(function.__kwdefaults__ or {})}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        if cell != types.CellType():  # it is not empty
            captured[name] = cell.cell_contents
    return captured | {f".{name}": value for name, value in vars(function).items()}


def members_of(kind: type) -> dict[str, Any]:
    left_out = CLASS_BOOKKEEPING | _PYDANTIC_CACHES
    return {name: member for name, member in sorted(vars(kind).items()) if name not in left_out}


def compiled_from(value: object) -> tuple[Any, object] | None:
    """The Python function behind one of Numba's, and its options. Numba's own pickle holds a random number."""
    if not str(type(value).__module__).startswith("numba."):
        return None
    dispatcher = getattr(value, "_dispatcher", None) or getattr(value, "gufunc_builder", value)
    if not (function := getattr(dispatcher, "py_func", None)):
        return None
    is_fixed = getattr(value, "_frozen", False) or not getattr(value, "_can_compile", True)
    signatures = list(getattr(dispatcher, "overloads", ())) if is_fixed else []
    options = [getattr(dispatcher, name, None) for name in ("targetoptions", "locals", "signature")]
    return function, [sorted(map(str, o.items())) if isinstance(o, dict) else str(o) for o in (*options, signatures)]


class Walk:
    """Digests a value by its parts, as they are pickled."""

    def __init__(self) -> None:
        # What it has met that differs from run to run, if anything, and the modules that it has met.
        self.doubt = ""
        self.modules: set[str] = set()
        self._open: dict[int, int] = {}
        # Each value is kept, so that its id is not used again.
        self._done: dict[int, tuple[object, bytes]] = {}

    def of(self, value: Any) -> bytes:
        kind = type(value)
        if value is ... or kind in ATOMS:
            text = value if kind is bytes else (hex(value) if kind is int else ascii(value)).encode()
            return hashlib.sha256(kind.__name__.encode() + b" " + text).digest()
        if id(value) in self._open:
            return self.of(f"\0a cycle of {len(self._open) - self._open[id(value)]}")
        if id(value) not in self._done:
            self._open[id(value)] = len(self._open)
            digest = hashlib.sha256(ascii(kind.__qualname__).encode())
            for part in self._parts(value):
                digest.update(self.of(part))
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
            return sorted(map(self.of, value))
        if kind is types.CodeType:
            return self._parts_of_code(value)
        if isinstance(value, types.ModuleType):
            return self._parts_of_module(value)
        if (is_class(value) or isinstance(value, types.FunctionType | CACHED)) and by_reference(value):
            self.modules.add(value.__module__)
            return value.__module__, value.__qualname__
        if isinstance(value, types.FunctionType):
            return self._parts_of_function(value)
        if is_class(value):
            return value.__name__, value.__bases__, type(value), members_of(value)
        return self._parts_of_object(value)

    def _parts_of_function(self, function: types.FunctionType) -> Iterable[object]:
        return function.__code__, captured_by(function), globals_of(function)

    def _parts_of_code(self, code: types.CodeType) -> Iterable[object]:
        self.modules.update(step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")
        names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
        return code.co_code, code.co_consts, names, _calling(code), getattr(code, "co_exceptiontable", b"")

    def _parts_of_module(self, module: types.ModuleType) -> Iterable[object]:
        self.modules.add(module.__name__)
        if module is sys.modules.get("__main__") or sys.modules.get(module.__name__) is not module:
            self.doubt = f"the module {module.__name__}, which cannot be imported"
        elif not importable(module.__name__):
            return [{name: member for name, member in vars(module).items() if not name.startswith("__")}]
        return [module.__name__]

    def _parts_of_object(self, value: Any) -> Iterable[object]:
        kind = type(value)
        if special := reduce_specially(value):
            return special[1]  # type: ignore[no-any-return]
        if is_generator(value):
            self.doubt = "a random generator, whose state changes as it is used"
            return [kind.__name__]
        reduce = cloudpickle.Pickler.dispatch_table.get(kind)
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(reduced, str):  # it is imported by this name
            module = getattr(value, "__module__", None) or kind.__module__
            self.modules.add(module)
            return module, reduced
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _calling(code: types.CodeType) -> object:
    return code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags & _CALL_FLAGS


class Digest(Walk):
    """Also leaves out docstrings, unless they are asked for, and the addresses that some libraries pickle."""

    def __init__(self, docstrings: bool = False) -> None:
        super().__init__()
        self._docstrings = docstrings

    def _parts(self, value: Any) -> Iterable[object]:
        kind = type(value)
        if kind is dict and "__doc__" in value and not self._docstrings:
            value = {key: item for key, item in value.items() if key != "__doc__"}
        if (
            kind in (list, tuple, dict)
            and set(map(type, [*value, *value.values()] if kind is dict else value)) <= ATOMS
        ):
            return [marshal.dumps(value, 2)]  # later formats depend on which items are shared
        parts = super()._parts(value)
        has_own_doc = self._docstrings and (kind is types.FunctionType or is_class(value)) and not by_reference(value)
        return [*parts, value.__doc__] if has_own_doc else parts

    def _parts_of_function(self, function: types.FunctionType) -> Iterable[object]:
        return function.__code__, captured_by(function), own_globals_of(function)

    def _parts_of_code(self, code: types.CodeType) -> Iterable[object]:
        """A docstring is a constant that no instruction loads, though it moves the others."""
        steps: list[object] = []
        for step in dis.get_instructions(code):
            if step.opname == "STORE_NAME" and step.argval in ("__doc__", "__firstlineno__"):  # in a class's body
                steps.pop()
            elif step.opcode in dis.hasconst:
                steps.append((step.opname, code.co_consts[step.arg or 0]))
            elif step.opname not in ("NOP", "EXTENDED_ARG"):
                steps.append((step.opname, step.argrepr if step.opcode in dis.hasname else step.arg))
        names = code.co_varnames, code.co_freevars, code.co_cellvars
        return steps, names, _calling(code), getattr(code, "co_exceptiontable", b"")

    def _parts_of_module(self, module: types.ModuleType) -> Iterable[object]:
        if module is not sys.modules.get("__main__") and sys.modules.get(module.__name__) is not module:
            return [{name: member for name, member in vars(module).items() if not name.startswith("__")}]
        return super()._parts_of_module(module)

    def _parts_of_object(self, value: Any) -> Iterable[object]:
        if compiled := compiled_from(value):
            return compiled
        if isinstance(value, property):
            return value.fget, value.fset, value.fdel
        if isinstance(value, typing.TypeVar):
            return value.__name__, value.__bound__, value.__constraints__
        if any((kind.__module__, kind.__name__) == ("torch", "Tensor") for kind in type(value).__mro__):
            return str(value.dtype), tuple(value.shape), value.detach().to_dense().flatten().tolist()
        return super()._parts_of_object(value)
