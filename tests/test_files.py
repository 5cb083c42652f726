"""Other tools read what we write, and we read what they write."""

import json
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

GAMBIT = Path(__file__).resolve().parents[2] / "shared" / "data" / "gambit"
LABELS = ["=A1", "01", "a, b", "é"]


def run(nashbook, folder, source):
    done = subprocess.run(
        [nashbook, "run", "--json", "-"], input=source.encode(), cwd=folder, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr.decode()
    return [json.loads(line) for line in done.stdout.splitlines()]


def exact_payoffs(game):
    return [[Fraction(str(game[profile][player])) for player in game.players] for profile in game.contingencies]


def test_pygambit_reads_every_gambit_game_that_we_rewrite(nashbook, tmp_path):
    pygambit = pytest.importorskip("pygambit")
    if not GAMBIT.is_dir():
        pytest.skip("the public data in ../shared is absent")
    paths = sorted(GAMBIT.rglob("*.nfg"))
    assert len(paths) == 60
    lines = [f'write(read({json.dumps(str(path))}), "{i}.nfg")' for i, path in enumerate(paths)]
    run(nashbook, tmp_path, "\n".join(lines))
    for i, path in enumerate(paths):
        ours = pygambit.read_nfg(str(tmp_path / f"{i}.nfg"))
        assert exact_payoffs(ours) == exact_payoffs(pygambit.read_nfg(str(path))), path


def test_pygambit_reads_groups_awkward_labels_and_extreme_numbers(nashbook, tmp_path):
    pygambit = pytest.importorskip("pygambit")
    source = r"""
    game crowd {
      players driver[3]
      strategies " a  b ", "say \"hi\"", "é\\", "a\\b"
      utility: 1e25 * count("a\\b") + 1e-9
    }
    write(crowd, "crowd.nfg")
    write(bimatrix([[1e-9, -1e25]]), "small.nfg")
    """
    run(nashbook, tmp_path, source)
    crowd = pygambit.read_nfg(str(tmp_path / "crowd.nfg"))
    assert [player.label for player in crowd.players] == ["driver_1", "driver_2", "driver_3"]
    assert [s.label for s in crowd.players["driver_1"].strategies][:2] == ["a b", 'say "hi"']
    small = exact_payoffs(pygambit.read_nfg(str(tmp_path / "small.nfg")))
    assert sorted(row[0] for row in small) == [-(10**25), Fraction(1, 10**9)]


def write_labels(nashbook, folder, name):
    labels = json.dumps(LABELS, ensure_ascii=False)
    run(nashbook, folder, f'write(table([{{z: s, a: 0.5}} for s in {labels}]), "{name}")')
    return folder / name


def test_labels_stay_text_in_a_spreadsheet(nashbook, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    sheet = openpyxl.load_workbook(write_labels(nashbook, tmp_path, "labels.xlsx")).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(s, "s") for s in LABELS]
    assert sheet["B2"].value == 0.5


def test_parquet_goes_both_ways(nashbook, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    table = parquet.read_table(write_labels(nashbook, tmp_path, "labels.parquet"))
    assert table.column_names == ["z", "a"]
    assert table.to_pydict() == {"z": LABELS, "a": [0.5] * 4}

    theirs = table.append_column("n", [[1, None, -3, 4]])
    parquet.write_table(theirs, tmp_path / "theirs.parquet", row_group_size=3)
    assert run(nashbook, tmp_path, 'read("theirs.parquet")') == [theirs.to_pylist()]
