"""Simulators, stores and Dask clusters, through the command line."""

import json
import os
import resource
import signal
import sqlite3
import subprocess
import sys
import time
import zlib
from contextlib import closing
from pathlib import Path

import pytest

ENVIRONMENT = {
    **os.environ,
    "PYTHONPATH": str(Path(__file__).parents[1] / "python" / "src"),
    "PYTHONUNBUFFERED": "",
    "NASHBOOK_PYTHON": sys.executable,
}

# Stops at its 40th request while the file "hold" exists.
ARENA = """
import os, random, time
import nashbook

asked = 0

def play(profile, seed, configuration):
    global asked
    asked += 1
    with open("requests", "a") as log:
        print(*profile, seed, file=log)
    if asked == 40 and os.path.exists("hold"):
        with open("held", "a") as log:
            print(os.getpid(), file=log)
        time.sleep(60)
    time.sleep(0.005)
    luck = random.Random(seed).random()
    return [(luck + (name == "good") * configuration["edge"]) / 2 for name in profile]

nashbook.serve(play)
"""
ANALYSIS = "gs(arena, samples=30)\nlearn(arena, regret=0.3)\nsearch(arena, regret=0.3)"
STORE = 'store "arena.db"'

# Starts a grandchild, and neither ever ends.
STUCK = "sleep 60 & echo $$ $! >> held; wait"


def declare(folder, options="workers=2", store="", command=None, analysis=ANALYSIS):
    (folder / "arena.py").write_text(ARENA)
    (folder / "game.nash").write_text(f"""
game arena(edge = 0.7) {{
  players solo, team[2]
  strategies good, poor
  range 0, 1
  simulator {json.dumps(command or [sys.executable, "arena.py"])}, {options}
  {store}
}}
{analysis}
""")


@pytest.fixture
def start(nashbook, tmp_path):
    started = []

    def start(*flags, **settings):
        command = [nashbook, "run", "--json", *flags, tmp_path / "game.nash"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, env=ENVIRONMENT, **pipes, **settings))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def output(process):
    printed, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return printed


def failure(process):
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    return errors


def lines(path):
    return path.read_text().splitlines() if path.exists() else []


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def wait_for_held_to_die(folder):
    def running(pid):
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, check=False)
        return state.stdout.strip()[:1] not in (b"", b"Z")

    start = time.monotonic()
    wait_until(lambda: not any(map(running, (folder / "held").read_text().split())))
    assert time.monotonic() - start < 30  # they would end by themselves after 60


@pytest.fixture(scope="module")
def unbroken(nashbook, tmp_path_factory):
    """The output and the requests of a run on one worker."""
    folder = tmp_path_factory.mktemp("unbroken")
    declare(folder, "workers=1")
    command = [nashbook, "run", "--json", folder / "game.nash"]
    printed = subprocess.check_output(command, env=ENVIRONMENT, text=True)
    assert "good, {good:2}" in printed
    return printed, lines(folder / "requests")


def test_eight_workers_agree_with_one(start, tmp_path, unbroken):
    declare(tmp_path, "workers=8")
    assert output(start()) == unbroken[0]


def test_a_killed_run_loses_only_the_queries_in_flight(start, tmp_path, unbroken):
    declare(tmp_path, store=STORE)
    (tmp_path / "hold").touch()
    killed = start()
    wait_until(lambda: len(lines(tmp_path / "held")) == 2)
    with closing(sqlite3.connect(tmp_path / "arena.db")) as store:
        answered = len(lines(tmp_path / "requests")) - 2
        wait_until(lambda: store.execute("SELECT count(*) FROM samples").fetchone() == (answered,))
    killed.kill()
    wait_for_held_to_die(tmp_path)
    (tmp_path / "hold").unlink()
    assert output(start()) == unbroken[0]
    assert len(lines(tmp_path / "requests")) == len(unbroken[1]) + 2

    (tmp_path / "arena.py").unlink()
    assert output(start("--replay")) == unbroken[0]


