"""What a Dask worker does with one request."""

import json
import tempfile
from pathlib import Path

from nashbook._child import MAX_REPLY, Fault, Unanswered
from nashbook._pool import pool_of
from nashbook._program import Message, Program, cancellation, decode, launch


def answer(program: Program, request: Message) -> Message:
    """Return the program's reply, or an error reply that names the fault."""
    ask = _ask_batch if program.batch else pool_of(program).ask
    attempts = 0
    while True:
        attempts += 1
        try:
            return ask(program, request)
        except Unanswered as failure:
            if attempts > program.retries:
                plural = "s" if attempts > 1 else ""
                return {"error": f"after {attempts} attempt{plural}, {failure}"}
        except Fault as fault:
            return {"error": str(fault)}


def _ask_batch(program: Program, request: Message) -> Message:
    assignment = {
        role: [name for name, count in counts.items() for _ in range(count)]
        for role, counts in request["assignment"].items()
    }
    with tempfile.TemporaryDirectory(prefix="nashbook-batch-") as folder:
        specification = json.dumps({**request, "assignment": assignment})
        Path(folder, "simulation_spec.json").write_text(specification)
        child = launch(program, folder, "1")
        try:
            child.finish(program.timeout, cancellation())
        finally:
            child.stop()
        found = list(Path(folder).glob("*observation*.json"))
        if len(found) != 1:
            cause = f"it was asked for one observation and wrote {len(found)}"
            raise Fault(child.explain(cause))
        with found[0].open("rb") as file:
            return decode(file.read(MAX_REPLY), child)
