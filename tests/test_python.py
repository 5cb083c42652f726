"""The Python package as a client of the Go program: values, errors, threads and processes."""

import copy
import inspect
import itertools
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import nashbook as nb
import numpy as np
import pandas as pd
import psutil
import pytest
from nashbook._display import Progress

pytestmark = pytest.mark.usefixtures("python_client")

ENDLESS = "nb.learn(nb.noisy(nb.bimatrix([[0, 0], [0, 0]]), nb.uniform(0, 1)), regret=1e-7)"


def echo(value):
    return nb.compile("x", x=value)


def python(code, **options):
    command = [sys.executable, "-c", "import nashbook as nb, os, sys\n" + textwrap.dedent(code)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)


def test_python_and_the_language_give_the_same_numbers(nashbook):
    source = "learn(noisy(random_game(2, 3, seed=4), uniform(-0.1, 0.3)), regret=0.3, seed=7)"
    run = subprocess.run([nashbook, "run", "--json", "-"], input=source, capture_output=True, text=True, check=True)
    expected = json.loads(run.stdout)
    found = nb.learn(nb.noisy(nb.random_game(2, 3, seed=np.int64(4)), nb.uniform(-0.1, 0.3)), regret=0.3, seed=7)
    assert isinstance(found, nb.Result)
    assert (found.queries, found.guarantee) == (expected["queries"], expected["guarantee"])
    assert found.payoffs["mean"].tolist() == [row["mean"] for row in expected["payoffs"]]


def test_every_built_in_is_a_documented_function():
    topics = [line for line in nb.help().replace("\n  ", " ").splitlines()[3:] if not line.startswith("After")]
    names = [name for line in topics for name in line.split(": ")[1].split(", ")]
    assert len(names) > 70
    assert all(getattr(nb, name).__doc__ for name in names)
    assert inspect.signature(nb.learn).parameters["delta"].default == 0.05


def test_help_takes_a_name_or_a_function():
    assert nb.help("learn") == nb.help(nb.learn) and nb.help("learn").startswith("learn(game")


def test_a_certificate_is_true_only_if_it_says_yes():
    game = nb.noisy(nb.bimatrix([[1, 1], [0, 0]], [[1, 0], [1, 0]]), nb.uniform(0, 0.1))
    assert nb.certify(game, "1, 1", regret=0.2) and not nb.certify(game, "2, 2", regret=0.2)
    assert not nb.certify(game, "1, 1", regret=0.2, budget=4)


def test_a_field_that_does_not_apply_is_absent():
    found = nb.gs(nb.noisy(nb.random_game(2, 2), nb.uniform(0, 1)), samples=10)
    assert not hasattr(found, "next") and dict(inspect.getmembers(found))["queries"] == 40


def test_a_default_is_left_to_the_program():
    game = nb.noisy(nb.random_game(2, 2), nb.uniform(0, 1))
    assert (
        nb.psp(game, schedule=[10, 20], budget=None).queries
        == nb.psp(game, None, "hoeffding", schedule=[10, 20]).queries
    )


def test_solve_takes_arrays_and_its_answer_goes_back_in():
    a = np.array([[3, 0], [0, 2]])
    game = nb.bimatrix(a, a[::-1, ::-1])
    found = nb.solve(game)
    assert type(found) is pd.DataFrame and found.attrs["complete"]
    assert sorted(found.probability) == [0.4, 0.4, 0.6, 0.6, 1, 1, 1, 1]
    assert [nb.regret(game, rows) for _, rows in found.groupby("equilibrium")] == pytest.approx([0, 0, 0])
    assert nb.regret(game, nb.pure_equilibria(game).iloc[1]) == 0
    assert nb.regret(game, [np.array([1.0, 0]), pd.Series({"2": 1.0})]) == 2


