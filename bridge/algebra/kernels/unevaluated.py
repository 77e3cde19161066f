"""Kernels for integrals and sums that have no closed form. They may be nested."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import count

import sympy as sp

from bridge import limits
from bridge.algebra.fractions import Inverse, fraction_key, inverse, numeric_content
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.maps import replaced, substituted
from bridge.algebra.ring import Element, Generator, Map
from bridge.algebra.sizes import divides
from bridge.errors import UnsupportedError, brief

# Enough for a sum over every shift that the limits allow.
_MOST_TERMS_WRITTEN_OUT = 2 * limits.SHIFT + 1
# From n - 1, these reach the upper limits that people write.
_OTHER_LIMITS = (1, 2, -1)


class Binding(Generator):
    """A kernel whose operands hold a ``variable`` that has no meaning outside it."""

    variable: Generator

    @cached_property
    def below(self) -> frozenset[Generator]:
        inside = frozenset().union(*(e.below for e in self.operands))
        return frozenset([self, *(g for g in inside if self.variable not in g.below)])

    def is_changed_by(self, substitution: Map) -> bool:
        return any(substitution.of(g) != g.element for g in self.below if not g.operands)


class Unevaluated(Binding):
    """``body`` holds ``variable``, which runs from ``lower`` to ``upper``."""

    def __init__(
        self, variable: Generator, body: Element, lower: Element | None, upper: Element
    ) -> None:
        self.variable, self.body, self.lower, self.upper = variable, body, lower, upper
        self.operands = (body, upper) if lower is None else (body, upper, lower)

    def _body_at(self, value: Element) -> Element:
        return substituted(self.body, {self.variable: value})

    def _body_rate(self, rule: Map) -> Element:
        """Zero if ``rule`` differentiates in the variable, which is bound here."""
        return self.ring.zero if rule.of(self.variable) else rule(self.body)

    def _substituted_body(self, substitution: Map) -> tuple[Element, Generator]:
        """The new body, and its variable: one that nothing put into it mentions."""
        leaves = [g for g in self.body.below if not g.operands and g is not self.variable]
        images = {g: substitution.of(g) for g in sorted(leaves, key=lambda g: g.index)}
        variable = unused_variable(self.ring.zero, *images.values())
        return substituted(self.body, images | {self.variable: variable.element}), variable


class Integral(Unevaluated):
    """Indefinite where ``lower`` is ``None``."""

    @cached_property
    def expr(self) -> sp.Expr:
        write, s = self.ring.write_concisely, self.variable.expr
        upper = write(self.upper)
        if self.lower is not None:
            return sp.Integral(write(self.body), (s, write(self.lower), upper))
        # Applied to the variable, a function that was only ever integrated would be an unknown.
        names = (str(g.head) for g in self.body.below if isinstance(g, Arbitrary))
        hidden = any(map(self.ring.is_only_integrated, names))
        if upper.is_Symbol and not self.body.below & self.upper.below and not hidden:
            return sp.Integral(write(self._body_at(self.upper)), upper)
        return sp.Integral(write(self.body), (s, upper))

    @cached_property
    def _jumps(self) -> list[Element]:
        """Elements at whose zeros the integrand may jump, as ``sign(b)`` and ``atan(1/b)`` do."""
        kernels = [g for g in self.body.below if g.operands and self.variable in g.below]
        found = [g.operands[0] for g in kernels if function_of(g) in (sp.sign, sp.atan2, sp.acot)]
        kinks = [g.reduces_to.poly for g in kernels if g.order == 2]
        inside = frozenset().union(*(g.below for g in kernels if function_of(g)))
        for q in (g for g in kernels if isinstance(g, Inverse)):
            if q in inside or any(divides(q.denominator.poly**2, kink) for kink in kinks):
                found.append(q.denominator)
        return [b for b in found if self.variable in b.below and not self.ring.is_nonzero(b)]

    def derive(self, rule: Map) -> Element:
        """By Leibniz's rule, which fails if a jump of the integrand moves."""
        for b in () if rule.of(self.variable) else filter(rule, self._jumps):
            raise UnsupportedError(
                f"{brief(self.expr)} cannot be differentiated: its integrand may jump where "
                f"{self.ring.write(b)} = 0, and that place moves. Split the integral there"
            )
        total = integral(self._body_rate(rule), self.lower, self.upper, self.variable)
        for end, sign in ((self.upper, 1), (self.lower, -1)):
            if end is not None and (rate := rule(end)):
                total += self._body_at(end) * rate * sign
        return total

    def substitute(self, substitution: Map) -> Element:
        lower = None if self.lower is None else substitution(self.lower)
        body, variable = self._substituted_body(substitution)
        return integral(body, lower, substitution(self.upper), variable)


