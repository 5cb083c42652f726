"""Workers run the user's code with the user's values, and a store tells one function from another."""

import importlib
import importlib.util
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import nashbook as nb
import pytest
from nashbook._identity import Identity

pytestmark = pytest.mark.usefixtures("python_client")

DOUBTS = Path(__file__).parent / "release" / "testdata" / "0.2.0" / "python_doubts"


def game_of(simulator, **options):
    return nb.Game(
        simulator=simulator, **{"players": ["a"], "strategies": ["x"], "range": (0, 9), "workers": 1} | options
    )


def payoff(simulator, **options):
    return nb.gs(game_of(simulator, **options), samples=2).payoffs["mean"][0]


def script(source, **variables):
    namespace = {"__name__": "__main__", **variables}
    exec(compile(textwrap.dedent(source), "script.py", "exec"), namespace)  # noqa: S102
    return namespace


@pytest.fixture
def module(monkeypatch, tmp_path):
    """Writes one of the user's modules, and imports it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(name, source=None):
        if source is not None:
            path = Path(name.replace(".", "/") + ".py")
            path.parent.mkdir(exist_ok=True, parents=True)
            path.write_text(textwrap.dedent(source))
        importlib.invalidate_caches()
        return importlib.reload(sys.modules[name]) if name in sys.modules else importlib.import_module(name)

    yield write
    for name, loaded in list(sys.modules.items()):
        places = [getattr(loaded, "__file__", None) or "", *vars(loaded).get("__path__", ())]
        if any(str(place).startswith(str(tmp_path)) for place in places):
            del sys.modules[name]


def test_values_set_on_modules_reach_the_workers(module):
    rates = module("market.rates", "RATE = 0")
    model = module(
        "market.model",
        """
        import threading

        class Config:
            fee = 0
            def __init__(self):
                self.lock, self.tax = threading.Lock(), 0

        FEE, TABLE, CONFIG, GONE = 0, {"fee": 0}, Config(), 0

        def rule(): return 0
        def scaled(by=0): return by

        def play(profile, seed, configuration):
            from . import rates
            seen = FEE, TABLE["fee"], Config.fee, CONFIG.tax, rule(), scaled(), rates.RATE, "GONE" not in globals()
            return [sum(seen)]
        """,
    )
    assert payoff(model.play, store="s.db", version=1) == 0
    model.FEE = model.TABLE["fee"] = model.Config.fee = model.CONFIG.tax = rates.RATE = 1
    model.rule, model.scaled.__defaults__ = lambda: 1, (1,)
    del model.GONE
    assert payoff(model.play, store="s.db", version=1) == 8
    assert payoff(lambda *request: model.play(*request)) == 8


def test_a_value_set_on_an_installed_model_reaches_the_workers(module, monkeypatch, tmp_path):
    Path("site-packages").mkdir()
    Path("site-packages/bought.py").write_text("FEE = 0\ndef play(*_): return [FEE]")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    bought = module("bought")
    bought.FEE = 3
    assert payoff(bought.play) == 3


def test_what_each_import_makes_anew_is_no_change(module):
    source = """
        import os, time, nashbook
        STARTED, PROCESS = time.time_ns(), os.getpid()
        def play(*_): return [PROCESS == os.getpid()]
        game = nashbook.Game(players=["a"], strategies=["x"], simulator=play)
    """
    first = Identity(module("clock", source).play).whole
    assert Identity(module("clock").play).whole == first and payoff(module("clock").play) == 1


def test_a_table_that_is_drawn_at_import_is_the_users(module):
    model = module("model", "import random\nTABLE = [random.random()]\ndef play(*_): return TABLE")
    for value in 1, 2:
        model.TABLE[0] = value
        with pytest.warns(nb.Notice, match="model.TABLE differs at each import"):
            assert payoff(model.play, store="s.db") == value


def test_a_game_keeps_the_module_that_it_was_declared_with(module):
    model = module("model", "def play(*_): return [1]")
    old = game_of(model.play, store="s.db")
    Path("model.py").write_text("def play(*_): return [2]")
    with pytest.warns(nb.Notice, match="model.py has been edited since it was imported"):
        assert payoff(model.play, store="s.db") == 2
    with pytest.warns(nb.Notice, match='before "model.py" changed'):
        assert nb.gs(old, samples=2).payoffs["mean"][0] == 1


def test_a_module_that_was_loaded_by_its_path_is_copied(monkeypatch):
    Path("rules.txt.py").write_text("FEE = 0\ndef play(*_): return [FEE]")
    spec = importlib.util.spec_from_file_location("rules", "rules.txt.py")
    monkeypatch.setitem(sys.modules, "rules", rules := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(rules)
    rules.FEE = 4
    assert payoff(rules.play, store="s.db") == 4


@pytest.mark.parametrize(
    "source",
    [
        "def one(): return 1\ndef two(): return 2\nrule = [one, two][N]\ndef play(*_): return rule()",
        "rule = [lambda: 1, lambda: 2][N]\ndef play(*_): return rule()",
        "class Config: fee = N\ndef play(*_): return Config.fee",
        "class Base: fee = N\nclass Config(Base): pass\ndef play(*_): return Config.fee",
        "class Market:\n  @property\n  def fee(self): return N\ndef play(*_): return Market().fee",
        "class A: pass\nclass B: pass\nMarket = [A, B][N]\ndef play(*_): return Market()",
        "import enum\nclass Fee(enum.Enum): LOW = N\ndef play(*_): return Fee.LOW",
        "from dataclasses import *\n@dataclass\nclass C: x: int = field(default_factory=lambda: N)\ndef play(*_): C()",
        "def make(x): return lambda: x\nmine, yours = make(N), make(1 - N)\ndef play(*_): return mine(), yours()",
        "import statistics as s\naverage = [s.mean, s.median][N]\ndef play(*_): return average([1])",
    ],
)
def test_a_version_tells_simulators_apart(source):
    first, second, again = (Identity(script(source, N=n)["play"]).values for n in (0, 1, 0))
    assert first == again != second


def test_a_version_outlasts_new_helpers_and_imports():
    edited = """
        import math
        class Market:
            def fee(self): return math.sqrt(FEE)
        def helper(): return Market().fee()
        def play(*_): return helper()
    """
    before, after = (Identity(script(source, FEE=1)["play"]) for source in ("def play(*_): return FEE", edited))
    assert before.values == after.values and before.whole != after.whole


def test_a_notebook_and_a_script_have_the_same_function():
    shell = pytest.importorskip("IPython.core.interactiveshell")
    source = "def play(*_): return open('log', 'a')"
    plain, in_notebook = (Identity(script(source, **names)["play"]) for names in ({}, {"open": shell._modified_open}))
    assert (plain.whole, plain.values) == (in_notebook.whole, in_notebook.values)


def test_namesakes_in_one_file_are_pointed_out():
    one, two = script("one = lambda *_: [1]\ntwo = lambda *_: [2]\nboth = one, two")["both"]
    game_of(one, store="s.db", version=1)
    with pytest.warns(nb.Notice, match="lines 1 and 2 .* share samples"):
        game_of(two, store="s.db", version=1)


def test_docstrings_and_comments_do_not_count(module):
    source = """
        class Market:
            {doc}
            @property
            def fee(self):
                {doc}
                return model.fee()
        def play(*_):
            {doc}
            class Local:
                {doc}
                unused = None
            return [Market().fee]
    """
    for doc, options in ("", {}), ('"Now with a docstring."', {"replay": True}):
        model = module("model", f"{doc}\ndef fee():\n    {doc}  # {doc}\n    return 5")
        assert payoff(script(source.format(doc=doc), model=model)["play"], store="s.db", **options) == 5
    reading = (script(f"def play(*_):\n  '{text}'\n  return play.__doc__")["play"] for text in "ab")
    assert len({Identity(function).whole for function in reading}) == 2


STUDY = """
import dataclasses, multiprocessing, random, sys, typing, nashbook

