"""Puts the Go program in the wheel, or else a note of why it is missing, and its source in the sdist.

NASHBOOK_BUILD changes what is done: "skip" leaves the program out, and
"OS/ARCH=PATH" takes one that was built for that platform, as `make dist` does.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging import tags

# The program is static, so it needs no C library. Go 1.26 needs macOS 12.
TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}
# An sdist has the program's source in this folder.
GO_SOURCE = "go"
GO_PARTS = ("go.mod", "go.sum", "cmd", "docs", "dsl", "egta", "grammar", "internal", "kernel", "notebooks")


class Missing(Exception):
    """The reason, to follow "because", that there is no program."""


def build(clone: Path, program: Path) -> None:
    if (clone / program.name).is_file() and not (clone / "go.mod").is_file():  # an unpacked release
        shutil.copy(clone / program.name, program)
        return
    if not (clone / "go.mod").is_file():
        raise Missing("it was installed from a folder outside a clone of Nashbook")
    if not (go := shutil.which("go")):
        raise Missing("Go was not on the PATH when it was installed")
    command = [go, "build", "-buildvcs=false", "-ldflags=-s", "-o", str(program), "./cmd/nashbook"]
    environment = {name: value for name, value in os.environ.items() if name not in ("GOOS", "GOARCH")}
    done = subprocess.run(command, cwd=clone, env=environment | {"CGO_ENABLED": "0"}, capture_output=True, check=False)
    if done.returncode:
        raise Missing(f"go build failed when it was installed:\n{done.stderr[-2000:].decode(errors='replace')}")


def source_files(clone: Path) -> list[Path]:
    below = (path for part in GO_PARTS for path in (clone / part, *(clone / part).rglob("*")))
    names = (path.relative_to(clone) for path in below if path.is_file() and not path.name.endswith("_test.go"))
    return sorted(name for name in names if not any(part == "testdata" or part[0] == "." for part in name.parts))


class ProgramHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        root = Path(self.root).resolve()
        self._clone = root / GO_SOURCE if (root / GO_SOURCE).is_dir() else root.parent
        if self.target_name == "sdist":
            names = source_files(self._clone)
            build_data["force_include"] |= {str(self._clone / name): f"{GO_SOURCE}/{name.as_posix()}" for name in names}
            return
        platform, _, prebuilt = os.environ.get("NASHBOOK_BUILD", "").partition("=")
        if platform == "skip":
            return
        # An editable install runs from the clone.
        folder = Path(self.root, "src/nashbook/bin") if version == "editable" else Path(self._scratch.name)
        folder.mkdir(exist_ok=True)
        added = self._add_program(folder, Path(prebuilt) if platform else None)
        if version != "editable":
            build_data["force_include"][str(added)] = f"nashbook/bin/{added.name}"
        if added.stem == "nashbook":
            tag = TAGS[platform] if platform else next(iter(tags.platform_tags()))
            build_data.update(pure_python=False, tag=f"py3-none-{tag}")

    def _add_program(self, folder: Path, prebuilt: Path | None) -> Path:
        if prebuilt:
            return Path(shutil.copy(prebuilt, folder / f"nashbook{prebuilt.suffix}"))
        program = folder / ("nashbook.exe" if os.name == "nt" else "nashbook")
        try:
            build(self._clone, program)
        except Missing as reason:  # serve and the Dask bridge still work
            self.app.display_warning(f"The package will have no nashbook program, because {reason}")
            (folder / "missing.txt").write_text(str(reason), encoding="utf-8")
            return folder / "missing.txt"
        return program

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
