"""A simulator that hands each request to a Dask cluster, where another answers it.

Nashbook starts this for a simulator that is declared with `cluster=`.
"""

import argparse
import asyncio
import json
import os
import sys
import uuid
from typing import Any, TextIO

from nashbook._serve import claim_stdout
from nashbook._task import Files, Program, answer

CONNECT_SECONDS = 10
# Up to this many files are listed with every request.
FEW_FILES = 32


def _parse_arguments() -> tuple[str, Program, Files]:
    parser = argparse.ArgumentParser("python3 -m nashbook.cluster", description=__doc__)
    parser.add_argument("--scheduler", required=True, help="address or scheduler file")
    parser.add_argument("--folder", default=os.getcwd(), help="where the command runs")
    parser.add_argument("--protocol", choices=["pipe", "batch", "egtaonline"], default="pipe")
    parser.add_argument("--timeout", type=float, help="seconds for one reply")
    parser.add_argument("--retries", type=int, default=2)
    parser.add_argument(
        "--file",
        action="append",
        default=[],
        metavar="SHA256:PATH",
        help="a file that must be the same on each worker",
    )
    parser.add_argument("--files-on-input", action="store_true", help="the first line of input lists the files")
    parser.add_argument("command", nargs="+")
    given = parser.parse_args()
    files = {"required": {name: digest for digest, _, name in (entry.partition(":") for entry in given.file)}}
    if given.files_on_input:
        files = json.loads(sys.stdin.buffer.readline())
    program = Program(
        command=tuple(given.command),
        folder=given.folder,
        batch=given.protocol != "pipe",
        private=given.protocol == "egtaonline",
        timeout=given.timeout,
        retries=given.retries,
        bridge=uuid.uuid4().hex,
    )
    return given.scheduler, program, files


async def _connect(scheduler: str) -> Any:
    try:
        import distributed
    except ImportError:
        sys.exit(f"Dask is not installed for {sys.executable}")
    is_file = os.path.isfile(scheduler)
    if not is_file and ":" not in scheduler:
        sys.exit(f"{scheduler} is neither a scheduler file nor an address with a port")
    client: Any = distributed.Client
    where = {"scheduler_file" if is_file else "address": scheduler}
    try:
        return await client(**where, asynchronous=True, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        sys.exit(f"cannot reach the Dask scheduler at {scheduler}: {error}")


async def _relay(client: Any, program: Program, files: Files, line: bytes, replies: TextIO) -> None:
    request = json.loads(line)
    few = sum(map(len, files.values())) <= FEW_FILES
    try:
        # Not pure, or Dask would keep a fault as the answer to this request.
        reply = await client.submit(answer, program, request, files if few else None, pure=False)
        if isinstance(reply, str):
            there = {"workers": [reply], "allow_other_workers": True}
            reply = await client.submit(answer, program, request, files, pure=False, **there)
    except (Exception, asyncio.CancelledError) as error:  # noqa: BLE001 - all are reported
        reply = {"error": f"the Dask cluster failed: {type(error).__name__}: {error}"}
    print(json.dumps({**reply, "id": request["id"]}), file=replies, flush=True)


async def _bridge(scheduler: str, program: Program, files: Files, replies: TextIO) -> None:
    relays: set[asyncio.Task[None]] = set()
    async with await _connect(scheduler) as client:
        while line := await asyncio.to_thread(sys.stdin.buffer.readline):
            relay = asyncio.create_task(_relay(client, program, files, line, replies))
            relays.add(relay)
            relay.add_done_callback(relays.discard)
        await asyncio.gather(*relays)


if __name__ == "__main__":
    asyncio.run(_bridge(*_parse_arguments(), os.fdopen(claim_stdout(), "w")))
