"""The tools that Jupyter's users bring with them."""

import subprocess
import sys

import jupytext
import nbformat
import pytest

pytest_plugins = ["jupyter_fixtures"]


@pytest.fixture
def notebook(nashbook, tmp_path):
    path = tmp_path / "study.ipynb"
    cells = [
        nbformat.v4.new_markdown_cell("# A study"),
        nbformat.v4.new_code_cell("n = 1\nname = 'a'\nflag = false\nmore = []", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell("%%file play.py\nif True:\n    print(1)"),
        nbformat.v4.new_code_cell("[n, name, flag, more]"),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    subprocess.run([nashbook, "run", path, "-o", path], check=True)
    return path


@pytest.mark.usefixtures("registered")
def test_papermill_sets_parameters(notebook, tmp_path):
    flags = ["-p", "n", "-1e-7", "-p", "name", 'é "\\', "-p", "flag", "True", "-y", "more: [.inf, {a b: 2}]"]
    subprocess.run([sys.executable, "-m", "papermill", notebook, "out.ipynb", *flags], check=True, cwd=tmp_path)
    shown = nbformat.read(tmp_path / "out.ipynb", as_version=4).cells[-1].outputs[0].data["text/plain"]
    assert shown == '[-1e-07, "é \\"\\\\", true, [inf, {"a b": 2}]]'


@pytest.mark.parametrize("form", ["md", "md:myst", "Rmd", "py:percent"])
def test_a_round_trip_through_jupytext(notebook, form):
    def essence(book):
        return book.metadata.kernelspec, [
            (cell.cell_type, cell.source, cell.metadata.get("tags")) for cell in book.cells
        ]

    before = jupytext.read(notebook)
    assert essence(jupytext.reads(jupytext.writes(before, form), form)) == essence(before)


@pytest.mark.usefixtures("registered")
def test_the_console_leaves_on_exit():
    console = [sys.executable, "-m", "jupyter_console", "--kernel=nashbook", "--simple-prompt"]
    typed = "6 * 7\nlearn?\nexit\n7 * 8\n"
    shown = subprocess.run(console, input=typed, check=True, capture_output=True, text=True, timeout=120).stdout
    assert shown.count(": 42") == 1
    assert "learn(game" in shown
    assert ": 56" not in shown
