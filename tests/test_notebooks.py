"""Every example notebook gives its saved results, under Jupyter and without it."""

import json
import os
import re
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


def check(nashbook, *arguments, env=None):
    checked = subprocess.run([nashbook, "check", *arguments], check=False, capture_output=True, text=True, env=env)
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
    if any(tmp_path.glob("*.db")):
        for simulator in tmp_path.glob("*.py"):
            simulator.unlink()
        check(nashbook, "--replay", path, env={**os.environ, "PATH": ""})


def test_the_market_studys_prose_fits_its_results():
    shown = "\n".join(data["text/plain"] for cell in outputs(FOLDER / "market.ipynb") for _, data, _ in cell)
    assert shown.count("each listed mixture has regret at most 0.75;") == 2
    assert len(re.findall(r"(?m)^ +1 +\w+ +away +1 ", shown)) == 4
    rows = re.findall(r"(?m)^welfare +(\w+) \w+ +(\w+) +\S+ +(\S+) +(\S+)$", shown)
    welfare = {(play, rule): (float(lower), float(upper)) for play, rule, lower, upper in rows}
    assert welfare["empty", "continuous"][1] < welfare["truthful", "continuous"][0]
    assert welfare["truthful", "continuous"][1] < welfare["busy", "continuous"][0]
    least_lead, greatest_lead = map(float, re.search(r"(?m)^ +1 +1 +welfare +\S+ +(\S+) +(\S+)", shown).groups())
    assert 0 < least_lead < greatest_lead < welfare["truthful", "call"][0] - welfare["truthful", "continuous"][1]


def test_jupyter_saves_a_notebook_as_the_command_does(nashbook, tmp_path):
    path = tmp_path / "made.ipynb"
    source = 'bimatrix([[1, 2], [3, 4]])\n"é <&>"'
    subprocess.run([nashbook, "run", "-", "-o", path], input=source.encode(), check=True)
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert nbformat.writes(notebook) + "\n" == path.read_text(encoding="utf-8")
