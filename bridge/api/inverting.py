"""Integration, summation, and the calls that judge their answers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from bridge.api.problem import EngineChoice, Expression, Over, Problem, Unknowns, run
from bridge.errors import UnsupportedError
from bridge.inversion import splitting
from bridge.inversion.claims import Verdict, judge
from bridge.inversion.derivation import Derivation, conditions_of, derivation, unwrapped
from bridge.inversion.exactness import written
from bridge.inversion.invert import Answer, invert
from bridge.inversion.workspace import Workspace
from bridge.jet.ring import Element
from bridge.jet.space import Lattice


@dataclass(frozen=True)
class Solved:
    """An answer that has passed both checks. ``remainder`` is ``None`` unless ``f`` was split."""

    answer: Answer
    conditions: tuple[sp.Rel, ...]
    reference: bool
    remainder: sp.Expr | None = None


def inverted(problem: Problem, f: Element, work: Workspace, path: str) -> Solved:
    """``f`` is the problem's expression, as read."""
    given = problem.values[0]
    with problem.referee.if_not_exact(given):
        answer = invert(work, f, path)
    conditions = conditions_of(work)
    return Solved(answer, conditions, problem.referee.inverse(answer.components, given, conditions))


def split_up(problem: Problem, f: Element, work: Workspace, path: str) -> Solved:
    answer, R = splitting.split(work, f, path)
    conditions = conditions_of(work)
    reference = problem.referee.split(answer.components, problem.values[0], R, conditions)
    return Solved(answer, conditions, reference, R)


def _invert(
    f: Expression,
    over: Over,
    engine: EngineChoice,
    path: str,
    unknowns: Unknowns,
    reference: bool | None,
    *,
    one: bool,
) -> tuple[Any, ...]:
    problem = Problem([f], over, unknowns, raw=True, reference=reference)
    if one and len(problem.jet.variables) > 1:
        raise UnsupportedError("antiderivative takes one variable; antidivergence takes several")
    solved = inverted(problem, problem.read(problem.values[0]), problem.workspace(engine), path)
    problem.warn_of_domain(solved.conditions)
    return solved.answer.components


def _continuous(over: Over) -> Over:
    if isinstance(over, Lattice):
        raise UnsupportedError("this call is for derivatives; on a lattice, use antidifference")
    return over


