"""The simulator's side of the pipe protocol."""

import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any, SupportsFloat

Payoffs = Iterable[SupportsFloat]
Simulate = Callable[[list[str], int, dict[str, Any]], Payoffs | tuple[Payoffs, Mapping[str, Any]] | Mapping[str, Any]]


def serve(simulate: Simulate) -> None:
    """Answer Nashbook's requests with `simulate(profile, seed, configuration)`.

    `profile` has a strategy name for each player, and the function returns their
    payoffs in that order. To report other numbers too, it returns the pair
    `payoffs, {"revenue": 3.5}`, or `{"payoffs": payoffs, "features": {...}}`.

    Results repeat if all its randomness comes from `seed`. From here on,
    whatever the program prints goes to standard error.
    """
    answer_requests(simulate, claim_stdout())


def answer_requests(simulate: Simulate, descriptor: int) -> None:
    with os.fdopen(descriptor, "w") as replies:
        for line in sys.stdin.buffer:
            if line.strip():
                reply = _answer(simulate, json.loads(line))
                print(json.dumps(reply, default=_plain), file=replies, flush=True)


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
        return {"id": request["id"], **_reply(result)}
    except Exception as error:  # noqa: BLE001 - Nashbook reports it
        traceback.print_exc()
        return {"id": request["id"], "error": f"{type(error).__name__}: {error}"}


def _reply(result: object) -> dict[str, object]:
    if isinstance(result, tuple | list) and len(result) == 2 and isinstance(result[1], Mapping):
        result = {"payoffs": result[0], "features": result[1]}
    if not isinstance(result, Mapping) or not result.keys() & {"payoffs", "players", "error"}:
        return {"payoffs": _numbers(result)}
    reply = {name: result[name] for name in ("players", "error") if name in result}
    if "payoffs" in result:
        reply["payoffs"] = _numbers(result["payoffs"])
    features = result.get("features")
    if features is not None and hasattr(features, "items"):
        reply["features"] = {str(name): _feature(value) for name, value in features.items()}
    return reply


def _numbers(result: object) -> list[float]:
    if isinstance(result, str | bytes | Mapping | set) or not isinstance(result, Iterable):
        raise TypeError(f"the function must return a list of payoffs, one a player, not {result!r}")
    return [float(payoff) for payoff in result]


def _feature(value: Any) -> float | None:
    """A feature that is no number is sent as null, which Nashbook reports as missing."""
    if isinstance(value, str | bytes) or getattr(value, "shape", ()) != ():
        return None
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _plain(value: Any) -> object:
    """Convert what JSON lacks, such as NumPy's numbers."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
