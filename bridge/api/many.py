"""Many problems side by side."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bridge import deadline
from bridge.api.pool import Pool
from bridge.api.task import Task
from bridge.engines.choose import session_for
from bridge.engines.maxima.session import Maxima
from bridge.errors import BridgeError, UnsupportedError, as_bridge_error
from bridge.progress import progress

if TYPE_CHECKING:
    from bridge.api.outcome import Outcome


def solve_many(
    problems: Iterable[Any],
    jobs: int | None = None,
    executor: Executor | None = None,
    *,
    over: Any = None,
    engine: str | Maxima | None = None,
    path: str = "auto",
    timeout: float | None = None,
    unknowns: Any = None,
    reference: bool | None = None,
) -> Iterator[Outcome]:
    """An `Outcome` for each problem, in input order, each as soon as it is ready.

    A problem is a pair ``(f, over)``, a dict with ``f`` and ``variables``, or ``f`` alone. They
    run in ``jobs`` worker processes with one Maxima each, or on ``executor``. ``timeout`` is for
    each problem.

    >>> [outcome.status for outcome in solve_many([("u*u_x", "x"), "u*u_xx", "u +"], jobs=1)]
    ['ok', 'not-exact', 'error']
    """
    from bridge.api.outcome import Outcome, solve_quietly

    if isinstance(problems, str) or not isinstance(problems, Iterable):
        raise UnsupportedError("problems must be a list, or another iterable, of problems")
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise UnsupportedError(f"jobs must be a whole number from 1 up, not {jobs!r}")
    options = Task(
        over=over,
        unknowns=unknowns,
        path=path,
        timeout=deadline.seconds_allowed(timeout),
        reference=reference,
    )
    if isinstance(engine, Maxima):
        options = replace(options, maxima=engine.executable)
    else:
        if executor is None or engine not in (None, "maxima"):  # A cluster has its own Maximas.
            session_for(engine)
        options = replace(options, engine=engine)
    tasks = [task_for(problem, options) for problem in problems]

    def outcomes() -> Iterator[Outcome]:
        with closing(in_order(solve_quietly, tasks, options, jobs, executor)) as results:
            for result in results:
                yield Outcome(error=result) if isinstance(result, BridgeError) else result

    return outcomes()


def task_for(problem: Any, options: Task) -> Task | BridgeError:
    if isinstance(problem, tuple | list):
        if len(problem) != 2:
            return UnsupportedError("a problem is a pair (f, over), a dict, or an expression")
        return replace(options, f=problem[0], over=problem[1])
    if not isinstance(problem, Mapping):
        return replace(options, f=problem)
    if problem.get("f") is None:
        return UnsupportedError('the problem has no "f"')
    task = replace(options, f=problem["f"], unknowns=problem.get("unknowns", options.unknowns))
    variables = next((problem[k] for k in ("variables", "variable", "vars") if k in problem), None)
    if variables is None:
        return replace(task, over=problem.get("over", options.over))
    names = variables.replace(",", " ").split() if isinstance(variables, str) else variables
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        return replace(task, over=None, variables=tuple(names))
    return replace(task, over=variables)


def in_order(
    function: Callable[[Task], Any],
    tasks: Sequence[Task | BridgeError],
    options: Task,
    jobs: int | None,
    executor: Executor | None = None,
) -> Generator[Any, None, None]:
    """``function(task)`` for each task, or the error that took its place."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    runner = executor or Pool(jobs or cores or 1, deadline.seconds_allowed(options.timeout))
    pending: list[Any] = []
    try:
        for task in tasks:
            try:
                pending.append(
                    task if isinstance(task, BridgeError) else runner.submit(function, task)
                )
            except Exception as error:
                pending.append(as_bridge_error(error))
        for i in progress(range(len(pending)), "problems"):
            try:
                result = pending[i] if isinstance(pending[i], BridgeError) else pending[i].result()
            except Exception as error:
                result = as_bridge_error(error)
            pending[i] = None
            yield result
    finally:
        for future in pending:
            if future is not None and not isinstance(future, BridgeError):
                future.cancel()
        if isinstance(runner, Pool):
            runner.close()