def test_a_killed_search_resumes_from_its_store(start, tmp_path):
    declare(tmp_path, "workers=4", analysis="search(arena, regret=0.3)")
    whole, needed = output(start()), len(lines(tmp_path / "requests"))
    (tmp_path / "requests").unlink()
    declare(tmp_path, "workers=1", STORE, analysis="search(arena, regret=0.3)")
    (tmp_path / "hold").touch()
    killed = start()
    wait_until(lambda: lines(tmp_path / "held"))
    with closing(sqlite3.connect(tmp_path / "arena.db")) as store:
        wait_until(lambda: store.execute("SELECT count(*) FROM samples").fetchone() == (39,))
    killed.kill()
    wait_for_held_to_die(tmp_path)
    (tmp_path / "hold").unlink()
    assert output(start()) == whole
    assert len(lines(tmp_path / "requests")) == needed + 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_descendant_outlives_the_command(start, tmp_path, ending):
    declare(tmp_path, command=["sh", "-c", STUCK])
    process = start()
    wait_until(lambda: len(lines(tmp_path / "held")) == 2)
    process.send_signal(ending)
    wait_for_held_to_die(tmp_path)


def test_two_commands_share_a_store_that_python_reads(start, tmp_path, unbroken):
    declare(tmp_path, store=STORE)
    assert [output(process) for process in [start(), start()]] == [unbroken[0]] * 2
    with closing(sqlite3.connect(tmp_path / "arena.db")) as store:
        rows = store.execute(
            "SELECT plays || seed || payoffs, checksum FROM samples JOIN profiles ON profile = id"
        ).fetchall()
        gaps = store.execute(
            "SELECT DISTINCT round(max(payoff) - min(payoff), 9) FROM payoffs GROUP BY profile, seed"
        ).fetchall()
    assert len(rows) == len(unbroken[1])
    assert all(zlib.crc32(text.encode()) == checksum for text, checksum in rows)
    assert sorted(gaps) == [(0,), (0.35,)]


def test_a_store_that_cannot_grow_keeps_what_it_has(start, tmp_path, unbroken):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    declare(tmp_path, store=STORE)
    assert "the disk may be full" in failure(start(preexec_fn=limit_files))
    assert len(lines(tmp_path / "requests")) > 10
    assert output(start()) == unbroken[0]
    in_flight = 2 * 2  # each worker has one request waiting behind the one that it works on
    assert len(lines(tmp_path / "requests")) <= len(unbroken[1]) + in_flight


class Cluster:
    """A Dask scheduler and its workers, all on loopback."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.file = folder / "scheduler.json"
        self.launch("scheduler", "--port", "0")
        self.option = f'cluster="{self.file}"'

    def launch(self, role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments]
        command += ["--scheduler-file", self.file, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.processes.append(subprocess.Popen(command, env=ENVIRONMENT))
        return self.processes[-1]

    def add_worker(self):
        scratch = ["--local-directory", self.folder]
        return self.launch("worker", "--no-nanny", "--nthreads", "2", *scratch)

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with closing(Cluster(tmp_path_factory.mktemp("dask"))) as cluster:
        cluster.first = cluster.add_worker()
        wait_until(cluster.file.exists)
        yield cluster


def test_dask_agrees_though_a_worker_is_killed(start, tmp_path, unbroken, cluster):
    declare(tmp_path, cluster.option, STORE)
    (tmp_path / "hold").touch()
    process = start()
    wait_until(lambda: len(lines(tmp_path / "held")) == 2)
    (tmp_path / "hold").unlink()
    cluster.first.kill()
    cluster.add_worker()
    assert output(process) == unbroken[0]
    wait_for_held_to_die(tmp_path)

    asked = lines(tmp_path / "requests")
    declare(tmp_path, store=STORE)
    assert output(start()) == unbroken[0]
    assert lines(tmp_path / "requests") == asked


def test_an_interrupt_reaches_the_cluster(start, tmp_path, cluster):
    declare(tmp_path, cluster.option, command=["sh", "-c", STUCK])
    process = start()
    wait_until(lambda: lines(tmp_path / "held"))
    process.send_signal(signal.SIGINT)
    wait_for_held_to_die(tmp_path)


def test_a_crash_on_the_cluster_is_retried_and_named(start, tmp_path, cluster):
    crash = 'read line; echo "$line" >> requests; echo out of cheese >&2; exit 3'
    declare(tmp_path, cluster.option + ", workers=1", command=["sh", "-c", crash])
    errors = failure(start())
    first, *others = lines(tmp_path / "requests")[:3]
    assert others == [first] * 2
    assert f"with seed {json.loads(first)['seed']}" in errors
    assert "after 3 attempts, it crashed (exit status 3)" in errors
    assert "  out of cheese" in errors


# Pays 1 for "good". It gives its fifth reply a second time, late.
DOUBLING = """
import json, sys, time
for n, line in enumerate(sys.stdin):
    reply = json.dumps({"payoffs": [int(name == "good") for name in json.loads(line)["profile"]]})
    print(reply, flush=True)
    if n == 4:
        time.sleep(0.2)
        print(reply, flush=True)
