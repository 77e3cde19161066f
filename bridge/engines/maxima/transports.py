"""The two ways to run Maxima: on a pseudo-terminal, or on pipes where there is none.

pexpect is imported only to start one, since on Unix it cannot be imported without termios.
"""

from __future__ import annotations

import contextlib
import os
import selectors
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Mapping
from typing import Any, Protocol

from bridge.errors import UnsupportedError

_CHUNK = 1 << 16
# select takes no descriptor from this one up.
_SELECT_LIMIT = 1024
# PopenSpawn cannot wait for output. The pauses between looks grow from the first to the second.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.0001, 0.01


class Transport(Protocol):
    """A running program. To start one raises `OSError` or `ImportError` if it cannot be done."""

    pid: int

    @property
    def alive(self) -> bool: ...

    def exchange(self, unsent: memoryview, wait: float) -> tuple[int, bytes]:
        """Send some of ``unsent``, and take what output there is within ``wait`` seconds.

        Returns the number of bytes sent, and the output. Raises `EOFError` at the program's end.
        """

    def kill(self) -> None: ...

    def disown(self) -> None:
        """In a forked child: let go of the parent's program, or it would outlive the parent."""


def start(command: list[str], environment: Mapping[str, str], lisp: str) -> Transport:
    """Start Maxima, and have it load the text ``lisp`` and serve."""
    default = "pipe" if sys.platform == "win32" else "terminal"
    name = os.environ.get("HOMOTOPY_TRANSPORT") or default
    if name not in ("terminal", "pipe"):
        raise UnsupportedError(f"HOMOTOPY_TRANSPORT is 'terminal' or 'pipe', not {name!r}")
    import pexpect

    try:
        with warnings.catch_warnings():
            # The child does nothing but exec, so forking beside other threads is safe.
            warnings.simplefilter("ignore", DeprecationWarning)
            return (Pipe if name == "pipe" else Terminal)(command, environment, lisp)
    except pexpect.ExceptionPexpect as error:
        raise OSError(str(error)) from None


class Terminal:
    """Maxima leads a session on a terminal that only this process holds.

    When Python dies, by any signal, the kernel hangs that terminal up, and Maxima ends even in
    mid-computation. Standard input has one line, which starts the Lisp side, and then ends. So
    a debugger, a prompt or a program that is not Maxima exits and does not wait.
    """

    # The variable holds the text of bridge.lisp, since there are paths that a Lisp cannot open.
    _BOOT = (
        b':lisp (with-input-from-string (in (maxima-getenv "HOMOTOPY_BRIDGE_LISP"))'
        b" (do ((form (read in) (read in nil in)))"
        b' ((eq form in) (bridge-serve (open "/dev/tty"))) (eval form)))\n'
    )

    def __init__(self, command: list[str], environment: Mapping[str, str], lisp: str) -> None:
        import termios
        import tty

        import pexpect

        self._child: Any = pexpect.spawn(
            command[0],
            command[1:],
            env={**environment, "HOMOTOPY_BRIDGE_LISP": lisp},
            echo=False,
            preexec_fn=self._prepare_child,
        )
        self.pid = int(self._child.pid or 0)
        self._descriptor: int = self._child.child_fd
        os.set_inheritable(self._descriptor, False)  # noqa: FBT003
        os.set_blocking(self._descriptor, False)
        # If Maxima is dead already, the first read reports that, with its last words.
        with contextlib.suppress(OSError, termios.error):
            tty.setraw(self._descriptor)

    @classmethod
    def _prepare_child(cls) -> None:
        reader, writer = os.pipe()
        os.write(writer, cls._BOOT)
        os.close(writer)
        os.dup2(reader, 0)
        # Undo what ``nohup`` or a signal mask would pass on to Maxima.
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGHUP])

    @property
    def alive(self) -> bool:
        return self._child.isalive()

    def exchange(self, unsent: memoryview, wait: float) -> tuple[int, bytes]:
        # On macOS, poll does not work on devices, and its manual advises select.
        low = self._descriptor < _SELECT_LIMIT
        with selectors.SelectSelector() if low else selectors.DefaultSelector() as selector:
            writing = selectors.EVENT_WRITE if unsent else 0
            selector.register(self._descriptor, selectors.EVENT_READ | writing)
            selector.select(wait)
        # Never block: Maxima may be printing, and not reading until someone takes its output.
        sent = 0
        try:
            with contextlib.suppress(BlockingIOError):
                sent = os.write(self._descriptor, unsent[:_CHUNK]) if unsent else 0
            if output := os.read(self._descriptor, _CHUNK):
                return sent, output
        except BlockingIOError:
            return sent, b""
        except OSError:  # Linux reports a terminal's end so, and BSD as an empty read.
            pass
        raise EOFError

    def kill(self) -> None:
        import pexpect

        with contextlib.suppress(OSError, pexpect.ExceptionPexpect):
            if not self._child.terminated:
                os.killpg(self.pid, signal.SIGKILL)
                self._child.wait()
        self._child.ptyproc.delayafterclose = 0
        with contextlib.suppress(OSError, pexpect.ExceptionPexpect):
            self._child.close()

    def disown(self) -> None:
        terminal = self._child.ptyproc
        terminal.closed = terminal.terminated = True
        with contextlib.suppress(OSError):
            terminal.fileobj.close()