try:
    from numba import njit
except ImportError:
    class njit:
        "Numba's pickle holds a random number."
        __module__ = "numba.stand_in"
        def __init__(self, function): self.py_func, self.uuid = function, random.random()
        def __call__(self, x): return self.py_func(x)
try:
    from pydantic import BaseModel
except ImportError:
    class BaseModel:
        "Pydantic's schema holds an address."
        def __init_subclass__(cls): cls.__pydantic_core_schema__ = {"ref": random.random()}

class Settings(BaseModel):
    k: float = 0.5

class Box(typing.Generic[typing.TypeVar("T")]):
    k = 0.5

@dataclasses.dataclass
class Shares:
    k: list[float]

@njit
def half(x):
    return x / 2

SETTINGS, SHARES, NAMES = Settings(), Shares([0.5]), set("abcdefghijklmnopqrstuvwxyz")

def play(profile, seed, configuration):
    luck = random.Random(seed)
    order = sum(luck.random() * ord(name) for names in (NAMES, set("uvwxyz")) for name in names)
    return [half(order) * SETTINGS.k * Box.k * SHARES.k[0]]

def run(**options):
    game = nashbook.Game(players=["a"], strategies=["x"], simulator=play, range=(0, 1000), workers=1, **options)
    return nashbook.compile("gs(game, samples=2).payoffs.mean", game=game)