@pytest.mark.parametrize(
    "sent, back",
    [
        ([1, -2.5, "é\0\n", True, [], {}, 1e300, -math.inf], None),
        ({"b": {"number": "NaN"}, "a": {"object": 1}}, None),
        ({0.5: 1, 2: (3,)}, {"0.5": 1, "2": [3]}),
        (np.arange(12).reshape(2, 3, 2).T, np.arange(12).reshape(2, 3, 2).T.tolist()),
        (
            [np.float32(0.5), np.bool_(True), np.array(3), np.array(["a"]), np.zeros((2, 0))],
            [0.5, True, 3, ["a"], [[], []]],
        ),
        ([range(2), {2, 1}, Path("a"), Fraction(1, 4), pd.Series([5, 6])], [[0, 1], [1, 2], "a", 0.25, [5, 6]]),
    ],
)
def test_values_cross_both_ways(sent, back):
    assert repr(echo(sent)) == repr(back or sent)


@pytest.mark.parametrize("rows", [0, 1, 3, 70_000])
def test_frames_cross_unchanged(rows):
    frame = pd.DataFrame(
        {
            "few": pd.Series(np.resize(np.array(["", "é", "a\0b", "a\0c"], object), rows), dtype=str),
            "many": pd.Series([f"row {i}" for i in range(rows)], dtype=str),
            "whole": np.arange(rows) + 2**60,
            "real": np.resize([np.nan, 0.1, -np.inf], rows),
            "flag": np.resize([True, False], rows),
        }
    )
    back = echo(frame)
    if rows:
        pd.testing.assert_frame_equal(back, frame)
        back.loc[0, "real"] = 1.0
    assert (list(back), len(back)) == (list(frame), rows)


def test_other_columns_and_labels_are_converted():
    frame = pd.DataFrame(
        {
            "category": pd.Categorical(["x", None]),
            "nullable": pd.array([1, None], "Int64"),
            "objects": pd.array([None, "y"], object),
            "day": pd.to_datetime(["2024-01-02", None]),
            7: pd.Categorical([3, 4]),
        },
        index=["p", "q"],
    )
    assert echo(frame).fillna(-1).to_dict("list") == {
        "label": ["p", "q"],
        "category": ["x", ""],
        "nullable": [1, -1],
        "objects": ["", "y"],
        "day": ["2024-01-02", ""],
        "7": [3, 4],
    }
    matrix = pd.DataFrame([[1, 2, 3], [4, 5, 6]], index=["up", "down"], columns=["l", "m", "r"])
    assert nb.bimatrix(matrix).strategies == {"row": ["up", "down"], "column": ["l", "m", "r"]}
    with pytest.raises(nb.Error, match='column "x" mixes'):
        echo(pd.DataFrame({"x": [1, "a"]}))


def test_bins_and_missing_booleans_cross():
    flags = [True, None]
    frame = pd.DataFrame(
        {"bin": pd.cut([1, 9], [0, 5]), "nullable": pd.array(flags, "boolean"), "objects": flags, "category": flags}
    )
    back = echo(frame.astype({"category": "category"})).fillna(-1).to_dict("list")
    assert back == {"bin": ["(0, 5]", ""], "nullable": [1, -1], "objects": [1, -1], "category": [1, -1]}


def test_whole_numbers_in_an_index_name_strategies_and_not_filtered_rows():
    steps = [100, 200, 300]
    margins = pd.DataFrame([[0, -4, -1], [4, 0, -2], [1, 2, 0]], index=steps, columns=steps)
    for league in margins, margins.rename(columns=str):
        assert nb.nash_average(league.iloc[::-1]).set_index("agent").weight["300"] == 1
    assert nb.bimatrix(margins.set_axis(list("abc"), axis=1).iloc[:0:-1]).strategies["row"] == ["300", "200"]
    best = pd.Series({300: 1.0, 200: 0, 100: 0})
    assert nb.regret(nb.bimatrix(margins), [best, best]) == 0
    assert nb.regret(nb.bimatrix(margins), [pd.Series([0, 0, 1.0], index=[4, 5, 6])] * 2) == 0
    assert list(echo(pd.DataFrame({"x": [1, 2, 3]}).iloc[1:])) == ["x"]


