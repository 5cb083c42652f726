"""How release 0.2.0 knew a function in a store. Its stores must keep opening, so none of this may change."""

import functools
import hashlib
import os
import sys
import types
from collections.abc import Iterator
from typing import Any

from nashbook._digest import Walk, captured_by, globals_of
from nashbook._pickling import CACHED, by_reference
from nashbook._program import Header
from nashbook._sources import from_here, package_files, read


def former_key(function: Any, name: str, ignored: tuple[str, ...]) -> Header | None:
    """A hosting.Former, or None for a function that release could not store."""
    walk = Walk()
    try:
        whole = walk.of((sys.implementation.cache_tag, function))
        values = walk.of(sorted(set(_values(walk, function, set()))))
    except Exception:  # noqa: BLE001 - it raised the same there
        return None
    files = {from_here(path): path for path in package_files(walk.modules).values()}
    digests = {
        name.replace(os.sep, "/"): hashlib.sha256(read(path)).hexdigest()
        for name, path in files.items()
        if not (os.path.abspath(path) + os.sep).startswith(ignored)
    }
    return {
        "command": [f"Python function {name} {values.hex()}"],
        "files": list(files),
        "digests": {f"{name}()": whole.hex(), **digests},
    }


def _values(walk: Walk, function: Any, seen: set[int]) -> Iterator[bytes]:
    """Digest what a function and the functions that it names have captured, but not their code."""
    seen.add(id(function))
    if isinstance(function, functools.partial):
        yield walk.of((function.args, function.keywords))
        yield from _values(walk, function.func, seen)
    elif isinstance(function, CACHED):
        yield from _values(walk, function.__wrapped__, seen)
    elif not isinstance(function, types.FunctionType):
        yield walk.of(function)
    elif not by_reference(function):
        yield from map(walk.of, captured_by(function).items())
        for name, value in globals_of(function).items():
            if isinstance(value, types.FunctionType | CACHED) and id(value) not in seen:
                yield from _values(walk, value, seen)
            elif not isinstance(value, types.FunctionType | CACHED | types.ModuleType | type):
                yield walk.of((name, value))