"""


def test_a_doubled_reply_on_the_cluster_is_never_stored(start, tmp_path, cluster):
    declare(tmp_path, cluster.option + ", workers=1", STORE, [sys.executable, "-c", DOUBLING], "gs(arena, samples=3)")
    assert "answers no open request" in failure(start())
    with closing(sqlite3.connect(tmp_path / "arena.db")) as store:
        assert store.execute("SELECT DISTINCT payoff = (strategy = 'good') FROM payoffs").fetchall() == [(1,)]


def test_a_program_that_parses_each_read_runs_on_the_cluster(start, tmp_path, cluster):
    program = "import json, os\nwhile json.loads(os.read(0, 9999)): print('{\"payoffs\": [1, 1, 1]}', flush=True)"
    options, analysis = cluster.option + ", workers=1, retries=0", "gs(arena, samples=1).payoffs.mean"
    declare(tmp_path, options, command=[sys.executable, "-c", program], analysis=analysis)
    assert set(json.loads(output(start()))) == {1}


@pytest.mark.parametrize("protocol", ["batch", "egtaonline"])
def test_a_batch_simulator_runs_on_the_cluster(start, tmp_path, cluster, protocol):
    script = tmp_path / "market" / "script" / "batch"
    script.parent.mkdir(parents=True)
    script.write_text('grep -q \'"team": \\["\' "$1/simulation_spec.json" && cp reply "$1/observation.json"')
    if protocol == "egtaonline":
        script.write_text(script.read_text() + ' && mkdir once && grep -q \'"edge": "0.7"\' "$1/simulation_spec.json"')
    (tmp_path / "market" / "reply").write_text('{"payoffs": [1, 1, 1]}')
    options = f'{cluster.option}, protocol="{protocol}"'
    analysis = "gs(arena, samples=1).payoffs.mean"
    declare(tmp_path, options, command=["sh", "market/script/batch"], analysis=analysis)
    assert set(json.loads(output(start()))) == {1}


@pytest.mark.parametrize(
    ("program", "cause"),
    [("sleep 60", "after 1 attempt, it timed out"), ("read line; echo hello; sleep 60", "stray prints")],
)
def test_other_faults_on_the_cluster_name_their_cause(start, tmp_path, cluster, program, cause):
    declare(tmp_path, cluster.option + ", workers=1, timeout=1, retries=0", command=["sh", "-c", program])
    assert cause in failure(start())


def test_a_slow_program_with_many_files_starts_once_on_the_cluster(start, tmp_path, cluster):
    folder = tmp_path.joinpath(*["long" * 60] * 12)  # the paths take 3 MB in all
    folder.mkdir(parents=True)
    for number in range(1000):
        (folder / str(number)).touch()
    reply = '{"payoffs": [1, 1, 1], "features": {"price": 2.5, "kind": "call"}}'
    slow = f"echo $$ >> pids; read line; sleep 2.5; while echo '{reply}'; do read line || exit; done"
    options = cluster.option + f', workers=1, files=["{"long" * 60}"]'
    declare(tmp_path, options, STORE, ["sh", "-c", slow], "gs(arena, samples=1).queries")
    assert json.loads(output(start())) == 6
    assert len(lines(tmp_path / "pids")) == 1
    with closing(sqlite3.connect(tmp_path / "arena.db")) as store:
        features = store.execute("SELECT feature, value, count(*) FROM features GROUP BY 1 ORDER BY 1").fetchall()
    assert features == [("kind", None, 6), ("price", 2.5, 6)]


def test_a_constant_seed_is_noticed_on_the_cluster(start, tmp_path, cluster):
    declare(tmp_path, cluster.option, analysis="gs(arena, samples=50).queries")
    constant = ARENA.replace("asked = 0", "asked = 0; random.seed(1)").replace("random.Random(seed)", "random")
    (tmp_path / "arena.py").write_text(constant)
    _, errors = start().communicate(timeout=120)
    assert "the same random sequence" in errors


# Yields a price in every play, a bonus in about half, and much that is no number.
MARKET = """
import json, random, sys

