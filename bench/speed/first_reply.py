"""Prints the best time from starting a kernel to its reply to kernel_info.

The arguments are the kernel's command, less its connection file.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import zmq
from jupyter_client.connect import write_connection_file
from jupyter_client.session import Session


def first_reply(command: list[str], folder: Path) -> float:
    session = Session()
    path, connection = write_connection_file(str(folder / "kernel.json"), ip="127.0.0.1", key=session.key)
    with zmq.Context() as context, context.socket(zmq.DEALER) as shell:
        # The default, a tenth of a second between attempts, would hide the answer.
        shell.reconnect_ivl, shell.linger = 1, 0
        shell.connect(f"tcp://127.0.0.1:{connection['shell_port']}")
        session.send(shell, "kernel_info_request")
        start = time.perf_counter()
        with subprocess.Popen([*command, path], stdout=subprocess.DEVNULL) as kernel:
            answered = shell.poll(60_000)
            seconds = time.perf_counter() - start
            kernel.kill()
        if not answered:
            sys.exit(f"{command[0]} did not reply")
        return seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(min(first_reply(sys.argv[1:], Path(folder)) for _ in range(5)))
