"""Counts the equilibria of a game file with a Python peer, and times only the solving."""

import importlib
import sys
import time
from collections.abc import Callable
from pathlib import Path

Matrix = list[list[int]]


def read(path: str) -> tuple[Matrix, Matrix]:
    size, *rows = ([int(field) for field in line.split()] for line in Path(path).read_text().splitlines())
    return rows[: size[0]], rows[size[0] :]


def counter(peer: str, a: Matrix, b: Matrix) -> Callable[[], int]:
    if peer == "pygambit":
        gambit = importlib.import_module("pygambit")
        table = gambit.Game.from_arrays(a, b)
        return lambda: len(gambit.nash.enummixed_solve(table, rational=True).equilibria)
    # Nashpy's tolerances suit payoffs near 1.
    game = importlib.import_module("nashpy").Game(*([[x / 1e6 for x in row] for row in m] for m in (a, b)))
    method = game.vertex_enumeration if peer == "Nashpy vertices" else game.support_enumeration
    return lambda: len(list(method()))


count = counter(sys.argv[1], *read(sys.argv[2]))
start = time.process_time()
print("equilibria found:", count(), "in", time.process_time() - start)
