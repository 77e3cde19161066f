"""One Maxima process, and the framed protocol of maxima_lisp/bridge.lisp.

Nothing here imports SymPy, so that the command can start Maxima while SymPy loads.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import time
import weakref
from typing import Any

from bridge.engines.maxima import transports
from bridge.engines.maxima.find import Installation, lisp_directory
from bridge.engines.maxima.folders import PlainFolders
from bridge.errors import MaximaError

# A reply's expression tree: an integer, a Lisp symbol's name, or a head and its arguments.
Node = list[Any]
Tree = int | str | Node

# An init file of this name does not exist, so the user's maxima-init.mac is not read.
_ARGUMENTS = ["--very-quiet", "--disable-readline", "--init=homotopy-bridge-no-init"]
_UNSAFE = re.compile(r"[^ -\[\]-~]")
# Short, so that a time limit or Ctrl-C is noticed at once.
_POLL_SECONDS = 0.1
# Stray output is kept to this many bytes at each end: the cause of a failure comes first from a
# Lisp, which goes on to a backtrace, and last from a launcher.
_KEPT_OUTPUT = 2000
# Characters from each end of that output which an error quotes: a few lines of a terminal.
_QUOTED = 400
_LOADING_NOTICE = re.compile(r"^;;; Loading .*", re.MULTILINE)

_live: weakref.WeakSet[Process] = weakref.WeakSet()
# A Lisp with no more character codes than this, as GCL, sees UTF-8 byte by byte.
_BYTE_CODES = 256
# Below the least limit that Python can set on the digits of an integer that it reads.
_SAFE_DIGITS = 600


class Process:
    """Starts at once and in the background; the first request waits until it is ready.

    ``stray`` is what came before the last reply, such as the output of a program that Maxima ran.
    """

    def __init__(self, installation: Installation) -> None:
        try:
            source = (lisp_directory() / "bridge.lisp").read_text(encoding="ascii")
            self._folders = PlainFolders(os.environ | installation.environment)
            with contextlib.ExitStack() as undo:
                undo.callback(self._folders.remove)
                command = [installation.executable, *_ARGUMENTS]
                self._transport = transports.start(command, self._folders.environment, source)
                undo.pop_all()
        except (OSError, ImportError) as error:
            raise MaximaError(f"cannot start {installation.executable}: {error}") from None
        self.pid = self._transport.pid
        self.version: str | None = None
        self.stray = ""
        self._executable = installation.executable
        self._bytes_only = False
        self._received = bytearray()
        self._finalizer = weakref.finalize(self, _kill, self._transport, self._folders)
        _live.add(self)

    @property
    def alive(self) -> bool:
        return self._finalizer.alive and self._transport.alive

    def kill(self) -> None:
        self._finalizer()

    def wait_until_ready(self, end: float) -> None:
        if self.version is None:
            self.version, character_limit = self._exchange(b"", b"ready", end)
            self._bytes_only = character_limit <= _BYTE_CODES

    def failure(self, what: str) -> MaximaError:
        """The error that says ``what`` happened, with Maxima's own words."""
        output = _LOADING_NOTICE.sub("", self._received.decode(errors="replace"))
        words = " ".join(output.split())
        if len(words) > 2 * _QUOTED:
            words = f"{words[:_QUOTED]} ... {words[-_QUOTED:]}"
        return MaximaError(f"{what}. Its output: {words}" if words else what)

    def request(self, code: str, *, generic: bool, end: float) -> Node:
        """The reply to ``code``. Raises `TimeoutError` at the monotonic time ``end``."""
        self.wait_until_ready(end)
        if self._bytes_only:
            code = code.encode(errors="replace").decode("latin-1")
        escaped = _UNSAFE.sub(lambda match: f"\\{ord(match[0]):x};", code)
        tag = os.urandom(6).hex()
        line = f"{tag} {'g' if generic else 'e'} {escaped}\n"
        return self._exchange(line.encode(), tag.encode(), end)

    def _exchange(self, line: bytes, tag: bytes, end: float) -> Node:
        opening, closing = b"<<" + tag + b" ", b" " + tag + b">>"
        unsent, started = memoryview(line), False
        received = self._received = bytearray()
        while True:
            wait = min(end - time.monotonic(), _POLL_SECONDS)
            if wait <= 0:
                raise TimeoutError
            searched = max(0, len(received) - len(closing))
            try:
                sent, output = self._transport.exchange(unsent, wait)
            except EOFError:
                raise self._death() from None
            unsent = unsent[sent:]
            received += output
            if not started:
                start = received.find(opening)
                if start < 0:
                    del received[_KEPT_OUTPUT:-_KEPT_OUTPUT]
                    continue
                del received[_KEPT_OUTPUT : max(start - _KEPT_OUTPUT, 0)]
                stray, _, _ = received.partition(opening)
                self.stray = stray.decode(errors="replace").strip("\r\n")
                del received[: len(stray) + len(opening)]
                started, searched = True, 0
            if (stop := received.find(closing, searched)) >= 0:
                self._received = bytearray()
                return self._decode(bytes(received[:stop]))

    def _decode(self, reply: bytes) -> Node:
        if self._bytes_only:
            reply = re.sub(rb"\\u00([89A-F][0-9A-F])", lambda m: bytes([int(m[1], 16)]), reply)
        try:
            return json.loads(reply.decode(errors="replace"), parse_int=_integer)
        except ValueError:
            raise MaximaError("Maxima sent a reply that cannot be read") from None

    def _death(self) -> MaximaError:
        if self.version is None:
            return self.failure(f"{self._executable} ended before it answered as Maxima")
        return self.failure("Maxima died during the call; the next call starts a new one")


def _integer(digits: str) -> int:
    if len(digits) < _SAFE_DIGITS:
        return int(digits)
    from flint import fmpz  # Python refuses to read very long integers.

    return int(fmpz(digits))


def _kill(transport: transports.Transport, folders: PlainFolders) -> None:
    transport.kill()
    folders.remove()


def _disown_after_fork() -> None:
    for process in list(_live):
        if process._finalizer.detach():
            process._folders.disown()
            process._transport.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_after_fork)
