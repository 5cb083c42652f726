"""Measures what it costs to use Nashbook from Python, beside peers in the same run.

pip install ./python -r bench/requirements.txt
python bench/python/main.py
"""

import importlib
import importlib.util
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import nashbook
import numpy
import pandas

ROWS = 1_000_000
SAMPLES = 25_000
DAYS = 50
GAMES = 5
ROUNDS = 5

Work = Callable[[], object]


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def least_seconds(*works: Work) -> list[float]:
    """The works take turns, so that a busy spell falls on all alike."""
    rounds = [[seconds(work) for work in works] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def report(subject: str, ours: float, peer: str, theirs: float, target: str = "") -> None:
    times = f"{1000 * ours:,.1f} ms | {peer} | {1000 * theirs:,.1f} ms | {theirs / ours:,.2f}"
    print(f"| {subject} | {times} | {target} |", flush=True)


def in_new_interpreter(code: str) -> float:
    timed = f"import time; start = time.perf_counter(); {code}; print(time.perf_counter() - start)"
    return min(float(subprocess.check_output([sys.executable, "-c", timed])) for _ in range(ROUNDS))


def first_call() -> None:
    matrix = "[[1, -1], [-1, 1]]"
    nashpy = in_new_interpreter(f"import nashpy; list(nashpy.Game({matrix}).vertex_enumeration())")
    game = f"import nashbook; game = nashbook.bimatrix({matrix})"
    report("Import and first call", in_new_interpreter(game), "Nashpy", nashpy, "Ours within 300 ms")
    report(
        "The same, then solve, which imports pandas",
        in_new_interpreter(f"{game}; nashbook.solve(game)"),
        "Nashpy",
        nashpy,
    )


def frame_crossing() -> None:
    random = numpy.random.default_rng(0)
    agents = [f"agent {i}" for i in range(20)]
    frame = pandas.DataFrame(
        {
            "first": random.choice(agents, ROWS),
            "second": random.choice(agents, ROWS),
            "round": numpy.arange(ROWS),
            "score": random.random(ROWS).round(4),
        }
    )
    frame.to_csv("matches.csv", index=False)
    send = partial(nashbook.compile, "len(frame)", frame=frame)
    fetch = nashbook.compile("held() = frame", frame=frame)
    if send() != ROWS or not fetch().equals(frame):
        sys.exit("the frame changed on its way")
    sent, fetched, read = least_seconds(send, fetch, partial(pandas.read_csv, "matches.csv"))
    report("A million rows, from Python", sent, "pandas.read_csv", read, "About 1")
    report("A million rows, to Python", fetched, "pandas.read_csv", read, "About 1")


def sampling() -> None:
    function = "lambda profile, seed, configuration: [0.5, 0.5]"
    Path("trivial.py").write_text(f"import nashbook; nashbook.serve({function})")

    def sample(simulator: Any) -> None:
        game = nashbook.Game(players=["a", "b"], strategies=["x", "y"], simulator=simulator, range=(0, 1), workers=1)
        nashbook.gs(game, samples=SAMPLES)

    ours, served = least_seconds(partial(sample, eval(function)), partial(sample, [sys.executable, "trivial.py"]))
    report(f"{4 * SAMPLES:,} calls of a trivial function", ours, "serve", served, "At least 0.8")


def uniform(seeds: Any, draws: int) -> Any:
    """A row of draws for each seed, by SplitMix64, as in docs/policies.md."""
    x = ((seeds[:, None] << 32) + numpy.arange(draws, dtype="uint64")) * 0x9E3779B97F4A7C15
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9
    x = (x ^ x >> 27) * 0x94D049BB133111EB
    return ((x ^ x >> 31) >> 11) / 2**53


def sell(orders: Any, demands: Any) -> Any:
    """Two shops restock each day, and share its customers. Any leading axis is for plays."""
    stock, profit = numpy.zeros_like(orders), numpy.zeros_like(orders)
    for day in range(DAYS):
        stock = 0.9 * stock + orders
        total = stock.sum(axis=-1, keepdims=True)
        sold = stock * numpy.minimum(1, demands[..., day, None] / total)
        stock, profit = stock - sold, profit + sold - 0.5 * orders
    return profit / DAYS


def vectorizing() -> None:
    def one(profile: Any, seed: int, _: object) -> Any:
        return sell(numpy.array(profile, float), numpy.random.default_rng(seed).random(DAYS))

    def many(profiles: Any, seeds: Any, _: object) -> Any:
        return sell(profiles.astype(float), uniform(seeds, DAYS))

    def timed(simulator: Any, samples: int, stored: bool) -> float:
        """The games cannot take turns, since each turn would start a worker."""
        options: dict[str, Any] = {"store": f"{samples}.db"} if stored else {}
        lines: dict[str, Any] = {"players": ["a", "b"], "strategies": [0.2, 0.4], "range": (-1, 1), "workers": 1}
        game = nashbook.Game(simulator=simulator, vectorized=simulator is many, **lines, **options)
        seeds = itertools.count()
        nashbook.gs(game, samples=1, seed=next(seeds))
        return least_seconds(lambda: nashbook.gs(game, samples=samples, seed=next(seeds)))[0]

    for stored in False, True:
        ours, plain = timed(many, SAMPLES, stored), timed(one, SAMPLES // 10, stored)
        subject = f"{4 * SAMPLES:,} plays of a NumPy market, vectorized" + ", with a store" * stored
        report(subject, ours, "A plain function", 10 * plain, "" if stored else "At least 20")


def count_with_nashbook(a: Any, b: Any) -> int:
    return int(nashbook.solve(nashbook.bimatrix(a, b)).equilibrium.max())


def count_with_nashpy(a: Any, b: Any) -> int:
    # Its tolerances suit payoffs near 1.
    return len(list(importlib.import_module("nashpy").Game(a / 1e6, b / 1e6).vertex_enumeration()))


def count_with_pygambit(a: Any, b: Any) -> int:
    gambit = importlib.import_module("pygambit")
    return len(gambit.nash.enummixed_solve(gambit.Game.from_arrays(a.tolist(), b.tolist()), rational=True).equilibria)


def solving() -> None:
    games = numpy.random.default_rng(0).integers(0, 1_000_000, (GAMES, 2, 8, 8))

    def measure(count: Callable[[Any, Any], int]) -> tuple[list[int], float]:
        count(*games[0, :, :2, :2])  # imports the peer
        start = time.perf_counter()
        counts = [count(a, b) for a, b in games]
        return counts, (time.perf_counter() - start) / GAMES

    for peer, count in ("Nashpy", count_with_nashpy), ("pygambit", count_with_pygambit):
        counts, theirs = measure(count)
        runs = [measure(count_with_nashbook) for _ in range(ROUNDS)]
        if counts != runs[0][0]:
            sys.exit(f"{peer} counts {counts} equilibria where Nashbook counts {runs[0][0]}")
        report("solve on 8×8", statistics.median(took for _, took in runs), peer, theirs, "At least 100")


def main() -> None:
    if absent := [name for name in ("nashpy", "pygambit") if not importlib.util.find_spec(name)]:
        sys.exit(f"{absent[0]} is missing; run: pip install -r bench/requirements.txt")
    print("| Work | Nashbook | Peer | Its time | Its time over ours | Target |\n|---|---|---|---|---|---|")
    home = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            for benchmark in first_call, frame_crossing, sampling, vectorizing, solving:
                benchmark()
        finally:
            os.chdir(home)


if __name__ == "__main__":
    main()
