"""Finds and reads the user's own modules."""

import ast
import contextlib
import functools
import hashlib
import importlib.machinery
import importlib.util
import os
import sys
from collections.abc import Iterable

from nashbook._watch import is_users

# Code that has one of these words may import any module whose name it holds as text.
_IMPORTERS = {"import_module", "__import__", "modules"}


def read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def from_here(path: str) -> str:
    """A relative path lets a folder move with its store."""
    return os.path.relpath(path) if os.path.abspath(path).startswith(os.getcwd() + os.sep) else path


class Outline:
    """What the text of a module imports and mentions."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        # Each import as it is written, such as "..rules", and the names and texts in its functions.
        self.imports: set[str] = set()
        self.words: set[str] = set()
        for node in ast.walk(self._parse()):
            if isinstance(node, ast.Import):
                self.imports.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = "." * node.level + (f"{node.module}." if node.module else "")
                self.imports.update(origin + alias.name for alias in node.names)
            elif isinstance(node, ast.FunctionDef | ast.Lambda):
                words = (getattr(part, field, None) for part in ast.walk(node) for field in ("id", "attr", "value"))
                self.words.update(word for word in words if isinstance(word, str))

    def _parse(self) -> ast.Module:
        try:
            return ast.parse(self._text)
        except (SyntaxError, ValueError):  # importing it will say so
            return ast.Module([], [])

    @functools.cached_property
    def digest(self) -> str:
        """Comments and layout do not count, nor do docstrings unless it reads them."""
        tree = self._parse()
        for node in ast.walk(tree) if b"__doc__" not in self._text else ():
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
                del node.body[0]
        return hashlib.sha256(ast.dump(tree).encode()).hexdigest()


outline = functools.lru_cache(maxsize=2000)(Outline)


def _spec_of(name: str) -> importlib.machinery.ModuleSpec | None:
    """Unlike importlib.util.find_spec, this imports no package."""
    parent = name.rpartition(".")[0]
    with contextlib.suppress(ImportError, ValueError, KeyError, AttributeError):
        if name in sys.modules or not parent:
            return None if name in ("", "__main__", "__mp_main__", "nashbook") else importlib.util.find_spec(name)
        if (package := _spec_of(parent)) and package.submodule_search_locations:
            return importlib.machinery.PathFinder.find_spec(name, package.submodule_search_locations)
    return None


def _users_file(spec: importlib.machinery.ModuleSpec | None) -> str:
    return spec.origin if spec and spec.origin and os.path.isfile(spec.origin) and is_users(spec.origin) else ""


class Reach:
    """The modules that some code imports, and those that the user's own among them import in turn."""

    def __init__(self, modules: Iterable[str], words: Iterable[str]) -> None:
        self.words = set(words)
        # The file of each of the user's modules, and the names of all, installed ones too.
        self.files: dict[str, str] = {}
        self.names: set[str] = set()
        pending = set(modules)
        while pending := pending - self.names:
            self.names |= pending
            pending = {other for name in pending for other in self._follow(name)} | self._named_in_text()

    def _follow(self, name: str) -> set[str]:
        spec, parent = _spec_of(name), name.rpartition(".")[0]
        found = {parent} if parent else set()
        if spec and any(map(is_users, spec.submodule_search_locations or ())):
            found |= {f"{name}.{word}" for word in self.words if f"{name}.{word}" in sys.modules}
        if spec and (path := _users_file(spec)).endswith(".py"):
            self.files[name] = path
            shape = outline(read(path))
            self.words |= shape.words
            for written in shape.imports:
                with contextlib.suppress(ImportError):
                    found.add(importlib.util.resolve_name(written, spec.parent))
        return found

    def _named_in_text(self) -> set[str]:
        if not self.words & _IMPORTERS:
            return set()
        return {word for word in self.words & sys.modules.keys() if _users_file(_spec_of(word))}


def package_files(modules: Iterable[str]) -> dict[str, str]:
    """Every file of the user's packages among some modules, and among those that they import.

    Each is named by its path from the folder that holds its package, as "market/rules.py".
    """
    files: dict[str, str] = {}
    pending = sorted({name.partition(".")[0] for name in modules})
    for name in pending:
        for key, path in _files_of(name).items():
            files[key] = path
            imports = outline(read(path)).imports if path.endswith(".py") else set()
            pending += sorted({written.partition(".")[0] for written in imports} - set(pending))
    return files


def _files_of(name: str) -> dict[str, str]:
    spec = _spec_of(name)
    if not spec or not spec.submodule_search_locations:
        return {os.path.basename(path): path} if (path := _users_file(spec)) else {}
    suffixes = tuple(importlib.machinery.all_suffixes())
    files = {}
    for folder in filter(is_users, reversed(list(spec.submodule_search_locations))):
        for path in (os.path.join(at, file) for at, _, names in os.walk(folder) for file in names):
            if path.endswith(suffixes) and "__pycache__" not in path and is_users(path) and os.path.isfile(path):
                files[f"{name}/{os.path.relpath(path, folder)}".replace(os.sep, "/")] = path
    return files