def antiderivative(
    f: Expression,
    x: Over,
    *,
    engine: EngineChoice = None,
    path: str = "auto",
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Any:
    """``F`` with ``D_x F = f``. Raises `NotExactError` if there is none.

    >>> antiderivative("2*u_x*u_xx*cos(u) - u_x^3*sin(u)", "x")
    cos(u(x))*Derivative(u(x), x)**2
    """
    return run(
        timeout, lambda: _invert(f, _continuous(x), engine, path, unknowns, reference, one=True)[0]
    )


def antidifference(
    f: Expression,
    n: Over,
    *,
    engine: EngineChoice = None,
    path: str = "auto",
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Any:
    """``F`` with ``F(n+1) − F(n) = f``. Raises `NotExactError` if there is none.

    >>> antidifference("u(n+1)*u(n+2) - u(n)*u(n+1)", "n")
    u(n)*u(n + 1)
    """
    over = n if isinstance(n, Lattice) else Lattice(n)
    return run(timeout, lambda: _invert(f, over, engine, path, unknowns, reference, one=True)[0])


def antidivergence(
    f: Expression,
    variables: Over,
    *,
    engine: EngineChoice = None,
    path: str = "auto",
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> tuple[Any, ...]:
    """``(F_1, ..., F_p)`` with ``Σ D_i F_i = f``. Raises `NotExactError` if there is none.

    >>> antidivergence("u*v_x + u_x*v + w_y/w", ["x", "y"])
    (u(x, y)*v(x, y), log(w(x, y)))
    """
    return run(
        timeout,
        lambda: _invert(f, _continuous(variables), engine, path, unknowns, reference, one=False),
    )


def split(
    f: Expression,
    over: Over,
    *,
    engine: EngineChoice = None,
    path: str = "auto",
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> tuple[Any, Any]:
    """``(F, R)`` with ``f = total(F) + R``, and ``R = 0`` exactly when ``f`` is exact.

    >>> split("u*u_xx", "x")
    (u(x)*Derivative(u(x), x), -Derivative(u(x), x)**2)
    """

    def work() -> tuple[Any, Any]:
        problem = Problem([f], over, unknowns, raw=True, reference=reference)
        solved = split_up(problem, problem.read(problem.values[0]), problem.workspace(engine), path)
        problem.warn_of_domain(solved.conditions)
        return _shaped(solved.answer.components, over), solved.remainder

    return run(timeout, work)


def _shaped(components: tuple[Any, ...], over: Over) -> Any:
    return components if isinstance(over, list | tuple) else unwrapped(components)


def explain(
    f: Expression,
    over: Over,
    *,
    engine: EngineChoice = None,
    path: str = "auto",
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Derivation:
    """Invert ``f``, and return the steps with the result.

    >>> explain("u^p*u_x", "x").conditions
    (Ne(p, -1),)
    """

    def steps() -> Derivation:
        problem = Problem([f], over, unknowns, reference=reference)
        element, work = problem.read(problem.values[0]), problem.workspace(engine)
        solved = inverted(problem, element, work, path)
        return derivation(
            work, problem.values[0], element, solved.answer, reference=solved.reference
        )

    return run(timeout, steps)


def verify(
    claim: Any,
    f: Expression,
    over: Over,
    *,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Verdict:
    """Judge whether ``total(claim)`` is ``f``. No engine runs.

    >>> verify("u^2", "u*u_x", "x").residual
    u(x)*Derivative(u(x), x)
    """

    def work() -> Verdict:
        return verdict_on(
            Problem([claim, f], over, unknowns, raw=True, reference=reference, forward_only=True)
        )

    return run(timeout, work)


def verdict_on(problem: Problem) -> Verdict:
    claim, f = problem.components(problem.values[0]), problem.values[1]
    verdict = judge(list(map(problem.read, claim)), problem.read(f))
    if verdict:
        problem.warn_of_domain()
    return replace(verdict, reference=problem.referee.claim(claim, f, holds=verdict.holds))


@dataclass(frozen=True)
class CrossCheck:
    """Both engines' answers. They ``agree`` if their ``difference`` is a constant, or a curl."""

    maxima: Any
    sympy: Any
    difference: Any
    agree: bool

    def __bool__(self) -> bool:
        return self.agree


def cross_check(
    f: Expression,
    over: Over,
    *,
    engine: EngineChoice = "maxima",
    path: str = "auto",
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> CrossCheck:
    """Invert ``f`` with Maxima, or with the session ``engine``, and with SymPy.

    >>> cross_check("u_x/u", "x")
    CrossCheck(maxima=log(u(x)), sympy=log(u(x)), difference=0, agree=True)
    """

    def work() -> CrossCheck:
        if engine == "sympy":
            raise UnsupportedError("cross_check runs both engines; engine= only picks the Maxima")
        answers = [
            _invert(f, over, e, path, unknowns, reference, one=False)
            for e in (engine or "maxima", "sympy")
        ]
        return compared(Problem(answers, over, unknowns))

    return run(timeout, work)


def compared(problem: Problem) -> CrossCheck:
    """``problem`` holds Maxima's answer and SymPy's, in a ring that neither came from."""
    first, second = problem.values
    difference = [problem.read(a) - problem.read(b) for a, b in zip(first, second)]
    agree = judge(difference, problem.read(sp.S.Zero)).holds
    shown = tuple(map(written, difference))
    return CrossCheck(unwrapped(first), unwrapped(second), unwrapped(shown), agree)
