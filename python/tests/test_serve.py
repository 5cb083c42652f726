import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "src"


def serve(body, *profiles):
    program = (
        f"import os, nashbook\nprint('loading')\ndef play(profile, seed, configuration): {body}\nnashbook.serve(play)"
    )
    requests = [
        {"id": i, "seed": 7, "profile": profile, "configuration": {"fee": 0.5}} for i, profile in enumerate(profiles)
    ]
    environment = {**os.environ, "PYTHONPATH": str(SOURCE), "PYTHONUNBUFFERED": ""}
    with subprocess.Popen(
        [sys.executable, "-c", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        text=True,
    ) as process:
        replies = []
        for request in requests:  # one at a time, so each reply must be flushed
            print(json.dumps(request), file=process.stdin, flush=True)
            replies.append(json.loads(process.stdout.readline()))
        rest, errors = process.communicate()
    assert (rest, process.returncode) == ("", 0)
    return replies, errors


def test_a_function_becomes_a_simulator():
    body = "return (len(name) * seed + configuration['fee'] for name in profile)"
    replies, _ = serve(body, ["a", "éé"], ["ccc"])
    assert replies == [{"id": 0, "payoffs": [7.5, 14.5]}, {"id": 1, "payoffs": [21.5]}]


def test_prints_go_to_standard_error():
    replies, errors = serve("print('a'); os.write(1, b'native'); return [True]", ["x"])
    assert replies == [{"id": 0, "payoffs": [1]}]
    assert errors.split() == ["loading", "a", "native"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return [1 / 0]", "ZeroDivisionError"),
        ("pass", "list of payoffs, one a player, not None"),
        ("return {0: 1}", "list of payoffs"),
    ],
)
def test_an_exception_becomes_an_error_reply(body, cause):
    replies, errors = serve(body, ["x"])
    assert cause in replies[0]["error"]
    assert "Traceback" in errors


@pytest.mark.parametrize("form", ["[1, 2], {}", "{{'payoffs': (1, 2), 'features': {}}}"])
def test_a_function_may_return_features(form):
    replies, _ = serve("return " + form.format("{'price': 3, 'sold': True, 'kind': '7', 'bids': {1}}"), ["x", "y"])
    assert replies == [{"id": 0, "payoffs": [1, 2], "features": {"price": 3, "sold": 1, "kind": None, "bids": None}}]
