"""The kernel, through the client library that every Jupyter front end uses."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import jupyter_kernel_test
import psutil
import pytest
from jupyter_client import KernelManager

pytest_plugins = ["jupyter_fixtures"]
pytestmark = pytest.mark.usefixtures("registered")

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT.parent / "shared" / "examples"
PATIENCE = 60


def game(*lines):
    return "\n".join(["game g {", "players a, b", "strategies x, y", *lines, "}", ""])


NOISY = game("utility: 1", "random r ~ uniform(0, 1)", "noise uniform(0, 1)")
ENDLESS = NOISY + "gs(g, samples=1e12)"


class TestProtocol(jupyter_kernel_test.KernelTests):
    kernel_name = "nashbook"
    language_name = "nashbook"
    file_extension = ".nash"
    completion_samples = ({"text": "pure_eq", "matches": ["pure_equilibria"]},)
    complete_code_samples = (
        "1 + 2",
        NOISY,
    )
    incomplete_code_samples = (
        "game g {",
        "[1,",
    )
    invalid_code_samples = ("1 + )",)
    code_generate_error = "nothing"
    code_execute_result = (
        {"code": "6 * 7", "result": "42"},
        {"code": NOISY + "g", "mime": "text/html"},
    )
    code_inspect_sample = "psp"


class Kernel:
    def __init__(self, folder, **settings):
        self.manager = KernelManager(kernel_name="nashbook", **settings)
        self.manager.start_kernel(cwd=folder)
        self.client = self.manager.client()
        self.client.start_channels()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.stop_channels()
        self.manager.shutdown_kernel()

    def run(self, code):
        """The reply's content, and the results that a front end would be left showing."""
        results = []

        def watch(message):
            if message["msg_type"] == "clear_output":
                results.clear()
            elif message["msg_type"] == "execute_result":
                results.append(message["content"]["data"])

        return self.client.execute_interactive(code, output_hook=watch, timeout=PATIENCE)["content"], results

    def text(self, code):
        reply, results = self.run(code)
        assert reply["status"] == "ok", reply
        return [result["text/plain"] for result in results]


@pytest.fixture
def kernel(tmp_path):
    with Kernel(tmp_path) as started:
        yield started


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def dead(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


ANSWERS = {
    "anarchy": ({"short, short, short", "long, long, long"}, [-15, -6]),
    "auction": ({"{0.25:2}", "{0.5:2}"}, None),
    "braess": ({"{zigzag:4}"}, [-32]),
    "cournot": ({"{2:2, 3:1}", "{2:1, 3:2}"}, None),
    "dilemma": ({"defect, defect"}, None),
}


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="../shared/examples is absent")
@pytest.mark.parametrize("name", ANSWERS)
def test_examples_give_their_answers(nashbook, kernel, name):
    path, (profiles, welfare) = EXAMPLES / f"{name}.nash", ANSWERS[name]
    printed = subprocess.run([nashbook, "run", "--json", path], check=True, capture_output=True).stdout
    values = [json.loads(line) for line in printed.splitlines()]
    shown = kernel.text(path.read_text())
    if name == "dilemma":
        assert values.pop(0) == pytest.approx(0.352621, abs=1e-6)
        assert shown.pop(0) == "0.352621"
    if welfare:
        assert sorted(row["welfare"] for row in values[0]) == welfare
    assert values
    for rows, table in zip(values, shown, strict=True):
        assert {row["profile"] for row in rows} == profiles
        assert {line.split("  ")[0] for line in table.splitlines()[1:]} == profiles


BAD_INPUT = {
    "pps(1)": 'did you mean "psp"',
    game("payoffs {", "x, x: 1, 1", "x, y: 1, 1", "y, x: 1, 1", "}"): "y, y",
    NOISY + "gs(g, samples=10, delta=2)": "delta",
    game("utility: 1", "noise normal(0, 1)") + "gs(g, samples=10)": "truncate",
    NOISY + "gs(g, samples=100, range=[0, 1.5])": "range",
    "game g {\nplayers " + ", ".join(f"p{i}" for i in range(50)) + "\nstrategies 1..10\nutility: strategy\n}\n"
    "gs(g, samples=1)": "profiles",
    "(" * 100_000: "nest",
    "[i for i in 0..1e12]": "at most",
    "1 + \x00": "character",
}


