"""The package as pip installs it: in a new environment, outside the checkout, with no Go on the PATH."""

import os
import shutil
import site
import subprocess
import sys
import tarfile
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parent.parent

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the wheel is built for Linux")


class Environment:
    """A new environment. It borrows the libraries of this one, so that nothing is downloaded."""

    def __init__(self, folder):
        self.folder, self.scripts = folder, folder / "env" / "bin"
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"], check=True)
        (packages,) = folder.glob("env/lib/*/site-packages")
        (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))

    def run(self, *command, check=True, input=None, **variables):
        variables = {"PATH": str(self.scripts), "HOME": str(self.folder), **variables}
        done = subprocess.run(
            command, cwd=self.folder, env=variables, input=input, capture_output=True, text=True, check=False
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def pip(self, *arguments, **variables):
        offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
        self.run("python", "-m", "pip", *arguments, *offline, **variables)


@pytest.fixture
def environment(tmp_path):
    return Environment(tmp_path)


def test_a_wheel_runs_the_command_and_the_notebook(environment, nashbook, tmp_path):
    architecture = {"x86_64": "amd64", "aarch64": "arm64"}[os.uname().machine]
    environment.pip("wheel", ROOT / "python", NASHBOOK_BUILD=f"linux/{architecture}={nashbook}")
    environment.pip("install", *tmp_path.glob("nashbook-*manylinux*.whl"))
    (licence,) = tmp_path.glob("env/lib/*/site-packages/nashbook-*/licenses/LICENSE")
    assert licence.read_text() == (ROOT / "LICENSE").read_text()
    assert environment.run("nashbook", "run", "-", input="1 + 2").stdout == "3\n"

    notebook = shutil.copy(ROOT / "notebooks" / "python" / "taxis.ipynb", tmp_path)
    environment.run("python", "-m", "nbconvert", "--to=notebook", "--execute", "--inplace", notebook)
    cells = nbformat.read(notebook, as_version=4).cells
    shown = "".join(output.data.get("text/plain", "") for cell in cells for output in cell.get("outputs", []))
    assert "With probability at least 0.95, the listed mixture has regret at most" in shown and "served" in shown


def test_without_go_serve_works_and_the_rest_says_what_is_missing(environment):
    environment.pip("install", ROOT / "python")
    request = '{"id": 1, "profile": ["a"], "seed": 7, "configuration": {}}\n'
    simulator = "import nashbook, nashbook.cluster; nashbook.serve(lambda profile, seed, configuration: [seed])"
    assert environment.run("python", "-c", simulator, input=request).stdout == '{"id": 1, "payoffs": [7.0]}\n'
    for command in ["python", "-c", "import nashbook; nashbook.random_game(2, 2)"], ["nashbook", "version"]:
        assert "because Go was not on the PATH" in environment.run(*command, check=False).stderr


def test_an_sdist_has_all_the_source_of_the_program(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t=sdist", "-d", tmp_path], cwd=ROOT / "python", check=True
    )
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path, filter="data")
    (source,) = tmp_path.glob("nashbook-*/go")
    assert (source.parent / "hatch_build.py").is_file()
    # It fails for a missing package or embedded file, and is far quicker than a build.
    subprocess.run(["go", "list", "-buildvcs=false", "-deps", "./cmd/nashbook"], cwd=source, check=True)
