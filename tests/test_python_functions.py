"""Python functions as simulators: in a pool, with a store, and on Dask."""

import functools
import random
import sqlite3
import subprocess
import sys
import threading
import time
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import nashbook as nb
import numpy as np
import pandas as pd
import pytest
from nashbook._identity import Identity

pytestmark = pytest.mark.usefixtures("python_client")


def game_of(simulator, **options):
    lines = {"players": {"firm": 2}, "strategies": ["low", "high"], "range": (0, 1), "workers": 1}
    return nb.Game(simulator=simulator, **lines | options)


def means(game, samples=3):
    return nb.gs(game, samples=samples).payoffs["mean"].tolist()


def paying(amount):
    return lambda profile, seed, configuration: [amount] * len(profile)


def noisy():
    def play(profile, seed, configuration):
        random.seed(seed)
        return [0.5 * random.random() + configuration.get("bonus", 0.3) * (name == "high") for name in profile]

    return play


def test_a_function_gives_what_serve_gives():
    Path("firms.py").write_text(
        "import nashbook, random\n"
        "def play(profile, seed, configuration):\n"
        "    random.seed(seed)\n"
        "    return [0.5 * random.random() + configuration['bonus'] * (name == 'high') for name in profile]\n"
        "nashbook.serve(play)"
    )
    source = "game g(bonus = 0.1) { players firm[2]; strategies low, high; range 0, 1; simulator command, workers=1 }"
    served = nb.compile(source, command=[sys.executable, "firms.py"])
    assert means(game_of(noisy(), parameters={"bonus": 0.4}, workers=2)(bonus=0.1), 40) == means(served, 40)


def test_roles_have_their_own_lines():
    game = game_of(
        lambda profile, *_: np.array([10.0 + int(profile[0]), 0, 0]),
        players={"the seller": 1, "buyer": 2},
        strategies={"the seller": range(2), "buyer": ["wait"]},
        range={"the seller": (10, 11), "buyer": (0, 1)},
    )
    assert nb.learn(game, regret=0.5).equilibria.profile.tolist() == ["1, {wait:2}"]
    with pytest.raises(nb.Error, match='no player or group "byer"'):
        game_of(paying(0), strategies={"byer": ["a"]})


def test_an_exception_keeps_its_type_and_traceback():
    class Broke(Exception):
        pass

    def lookup():
        return {}["price"]

    calls = []

    def play(profile, seed, configuration):
        calls.append(seed)
        try:
            return [0.5, 0.5] if len(calls) < 500 else lookup()
        except KeyError as error:
            raise Broke("no price") from error

    with pytest.raises(nb.SimulatorError, match="Broke: no price") as caught:
        nb.learn(game_of(play), regret=0.001)
    error = caught.value
    assert isinstance(error.__cause__, Broke) and f"seed {error.seed}" in str(error) and not error.partial.converged
    shown = "".join(traceback.format_exception(error))
    assert 'in lookup\n    return {}["price"]' in shown and 'raise Broke("no price") from error' in shown


def test_a_wrong_answer_or_parameter_is_named():
    with pytest.raises(nb.SimulatorError, match="must return a list of payoffs, one a player, not None$"):
        means(game_of(lambda *_: None))
    with pytest.raises(nb.Error, match="the parameter 'cap' is None"):
        game_of(paying(0), parameters={"cap": None})
    with pytest.raises(nb.Error, match="needs store="):
        game_of(paying(0), replay=True)
    with pytest.raises(nb.SimulatorError, match="raise the timeout if it is just slow$"):
        means(game_of(lambda *_: time.sleep(60), timeout=0.1, retries=0))


def test_features_are_outcomes():
    game = game_of(lambda *_: ((pay for pay in [0.25, 0.25]), {"price": np.float32(3)}), outcomes={"price": (0, 5)})
    found = nb.outcomes(game, {"low": 1}, samples=5).set_index("outcome")
    assert found["mean"].to_dict() == {"price": 3, "welfare": 0.5, "firm": 0.25} and not found.approximate.any()


