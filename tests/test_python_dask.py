"""Python functions on a Dask cluster of this machine."""

import importlib
import os
import random
import sys
import time
import warnings
from pathlib import Path

import nashbook as nb
import pytest

distributed = pytest.importorskip("distributed")

pytestmark = pytest.mark.usefixtures("python_client")

THREADS = 3


@pytest.fixture(scope="module")
def client():
    options = {"processes": False, "n_workers": 1, "threads_per_worker": THREADS, "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(host="127.0.0.1", protocol="tcp://", scheduler_kwargs={"dashboard": False}, **options) as c:
        yield c


def means(simulator, samples=3, **options):
    game = nb.Game(simulator=simulator, **{"players": ["a"], "strategies": ["x", "y"], "range": (0, 9)} | options)
    return nb.gs(game, samples=samples).payoffs["mean"].tolist()


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds() and time.monotonic() < deadline:
        time.sleep(0.02)
    return holds()


def test_dask_gives_the_same_numbers_and_exceptions(client):
    def play(profile, seed, configuration):
        random.seed(seed)
        time.sleep(0.001)
        return [sum(random.random() * ord(name) for name in set("abcdef")) / 100]

    local = means(play, 100, workers=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", nb.Notice)
        assert means(play, 100, cluster=client, store="firms.db") == local
    assert means(play, 100, store="firms.db", replay=True) == local
    with pytest.raises(nb.SimulatorError) as caught:
        means(lambda *_: 1 / 0, cluster=client)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(nb.SimulatorError, match="after 1 attempt, it timed out"):
        means(lambda *_: time.sleep(60), cluster=client, timeout=0.1, retries=0)


def test_a_vectorized_function_runs_on_dask(client):
    plain = means(lambda profile, seed, _: [seed % 7 + (profile == ["x"])], 500, workers=1)
    options = {"cluster": client, "vectorized": True, "store": "s.db"}
    assert means(lambda profiles, seeds, _: seeds[:, None] % 7 + (profiles == "x"), 500, **options) == plain


def test_each_thread_runs_a_call(client, tmp_path):
    def play(profile, seed, configuration):
        random.seed(seed)
        (tmp_path / str(os.getpid())).touch()
        deadline = time.monotonic() + 60
        while len(os.listdir(tmp_path)) < THREADS and time.monotonic() < deadline:
            time.sleep(0.02)
        return [len(os.listdir(tmp_path))]

    assert means(play, cluster=client) == [THREADS] * 2


def test_workers_run_the_module_that_the_store_is_told_of(client, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setitem(sys.modules, "remote_model", None)
    for pay in 1, 2:
        Path("remote_model.py").write_text(f"BONUS = 0\ndef play(*_): return [{pay} + BONUS]")
        del sys.modules["remote_model"]
        model = importlib.import_module("remote_model")
        model.BONUS = 0.5
        game = nb.Game(
            players=["a"], strategies=["x"], simulator=model.play, range=(0, 9), cluster=client, store="s.db"
        )
        os.remove("remote_model.py")  # as on a machine that lacks it
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*remote_model.py. changed")
            assert nb.gs(game, samples=1).payoffs["mean"][0] == pay + 0.5


def test_a_game_outlasts_a_restart_and_leaves_the_cluster_empty(client):
    game = nb.Game(players=["a"], strategies=["x"], simulator=lambda *_: [1], range=(0, 9), cluster=client)
    nb.gs(game, samples=1)
    client.cancel([distributed.Future(key, client) for key in client.futures], force=True)  # as a restart does
    assert nb.gs(game, samples=2).queries == 2
    assert eventually(lambda: not client.cluster.scheduler.tasks)
