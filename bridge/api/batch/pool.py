"""Worker processes that can be replaced one at a time.

``ProcessPoolExecutor`` cannot end a hung worker, loses every pending job when one dies, and
imports the caller's main script again.
"""

from __future__ import annotations

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection, Pipe
from typing import Any, TypeVar

from bridge.api.task import Task
from bridge.errors import BridgeError, MaximaTimeout, as_bridge_error

T = TypeVar("T")

_BOOT = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from bridge.api.batch.pool import serve; serve(int(sys.argv[1]))"
)
# A worker keeps its own time limit. This much later, it is taken to be stuck in compiled code.
_GRACE = 5.0
# For importing SymPy on a machine that is very busy.
_START_SECONDS = 120.0
# A wait of more seconds than this overflows poll, and stands for no limit.
_LONGEST_WAIT = 1e6


class _Worker:
    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(theirs.fileno()), *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for the caller, who then ends the workers.
            )
        self._ready = False

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(self, function: Callable[[Task], T], argument: Task, seconds: float) -> T:
        try:
            if not self._ready:
                self._ready = self._receive(_START_SECONDS)
            self._connection.send((function, argument))
            return self._receive(seconds)
        except (EOFError, OSError):
            self.kill()
            raise BridgeError("the worker process died on this problem") from None

    def _receive(self, seconds: float) -> Any:
        if not self._connection.poll(seconds + _GRACE if seconds < _LONGEST_WAIT else None):
            self.kill()
            raise MaximaTimeout(f"timed out after {seconds:g} s; a larger timeout allows more")
        return self._connection.recv()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        if self._process.stdin:
            self._process.stdin.close()


class Pool:
    """Each job has at most ``seconds``, and a fault costs that job alone."""

    def __init__(self, jobs: int, seconds: float) -> None:
        self._seconds = seconds
        self._threads = ThreadPoolExecutor(jobs)
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        self._workers: list[_Worker] = []
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, function: Callable[[Task], T], argument: Task) -> Future[T]:
        return self._threads.submit(self._run, function, argument)

    def _run(self, function: Callable[[Task], T], argument: Task) -> T:
        with self._lock:
            if self._closed:
                raise BridgeError("the batch was stopped")
            worker = None if self._idle.empty() else self._idle.get()
            if worker is None or not worker.alive:
                self._workers = [*(w for w in self._workers if w.alive), worker := _Worker()]
        try:
            reply = worker.run(function, argument, self._seconds)
        finally:
            self._idle.put(worker)
        if isinstance(reply, BridgeError):
            raise reply
        return reply

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._workers:
                worker.kill()
        self._threads.shutdown(cancel_futures=True)


def serve(descriptor: int) -> None:
    """The worker's loop. It ends when its standard input does, so it cannot outlive the caller."""
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
    import bridge.api.batch.solving  # noqa: F401  Loaded before any problem's clock starts.

    connection = Connection(descriptor)
    try:
        connection.send(obj=True)
        while True:
            try:
                function, argument = connection.recv()
                connection.send(function(argument))
            except (EOFError, OSError):
                raise
            except Exception as error:  # Such as an object that does not survive pickling.
                connection.send(as_bridge_error(error))
    except (EOFError, OSError):
        os._exit(0)