def test_what_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(nb.Error, match="cannot be sent to other processes.*lock"):
        game_of(lambda *_: lock)


def test_workers_do_not_share_the_global_generator():
    draw, cached = random.random, functools.cache(lambda: 1)
    game = game_of(lambda profile, *_: [cached() * draw()] * 2)
    first = means(game)
    assert means(game()) != first


@pytest.mark.parametrize("make", [random.Random, np.random.default_rng, np.random.RandomState])
def test_a_generator_that_every_worker_would_copy_is_pointed_out(make):
    model = {"generator": make()}
    with pytest.warns(nb.Notice, match="made outside it.*no guarantee holds"):
        game_of(lambda *_: [model["generator"].random()] * 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        game_of(lambda profile, seed, _: [make(seed).random(), np.random.rand()])


def test_a_method_of_a_class_from_a_notebook():
    class Market:
        def __init__(self, rate):
            self.rate = rate

        @functools.cached_property
        def pay(self):
            return self.rate / 2

        def play(self, profile, seed, configuration):
            return [self.pay] * 2

    assert [means(game_of(Market(rate).play, store="firms.db"))[0] for rate in (0.5, 1)] == [0.25, 0.5]


def test_threads_sample_different_games():
    amounts = [0.25, 0.5, 0.5]
    games = {amount: game_of(paying(amount)) for amount in amounts}
    with ThreadPoolExecutor(3) as threads:
        assert [found[0] for found in threads.map(lambda amount: means(games[amount], 200), amounts)] == amounts


def stored(path="firms.db"):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT count(*) FROM samples").fetchone()[0]


@pytest.mark.parametrize("version", [None, "1"])
def test_closures_never_share_samples(version):
    for amount in 0.25, 0.5, 0.25:
        assert means(game_of(paying(amount), store="firms.db", version=version)) == [amount] * 4
    assert stored() == 2 * 3 * 3


def variants(value):
    """Functions that hold a value in each way that Python has."""
    namespace = {"__name__": "__main__", "VALUE": value}
    exec(  # noqa: S102
        "def helper(): return [VALUE for _ in range(2)]\n"
        "def through_helper(*_): return helper()\n"
        "def default(*_, value=VALUE): return value\n"
        "class Model:\n"
        "    held = VALUE\n"
        "    def __call__(self, *_): return self.held\n",
        namespace,
    )
    model = namespace["Model"]()
    return [
        paying(value),
        functools.partial(max, value),
        namespace["through_helper"],
        namespace["default"],
        model,
        model.__call__,
    ]


def test_any_captured_value_tells_functions_apart():
    def values():
        large = np.zeros(5000)
        large[2500] = 1e-9
        containers = [[1], (1,), {1}, {"a": 1, "b": 2}, {"b": 2, "a": 1}, [[1], 2], [[1, 2]]]
        return [1, 1.0, True, "1", b"1", np.zeros(5000), large, np.sin, np.cos, lambda: 1, lambda: 2, *containers]

    first, again = ([Identity(f).whole for value in values() for f in variants(value)] for _ in range(2))
    assert first == again and len(set(first)) == len(first)


STUDY = """
import dataclasses, enum, os, nashbook, model
import numpy as np, pandas as pd

class Kind(enum.Enum):
    LOW = "low"

@dataclasses.dataclass
class Market:
    names: frozenset = frozenset("abcdef")

MARKET, TABLE = Market(), pd.DataFrame({"name": ["a", "b"], "x": np.ones(2)})

def play(profile, seed, configuration):
    assert "FORBID" not in os.environ
    return [model.pay() * (name in {"low", "high", Kind.LOW.value}) * TABLE.x[0] * bool(MARKET.names) for name in profile]

game = nashbook.Game(players=["a"], strategies=["low"], simulator=play, range=(0, 1), store="study.db", workers=1)
print(nashbook.gs(game, samples=1).payoffs["mean"][0])
"""


def test_a_new_interpreter_finds_its_samples_until_a_module_is_edited(monkeypatch):
    def run(padding, hash_seed):
        Path("study.py").write_text(padding + STUDY)
        monkeypatch.setenv("PYTHONHASHSEED", hash_seed)
        return subprocess.run([sys.executable, "study.py"], capture_output=True, text=True, check=False)

    Path("model.py").write_text("def pay():\n    import rates\n    return rates.RATE")
    Path("rates.py").write_text("RATE = 0.25")
    assert run("", "1").stdout == "0.25\n"
    monkeypatch.setenv("FORBID", "1")
    assert run("# moved down\n", "2").stdout == "0.25\n"
    Path("rates.py").write_text("RATE = 0.75")
    errors = run("", "1").stderr
    assert 'before "rates.py" changed' in errors and "AssertionError" in errors


def test_a_version_keeps_samples_through_an_edit():
    def defined(body):
        return eval(f"lambda *_: {body}", {})

    assert means(game_of(defined("[0.25, 0.25]"), store="firms.db"))[0] == 0.25
    with pytest.warns(nb.Notice, match='version "1" keeps them'):
        assert means(game_of(defined("[0.5, 0.5]"), store="firms.db", version=1))[0] == 0.25
    assert means(game_of(defined("[0.5, 0.5]"), store="firms.db", version=2))[0] == 0.5
    assert means(game_of(defined("1 / 0"), store="firms.db", version=2, replay=True))[0] == 0.5


def test_a_store_asks_about_what_it_cannot_follow():
    generator = np.random.default_rng()
    with pytest.warns(nb.Notice), pytest.raises(nb.Error, match="holds a random generator.*version="):
        game_of(lambda *_: generator.random(2), store="firms.db")

    def play(*_):
        with open("calls.log", "a") as log:
            log.write("called\n")
        return [float(Path("rate.txt").read_text())] * 2

    Path("rate.txt").write_text("0.25")
    with pytest.raises(nb.SimulatorError, match=r"files=\['rate.txt'\].*version="):
        means(game_of(play, store="firms.db"))
    game = game_of(play, store="firms.db", files="rate.txt")
    assert means(game)[0] == 0.25
    Path("rate.txt").write_text("0.75")
    with pytest.warns(nb.Notice, match="rate.txt"):
        assert means(game)[0] == 0.75


def test_a_series_with_names_is_read_as_a_dict_and_a_whole_frame_is_refused():
    boats = pd.DataFrame({"fleet": ["small", "large"], "n": [10, 4], "cost": [0.3, 0.2]})
    by_fleet = boats.set_index("fleet")
    from_series = game_of(paying(0), players=by_fleet.n, sd=by_fleet.cost, parameters=by_fleet.cost)
    assert str(from_series) == str(
        game_of(paying(0), players={"small": 10, "large": 4}, sd={"small": 0.3, "large": 0.2})
    )
    assert from_series.parameters == {"small": 0.3, "large": 0.2}
    assert str(game_of(paying(0), players=boats.fleet)) == str(game_of(paying(0), players=["small", "large"]))
    for line in ("players", "strategies"):
        with pytest.raises(TypeError, match=f"{line} needs a list or a dict, not a DataFrame"):
            game_of(paying(0), **{line: boats})


def test_a_function_with_the_wrong_parameters_is_refused_at_once():
    with pytest.raises(TypeError, match=r"must take \(profile, seed, configuration\), but takes \(profile, seed\)"):
        game_of(lambda profile, seed: [0, 0])


def test_an_sd_may_come_in_parts():
    for sd in ({"per game": 3, "per player": 4}, {"firm": {"per game": 3, "per profile": 4}}):
        assert "at most 5." in str(game_of(paying(0), range=None, sd=sd))
    with pytest.raises(nb.Error, match="per game, profile or player"):
        game_of(paying(0), sd={"firm": {"per match": 1}})
