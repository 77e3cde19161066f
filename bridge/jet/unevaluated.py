"""Kernels for integrals and sums that have no closed form."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp

from bridge import limits
from bridge.errors import UnsupportedError
from bridge.jet.fractions import fraction_key, inverse, numeric_content
from bridge.jet.maps import ChainRule, Substitution, substituted
from bridge.jet.ring import Element, Generator

if TYPE_CHECKING:
    from bridge.jet.numeric import Point


class _Unevaluated(Generator):
    """``body`` holds the ring's bound variable, which runs from ``lower`` to ``upper``."""

    def __init__(self, body: Element, lower: Element | None, upper: Element) -> None:
        if any(isinstance(g, _Unevaluated) for g in body.below):
            raise UnsupportedError("nested unevaluated integrals and sums are not supported")
        self.body, self.lower, self.upper = body, lower, upper
        self.operands = (body, upper) if lower is None else (body, upper, lower)

    @cached_property
    def below(self) -> frozenset[Generator]:
        inside = frozenset([self]).union(*(e.below for e in self.operands))
        return frozenset(g for g in inside if g is self or self.ring.bound not in g.below)

    def _body_at(self, value: Element) -> Element:
        return substituted(self.body, {self.ring.bound: value})


class Integral(_Unevaluated):
    """Indefinite where ``lower`` is ``None``."""

    @cached_property
    def expr(self) -> Any:
        write, s = self.ring.write_concisely, self.ring.bound.expr
        upper = write(self.upper)
        if self.lower is not None:
            return sp.Integral(write(self.body), (s, write(self.lower), upper))
        if upper.is_Symbol and not self.body.below & self.upper.below:
            return sp.Integral(write(self._body_at(self.upper)), upper)
        return sp.Integral(write(self.body), (s, upper))

    def derive(self, rule: ChainRule) -> Element:
        total = integral(rule(self.body), self.lower, self.upper)
        for end, sign in ((self.upper, 1), (self.lower, -1)):
            if end is not None and (rate := rule(end)):
                total += self._body_at(end) * rate * sign
        return total

    def substitute(self, substitution: Substitution) -> Element:
        lower = None if self.lower is None else substitution(self.lower)
        return integral(substitution(self.body), lower, substitution(self.upper))

    def evaluate(self, point: Point) -> Any:
        return point.of_integral(self)


class Sum(_Unevaluated):
    lower: Element

    @cached_property
    def expr(self) -> Any:
        write, k = self.ring.write_concisely, sp.Dummy("k", integer=True)
        term = write(self.body).xreplace({self.ring.bound.expr: k})
        return sp.Sum(term, (k, write(self.lower), write(self.upper)))

    def derive(self, rule: ChainRule) -> Element:
        if rule(self.lower) or rule(self.upper):
            raise UnsupportedError("a sum cannot be differentiated in its limits")
        return summation(rule(self.body), self.lower, self.upper)

    def substitute(self, substitution: Substitution) -> Element:
        return summation(*map(substitution, (self.body, self.lower, self.upper)))

    def evaluate(self, point: Point) -> Any:
        return point.of_sum(self)


def _kernel(kind: type[_Unevaluated], body: Element, lower: Any, upper: Element) -> Element:
    """The kernel, with the factor that is free of the bound variable taken outside."""
    ring = body.ring
    first, *others = body.grouped(lambda g: ring.bound in g.below).values()
    common = first.poly
    for other in others:
        common = common.gcd(other.poly)
    factor = Element(ring, common)
    body = Element(ring, body.poly / common)
    scale = numeric_content(body) * (1 if body.poly.leading_coefficient() > 0 else -1)
    body *= inverse(ring.number(scale))
    ends = [None if end is None else fraction_key(end) for end in (lower, upper)]
    key: Any = (kind, fraction_key(body), *ends)
    kernel = ring.generator(key, lambda: kind(body, lower, upper))
    return factor * kernel.element * scale


def integral(body: Element, lower: Element | None, upper: Element) -> Element:
    if not body or (lower is not None and lower == upper):
        return body.ring.zero
    return _kernel(Integral, body, lower, upper)


def summation(body: Element, lower: Element, upper: Element) -> Element:
    """Every upper limit ``n + c`` is brought to ``n - 1``, so that shifted sums cancel."""
    ring = body.ring
    if not body:
        return body
    offset = upper.terms().get((), ring.zero.constant)
    if upper.constant is not None or offset.q != 1:
        return _kernel(Sum, body, lower, upper)
    steps = int(offset) + 1
    limits.require("the shift in a sum's limit", abs(steps), 2 * limits.SHIFT)
    upper -= steps
    extra = range(1, steps + 1) if steps >= 0 else range(steps + 1, 1)
    terms = ring.sum(substituted(body, {ring.bound: upper + k}) for k in extra)
    return _kernel(Sum, body, lower, upper) + (terms if steps >= 0 else -terms)
