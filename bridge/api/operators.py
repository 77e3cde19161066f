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


def total(F: Any, over: Over, *, unknowns: Unknowns = None, timeout: float | None = None) -> Any:
    """``D_x F``, ``ΔF = F(n+1) − F(n)``, or ``Div F`` for one component to each variable.

    >>> total("u_x^2*cos(u)", "x")
    -sin(u(x))*Derivative(u(x), x)**3 + 2*cos(u(x))*Derivative(u(x), x)*Derivative(u(x), (x, 2))
    """

    def work() -> Any:
        problem = Problem([F], over, unknowns)
        components = problem.components(problem.values[0])
        elements = list(map(problem.read, components))
        if _in_own_form(components, elements):
            return operators.calculus_of(GeneralJet(problem.jet)).total(components)
        return problem.ring.write(operators.calculus_of(problem.ring).total(elements))

    return run(timeout, work)


def _in_own_form(values: Sequence[Any], elements: Sequence[Element]) -> bool:
    """Whether to leave ``values`` to SymPy: they are short, and the ring would expand them."""
    terms = [term for value in values for term in sp.Add.make_args(value)]
    if len(terms) > 100 or any(value.has(sp.Abs, sp.sign) for value in values):
        return False
    return sum(map(len, elements)) > len(terms) or any(
        g.operands for e in elements for g in e.generators
    )


def shift(f: Expression, n: Over, k: int = 1) -> Any:
    """``D^k f``, which replaces ``n`` by ``n + k``.

    >>> shift("n*u(n)", "n", -1)
    (n - 1)*u(n - 1)
    """

    def work() -> Any:
        steps = whole(k, "k")
        limits.require("a shift", abs(steps), limits.SHIFT)
        problem = Problem([f], n if isinstance(n, Lattice) else Lattice(n))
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
) -> dict[Any, Any]:
    """``L^(i) f = Σ_k binomial(k, i) (−D_x)^(k−i) ∂f/∂u_k`` for each unknown, zeros included.

    On a lattice, ``L^(i) f = Σ_k binomial(k, i) D^(−k) ∂f/∂u_(n+k)``. In several variables, a
    higher ``order`` has one number to each variable.

    >>> euler("u_x^2/2 - u^3", "x")
    {u(x): -3*u(x)**2 - Derivative(u(x), (x, 2))}
    """
    return run(timeout, lambda: euler_of(Problem([f], over, unknowns, raw=True), order))


def euler_of(problem: Problem, order: int | Sequence[int]) -> dict[Any, Any]:
    f, calculus = problem.read(problem.values[0]), operators.calculus_of(problem.ring)
    index = tuple(whole(k, "order") for k in (order if isinstance(order, Sequence) else [order]))
    if not any(index):
        return by_unknown(f, operators.euler_expressions(calculus, f))
    if len(index) != len(problem.jet.variables) or min(index) < 0:
        raise UnsupportedError("order needs one number to each variable, and none negative")
    unknowns = operators.unknowns_in(problem.ring, f)
    return by_unknown(f, {u: calculus.higher_euler(f, u, index) for u in unknowns})


def is_exact(
    f: Expression, over: Over, *, unknowns: Unknowns = None, timeout: float | None = None
) -> bool:
    """Whether ``f`` is a total derivative, difference or divergence, for generic parameters.

    >>> is_exact("u*u_x", "x"), is_exact("u*u_xx", "x")
    (True, False)
    """

    def work() -> bool:
        problem = Problem([f], over, unknowns, raw=True)
        return invert.is_exact(problem.read(problem.values[0]), lambda: problem.workspace(None))

    return run(timeout, work)


def homotopy_integrand(
    f: Expression,
    over: Over,
    form: str = "direct",
    *,
    unknowns: Unknowns = None,
    timeout: float | None = None,
) -> dict[Any, Any]:
    """``I_u f = Σ_i u_i Σ_(k>i) (−D_x)^(k−i−1) ∂f/∂u_k``, or its analogue, for each unknown.

    ``form="euler"`` computes the same from the higher Euler operators. In several variables each
    value is a tuple.

    >>> homotopy_integrand("u(n+1)^2 - u(n)^2", Lattice("n"))
    {u(n): 2*u(n)**2}
    """

    def work() -> dict[Any, Any]:
        problem = Problem([f], over, unknowns, raw=True)
        return integrands_of(problem.read(problem.values[0]), form)

    return run(timeout, work)


def homotopy_operator(
    f: Expression,
    over: Over,
    form: str = "direct",
    *,
    engine: EngineChoice = None,
    unknowns: Unknowns = None,
    timeout: float | None = None,
) -> Any:
    """``H f = ∫ Σ_u (I_u f)[λu] dλ/λ`` from 0 to 1, literally: ``f`` need not be exact.

    >>> homotopy_operator("-u_x*sin(u)", "x")
    cos(u(x)) - 1
    """

    def work() -> Any:
        problem = Problem([f], over, unknowns, raw=True)
        integrands = operators.summed_integrand(problem.ring, problem.read(problem.values[0]), form)
        return unwrapped(_inverse_degree(problem.workspace(engine), integrands))

    return run(timeout, work)


def degree_operator(
    f: Expression, over: Over, *, unknowns: Unknowns = None, timeout: float | None = None
) -> Any:
    """``M f = Σ_i u_i ∂f/∂u_i``, over all unknowns.

    >>> degree_operator("u^2*v", "x")
    3*u(x)**2*v(x)
    """

    def work() -> Any:
        problem = Problem([f], over, unknowns, raw=True)
        return written(operators.degree(problem.ring, problem.read(problem.values[0])))

    return run(timeout, work)


def inverse_degree_operator(
    f: Expression,
    over: Over,
    *,
    engine: EngineChoice = None,
    unknowns: Unknowns = None,
    timeout: float | None = None,
) -> Any:
    """``M⁻¹ f = ∫ f[λu] dλ/λ`` from 0 to 1. Raises `UnsupportedError` if that diverges.

    >>> inverse_degree_operator("u^2*v", "x")
    u(x)**2*v(x)/3
    """

    def work() -> Any:
        problem = Problem([f], over, unknowns, raw=True)
        return _inverse_degree(problem.workspace(engine), [problem.read(problem.values[0])])[0]

    return run(timeout, work)


def _inverse_degree(work: Workspace, integrands: Sequence[Element]) -> tuple[Any, ...]:
    ring = work.ring
    scaled = {z for f in integrands for z in ring.leaves(f)}
    results = tuple(tidy(work, F) for F in along_ray(work, list(map(cancel, integrands)), scaled))
    for result, f in zip(results, integrands):
        if not ring.is_zero(operators.degree(ring, ring.read(result)) - f):
            raise VerificationError(f"the λ-integral from {work.engine.name} failed the check")
    return results