@pytest.mark.parametrize(
    "huge",
    [range(10**9), range(10**30), pd.RangeIndex(10**9), np.broadcast_to(0.0, 10**9), itertools.repeat(1)],
    ids=lambda huge: type(huge).__name__,
)
def test_a_huge_lazy_sequence_is_refused(huge):
    with pytest.raises(nb.Error, match="at most 10,000,000 items"):
        nb.design(nb.random_game(2, 2), over={"fee": huge}, maximize="welfare")
    with pytest.raises(nb.Error, match="at most 10,000,000 items"):
        nb.Game(players=["a"], strategies=huge, simulator=["true"])


def test_estimates_do_not_pass_for_a_known_game():
    found = nb.gs(nb.noisy(nb.random_game(2, 2), nb.uniform(0, 1)), samples=10)
    with pytest.warns(nb.Notice, match="These payoffs are estimates") as caught:
        table = nb.payoffs(found.game)
    assert caught[0].filename == __file__
    with pytest.warns(nb.Notice, match="These payoffs are estimates"):
        nb.solve(table)


def test_errors_keep_their_message():
    game = nb.random_game(2, 2)
    with pytest.raises(nb.Error, match='^learn has no argument "regert"; did you mean "regret"'):
        nb.learn(game, regert=0.1)
    with pytest.raises(AttributeError, match='did you mean "players"'):
        game.player  # noqa: B018
    with pytest.raises(nb.Error, match=r"source:2:5: .*\n  y = nowhere\n      \^"):
        nb.compile("x = 1\ny = nowhere")
    with pytest.raises(TypeError, match="nashbook.Game"):
        nb.solve(len)
    with pytest.raises(nb.Error, match="exactly"):
        echo(2**60 + 1)
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(game)
    assert copy.deepcopy(game).profiles == 4


def test_results_and_charts_display():
    found = nb.gs(nb.noisy(nb.random_game(2, 2), nb.uniform(0, 1)), samples=10)
    assert found.guarantee in repr(found) and "<table" in found._repr_mimebundle_()["text/html"]
    chart = nb.plot(pd.DataFrame({"a": [1, 2], "b": [3, 5]}), x="a", y="b", title="<b>")
    assert "&lt;b&gt;" in chart._repr_mimebundle_()["image/svg+xml"]


def test_compile_takes_text_as_data():
    names = ['a", b', "} write(1, 2) #"]
    game = nb.compile("game g(n = 2) { players p[n]; strategies names; utility: 1 }", n=3, names=names)
    assert (game.strategies, game.players, game(n=5).players) == ({"p": names}, {"p": 3}, {"p": 5})
    assert nb.compile("k = 3; f(x) = k * x")(x=[1, 2]) == [3, 6]
    assert nb.compile("a + b == 0.3", a=0.1, b=0.2) is True
    with pytest.raises(nb.Error, match="no name 'm'"):
        nb.compile("game g(n = 2) { players p[n]; strategies 1; utility: 1 }", m=3)


def test_the_magic_shares_variables(capsys):
    from IPython.core.interactiveshell import InteractiveShell

    shell = InteractiveShell.instance()
    try:
        shell.run_line_magic("load_ext", "nashbook")
        shell.user_ns.update(k=2, data=pd.DataFrame({"x": [1, 2]}), thing=object())
        shell.run_cell_magic("nash", "", "f(x) = k * x\nmore = data.mutate(y=f(x))\nsum(more.y)")
        assert shell.user_ns["more"].y.tolist() == [2, 4] and capsys.readouterr().out == "6\n"
        shell.user_ns["k"] = 5
        with pytest.raises(nb.Error, match="(?s)cell:3:5: .*Python's thing cannot be used here"):
            shell.run_cell_magic("nash", "", "z = f(2)\nk = thing")
        assert (shell.user_ns["z"], shell.user_ns["k"]) == (10, 5)
        shell.run_cell("%%nash\nserch(1)")
        shown = capsys.readouterr().out
        assert 'did you mean "search"' in shown and len(shown.splitlines()) == 3
        shell.run_cell("%%nash\nsearch?")
        assert capsys.readouterr().out.startswith("search(game")
    finally:
        InteractiveShell.clear_instance()


