"""A Dask worker's pool of processes, without a cluster."""

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "src"))

from nashbook import _task


@pytest.fixture
def ask(monkeypatch, tmp_path):
    monkeypatch.setattr(_task, "cancellation", lambda: lambda: False)
    monkeypatch.setattr(_task.Pool, "FIRST_PATIENCE", 0.8)

    def ask(script, files):
        program = _task.Program(("sh", "-c", script), str(tmp_path), False, 30, 0, str(tmp_path))
        return _task.answer(program, {"id": 1}, files)

    return ask


def test_a_missing_flush_is_found(ask):
    unflushed = "cat > /dev/null; echo '{\"payoffs\": [1]}'"
    assert any("a flush is missing" in ask(unflushed, {}).get("error", "") for _ in range(3))


def test_only_a_named_file_must_be_present(ask, tmp_path):
    once, path = "read line; echo '{\"payoffs\": [1]}'", str(tmp_path / "rules.py")
    assert "rules.py is missing or different" in ask(once, {"required": {path: "0"}})["error"]
    assert ask(once, {"optional": {path: "0"}})["payoffs"] == [1]
    Path(path).touch()
    assert "rules.py is missing or different" in ask(once + " # anew", {"optional": {path: "0"}})["error"]