if __name__ == "__main__":
    print(run(store="study.db"))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.apply(run, kwds={"store": "study.db", "replay": True}), pool.apply(run), sep="\\n")
"""


def test_a_spawned_child_replays_and_repeats_its_parent(monkeypatch, tmp_path):
    """Each has a hash seed of its own, and a temporary folder that is too long for a socket's path."""
    (scratch := tmp_path / ("long" * 30)).mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    Path("study.py").write_text(STUDY)
    run = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True, check=False)
    parent, *child = run.stdout.splitlines() or [None]
    assert child == [parent, parent], run.stderr


@pytest.mark.skipif(os.name != "posix", reason="it runs sh")
@pytest.mark.parametrize(
    "reads, remedy",
    [
        ("subprocess.check_output('cd sub && sh sim.sh', shell=True)", "sub/sim.sh"),
        ("subprocess.check_output(['sh', 'sim.sh'], cwd='sub')", "sub/sim.sh"),
        ("subprocess.check_output(['sh', 'listed.sh'])", "sub/sim.sh"),
        ("ThreadPoolExecutor(1).submit(lambda: open('sub/sim.sh').read()[-1]).result()", "sub/sim.sh"),
        ("len(glob.glob('sub/*.sh'))", "sub"),
        ("not os.path.exists('sub/optional.txt')", "sub"),
    ],
)
def test_a_file_that_the_store_cannot_follow_is_refused(reads, remedy):
    Path("sub").mkdir()
    Path("sub/sim.sh").write_text("echo 1")
    Path("listed.sh").write_text("sh sub/sim.sh")
    imports = "import glob, os, subprocess; from concurrent.futures import ThreadPoolExecutor"
    play = script(f"{imports}\ndef play(*_): return [float({reads})]")["play"]
    with pytest.raises(nb.SimulatorError, match=rf"files=\['{remedy}'\]"):
        payoff(play, store="s.db", files="listed.sh")
    assert payoff(play, store="s.db", files=["listed.sh", remedy]) == 1


@pytest.mark.skipif(os.name != "posix", reason="it runs sh")
def test_what_a_function_writes_is_no_input():
    source = """
        import os, pathlib, subprocess, tempfile
        def play(profile, seed, configuration):
            if not os.path.exists("logs"):
                os.mkdir("logs")
            is_new = not os.path.exists("calls.log")
            with open("calls.log", "a") as log:
                log.write("seed\\n" * is_new + f"{seed}\\n")
            subprocess.run("echo called >> shell.log", shell=True, check=True)
            with tempfile.TemporaryDirectory() as folder:
                subprocess.run("echo 2 > out.txt", shell=True, cwd=folder, check=True)
                return [float(path.read_text()) for path in pathlib.Path(folder).glob("*.txt")]
    """
    for name in "calls.log", "shell.log":
        Path(name).touch()
    assert payoff(script(source)["play"], store="s.db") == 2


def test_doubtful_answers_of_the_last_release_come_with_a_warning(module):
    """It stored model1's with FEE = 0.5, which never reached its workers."""
    shutil.copytree(DOUBTS, ".", dirs_exist_ok=True)
    one, two, stored = module("model1"), module("model2"), {"store": "doubts.sqlite", "version": 1}
    one.FEE = 0.5
    with pytest.warns(nb.Notice, match="replays .* never got the value of model1.FEE"):
        assert payoff(one.play, replay=True, **stored) == 1
    with pytest.warns(nb.Notice, match="replays .* every function called play"):
        assert payoff(two.play, replay=True, **stored) == 1
    assert payoff(one.play, **stored) == 0.5
    one.FEE = 0
    with pytest.warns(nb.Notice, match="keeps its answers from Nashbook 0.2.0"):
        assert payoff(one.play, **stored) == 1
    assert payoff(two.play, **stored) == 2