def test_paths_follow_the_working_directory(tmp_path):
    nb.write(nb.random_game(2, 2), "game.nfg")
    assert nb.read(tmp_path / "game.nfg").profiles == 4


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_changes_one_line_in_a_terminal_and_adds_lines_to_a_log(terminal, monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    monkeypatch.setattr("nashbook._display.LOG_SECONDS", 0)
    progress = Progress()
    for line in "long", "ok", "":
        progress.draw(line)
    assert capsys.readouterr().err == ("\rlong\rok  \r  \r" if terminal else "long\nok\n")


def test_threads_call_at_once():
    def run(seed):
        game = nb.noisy(nb.random_game(2, 2, seed=seed), nb.uniform(0, 1))
        return nb.learn(game, regret=0.5, seed=seed).queries, echo([seed] * 2000)

    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(run, range(24))) == [run(seed) for seed in range(24)]


@pytest.fixture
def impatient(monkeypatch):
    """Presses Ctrl-C at a run's first line of progress, and gives the lines."""
    lines = []

    def draw(_, line):
        if line:
            lines.append(line)
            nb.sum([1])  # a long call holds up no other
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    monkeypatch.setattr("nashbook._display.Progress.draw", draw)
    monkeypatch.setattr("nashbook._stop.INSISTENT_SECONDS", 60)
    monkeypatch.setattr("nashbook._stop._Stop.time", -math.inf)
    return lines


def test_ctrl_c_keeps_the_partial_result(impatient):
    with pytest.warns(nb.Notice, match="interrupted"):
        found = eval(ENDLESS)
    assert found.queries > 0 and not found.converged and impatient[0].startswith("learn: ")
    with pytest.raises(KeyboardInterrupt) as again:
        eval(ENDLESS)
    assert again.value.partial.queries > 0


def test_ctrl_c_ends_a_loop_of_runs_but_not_what_follows_a_run(impatient, monkeypatch):
    monkeypatch.setattr("nashbook._stop.INSISTENT_SECONDS", 0)
    found = []

    def sweep():
        for _ in range(3):
            found.append(nb.learn(nb.noisy(nb.bimatrix([[0, 0], [0, 0]]), nb.uniform(0, 1)), regret=1e-7))
            assert nb.gs(nb.noisy(nb.bimatrix([[0]]), nb.uniform(0, 1)), samples=2).queries == 2

    with pytest.warns(nb.Notice, match="interrupted"), pytest.raises(KeyboardInterrupt):
        sweep()
    assert len(found) == 1 and found[0].queries > 0


def test_ctrl_c_keeps_the_outcomes_so_far(impatient):
    game = nb.noisy(nb.bimatrix([[0]]), nb.uniform(0, 1))
    with pytest.warns(nb.Notice, match="interrupted"):
        measured = nb.outcomes(game, "1, 1", epsilon=1e-6, budget=1e12)
    assert (measured.samples > 0).all() and (measured.upper - measured.lower > 2e-6).all()


@pytest.fixture(scope="module")
def jupyter(nashbook):
    from jupyter_client.manager import start_new_kernel

    kernel, client = start_new_kernel(kernel_name="python3", env={**os.environ, "NASHBOOK_PROGRAM": str(nashbook)})
    yield kernel, client
    client.stop_channels()
    kernel.shutdown_kernel(now=True)


