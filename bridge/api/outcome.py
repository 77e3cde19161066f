"""One problem solved to the end, whatever happens: the unit of a batch and of the command."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from bridge.api.inverting import CrossCheck, compared, inverted, split_up
from bridge.api.problem import Problem, inferred, run
from bridge.api.task import Task, failure_record
from bridge.engines.maxima.session import shared_session
from bridge.errors import (
    BridgeError,
    BridgeWarning,
    NotExactError,
    UnsupportedError,
    VerificationError,
    as_bridge_error,
)
from bridge.inversion.derivation import Derivation, derivation, unwrapped
from bridge.jet.kernels import Arbitrary
from bridge.jet.leaves import Atom
from bridge.jet.ring import Element
from bridge.jet.space import Jet
from bridge.notation.printers import render
from bridge.notation.tree import Source


@dataclass(frozen=True)
class Outcome:
    """``status`` is ``"ok"``, ``"not-exact"`` or ``"error"``; the last two set ``error``."""

    result: Any = None
    error: BridgeError | None = None
    engine: str | None = None
    path: str | None = None
    check: str | None = None
    conditions: tuple[Any, ...] = ()
    unknowns: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    _jet: Jet | None = field(default=None, repr=False, compare=False)
    _remainder: Any = field(default=None, repr=False)
    _derivation: Derivation | None = field(default=None, repr=False)
    _cross_check: CrossCheck | None = field(default=None, repr=False)
    reference: bool = False

    @property
    def status(self) -> str:
        return "ok" if self.error is None else failure_record(self.error)["status"]

    def to_json(self) -> dict[str, Any]:
        """The object that ``homotopy batch`` writes, with expressions in the text notation."""
        record = {"status": "ok"} if self.error is None else failure_record(self.error)
        record |= {"result": self._text(self.result), "engine": self.engine, "path": self.path}
        record |= {"check": self.check, "reference": self.reference}
        record |= {"conditions": self._text(self.conditions)}
        record |= {"unknowns": list(self.unknowns), "parameters": list(self.parameters)}
        if isinstance(self.error, NotExactError) and self._jet:
            record["euler"] = euler_record(self.error.euler, self._jet)
        if self._remainder is not None:
            record["remainder"] = self._text(self._remainder)
        if self._derivation:
            record["steps"] = str(self._derivation).splitlines()
        if both := self._cross_check:
            answers = {"maxima": self._text(both.maxima), "sympy": self._text(both.sympy)}
            record["cross_check"] = answers | {"agree": both.agree}
        return record

    def _text(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(self._text, value))
        return None if value is None or self._jet is None else render(value, self._jet)


def euler_record(euler: dict[Any, Any], jet: Jet) -> dict[str, str]:
    """Keyed by ``u``, or ``u_t``, in every calculus. Namesakes keep their arguments."""
    texts = [render(u, jet, standalone=False) for u in euler]
    names = [text.split("(")[0] for text in texts]
    names = names if len(set(names)) == len(names) else texts
    return dict(zip(names, (render(e, jet) for e in euler.values())))


def described(problem: Problem) -> Outcome:
    """An outcome with the names in what ``problem`` has read so far."""
    ring = problem.ring
    atoms = (g.expr for g in ring.generators if isinstance(g, Atom) and not ring.varies(g))
    parameters = sorted(e.name for e in atoms if type(e) is sp.Symbol)
    unknowns = dict.fromkeys(u.name for u in problem.jet.unknowns)
    return Outcome(unknowns=tuple(unknowns), parameters=tuple(parameters), _jet=problem.jet)


def solve(task: Task) -> Outcome:
    """Never raises an `Exception`: a fault is the outcome."""
    progress = [Outcome()]
    try:
        return run(task.timeout, lambda: _solve(task, progress))
    except Exception as error:
        return replace(
            progress[-1],
            error=as_bridge_error(error).with_traceback(None),
            reference=isinstance(error, NotExactError) and error.reference,
        )


def solve_quietly(task: Task) -> Outcome:
    """For a worker, whose notices the caller has already given."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BridgeWarning)
        return solve(task)


def _doubt_the_variable(f: Element) -> None:
    """Where nobody named the variable, ``u(k+1) - u(k)`` must not pass for a constant."""
    ring = f.ring
    symbols = sorted(g.expr.name for g in f.below if isinstance(g, Atom) and g.expr.is_Symbol)
    if symbols and not any(map(ring.varies, f.generators)):
        variables = ", ".join(map(str, ring.jet.variables))
        message = (
            f"nothing here depends on {variables}; name the variable, as in --vars {symbols[0]}"
        )
        if any(isinstance(g, Arbitrary) for g in f.below):
            raise UnsupportedError(message)
        warnings.warn(message, BridgeWarning, stacklevel=2)


def _solve(task: Task, progress: list[Outcome]) -> Outcome:
    f, over = Source(task.f) if type(task.f) is str else task.f, task.over
    if over is None:
        over = inferred([f] if isinstance(f, str) else [], task.variables)
    if task.from_file:
        from bridge.notation.reading import refuse_a_title

        refuse_a_title(f)

    def by(name: str | None) -> Outcome:
        problem = Problem([f], over, task.unknowns, raw=not task.steps, reference=task.reference)
        element = problem.read(problem.values[0])
        if isinstance(f, str) and not task.variables and (task.over is None or task.default_over):
            _doubt_the_variable(element)
            problem.refuse_other_shifts()
        engine = shared_session(task.maxima) if task.maxima and name != "sympy" else name
        work = problem.workspace(engine)
        progress.append(replace(described(problem), engine=work.engine.name))
        solved = (split_up if task.split else inverted)(problem, element, work, task.path)
        steps = None
        if task.steps:
            exact = problem.values[0] - (solved.remainder or 0)
            steps = derivation(
                work, exact, problem.read(exact), solved.answer, reference=solved.reference
            )
        return replace(
            progress[-1],
            result=unwrapped(solved.answer.components),
            path=work.path,
            check=solved.answer.check,
            conditions=solved.conditions,
            reference=solved.reference,
            _remainder=solved.remainder,
            _derivation=steps,
        )

    if not task.cross_check:
        return by(task.engine)
    outcomes = by("maxima"), by("sympy")
    answers = [o.result if isinstance(o.result, tuple) else (o.result,) for o in outcomes]
    both = compared(Problem(answers, over, task.unknowns))
    outcome = replace(outcomes[task.engine == "sympy"], _cross_check=both)
    if both.agree:
        return outcome
    return replace(
        outcome, result=None, reference=False, error=VerificationError("Maxima and SymPy disagree")
    )
