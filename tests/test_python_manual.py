"""The pages in Python and the Python notebooks give the outputs that they show. UPDATE=1 rewrites those."""

import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

pytestmark = pytest.mark.usefixtures("python_client")

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted((ROOT / "notebooks" / "python").glob("*.ipynb"))
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```output\n.*?^```\n)?", re.MULTILINE | re.DOTALL)


def execute(notebook):
    NotebookClient(notebook, kernel_name="python3", timeout=300, record_timing=False).execute()
    for cell in code_cells(notebook):
        # A slow machine leaves an erased line of progress.
        cell.outputs = [output for output in cell.outputs if output.get("data") != {"text/plain": ""}]
    return notebook


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown(cell):
    return "".join(output.get("text") or output.data["text/plain"].rstrip("\n") + "\n" for output in cell.outputs)


@pytest.mark.parametrize("name", ["docs/python.md", "docs/policies.md", "README.md"])
def test_a_page_shows_what_its_examples_give(name):
    path = ROOT / name
    page = path.read_text(encoding="utf-8")
    cells = [nbformat.v4.new_code_cell(source) for source in EXAMPLE.findall(page)]
    assert cells
    outputs = map(shown, execute(nbformat.v4.new_notebook(cells=cells)).cells)

    def with_output(example):
        output = next(outputs)
        return f"```python\n{example[1]}```\n" + (output and f"\n```output\n{output}```\n")

    rewritten = EXAMPLE.sub(with_output, page)
    if os.environ.get("UPDATE"):
        path.write_text(rewritten, encoding="utf-8")
    assert path.read_text(encoding="utf-8") == rewritten


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_gives_its_saved_results(path):
    rerun = execute(nbformat.read(path, as_version=4))
    if os.environ.get("UPDATE"):
        rerun.metadata.language_info = {"name": "python"}
        nbformat.write(rerun, path)
    saved = nbformat.read(path, as_version=4)
    assert list(map(shown, code_cells(saved))) == list(map(shown, code_cells(rerun)))