def test_jupyter_completes_and_explains_names_in_the_magic(jupyter):
    _, client = jupyter
    client.execute_interactive("%load_ext nashbook\nimport nashbook as nb\nmine = nb.random_game(2, 2)", timeout=60)

    def completed(cell):
        reply = client.complete(cell, reply=True, timeout=60)["content"]
        return {cell[: reply["cursor_start"]].split("\n")[-1] + match for match in reply["matches"]}

    assert completed("%%nash\n# é\nsearch(mine, regr") >= {"search(mine, regret="}
    assert completed("%%nash\nmine.strat") == {"mine.strategies"}
    assert completed("%%nash\nsolve(min") == {"solve(min", "solve(mine"}
    assert completed("impor") >= {"import"}
    explained = client.inspect("%%nash\nsum(1", reply=True, timeout=60)["content"]["data"]["text/plain"]
    assert explained == nb.help("sum")


def test_jupyter_shows_progress_and_its_stop_button_keeps_the_result(jupyter):
    kernel, client = jupyter
    shown, warned = [], []

    def watch(message):
        warned.append(message["content"].get("text", ""))
        if "data" in message["content"]:
            shown.append((message["msg_type"], message["content"]["data"]["text/plain"]))
            if len(shown) == 2:
                client.execute("queued = True")
                kernel.interrupt_kernel()

    client.execute_interactive(f"import nashbook as nb\n{ENDLESS}.converged", output_hook=watch, timeout=60)
    queued = client.get_shell_msg(timeout=60)
    later = client.execute_interactive(f"{ENDLESS[:-1]}, budget=100);", timeout=60)
    assert [kind for kind, _ in shown[:2]] == ["display_data", "update_display_data"] and "queries" in shown[0][1]
    assert shown[-2:] == [("update_display_data", ""), ("execute_result", "False")]
    assert "interrupted" in "".join(warned) and "Ctrl-C" not in "".join(warned)
    assert (queued["content"]["status"], later["content"]["status"]) == ("aborted", "ok")


@pytest.mark.parametrize("ending", ["sys.exit()", "os.kill(os.getpid(), 9)"])
def test_no_process_outlives_the_interpreter(ending):
    code = f"""
        game = nb.Game(players=["a"], strategies=["x", "y"], simulator=lambda *_: [0.5], range=(0, 1), workers=1)
        nb.gs(game, samples=1)
        if not (child := os.fork()):
            try:
                nb.gs(game, samples=1)
            except nb.Error as error:
                os._exit("parent process" in str(error) and nb.sum([3, 4]))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
        input()
        {ending}
    """
    with python(code, stdin=subprocess.PIPE) as process:
        assert process.stdout.readline() == "7\n"
        family = psutil.Process(process.pid).children(recursive=True)
        process.communicate("\n")
    assert len(family) >= 2
    alive = psutil.wait_procs(family, timeout=0.2)[1]
    for _ in range(100):
        alive = [p for p in psutil.wait_procs(alive, timeout=0.1)[1] if p.status() != psutil.STATUS_ZOMBIE]
    assert not alive


def test_the_program_starts_again_after_a_crash():
    game = nb.random_game(2, 2)
    program = nb._program.connection()._process
    threading.Timer(0.05, program.kill).start()
    with pytest.raises(nb.Error, match="the nashbook program ended"):
        eval(ENDLESS)
    with pytest.raises(nb.Error, match="make it again"):
        nb.solve(game)
    assert nb.sum(1, 2) == 3


def test_serve_loads_nothing_more():
    code = """
        from nashbook import *
        print(sum([1]), serve.__name__, [m for m in sys.modules if m.startswith(("nashbook.", "pandas", "numpy"))])
    """
    assert python(code).communicate()[0] == "1 serve ['nashbook._serve']\n"


def test_the_package_has_the_programs_version(nashbook):
    assert os.popen(f"'{nashbook}' version").read().split() == ["nashbook", nb.__version__]
