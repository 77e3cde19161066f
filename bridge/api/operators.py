"""The operators of the paper."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from bridge import limits
from bridge.api.problem import EngineChoice, Expression, Over, Problem, Unknowns, run, whole
from bridge.calculus import operators
from bridge.errors import UnsupportedError, VerificationError
from bridge.inversion import invert
from bridge.inversion.derivation import integrands_of, unwrapped
from bridge.inversion.exactness import by_unknown, written
from bridge.inversion.ray import along_ray
from bridge.inversion.tidy import tidy
from bridge.inversion.workspace import Workspace
from bridge.jet.absolute import with_signs
from bridge.jet.fractions import cancel
from bridge.jet.general import GeneralJet
from bridge.jet.ring import Element
from bridge.jet.space import Lattice


def parse(text: str, over: Over = "x", *, unknowns: Unknowns = None) -> Any:
    """Text in the notation as a SymPy expression, an ``Eq`` or a tuple. Nothing is evaluated.

    >>> parse("2u u_x + a e^v", "x")
    a*exp(v(x)) + 2*u(x)*Derivative(u(x), x)
    """
    if not isinstance(text, str):
        raise UnsupportedError(f"parse takes text, not {type(text).__name__}")
    return run(None, lambda: Problem([text], over, unknowns).values[0])


def total(
    F: Any,
    over: Over,
    *,
    unknowns: Unknowns = None,
    timeout: float | None = None,
    reference: bool | None = None,
) -> Any:
    """``D_x F``, ``ΔF = F(n+1) − F(n)``, or ``Div F`` for one component to each variable.

    >>> total("u_x^2*cos(u)", "x")
    -sin(u(x))*Derivative(u(x), x)**3 + 2*cos(u(x))*Derivative(u(x), x)*Derivative(u(x), (x, 2))
    """

    def work() -> Any:
        problem = Problem([F], over, unknowns, reference=reference, forward_only=True)
        components = problem.components(problem.values[0])
        elements = list(map(problem.read, components))
        value = operators.calculus_of(problem.ring).total(elements)
        own = None
        if _in_own_form(components, elements):
            own = operators.calculus_of(GeneralJet(problem.jet)).total(components)
        f = (
            own
            if own is not None and _reads_as(own, value)
            else problem.ring.write(with_signs(value))
        )
        problem.warn_of_domain()
        problem.referee.claim(components, f, holds=True)
        return f

    return run(timeout, work)


def _in_own_form(values: Sequence[Any], elements: Sequence[Element]) -> bool:
    """Whether to leave ``values`` to SymPy: they are short, and the ring would expand them."""
    terms = [term for value in values for term in sp.Add.make_args(value)]
    if len(terms) > 100 or any(value.has(sp.Abs, sp.sign) for value in values):
        return False
    return sum(map(len, elements)) > len(terms) or any(
        g.operands for e in elements for g in e.generators
    )


def _reads_as(e: sp.Expr, value: Element) -> bool:
    """SymPy's calculus errs on some forms, such as an unevaluated ``log(x, 10)``."""
    try:
        return value.ring.is_zero(value.ring.read(e) - value)
    except (UnsupportedError, VerificationError, ZeroDivisionError):
        return False


def shift(f: Expression, n: Over, k: int = 1) -> Any:
    """``D^k f``, which replaces ``n`` by ``n + k``.

    >>> shift("n*u(n)", "n", -1)
    (n - 1)*u(n - 1)
    """

    def work() -> Any:
        steps = whole(k, "k")
        limits.require("a shift", abs(steps), limits.SHIFT)
        problem = Problem([f], n if isinstance(n, Lattice) else Lattice(n), forward_only=True)
        problem.read(problem.values[0])
        return GeneralJet(problem.jet).shift(problem.values[0], steps)

    return run(None, work)


def euler(
    f: Expression,
    over: Over,
    order: int | Sequence[int] = 0,
    *,
    unknowns: Unknowns = None,
    timeout: float | None = None,
    reference: bool | None = None,
) -> dict[Any, Any]:
    """``L^(i) f = Σ_k binomial(k, i) (−D_x)^(k−i) ∂f/∂u_k`` for each unknown, zeros included.

    On a lattice, ``L^(i) f = Σ_k binomial(k, i) D^(−k) ∂f/∂u_(n+k)``. In several variables, a
    higher ``order`` has one number to each variable.

    >>> euler("u_x^2/2 - u^3", "x")
    {u(x): -3*u(x)**2 - Derivative(u(x), (x, 2))}
    """
    return run(
        timeout,
        lambda: euler_of(Problem([f], over, unknowns, raw=True, reference=reference), order)[0],
    )


