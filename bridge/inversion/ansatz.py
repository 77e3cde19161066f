"""Integrals that stay within the integrand's own kernels, found by linear algebra.

This is the idea of Risch and Norman: the antiderivative is an unknown polynomial in the kernels,
over a known denominator. Its monomials are proposed only as the elimination needs them. It takes
the arbitrary functions and towers of kernels that an engine refuses or rewrites, and it never
meets a branch cut.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import sympy as sp

from bridge.errors import LimitError
from bridge.inversion.guesses import logarithms_of_roots, related_kernels
from bridge.jet import trigonometry
from bridge.jet.fractions import (
    Inverse,
    fraction,
    inverses,
    lowest_terms,
    over_common_denominator,
)
from bridge.jet.kernels import Applied
from bridge.jet.linear import Echelon, Vector
from bridge.jet.powers import Power
from bridge.jet.ring import Element, Generator, Monomial
from bridge.jet.unevaluated import Unevaluated

_CANDIDATES = 2500
_LONGEST_WITH_ROOTS = 6
_WORK = 400_000


@dataclass(frozen=True)
class _Family:
    """Candidates ``monomial * factor``. Each term of an image is the monomial times a step."""

    factor: Element
    image: Callable[[Element], Element]
    steps: frozenset[Monomial]
    allowed: Callable[[Monomial], bool]


def antiderivative(P: Element, z: Generator, nearby: Iterable[Generator] = ()) -> Element | None:
    """``G`` with ``∂G/∂z = P``, or ``None``. It may also use the kernels ``nearby``."""
    try:
        kernels = _kernels(P, z, nearby)
        found = _as_written(P, z, kernels)
        found = _cleared(P, z, kernels, False) if found is None else found
        if found is None and len(P) <= _LONGEST_WITH_ROOTS and any(g.order for g in kernels):
            found = _cleared(P, z, kernels, True)
        return found
    except LimitError:
        return None


def _kernels(P: Element, z: Generator, nearby: Iterable[Generator]) -> list[Generator]:
    ring = P.ring
    found = {z, *related_kernels(g for g in P.below if z in g.below)}
    for g in sorted(P.generators, key=lambda g: g.index):  # ∫ asin(u) du holds a root.
        if isinstance(g, Applied):
            found.update(h for h in ring.rule(z).of(g).generators if isinstance(h, Power))
    for g in sorted(nearby, key=lambda g: g.index):
        if z in g.below and g not in found and isinstance(g, Applied | Unevaluated):
            needs = {h for h in ring.rule(z).of(g).generators if z in h.below}
            if needs <= found:
                found.add(g)
    return sorted((g for g in found if z in g.below), key=lambda g: g.index)


def _over(monomial: Monomial, g: Generator) -> Monomial:
    exponents = dict(monomial)
    exponents[g.index] = exponents.get(g.index, 0) - 1
    return tuple(item for item in exponents.items() if item[1])


def _steps(rates: dict[Generator, Element], own: Element) -> frozenset[Monomial]:
    steps = set(own.terms())
    roots = {g for rate in (own, *rates.values()) for g in rate.generators if g.order == 2}
    for g, rate in rates.items():
        steps.update(_over(m, g) for m in rate.terms())
        for root in roots.intersection(rate.generators) - {g}:  # A root may square away.
            steps.update(_over(_over(m, g), root) for m in (rate * root.element).terms())
    return frozenset(steps)


def _bounded(target: Element, free: Iterable[Generator]) -> Callable[[Monomial], bool]:
    generators = target.ring.generators
    most = {g.index: target.degree(g) for g in target.generators}
    for g in free:
        most[g.index] = most.get(g.index, 0) + (2 if trigonometry.is_circular(g) else 1)
    return lambda monomial: all(
        k <= most.get(i, 0) and not 0 < generators[i].order <= k for i, k in monomial
    )


def _as_written(P: Element, z: Generator, kernels: list[Generator]) -> Element | None:
    """With the denominators as free generators, which keeps fractions as the input has them."""
    ring, rule = P.ring, P.ring.rule(z)
    steps = _steps({g: rule.of(g) for g in kernels}, ring.zero)
    # A factor of the inner derivative may have cancelled against a denominator, or the reverse.
    inner = {h.reciprocal for g in kernels for h in rule.of(g).generators if h.reciprocal}
    bounded = _bounded(P, [*kernels, *inner, *inner])
    return _solve(P, [_Family(ring.one, rule, steps, bounded)])


def _cleared(
    P: Element, z: Generator, kernels: list[Generator], with_roots: bool
) -> Element | None:
    """Over a common denominator, with logarithms and with the relations of sines and cosines."""
    ring, rule = P.ring, P.ring.rule(z)
    numerator, denominator = lowest_terms(P)
    relations = [relation for *_, relation in trigonometry.pairs(kernels)]
    if not (denominator or relations or any(isinstance(g, Power) for g in kernels)):
        return None
    P = fraction(numerator, denominator)
    # Differentiating raises the order of a pole, unless the denominator divides its derivative.
    poles = [q for q in denominator if z in q.below and not isinstance(q.reciprocal, Power)]
    lowered = fraction(ring.one, {q: k - (q in poles) for q, k in denominator.items()})
    constant = fraction(ring.one, {q: k for q, k in denominator.items() if z not in q.below})
    primitives = [g.element for g in kernels if g not in P.below and isinstance(g, Applied)]
    primitives = [e for e in primitives if inverses(rule(e))]
    primitives += [ring.apply(sp.log, q.denominator) for q in poles]
    primitives += logarithms_of_roots(kernels, z) if with_roots else []
    free = [g for g in kernels if not isinstance(g, Inverse) and g.element not in primitives]
    wanted = [P, rule(lowered), *(lowered * rule.of(g) for g in free)]
    target, own, *rest = over_common_denominator(wanted + [constant * rule(e) for e in primitives])[
        0
    ]
    rates = dict(zip(free, rest))

    def image(m: Element) -> Element:
        slopes = (
            Element(ring, m.poly.derivative(ring.position(g))) * rates[g]
            for g in m.generators
            if g in rates
        )
        return m * own + ring.sum(slopes)

    def is_constant(monomial: Monomial) -> bool:
        return all(z not in ring.generators[i].below for i, _ in monomial)

    bounded = _bounded(target, free)
    families = [_Family(lowered, image, _steps(rates, own), bounded)]
    multiples = [
        (constant * e, rate, is_constant) for e, rate in zip(primitives, rest[len(free) :])
    ]
    for factor, rate, allowed in [*multiples, *((ring.zero, e, bounded) for e in relations)]:
        families.append(
            _Family(factor, partial(Element.__mul__, rate), frozenset(rate.terms()), allowed)
        )
    return _solve(target, families)


def _solve(target: Element, families: list[_Family]) -> Element | None:
    ring, echelon = target.ring, Echelon()
    left, combination = target.terms(), Vector()
    tried: set[tuple[int, Monomial]] = set()
    visited: set[Monomial] = set()
    while (lead := echelon.reduce(left, combination)) is not None:
        # A candidate that reaches the leading term may bring higher ones, which others must cancel.
        wanted = [lead]
        while lead not in echelon.rows:
            if not wanted or len(tried) > _CANDIDATES or echelon.work > _WORK:
                return None
            monomial = heapq.heappop(wanted)
            if monomial in visited:
                continue
            visited.add(monomial)
            for number, family in enumerate(families):
                sources = {ring.quotient(monomial, step) for step in family.steps}
                for source in sorted(m for m in sources if m is not None and family.allowed(m)):
                    if (number, source) not in tried:
                        tried.add((number, source))
                        vector = family.image(ring.monomial(source)).terms()
                        for m in vector.keys() - visited:
                            if m > lead:
                                heapq.heappush(wanted, m)
                        echelon.add((number, source), vector)
    return -ring.sum(
        family.factor * ring.from_terms({m: c for (i, m), c in combination.items() if i == number})
        for number, family in enumerate(families)
    )
