import os
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

# A shell's background job ignores Ctrl-C, and the tests of interrupts would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def nashbook(tmp_path_factory):
    """The path of the command, built from this checkout."""
    path = tmp_path_factory.mktemp("bin") / ("nashbook.exe" if os.name == "nt" else "nashbook")
    subprocess.run(["go", "build", "-o", path, "./cmd/nashbook"], cwd=ROOT, check=True)
    return path


@pytest.fixture
def python_client(nashbook, tmp_path, monkeypatch):
    """The Python package, with the program of this checkout, in an empty folder."""
    monkeypatch.setenv("NASHBOOK_PROGRAM", str(nashbook))
    monkeypatch.chdir(tmp_path)
