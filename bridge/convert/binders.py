"""Reading what binds a variable: ``Subs``, ``Integral``, ``Sum``, ``Product`` and ``RootSum``.

The variable is first replaced by a placeholder. A function of a placeholder is no coordinate, so
``u(s)`` stays an arbitrary function until ``s`` gets its value.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from bridge.algebra.fractions import inverse
from bridge.algebra.kernels import unevaluated
from bridge.algebra.kernels.arbitrary import Arbitrary, application
from bridge.algebra.kernels.roots import root_sum
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator, Placeholder
from bridge.algebra.zero.bounds import singular_places
from bridge.errors import UnsupportedError, brief
from bridge.jet.polynomial import PolynomialJet, ring_of

Iterated: TypeAlias = sp.Integral | sp.Sum | sp.Product


@cache
def _placeholder(depth: int) -> Placeholder:
    return Placeholder(f"p{depth}")


class NoKernel(Exception):
    """An infinite range, or a product of no fixed length: readable only as an opaque constant."""


class Binders:
    """``integrated`` has the name of each function that is integrated or summed, and where."""

    def __init__(self, ring: PolynomialJet) -> None:
        self._ring, self._depth = ring, 0
        self.integrated: dict[str, sp.Expr] = {}

    @contextmanager
    def _placeholders(self, count: int) -> Iterator[list[Placeholder]]:
        self._depth += count
        try:
            yield list(map(_placeholder, range(self._depth - count, self._depth)))
        finally:
            self._depth -= count

    def substitution(self, e: sp.Subs) -> Element:
        ring = self._ring
        if not all(isinstance(v, sp.Symbol | AppliedUndef | sp.Indexed) for v in e.variables):
            raise UnsupportedError(f"Subs is read for symbols and functions only, in {brief(e)}")
        if any(d.expr in e.variables for d in e.expr.atoms(sp.Derivative)):
            raise UnsupportedError(
                f"Subs replaces a function that is differentiated, in {brief(e)}"
            )
        points = list(map(ring.read, e.point))
        with self._placeholders(len(points)) as placeholders:
            body = ring.read(e.expr.xreplace(dict(zip(e.variables, placeholders))))
        return substituted(body, dict(zip(map(ring.atom, placeholders), points)))

    def iterated(self, e: Iterated, function: sp.Expr, limits: Sequence[sp.Tuple]) -> Element:
        """``function`` over ``limits``, the outermost last."""
        ring = self._ring
        if not limits:
            return ring.read(function)
        *inner, (symbol, *ends) = limits
        whole = not isinstance(e, sp.Integral) and all(end.is_Integer for end in ends)
        if whole and (short := unevaluated.steps_between(*map(ring.read, ends))):
            # With numbers put in first, what is inside may have a fixed length too.
            points = [{symbol: ends[0] + k} for k in short[0]]
            terms = [self.iterated(e, function.subs(k), sp.Tuple(*inner).subs(k)) for k in points]
            return self._combined(e, terms, short[1])
        with self._placeholders(1) as (placeholder,):
            renaming = {symbol: placeholder}
            inner = [limit.xreplace(renaming) for limit in inner]
            body = self.iterated(e, function.xreplace(renaming), inner)
        variable = ring.atom(placeholder)
        if any(end.is_infinite for end in ends):
            self._require_local(e, body, variable, symbol)
            raise NoKernel
        *lower, upper = map(ring.read, ends or [symbol])
        if not isinstance(e, sp.Integral) and (short := unevaluated.steps_between(lower[0], upper)):
            terms = [substituted(body, {variable: lower[0] + k}) for k in short[0]]
            return self._combined(e, terms, short[1])
        self._require_local(e, body, variable, symbol)
        if isinstance(e, sp.Product):
            raise NoKernel
        if isinstance(e, sp.Sum):
            return unevaluated.summation(body, lower[0], upper, variable)
        return unevaluated.integral(body, lower[0] if lower else None, upper, variable)

    def over_roots(self, e: sp.RootSum) -> Element:
        ring = self._ring
        with self._placeholders(1) as (placeholder,):
            polynomial = ring.read(e.poly.as_expr(placeholder))
            body = ring.read(e.fun.expr.xreplace({e.fun.variables[0]: placeholder}))
        if ring.varies_in(polynomial):
            raise UnsupportedError(f"RootSum is read only for a constant polynomial, in {brief(e)}")
        return root_sum(polynomial, body, ring.atom(placeholder))

    def _combined(self, e: Iterated, terms: Sequence[Element], direction: int) -> Element:
        if isinstance(e, sp.Sum):
            return self._ring.sum(terms) * direction
        product = self._ring.product(terms)
        return product if direction > 0 else inverse(product)

    def _require_local(
        self, e: sp.Expr, body: Element, variable: Generator, symbol: sp.Expr
    ) -> None:
        ring = self._ring
        for g in body.below:
            if isinstance(g, Arbitrary) and variable in g.below:
                args = [ring.write(a).xreplace({variable.expr: symbol}) for a in g.operands]
                if ring.jet.is_unknown(application(g.head, args)):
                    raise nonlocal_error(str(g.head), e)
                self.integrated.setdefault(str(g.head), e)


def nonlocal_error(name: str, e: sp.Expr) -> UnsupportedError:
    verb = "integrates" if isinstance(e, sp.Integral) else "sums or multiplies"
    return UnsupportedError(
        f"{brief(e)} is nonlocal: it {verb} the unknown {name}, and such terms are not local "
        f"functions of it. If {name} is a given function, list the unknowns without it"
    )


def convergence(kernels: Iterable[Generator]) -> list[sp.Rel]:
    """What must not vanish between the limits of the definite integrals among ``kernels``."""
    return [
        sp.Ne(g.ring.write_concisely(d), 0, evaluate=False)
        for g in sorted(kernels, key=lambda g: g.index)
        if isinstance(g, unevaluated.Integral) and g.lower is not None
        for d in singular_places(g.body, g.variable)
    ]


def moving_singularities(f: Element) -> list[sp.Rel]:
    """The conditions for differentiating under the integrals in ``f``."""
    ring = ring_of(f)
    return convergence(
        g
        for g in f.below
        if isinstance(g, unevaluated.Integral)
        and any(map(ring.varies_in, singular_places(g.body, g.variable)))
    )
