"""The simulator's side of the pipe protocol."""

import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat

Simulate = Callable[[list[str], int, dict[str, Any]], Iterable[SupportsFloat]]


def serve(simulate: Simulate) -> None:
    """Answer Nashbook's requests with `simulate(profile, seed, configuration)`.

    `profile` has a strategy name for each player, and the function returns their
    payoffs in that order. Results repeat if all its randomness comes from `seed`.
    From here on, whatever the program prints goes to standard error.
    """
    with os.fdopen(claim_stdout(), "w") as replies:
        for line in sys.stdin.buffer:
            if line.strip():
                reply = _answer(simulate, json.loads(line))
                print(json.dumps(reply), file=replies, flush=True)


def claim_stdout() -> int:
    """Return the only descriptor that still reaches standard output.

    This diverts native libraries too, and prints that are still in the buffer.
    """
    replies = os.dup(1)
    os.dup2(2, 1)
    sys.stdout.flush()
    sys.stdout = sys.stderr
    return replies


def _answer(simulate: Simulate, request: dict[str, Any]) -> dict[str, object]:
    try:
        result = simulate(request["profile"], request["seed"], request["configuration"])
        return {"id": request["id"], "payoffs": _numbers(result)}
    except Exception as error:  # noqa: BLE001 - Nashbook reports it
        traceback.print_exc()
        return {"id": request["id"], "error": f"{type(error).__name__}: {error}"}


def _numbers(result: object) -> list[float]:
    if isinstance(result, str | bytes | dict | set) or not isinstance(result, Iterable):
        raise TypeError(f"the function must return a list of payoffs, one a player, not {result!r}")
    return [float(payoff) for payoff in result]