def play(profile, seed, configuration):
    luck = random.Random(seed).random()
    features = {"price": 10 + luck - (configuration["edge"] - 0.5) ** 2, "kind": "call", "book": [{"bid": 1}], "ratio": float("nan")}
    if luck < 0.75:
        features["bonus"] = 4 + luck if luck < 0.5 else None
    return [(luck + (name == "good")) / 2 for name in profile], features

def answer(request):
    payoffs, features = play(request["profile"], request["seed"], request["configuration"])
    return json.dumps({"payoffs": payoffs, "features": features})

if sys.argv[1] == "serve":
    import nashbook
    nashbook.serve(play)
else:
    for line in sys.stdin:
        print(answer(json.loads(line)), flush=True)
"""
MEASURE = 'outcomes(arena, "good, {good:2}", samples=200, range={price: [9, 11]})'


def test_features_reach_outcomes_by_every_route(start, tmp_path, cluster):
    (tmp_path / "market.py").write_text(MARKET)
    printed = []
    for how, options, store in [("pipe", "workers=2", STORE), ("serve", "workers=1", ""), ("pipe", cluster.option, "")]:
        declare(tmp_path, options, store, [sys.executable, "market.py", how], MEASURE)
        printed.append(output(start()))
    declare(tmp_path, "workers=2", STORE, [sys.executable, "market.py", "pipe"], MEASURE)
    assert printed == [output(start("--replay"))] * 3

    rows = {row["outcome"]: row for row in json.loads(printed[0])}
    assert rows["price"]["lower"] < 10.46 < rows["price"]["upper"] and not rows["price"]["approximate"]
    assert 4 < rows["bonus"]["lower"] < 4.25 < rows["bonus"]["upper"] and rows["bonus"]["approximate"]
    assert 70 < rows["bonus"]["missing"] == 200 - rows["bonus"]["samples"] < 130
    assert [(rows[name]["mean"], rows[name]["missing"]) for name in ["kind", "book", "ratio"]] == [(None, 200)] * 3


def test_features_of_a_batch_simulator_reach_outcomes(start, tmp_path):
    script = tmp_path / "market" / "script" / "batch"
    script.parent.mkdir(parents=True)
    script.write_text(
        """echo '{"payoffs": [1, 1, 1], "features": {"price": 2.5, "kind": "call"}}' > "$1/observation.json" """
    )
    analysis = 'outcomes(arena, "good, {good:2}", samples=5).select("outcome", "mean", "missing")'
    declare(tmp_path, 'protocol="batch"', command=["sh", "market/script/batch"], analysis=analysis)
    rows = [tuple(row.values()) for row in json.loads(output(start()))]
    assert rows[-2:] == [("kind", None, 5), ("price", 2.5, 0)]


def test_a_design_on_a_simulator_replays(start, tmp_path):
    (tmp_path / "market.py").write_text(MARKET)
    analysis = (
        'd = design(arena, over={edge: [0.5, 1.5]}, maximize="price", regret=0.4, equilibria=1); d.best; d.settings'
    )
    declare(tmp_path, "workers=1", STORE, [sys.executable, "market.py", "pipe"], analysis)
    printed = output(start())
    assert json.loads(printed.splitlines()[0]) == {"edge": 0.5}
    (tmp_path / "market.py").unlink()
    assert output(start("--replay")) == printed


@pytest.mark.parametrize(
    "features", ["null", "3", '"text"', "[1, 2]", '{"a": NaN, "a": 1e999, "b": {"c": [-Infinity]}}']
)
def test_features_of_any_kind_leave_the_payoffs_alone(start, tmp_path, features):
    program = f"""while read line; do echo '{{"payoffs": [1, 1, 1], "features": {features}}}'; done"""
    (tmp_path / "sim.sh").write_text(program)
    analysis = 'gs(arena, samples=2).payoffs.mean\noutcomes(arena, "good, {good:2}", samples=2).mean[1]'
    declare(tmp_path, store=STORE, command=["sh", "sim.sh"], analysis=analysis)
    payoffs, welfare = map(json.loads, output(start()).splitlines())
    assert (set(payoffs), welfare) == ({1}, 3)
