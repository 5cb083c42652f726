"""Every example notebook gives its saved results, under Jupyter and without it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

pytest_plugins = ["jupyter_fixtures"]

FOLDER = Path(__file__).resolve().parent.parent / "notebooks"
NOTEBOOKS = [
    path.relative_to(FOLDER)
    for path in sorted(FOLDER.rglob("*.ipynb"))
    if ".ipynb_checkpoints" not in path.parts
    and json.loads(path.read_bytes())["metadata"]["kernelspec"]["name"] == "nashbook"
]


def check(nashbook, *paths):
    checked = subprocess.run([nashbook, "check", *paths], check=False, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = [cell.get("outputs", []) for cell in notebook.cells]
    return [[(output.output_type, output.get("data"), output.get("evalue")) for output in cell] for cell in cells]


@pytest.mark.usefixtures("registered")
@pytest.mark.parametrize("name", NOTEBOOKS, ids=str)
def test_a_notebook_gives_its_saved_results(nashbook, tmp_path, name):
    # A copy keeps the files and stores that a notebook writes out of the checkout.
    path = Path(shutil.copy(FOLDER / name, tmp_path))
    subprocess.run([sys.executable, "-m", "nbconvert", "--to=notebook", "--execute", "--inplace", path], check=True)
    assert outputs(path) == outputs(FOLDER / name)
    check(nashbook, path)


def test_jupyter_saves_a_notebook_as_the_command_does(nashbook, tmp_path):
    path = tmp_path / "made.ipynb"
    source = 'bimatrix([[1, 2], [3, 4]])\n"é <&>"'
    subprocess.run([nashbook, "run", "-", "-o", path], input=source.encode(), check=True)
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert nbformat.writes(notebook) + "\n" == path.read_text(encoding="utf-8")
