"""Pipe simulators on a Dask worker."""

import functools
import threading
import time

from nashbook._child import SURPLUS, Child, Fault, Unanswered
from nashbook._program import Message, Program, cancellation, decode, launch


class Pool:
    """The long-lived processes of one program on this worker.

    No bridge says goodbye when it is killed, so a process ends once it has been
    idle for ten times as long as it took to give its first reply, within bounds.
    """

    SHORTEST_IDLE, LONGEST_IDLE = 2.0, 60.0
    FIRST_PATIENCE = 2.0

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.idle: dict[Child, threading.Timer] = {}
        self.lifetime = self.SHORTEST_IDLE
        # How long to wait before probing for a missing flush; None once settled.
        self.patience: float | None = self.FIRST_PATIENCE
        self.strikes = 0

    def ask(self, program: Program, request: Message) -> Message:
        used = self.take()
        child = used or launch(program)
        start = time.monotonic()
        try:
            reply = self.exchange(child, program, request)
        except Fault as fault:
            child.stop()
            if isinstance(fault, Unanswered) and self.excuses(child, bool(used)):
                return self.ask(program, request)
            raise
        if not used:
            first = 10 * (time.monotonic() - start)
            self.lifetime = min(max(first, self.SHORTEST_IDLE), self.LONGEST_IDLE)
        self.keep(child)
        return reply

    def exchange(self, child: Child, program: Program, request: Message) -> Message:
        start, patience = time.monotonic(), self.patience
        line = child.ask(request, program.timeout, patience, cancellation())
        if patience is not None:
            self.check_flush(child, patience, time.monotonic() - start)
        reply = decode(line, child)
        if reply.get("id", request["id"]) != request["id"]:
            raise Fault(SURPLUS)
        return reply

    def excuses(self, child: Child, has_replied: bool) -> bool:
        """A program may leave after any reply, or at the end of its input."""
        if child.input_closed and not child.timed_out:
            self.patience = None
            return True
        return has_replied and child.succeeded()

    def check_flush(self, child: Child, patience: float, took: float) -> None:
        """Convict a program that twice replies just after its input is closed."""
        if not child.input_closed:
            self.patience = None
        elif self.patience == patience:
            self.patience = 3 * took
            self.strikes = self.strikes + 1 if took < patience * 9 / 8 else 0
            if self.strikes > 1:
                raise Fault(
                    "it replies only once its input is closed, so a flush is missing; "
                    "end each reply with a newline and flush standard output"
                )

    def take(self) -> Child | None:
        with self.lock:
            if not self.idle:
                return None
            child, timer = self.idle.popitem()
        timer.cancel()
        return child

    def keep(self, child: Child) -> None:
        if child.input_closed:
            child.stop()
            return
        timer = threading.Timer(self.lifetime, self.expire, [child])
        timer.daemon = True
        with self.lock:
            self.idle[child] = timer
        timer.start()

    def expire(self, child: Child) -> None:
        with self.lock:
            expired = self.idle.pop(child, None)
        if expired:
            child.stop()


@functools.lru_cache(maxsize=64)
def pool_of(_program: Program) -> Pool:
    return Pool()
