"""Holds the Python package to release 0.2.0, which wrote everything in testdata/0.2.0/python."""

import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import nashbook
import pytest

RELEASED = Path(__file__).parent / "testdata" / "0.2.0" / "python"
# Without a version, a store knows a function by its bytecode, which is that of one minor version of Python.
WRITTEN_BY = "cpython-311"


def parameters_of(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def public_api():
    """The parameters of each function and method, the public bases of each class, and None for a field."""
    api = {}
    for name in dir(nashbook):
        value = getattr(nashbook, name)
        if name.startswith("_") or inspect.ismodule(value):
            continue
        if not inspect.isclass(value):
            api[name] = parameters_of(value)
            continue
        public = (base for base in value.__mro__ if base.__module__ in ("nashbook", "builtins"))
        api |= {f"{name}({base.__name__})": None for base in public}
        for member, found in inspect.getmembers(value):
            if (
                not member.startswith("_")
                or member in ("__init__", "__call__", "__bool__")
                and inspect.isfunction(found)
            ):
                api[f"{name}.{member}"] = parameters_of(found) if inspect.isfunction(found) else None
    return api


def keeps(released, now):
    """Whether every call that suited the released parameters means the same with today's."""
    positional = [p for p in released if "POSITIONAL" in p[1]]
    today = {name: (kind, default) for name, kind, default in now}
    return (
        [p[0] for p in now[: len(positional)]] == [p[0] for p in positional]
        and all(
            name in today and today[name][0] == kind and default in (None, today[name][1])
            for name, kind, default in released
        )
        and all(default or kind.startswith("VAR") or [name, kind, None] in released for name, kind, default in now)
    )


def test_the_api_is_kept():
    released, now = json.loads((RELEASED / "api.json").read_text()), public_api()
    assert [name for name in released if name not in now] == []
    assert [name for name, parameters in released.items() if parameters and not keeps(parameters, now[name])] == []


def test_only_additions_to_a_signature_are_forgiven():
    released = parameters_of(lambda a, b=1, *, c=2: 0)
    assert keeps(released, parameters_of(lambda a=0, b=1, d=3, *, e=4, c=2: 0))
    for broken in (
        lambda a, b=2, *, c=2: 0,
        lambda a, d=3, b=1, *, c=2: 0,
        lambda a, b=1: 0,
        lambda a, b=1, *, c=2, d: 0,
        lambda a, *, b=1, c=2: 0,
    ):
        assert not keeps(released, parameters_of(broken))


@pytest.mark.usefixtures("python_client")
@pytest.mark.parametrize("known_by", ["version", "code"])
@pytest.mark.parametrize(("guarantee", "mode"), [("exact", "replay"), ("exact", "run"), ("approximate", "replay")])
def test_a_functions_store_answers(guarantee, known_by, mode, monkeypatch):
    if known_by == "code" and sys.implementation.cache_tag != WRITTEN_BY:
        pytest.skip(f"a store without a version opens only in {WRITTEN_BY}, which wrote it")
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    monkeypatch.setenv("FORBID_SIMULATOR", "1")
    run = subprocess.run(
        [sys.executable, "study.py", guarantee, known_by, mode], capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
    assert_holds(json.loads(run.stdout), json.loads(Path(f"{guarantee}-{known_by}.json").read_text()))


def assert_holds(now, saved):
    """A frame may gain columns."""
    if isinstance(saved, list):
        for pair in zip(now, saved, strict=True):
            assert_holds(*pair)
    else:
        assert ({column: now[column] for column in saved} if isinstance(saved, dict) else now) == saved