class Sum(Unevaluated):
    lower: Element

    @cached_property
    def expr(self) -> sp.Expr:
        write, s = self.ring.write_concisely, self.variable.expr
        k = sp.Dummy(s.name.replace("s", "k"), integer=True)
        return sp.Sum(write(self.body).xreplace({s: k}), (k, write(self.lower), write(self.upper)))

    def derive(self, rule: Map) -> Element:
        if rule(self.lower) or rule(self.upper):
            raise UnsupportedError("a sum cannot be differentiated in its limits")
        return summation(self._body_rate(rule), self.lower, self.upper, self.variable)

    def substitute(self, substitution: Map) -> Element:
        body, variable = self._substituted_body(substitution)
        return summation(body, substitution(self.lower), substitution(self.upper), variable)


def unused_variable(*elements: Element, but: Generator | None = None) -> Generator:
    """The first bound variable that is free in none of ``elements``."""
    ring, used = elements[0].ring, frozenset().union(*(e.below for e in elements))
    return next(s for s in map(ring.bound_variable, count()) if s not in used or s is but)


def _kernel(
    kind: type[Unevaluated],
    variable: Generator,
    body: Element,
    lower: Element | None,
    upper: Element,
) -> Element:
    """The kernel, with the factor that is free of the variable taken outside."""
    ring, ends = body.ring, [upper] if lower is None else [lower, upper]
    first, *others = body.grouped(lambda g: variable in g.below).values()
    common = first.poly
    for other in others:
        common = common.gcd(other.poly)
    factor = Element(ring, common)
    body = Element(ring, body.poly / common)
    # Equal integrals get the same variable, and so are one kernel.
    in_ends = any(variable in end.below for end in ends)
    own = unused_variable(body, *ends, but=None if in_ends else variable)
    body = substituted(body, {variable: own.element})
    scale = numeric_content(body) * (1 if body.poly.leading_coefficient() > 0 else -1)
    body *= inverse(ring.number(scale))
    key: Hashable = (kind, own.index, *map(fraction_key, [body, *ends]))
    kernel = ring.generator(key, lambda: kind(own, body, lower, upper))
    return factor * kernel.element * scale


def integral(
    body: Element, lower: Element | None, upper: Element, variable: Generator | None = None
) -> Element:
    """``variable`` is the ring's first bound variable by default."""
    variable = variable or body.ring.bound
    if not body or (lower is not None and lower == upper):
        return body.ring.zero
    if lower is not None and variable not in body.below:
        return body * (upper - lower)
    return _kernel(Integral, variable, body, lower, upper)


def steps_between(lower: Element, upper: Element) -> tuple[range, int] | None:
    """The steps from ``lower`` in a short sum of fixed length, and 1, or −1 if it runs backwards.

    As in SymPy, which follows Karr, one that runs backwards takes away the terms between its ends.
    """
    length = (upper - lower + 1).constant
    if length is None or length.q != 1 or abs(length) > _MOST_TERMS_WRITTEN_OUT:
        return None
    return (range(int(length)), 1) if length >= 0 else (range(int(length), 0), -1)


def summation(
    body: Element, lower: Element, upper: Element, variable: Generator | None = None
) -> Element:
    """Every upper limit ``n + c`` is brought to ``n - 1``, so that shifted sums cancel."""
    ring = body.ring
    variable = variable or ring.bound
    if variable not in body.below:
        return body * (upper - lower + 1)
    if short := steps_between(lower, upper):
        return ring.sum(substituted(body, {variable: lower + k}) for k in short[0]) * short[1]
    ring.counters.update(g for g in (*lower.generators, *upper.generators) if not g.operands)
    offset = upper.constant_term
    if upper.constant is not None or offset.q != 1 or offset == -1:
        return _kernel(Sum, variable, body, lower, upper)
    steps = int(offset) + 1
    limits.require("the shift in a sum's limit", abs(steps), 2 * limits.SHIFT)
    last = upper - steps
    return _kernel(Sum, variable, body, lower, last) + summation(body, last + 1, upper, variable)


def with_other_limits(f: Element) -> Iterator[Element]:
    """``f`` with each sum run a step further or shorter, which may take in the terms beside it."""
    for g in f.generators:
        if isinstance(g, Sum) and g.upper.constant is None:
            for steps in _OTHER_LIMITS:
                upper = g.upper + steps
                longer = _kernel(Sum, g.variable, g.body, g.lower, upper)
                yield replaced(f, {g: longer - summation(g.body, g.upper + 1, upper, g.variable)})
