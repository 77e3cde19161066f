"""Time limits that hold in any thread, and that also stop SymPy.

A signal would reach the main thread alone, and would take the caller's handler away. So a
watcher thread raises an exception inside the working thread instead.
"""

from __future__ import annotations

import _thread
import ctypes
import math
import threading
import time
from collections.abc import Callable
from numbers import Real
from typing import TypeVar

from bridge import limits
from bridge.errors import LimitError, MaximaTimeout, UnsupportedError

T = TypeVar("T")

# Code that waits on a process watches the clock itself. The delay lets it clean up first.
_GRACE = 0.1
# The exception is raised again at this interval, in case a library swallows it.
_REPEAT = 0.5
_current = threading.local()


class _Expired(BaseException):
    """Not an ``Exception``, so that no library's ``except Exception`` swallows it."""


def _interrupt(thread: int) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(_Expired))


def _absorb_interrupt() -> None:
    """Take delivery of any that is pending. Cancelling one hangs Python 3.11 under a profiler."""
    try:
        _interrupt(threading.get_ident())
        for _ in range(1000):
            time.sleep(0)
    except _Expired:
        pass


class _Limit:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.end = time.monotonic() + seconds
        self._thread = threading.get_ident()
        self._running = threading.Lock()
        self._running.acquire()
        self._guard = threading.Lock()
        self._stopped = self._fired = False

    def watch(self) -> None:
        wait = min(self.seconds + _GRACE, threading.TIMEOUT_MAX)
        while not self._running.acquire(timeout=wait):
            with self._guard:
                if self._stopped:
                    return
                self._fired = True
                _interrupt(self._thread)
            wait = _REPEAT

    def stop(self) -> None:
        with self._guard:
            if not self._stopped:
                self._stopped = True
                self._running.release()
            if self._fired:
                _absorb_interrupt()

    def error(self) -> MaximaTimeout:
        return MaximaTimeout(f"timed out after {self.seconds:g} s; a larger timeout allows more")


def seconds_allowed(timeout: float | None) -> float:
    """The caller's ``timeout``, checked, or the default."""
    if timeout is None:
        return limits.SECONDS
    if not isinstance(timeout, Real) or not float(timeout) > 0:
        raise UnsupportedError(f"timeout must be a positive number of seconds, not {timeout!r}")
    return float(timeout)


def remaining() -> float:
    """Seconds until this thread's limit."""
    limit = getattr(_current, "limit", None)
    return limit.end - time.monotonic() if limit else math.inf


def check() -> None:
    """Raise `MaximaTimeout` if this thread's limit has passed."""
    if remaining() <= 0:
        raise _current.limit.error()


def within(timeout: float | None, work: Callable[[], T]) -> T:
    """Run ``work`` under a time limit. An enclosing limit still holds."""
    seconds = seconds_allowed(timeout)
    try:
        return work() if seconds >= remaining() else _watched(_Limit(seconds), work)
    except RecursionError:
        raise LimitError("the expression is nested too deeply") from None
    except MemoryError:
        raise LimitError("the computation ran out of memory") from None


def _watched(limit: _Limit, work: Callable[[], T]) -> T:
    outer = getattr(_current, "limit", None)
    try:
        try:
            _current.limit = limit
            _thread.start_new_thread(limit.watch, ())  # Thread.start would wait for it to run.
            return work()
        finally:
            limit.stop()
            _current.limit = outer
    except _Expired:
        # Again, because the exception may have landed inside the ``finally`` above.
        limit.stop()
        _current.limit = outer
        raise limit.error() from None
