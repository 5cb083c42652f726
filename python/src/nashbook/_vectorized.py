"""Calls a function that plays many games at once."""

import json
import queue
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy

Message = dict[str, Any]

# Requests that were sent together arrive in blocks, about this close to one another.
_GAP_SECONDS = 0.0005


def batches(stream: Any) -> Iterator[list[Message]]:
    """Yield all the requests that have arrived, each time."""
    blocks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        while block := stream.read1(1 << 20):
            blocks.put(block)
        blocks.put(b"")

    threading.Thread(target=read, daemon=True).start()
    arrived = [b""]
    while True:
        try:
            while block := blocks.get(timeout=_GAP_SECONDS if len(arrived) > 1 else None):
                arrived.append(block)
            return
        except queue.Empty:
            lines, _, rest = b"".join(arrived).rpartition(b"\n")
            arrived = [rest]
        if lines:
            yield json.loads(b"[" + lines.replace(b"\n", b",") + b"]")


def play_many(function: Callable[..., Any], policies: Mapping[str, Any] | None, requests: list[Message]) -> str:
    """Give a line for each request."""
    names = [request["profile"] for request in requests]
    shape = len(names), len(names[0])
    if shape[0] == shape[1] > 1:  # a square answer could have a row for each player, unnoticed
        return play_many(function, policies, requests[:1]) + play_many(function, policies, requests[1:])
    if policies is None:
        profiles = _as_array(names, shape)
    else:  # numpy.array would look inside a policy that is a list or an array
        profiles = numpy.fromiter((policies[name] for row in names for name in row), object).reshape(shape)
    seeds = numpy.array([request["seed"] for request in requests], numpy.uint64)
    payoffs, features = _parts(function(profiles, seeds, requests[0]["configuration"]))
    payoffs = numpy.asarray(payoffs, float)
    if payoffs.shape != shape:
        raise TypeError(
            "a vectorized function must return an array with a row for each play and a column for each player, "
            f"here of shape {shape}, not {payoffs.shape}"
        )
    rows = json.dumps(payoffs.tolist())[2:-2].split("], [")
    tails = _features(features, len(rows)) if features else [""] * len(rows)
    return "".join(
        [f'{{"id":{r["id"]},"payoffs":[{row}]{tail}}}\n' for r, row, tail in zip(requests, rows, tails, strict=True)]
    )


def _as_array(profiles: list[list[Any]], shape: tuple[int, int]) -> Any:
    """Names give text, numbers give floats, and records give a field for each of their numbers."""
    kinds = {tuple(each) if isinstance(each, dict) else str if isinstance(each, str) else float for each in profiles[0]}
    if len(kinds) > 1:
        return numpy.fromiter((each for row in profiles for each in row), object).reshape(shape)
    kind = kinds.pop()
    if isinstance(kind, tuple):
        return numpy.array([[tuple(each.values()) for each in row] for row in profiles], [(f, float) for f in kind])
    return numpy.array(profiles, kind)


def _parts(result: Any) -> tuple[Any, Mapping[str, Any]]:
    if isinstance(result, tuple | list) and len(result) == 2 and hasattr(result[1], "keys"):
        return result[0], dict(result[1])
    if isinstance(result, Mapping) and "payoffs" in result:
        return result["payoffs"], dict(result.get("features", {}))
    return result, {}


def _features(features: Mapping[str, Any], plays: int) -> list[str]:
    columns = []
    for name, values in features.items():
        column = numpy.asarray(values, float)
        if column.shape != (plays,):
            raise TypeError(
                f"the outcome {name!r} needs a number for each play, of shape {(plays,)}, not {column.shape}"
            )
        key = json.dumps(str(name))
        columns.append([f"{key}:{number}" for number in json.dumps(column.tolist())[1:-1].split(", ")])
    return [',"features":{' + ",".join(row) + "}" for row in zip(*columns, strict=True)]
