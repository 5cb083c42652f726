"""Studies in a store, through the command line: several processes, kills, replays and spreadsheets."""

import csv
import json
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from itertools import pairwise

import pytest
from test_simulators import failure, lines, output, wait_until

# It gives no id. It stops at its 40th request while the file "hold" exists.
MARKET = """
import json, os, random, sys, time

for count, line in enumerate(sys.stdin):
    request = json.loads(line)
    with open("requests", "a") as log:
        print(*request["profile"], request["seed"], file=log)
    if count == 39 and os.path.exists("hold"):
        open("held", "w").write("now")
        time.sleep(60)
    luck, edge = random.Random(request["seed"]), float(os.environ.get("EDGE", 0.7))
    print(json.dumps({"payoffs": [(luck.random() + (name == "good") * edge) / 2 for name in request["profile"]]}), flush=True)
"""
SIMULATOR = f"simulator {json.dumps([sys.executable, '-S', 'market.py'])}, workers=1"
SEARCH = "found = search(s, regret=0.1)\n[found.equilibria.filter(probability > 0.6).strategy, found.queries]"
GOOD = '["good","good"]'


@pytest.fixture
def start(nashbook, tmp_path):
    started = []
    (tmp_path / "market.py").write_text(MARKET)

    def start(analysis, *flags, source=SIMULATOR, strategies="good, poor"):
        script = tmp_path / f"{len(started)}.nash"
        game = f'players solo, team[3]\nstrategies {strategies}\nrange 0, 1\n{source}\nstore "market.db"'
        script.write_text(f"game market {{\n{game}\n}}\ns = study(market)\n{analysis}\n")
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([nashbook, "run", "--json", *flags, script], **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def select(folder, query):
    with closing(sqlite3.connect(folder / "market.db")) as store:
        return store.execute(query).fetchall()


def forget(folder):
    for name in ["market.db", "requests"]:
        (folder / name).unlink()


def test_two_processes_never_spend_the_same_seeds(start, tmp_path):
    calls = [f'certify(s, "good, {{good:3}}", regret=0.1, seed={seed}).queries' for seed in (1, 2, 2)]
    printed = [output(process) for process in [start(call) for call in calls]]
    assert printed[1] == printed[2]
    blocks = select(tmp_path, "SELECT shuffle, first, first + span FROM reservations ORDER BY first")
    assert len(blocks) >= 2
    assert all(a[0] == b[0] and a[2] <= b[1] for a, b in pairwise(blocks))
    assert select(tmp_path, "SELECT count(*), sum(finished), sum(queries) FROM calls") == [
        (2, 2, *select(tmp_path, "SELECT count(*) FROM all_samples")[0])
    ]


def test_a_killed_call_resumes_as_if_unbroken(start, tmp_path):
    whole, needed = output(start(SEARCH)), set(lines(tmp_path / "requests"))
    forget(tmp_path)
    (tmp_path / "hold").touch()
    killed = start(SEARCH)
    wait_until(lambda: lines(tmp_path / "held"))
    killed.kill()
    killed.wait()
    (tmp_path / "hold").unlink()
    assert output(start(SEARCH)) == whole
    assert set(lines(tmp_path / "requests")) == needed
    assert select(tmp_path, "SELECT number, finished FROM calls") == [(1, 1)]


def test_a_study_replays_without_changing_a_byte(start, tmp_path):
    analysis = SEARCH + "\noutcomes(s, found, samples=20)\ns.calls"
    printed, asked = output(start(analysis)), lines(tmp_path / "requests")
    assert output(start(analysis)) == printed
    assert lines(tmp_path / "requests") == asked
    (tmp_path / "market.py").unlink()
    before = (tmp_path / "market.db").read_bytes()
    assert output(start(analysis, "--replay")) == printed
    assert "no record of this call" in failure(start("search(s, regret=0.01)", "--replay"))
    assert [path.read_bytes() for path in tmp_path.glob("market.db*")] == [before]


def test_a_change_that_no_file_shows_stops_the_study(start, tmp_path, monkeypatch):
    output(start(SEARCH))
    stored = select(tmp_path, "SELECT count(*) FROM all_samples")
    monkeypatch.setenv("EDGE", "0.1")
    assert "no longer repeats its stored answers" in failure(start(SEARCH, strategies="good, poor, new"))
    assert select(tmp_path, "SELECT count(*) FROM all_samples") == stored
    monkeypatch.delenv("EDGE")
    assert GOOD in output(start(SEARCH, strategies="good, poor, new"))


def test_plays_come_back_in_a_spreadsheet(start, tmp_path):
    ask = 'found = search(s, regret=0.2, parallel=100)\nwrite(found.wanted, "wanted.csv")\nfound.equilibria.filter(probability > 0.6).strategy'
    tell = 'tell(s, read("answers.csv"))\n'
    printed, played = output(start(ask, source="")), set()
    while wanted := list(csv.DictReader(lines(tmp_path / "wanted.csv"))):
        with (tmp_path / "answers.csv").open("w", newline="") as file:
            sheet = csv.writer(file)
            sheet.writerow(["id", "seed", "profile", "payoff_1", "payoff_2", "payoff_3", "payoff_4"])
            for row in reversed(wanted):
                assert row["id"] not in played
                played.add(row["id"])
                luck = random.Random(int(row["seed"]))
                payoffs = [(luck.random() + (name == "good") * 0.7) / 2 for name in row["profile"].split(", ")]
                sheet.writerow([*row.values(), *payoffs])
        printed = output(start(tell + ask, source=""))
    assert GOOD in printed
    assert select(tmp_path, "SELECT queries, finished FROM calls") == [(len(played), 1)]
    assert output(start(tell + ask, "--replay", source="")).splitlines()[1:] == printed.splitlines()[1:]
