"""The long-lived session: one caller at a time, and a new process after any fault."""

from __future__ import annotations

import os
import threading
import time
import warnings
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeVar

from bridge import deadline, limits
from bridge.engines.maxima.find import Installation, find_maxima
from bridge.engines.maxima.process import Node, Process, Tree
from bridge.errors import (
    BridgeWarning,
    MaximaError,
    MaximaQuestion,
    MaximaTimeout,
)

T = TypeVar("T")

# A start takes under a second; this leaves room for a cold network disk or a loaded machine.
_START_SECONDS = 60.0
# The characters of Maxima's words that an error quotes, from their end.
_QUOTED = 1000
_sessions: weakref.WeakSet[Session] = weakref.WeakSet()
_shared: dict[tuple[str | None, ...], Session] = {}


class Session:
    """One Maxima at a time, started on first use. The public `Maxima` adds translation."""

    def __init__(
        self, executable: str | os.PathLike[str] | None = None, timeout: float | None = None
    ) -> None:
        self.timeout = deadline.seconds_allowed(timeout)
        self._installation: Installation = find_maxima(executable)
        self._process: Process | None = None
        self._lock = threading.RLock()
        self._unanswered = self._has_definitions = self._closed = False
        _sessions.add(self)

    @property
    def executable(self) -> str:
        """The program that this session runs."""
        return self._installation.executable

    @property
    def pid(self) -> int | None:
        """The id of the Maxima process, or ``None`` once the session is closed."""
        process = self._process
        if process and self._unanswered:
            return process.pid
        return None if self._closed else self._use(lambda ready, _: ready.pid, None)

    @property
    def version(self) -> str:
        """Maxima's version, such as ``"5.46.0"``."""
        return self._use(lambda ready, _: str(ready.version), None)

    def close(self) -> None:
        """End the process, once any call in progress has finished."""
        with self._lock:
            self._closed = True
            self._stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Maxima(executable={self.executable!r}, timeout={self.timeout:g})"

    def _start(self) -> Process:
        """The current process, or a new one that may still be starting."""
        if self._closed:
            raise MaximaError("this Maxima session is closed")
        if self._process and (self._unanswered or not self._process.alive):
            lost = self._has_definitions
            self._stop()
            if lost:
                message = "Maxima was restarted, and has lost the definitions made in it"
                warnings.warn(message, BridgeWarning, stacklevel=2)
        if self._process is None:
            self._process = Process(self._installation)
        return self._process

    def _stop(self) -> None:
        process, self._process = self._process, None
        self._unanswered = self._has_definitions = False
        if process:
            process.kill()

    def _use(self, work: Callable[[Process, float], T], timeout: float | None) -> T:
        """Run ``work(process, end)`` alone. Queueing and start-up do not use up ``timeout``."""
        seconds = deadline.seconds_allowed(timeout) if timeout is not None else self.timeout
        while not self._lock.acquire(timeout=0.1):
            deadline.check()
        try:
            deadline.check()
            process = self._start()
            self._unanswered = True
            try:
                process.wait_until_ready(_end_after(_START_SECONDS))
                result = work(process, _end_after(seconds))
            except BaseException as error:
                # A process that owes a reply is of no use to the next caller.
                self._stop()
                if not isinstance(error, TimeoutError):
                    raise
                deadline.check()
                if process.version is None:
                    # Not a MaximaTimeout, which tells an engine to try another method.
                    what = f"{self.executable} did not start as Maxima in {_START_SECONDS:g} s"
                    raise process.failure(what) from None
                raise MaximaTimeout(f"Maxima timed out after {seconds:g} s") from None
            self._unanswered = False
            return result
        finally:
            self._lock.release()

    def _ask(self, code: str, *, generic: bool = False, timeout: float | None = None) -> Reply:
        """Run ``code``. With ``generic``, Maxima's questions get the generic answer."""
        limits.require("the length of the Maxima code", len(code), limits.CHARACTERS)

        def ask(process: Process, end: float) -> Reply:
            status, value, output, *depends = process.request(code, generic=generic, end=end)
            stray = process.stray and process.stray + "\n"
            return Reply(status, value, output + stray, *depends)

        return self._use(ask, timeout)

    def _request(self, code: str, *, timeout: float | None = None) -> Any:
        """The tree of the value of an engine's ``code``."""
        return self._ask(code, generic=True, timeout=timeout).tree()


@dataclass(frozen=True)
class Reply:
    """What maxima_lisp/bridge.lisp sends back. Without success, ``value`` is Maxima's words."""

    status: Literal["ok", "error", "question"]
    value: Any
    output: str
    dependencies: Node = field(default_factory=list)

    def tree(self) -> Tree:
        """The value. Raises `MaximaError` if there is none."""
        if self.status == "ok":
            return self.value
        text = self.value.strip()[-_QUOTED:]
        if self.status == "question":
            advice = "answer it with assume(...), or in call with the symbols' assumptions"
            raise MaximaQuestion(f'Maxima asks "{text}"; {advice}', text)
        raise MaximaError(f"Maxima reports: {text or 'an error without a message'}")


def _end_after(seconds: float) -> float:
    return time.monotonic() + min(seconds, deadline.remaining())


def shared_session(executable: str | None = None) -> Session:
    """The session of calls that bring none. It follows changes to the environment."""
    key = (executable, os.environ.get("HOMOTOPY_MAXIMA"), os.environ.get("PATH"))
    return _shared.get(key) or _shared.setdefault(key, Session(executable))


def _reset_after_fork() -> None:
    for session in list(_sessions):
        session._lock = threading.RLock()
        session._process = None
        session._unanswered = session._has_definitions = False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_after_fork)
