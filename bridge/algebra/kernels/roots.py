"""Kernels for sums over the roots of a polynomial, as in the integral of ``1/(u^3 + u + 1)``."""

from __future__ import annotations

from functools import cached_property

import sympy as sp

from bridge.algebra.fractions import Inverse, fraction_key, inverse, together
from bridge.algebra.kernels.unevaluated import Binding, unused_variable
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator, Map
from bridge.errors import UnsupportedError, brief

_SMALL = sp.Dummy("epsilon")


class RootSum(Binding):
    """``body`` summed over the values of ``variable`` at which ``polynomial`` is zero."""

    def __init__(self, variable: Generator, polynomial: Element, body: Element) -> None:
        self.variable, self.polynomial, self.body = variable, polynomial, body
        self.operands = (body, polynomial)

    @cached_property
    def expr(self) -> sp.Expr:
        s = self.variable.expr
        body = sp.Lambda(s, self.ring.write_concisely(self.body))
        return sp.RootSum._new(sp.PurePoly(self.ring.write(self.polynomial), s), body)

    def derive(self, rule: Map) -> Element:
        if rule.of(self.variable):  # It is bound here.
            return self.ring.zero
        if rule(self.polynomial):
            raise UnsupportedError(f"the roots of {brief(self.expr)} cannot be differentiated")
        return root_sum(self.polynomial, rule(self.body), self.variable)

    def substitute(self, substitution: Map) -> Element:
        leaves = sorted((g for g in self.below if not g.operands), key=lambda g: g.index)
        images = {g: substitution.of(g) for g in leaves}
        variable = unused_variable(self.ring.zero, *images.values())
        images[self.variable] = variable.element
        polynomial, body = (substituted(e, images) for e in (self.polynomial, self.body))
        return root_sum(polynomial, body, variable)


def root_sum(polynomial: Element, body: Element, variable: Generator) -> Element:
    """The part of ``body`` that is rational in ``variable`` is summed in closed form."""
    ring = body.ring

    def is_rational(g: Generator) -> bool:
        inside = (h for h in g.below if variable in h.below)
        return all(h is variable or isinstance(h, Inverse) for h in inside)

    rational = body.without(g for g in body.generators if not is_rational(g))
    result = _trace(polynomial, rational, variable) if rational else ring.zero
    if rest := body - rational:
        own = unused_variable(polynomial, rest, but=variable)
        q, rest = (substituted(e, {variable: own.element}) for e in (polynomial, rest))
        key = RootSum, own.index, fraction_key(q), fraction_key(rest)
        result += ring.generator(key, lambda: RootSum(own, q, rest)).element
    return result


def _trace(polynomial: Element, f: Element, variable: Generator) -> Element:
    """The sum of ``N/D`` over the roots: the resultant of ``D + εN`` is the product of those."""
    ring, q = f.ring, together(polynomial)[0]
    above, poles = together(f)
    below = ring.product(pole.denominator**k for pole, k in poles.items())
    small = ring.atom(_SMALL)
    perturbed = below + small.element * above
    product = q.poly.resultant(perturbed.poly, ring.position(variable))
    parts = ring.reduced(product).coefficients(small)
    return parts.get(1, ring.zero) * inverse(parts.get(0, ring.zero))
