"""One measurement in a process of its own, so that it can time out and has its own peak memory."""

from __future__ import annotations

import multiprocessing
import os
import re
import signal
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks import peers
from benchmarks.workloads import workload


@dataclass(frozen=True)
class Result:
    """Medians, or the ``fault`` that took their place."""

    seconds: float = 0
    megabytes: float = 0
    fault: str = ""

    def __str__(self) -> str:
        return self.fault or duration(self.seconds)


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _peak_megabytes(work: Callable[[], peers.Timed]) -> tuple[peers.Timed, float]:
    """Of the whole process, input included, while ``work`` runs. Linux only."""
    Path("/proc/self/clear_refs").write_text("5")
    result = work()
    return result, int(
        re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    ) / 1024


def _serve(pipe: Connection, program: str, kind: str, size: int, repeats: int) -> None:
    os.setsid()
    run = peers.PROGRAMS[program][0]
    try:
        run(workload(kind, 3, -1))
        for seed in range(repeats):
            w = workload(kind, size, seed)
            pipe.send(w.f is not None)  # The input is built, and the clock starts.
            (answer, seconds), megabytes = _peak_megabytes(lambda: run(w))  # noqa: B023
            pipe.send(True)
            right = w.is_inverted_by(answer)
            pipe.send(Result(seconds, megabytes, "" if right else "no full answer"))
    except ModuleNotFoundError:
        pipe.send(Result(fault="missing"))
    except Exception as error:
        pipe.send(Result(fault=f"fails: {type(error).__name__}"))


def measure(program: str, kind: str, size: int, repeats: int, limit: float) -> Result:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, program, kind, size, repeats))
    process.start()
    theirs.close()
    results: list[Result] = []
    try:
        # Two signals come before each result. Only the wait between them is the program's.
        for step in range(3 * repeats):
            if not ours.poll(limit if step % 3 == 1 else 20 * limit):
                return Result(fault=f"over {limit:g} s")
            if isinstance(message := ours.recv(), Result):
                if message.fault:
                    return message
                results.append(message)
                if len(results) >= 3 and sum(r.seconds for r in results) > limit:
                    break
    except EOFError:
        return Result(fault="crashes")
    finally:
        if process.pid and process.is_alive():
            os.killpg(process.pid, signal.SIGKILL)
        process.join()
    return Result(*map(statistics.median, zip(*((r.seconds, r.megabytes) for r in results))))