class Pipe:
    """Maxima on pipes, as Windows needs. If Python is killed, it ends when it next reads."""

    # The Lisp side goes down the pipe, since Windows allows only short environment variables.
    _BOOT = (
        ":lisp (do ((form (read) (read)))"
        " ((eq form :serve) (bridge-serve *standard-input*)) (eval form))\n{}\n:serve\n"
    )

    def __init__(self, command: list[str], environment: Mapping[str, str], lisp: str) -> None:
        from pexpect.popen_spawn import PopenSpawn

        # In a group of its own, so that Ctrl-C is for Python. On Windows pexpect sees to that.
        apart = getattr(os, "setsid", None)
        self._child: Any = PopenSpawn(command, env=dict(environment), preexec_fn=apart)
        self.pid: int = self._child.proc.pid
        # A pipe on Windows holds little, so the write may wait until Maxima reads.
        threading.Thread(
            target=self._send, args=[self._BOOT.format(lisp).encode()], daemon=True
        ).start()

    @property
    def alive(self) -> bool:
        return self._child.proc.poll() is None

    def _send(self, data: bytes | memoryview) -> int:
        sent = 0
        # If Maxima is dead, the next read reports that, with its last words.
        with contextlib.suppress(OSError, ValueError):
            while sent < len(data):
                sent += self._child.send(bytes(data[sent : sent + _CHUNK]))
        return len(data)

    def exchange(self, unsent: memoryview, wait: float) -> tuple[int, bytes]:
        import pexpect

        # This cannot block for long: Maxima is reading, and pexpect's thread takes its output.
        sent = self._send(unsent)
        end, pause = time.monotonic() + wait, _SHORTEST_PAUSE
        try:
            while not (output := self._child.read_nonblocking(_CHUNK, wait)):
                if time.monotonic() >= end:
                    break
                time.sleep(pause)
                pause = min(1.5 * pause, _LONGEST_PAUSE)
        except pexpect.EOF:
            raise EOFError from None
        return sent, output

    def kill(self) -> None:
        process = self._child.proc
        with contextlib.suppress(OSError):
            if self.alive and sys.platform == "win32":
                # maxima.bat is only the Lisp's parent.
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self.pid)], capture_output=True)
            elif self.alive:
                os.killpg(self.pid, signal.SIGKILL)
        process.kill()
        process.wait()
        process.stdin.close()
        self._child._read_thread.join(1)
        if not self._child._read_thread.is_alive():
            process.stdout.close()

    def disown(self) -> None:
        self._child.proc.returncode = 0
        self._child.proc.stdin.close()