def euler_of(problem: Problem, order: int | Sequence[int]) -> tuple[dict[Any, Any], bool]:
    """The Euler expressions, and whether the reference check confirmed them."""
    f, calculus = problem.read(problem.values[0]), operators.calculus_of(problem.ring)
    problem.refuse_other_shifts()
    problem.warn_of_domain()
    index = tuple(whole(k, "order") for k in (order if isinstance(order, Sequence) else [order]))
    if not any(index):
        found = by_unknown(f, operators.euler_expressions(calculus, f))
        return found, problem.referee.euler(problem.values[0], found)
    if len(index) != len(problem.jet.variables) or min(index) < 0:
        raise UnsupportedError("order needs one number to each variable, and none negative")
    problem.referee.reading()
    unknowns = operators.unknowns_in(problem.ring, f)
    return by_unknown(f, {u: calculus.higher_euler(f, u, index) for u in unknowns}), False


def _read(problem: Problem) -> Element:
    """The problem's expression, for an operator whose result the reference check does not see."""
    f = problem.read(problem.values[0])
    problem.warn_of_domain()
    problem.referee.reading()
    return f


def is_exact(
    f: Expression,
    over: Over,
    *,
    unknowns: Unknowns = None,
    timeout: float | None = None,
    reference: bool | None = None,
) -> bool:
    """Whether ``f`` is a total derivative, difference or divergence, for generic parameters.

    >>> is_exact("u*u_x", "x"), is_exact("u*u_xx", "x")
    (True, False)
    """

    def work() -> bool:
        problem = Problem([f], over, unknowns, raw=True, reference=reference)
        exact = invert.is_exact(problem.read(problem.values[0]), lambda: problem.workspace(None))
        if exact:
            problem.warn_of_domain()
        problem.referee.exactness(problem.values[0], exact=exact)
        return exact

    return run(timeout, work)


def homotopy_integrand(
    f: Expression,
    over: Over,
    form: str = "direct",
    *,
    unknowns: Unknowns = None,
    timeout: float | None = None,
    reference: bool | None = None,
) -> dict[Any, Any]:
    """``I_u f = Σ_i u_i Σ_(k>i) (−D_x)^(k−i−1) ∂f/∂u_k``, or its analogue, for each unknown.

    ``form="euler"`` computes the same from the higher Euler operators. In several variables each
    value is a tuple.

    >>> homotopy_integrand("u(n+1)^2 - u(n)^2", Lattice("n"))
    {u(n): 2*u(n)**2}
    """

    def work() -> dict[Any, Any]:
        problem = Problem([f], over, unknowns, raw=True, reference=reference)
        return integrands_of(_read(problem), form)

    return run(timeout, work)


def homotopy_operator(
    f: Expression,
    over: Over,
    form: str = "direct",
    *,
    engine: EngineChoice = None,
    unknowns: Unknowns = None,
    timeout: float | None = None,
    reference: bool | None = None,
) -> Any:
    """``H f = ∫ Σ_u (I_u f)[λu] dλ/λ`` from 0 to 1, literally: ``f`` need not be exact.

    >>> homotopy_operator("-u_x*sin(u)", "x")
    cos(u(x)) - 1
    """

    def work() -> Any:
        problem = Problem([f], over, unknowns, raw=True, reference=reference)
        integrands = operators.summed_integrand(problem.ring, _read(problem), form)
        return unwrapped(_inverse_degree(problem.workspace(engine), integrands))

    return run(timeout, work)


def degree_operator(
    f: Expression,
    over: Over,
    *,
    unknowns: Unknowns = None,
    timeout: float | None = None,
    reference: bool | None = None,
) -> Any:
    """``M f = Σ_i u_i ∂f/∂u_i``, over all unknowns.

    >>> degree_operator("u^2*v", "x")
    3*u(x)**2*v(x)
    """

    def work() -> Any:
        problem = Problem([f], over, unknowns, raw=True, reference=reference)
        return written(operators.degree(problem.ring, _read(problem)))

    return run(timeout, work)


def inverse_degree_operator(
    f: Expression,
    over: Over,
    *,
    engine: EngineChoice = None,
    unknowns: Unknowns = None,
    timeout: float | None = None,
    reference: bool | None = None,
) -> Any:
    """``M⁻¹ f = ∫ f[λu] dλ/λ`` from 0 to 1. Raises `UnsupportedError` if that diverges.

    >>> inverse_degree_operator("u^2*v", "x")
    u(x)**2*v(x)/3
    """

    def work() -> Any:
        problem = Problem([f], over, unknowns, raw=True, reference=reference)
        return _inverse_degree(problem.workspace(engine), [_read(problem)])[0]

    return run(timeout, work)


def _inverse_degree(work: Workspace, integrands: Sequence[Element]) -> tuple[Any, ...]:
    ring = work.ring
    scaled = {z for f in integrands for z in ring.leaves(f)}
    results = tuple(tidy(work, F) for F in along_ray(work, list(map(cancel, integrands)), scaled))
    for result, f in zip(results, integrands):
        if not ring.is_zero(operators.degree(ring, ring.read(result)) - f):
            raise VerificationError(f"the λ-integral from {work.engine.name} failed the check")
    return results