def test_bad_input_leaves_the_kernel_and_its_variables(kernel):
    kernel.text("kept = 42")
    for code, cause in BAD_INPUT.items():
        reply, _ = kernel.run(code)
        assert reply["status"] == "error", code[:100]
        assert cause in reply["evalue"]
        assert any(line.strip() == "^" for line in reply["traceback"]), reply["traceback"]
        assert kernel.text("kept") == ["42"]


def test_an_error_stops_a_run_all(kernel):
    for code in ["x = 1", "nothing", "x = 2", "x = 3"]:
        kernel.client.execute(code)
    statuses = [kernel.client.get_shell_msg(timeout=PATIENCE)["content"]["status"] for _ in range(4)]
    assert statuses == ["ok", "error", "aborted", "aborted"]
    assert kernel.text("x") == ["1"]


@pytest.mark.parametrize("by", ["message", "signal"])
def test_an_interrupt_keeps_the_variables(kernel, by):
    kernel.client.execute("kept = 42\n" + ENDLESS)
    while kernel.client.get_iopub_msg(timeout=PATIENCE)["msg_type"] != "display_data":
        pass
    if by == "message":
        kernel.manager.interrupt_kernel()
    else:
        kernel.manager.signal_kernel(signal.SIGINT)
    assert kernel.client.get_shell_msg(timeout=PATIENCE)["content"]["ename"] == "Interrupted"
    assert kernel.text("kept") == ["42"]


def test_the_ipc_transport(tmp_path):
    with Kernel(tmp_path, transport="ipc", ip=str(tmp_path / "k")) as kernel:
        assert kernel.text("1 + 1") == ["2"]


STUCK = "import os, time; open('pid.new', 'w').write(str(os.getpid())); os.rename('pid.new', 'pid'); time.sleep(300)"
SIMULATED = game(f"simulator {json.dumps([sys.executable, '-c', STUCK])}, workers=1", "range 0, 1") + "gs(g, samples=1)"


def simulator_pid(folder):
    eventually((folder / "pid").exists)
    return int((folder / "pid").read_text())


@pytest.mark.parametrize("ending", ["restart", "shutdown", "terminate"])
def test_no_simulator_outlives_the_kernel(kernel, tmp_path, ending):
    kernel.client.execute(SIMULATED)
    pids = [simulator_pid(tmp_path), kernel.manager.provisioner.pid]
    if ending == "restart":
        kernel.manager.restart_kernel()
        kernel.client.wait_for_ready(PATIENCE)
        assert "not defined" in kernel.run("g")[0]["evalue"]
    elif ending == "shutdown":
        kernel.client.shutdown()
    else:
        os.kill(pids[1], signal.SIGTERM)
    eventually(lambda: all(map(dead, pids)))


def test_the_kernel_dies_with_jupyter(tmp_path):
    launcher = (
        "import jupyter_client, time\n"
        "manager, client = jupyter_client.manager.start_new_kernel(kernel_name='nashbook')\n"
        "print(manager.provisioner.pid, flush=True)\n"
        "time.sleep(300)"
    )
    with subprocess.Popen([sys.executable, "-c", launcher], cwd=tmp_path, stdout=subprocess.PIPE) as jupyter:
        pid = int(jupyter.stdout.readline())
        jupyter.kill()
        eventually(lambda: dead(pid))


def test_control_c_stops_the_command_and_its_simulator(nashbook, tmp_path):
    (tmp_path / "stuck.nash").write_text("6 * 7\n" + SIMULATED)
    command = [nashbook, "run", "--json", "stuck.nash", "-o", "out.html"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        pid = simulator_pid(tmp_path)
        run.send_signal(signal.SIGINT)
        out, err = run.communicate(timeout=PATIENCE)
    assert (run.returncode, out.splitlines()[0], err.splitlines()[-1]) == (130, "42", "interrupted")
    assert [path.name for path in tmp_path.glob("out*")] == ["out.partial.html"]
    eventually(lambda: dead(pid))


def test_install_outlasts_a_temporary_binary(nashbook, tmp_path):
    temporary = tmp_path / "go-build123" / "b001" / "exe"
    temporary.mkdir(parents=True)
    subprocess.run([shutil.copy(nashbook, temporary), "install", "--prefix", "env"], cwd=tmp_path, check=True)
    shutil.rmtree(temporary)
    program = json.loads((tmp_path / "env/share/jupyter/kernels/nashbook/kernel.json").read_text())["argv"][0]
    assert subprocess.check_output([program, "version"]).startswith(b"nashbook")
