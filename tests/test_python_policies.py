"""Objects as strategies, vectorized functions, and results that leave their process."""

import os
import pickle
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import nashbook as nb
import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("python_client")


def game_of(simulator, **options):
    return nb.Game(simulator=simulator, **{"players": ["x", "y"], "range": (0, 9), "workers": 1} | options)


def stored():
    with closing(sqlite3.connect("s.db")) as database:
        return database.execute("SELECT count(*) FROM samples").fetchone()[0]


@pytest.mark.parametrize("version", [None, 1])
def test_a_store_knows_each_policy_by_itself(version):
    def run(**policies):
        game = game_of(lambda pair, *_: [policy() for policy in pair], policies=policies, store="s.db", version=version)
        payoffs = nb.gs(game, samples=10).payoffs
        return dict(zip(payoffs.strategy, payoffs["mean"], strict=True)), stored()

    def paying(amount):
        return lambda: amount

    assert run(a=paying(1), b=paying(2)) == ({"a": 1, "b": 2}, 40)
    assert run(c=paying(3), a=paying(1), b=paying(2)) == ({"a": 1, "b": 2, "c": 3}, 90)
    assert run(c=paying(3), a=paying(1), b=paying(4)) == ({"a": 1, "b": 4, "c": 3}, 140)


def test_policies_are_checked_and_may_differ_by_player():
    game = game_of(lambda pair, *_: pair, policies={1.0: 5, 0.5: 7}, strategies={"x": [1], "y": [0.5]})
    assert nb.gs(game, samples=2).payoffs["mean"].tolist() == [5, 7]
    with pytest.raises(nb.Error, match="'b' has no policy"):
        game_of(lambda *_: 0, policies={"a": 1}, strategies=["a", "b"])
    with pytest.raises(nb.Error, match="the policy 'a' cannot be sent"):
        game_of(lambda *_: 0, policies={"a": (n for n in ())})
    with pytest.raises(nb.Error, match="is a Python function"):
        game_of(["true"], policies={"a": 1})


def test_a_vectorized_function_gives_what_a_plain_one_does():
    def one(profile, seed, configuration):
        return [policy[0] + seed % 1000 / 1000 for policy in profile], {"odd": seed % 2}

    def many(profiles, seeds, configuration):
        with open("sizes.log", "a") as log:
            print(len(seeds), file=log)
        firsts = [[policy[0] for policy in row] for row in profiles]
        return firsts + seeds[:, None] % 1000 / 1000, {"odd": seeds % 2}

    def measure(simulator, **options):
        game = game_of(simulator, policies={"a": [1], "b": [2]}, outcomes={"odd": (0, 1)}, **options)
        return nb.outcomes(game, "a, b", samples=2000, parallel=1024)

    plain = measure(one)
    pd.testing.assert_frame_equal(measure(many, vectorized=True, store="s.db"), plain)
    pd.testing.assert_frame_equal(measure(many, vectorized=True, store="s.db", replay=True), plain)
    sizes = list(map(int, Path("sizes.log").read_text().split()))
    assert sum(sizes) == 2000 and max(sizes) > 1


def test_a_vectorized_function_must_give_a_row_for_each_play():
    game = game_of(lambda profiles, seeds, _: seeds % 2, strategies=["a"], vectorized=True)
    with pytest.raises(nb.SimulatorError, match=r"a row for each play and a column for each player, .*, 2\), not"):
        nb.gs(game, samples=3)


COINS = "game g(bias = 0) { players a, b; strategies 0, 1; random x ~ uniform(0, 1); utility: x + strategy + bias }"


def test_a_pickled_result_opens_without_the_program():
    found = nb.search(nb.compile(COINS), regret=0.2)
    code = "import pickle, sys; r = pickle.load(sys.stdin.buffer); print(r, r.equilibria, r.game.players)"
    variables = {**os.environ, "NASHBOOK_PROGRAM": "none"}
    run = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps(found), capture_output=True, env=variables, check=True
    )
    assert run.stdout.decode() == f"{found} {found.equilibria} {found.game.players}\n"


def test_a_pickled_result_stands_for_its_equilibria():
    game = nb.compile(COINS)
    found = nb.search(game, regret=0.2)
    saved = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(found))))
    assert isinstance(saved, nb.Result) and not hasattr(saved, "next") and saved.payoffs.equals(found.payoffs)
    assert nb.outcomes(game, saved, samples=50).equals(nb.outcomes(game, found, samples=50))
    assert pickle.loads(pickle.dumps(nb.certify(game, saved, regret=0.2)))
    assert not pickle.loads(pickle.dumps(nb.certify(game, "0, 0", regret=0.2)))
    with pytest.warns(nb.Notice, match="found with other parameters"):
        nb.outcomes(game(bias=1), at=saved, samples=50)
    with pytest.raises(nb.Error, match="unpickled, so it has only its fields"):
        nb.plot(saved)
