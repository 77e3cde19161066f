"""Integrals that stay within the integrand's own kernels, found by linear algebra.

This is the idea of Risch and Norman: the antiderivative is an unknown polynomial in the kernels,
over a known denominator. Its monomials are proposed only as the elimination needs them. It takes
the arbitrary functions and towers of kernels that an engine refuses or rewrites, and it never
meets a branch cut.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import sympy as sp

from bridge.algebra.fractions import (
    Inverse,
    factors,
    fraction,
    inverse,
    inverses,
    lowest_terms,
    over_common_denominator,
    together,
)
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.unevaluated import Unevaluated
from bridge.algebra.linear import Echelon, Vector
from bridge.algebra.ring import Element, Generator, Monomial
from bridge.errors import LimitError
from bridge.integration.related import logarithms_of_roots, related_kernels, special_integrals
from bridge.jet.polynomial import ring_of

# A search is given up after this many monomials, or steps of elimination: about a second.
_CANDIDATES, _WORK = 2500, 400_000
# Logarithms of roots enlarge the search greatly, and are tried only for short integrands.
_LONGEST_WITH_ROOTS = 6


@dataclass(frozen=True)
class _Family:
    """Candidate terms ``monomial * factor`` of the antiderivative, for the monomials ``allowed``.

    ``image`` gives a candidate's derivative. Each of its terms is the monomial times one of
    ``steps``, so dividing a wanted term by the steps finds the candidates that could produce it.
    """

    factor: Element
    image: Callable[[Element], Element]
    steps: frozenset[Monomial]
    allowed: Callable[[Monomial], bool]


def antiderivative(
    P: Element, z: Generator, extra_kernels: Iterable[Generator] = ()
) -> Element | None:
    """``G`` with ``∂G/∂z = P``, or ``None``. ``G`` may also hold ``extra_kernels``."""
    try:
        kernels = _kernels(P, z, extra_kernels)
        found = _with_free_denominators(P, z, kernels)
        found = _over_one_denominator(P, z, kernels, with_roots=False) if found is None else found
        if found is None and len(P) <= _LONGEST_WITH_ROOTS and any(g.order for g in kernels):
            found = _over_one_denominator(P, z, kernels, with_roots=True)
        if found is None and len(P) <= _LONGEST_WITH_ROOTS and (wider := _poles_of_roots(P, z)):
            found = _over_one_denominator(P, z, kernels, with_roots=False, poles=wider)
        return found
    except LimitError:
        return None


def _poles_of_roots(P: Element, z: Generator) -> list[Inverse]:
    """What has double zeros under a root, as in ``sqrt(1 + sin z)`` and ``sqrt(z^2 + z^4)``.

    It may divide the antiderivative, though it does not divide ``P``.
    """
    bases = [g.reduces_to for g in P.generators if g.order == 2 and z in g.below]
    parts = (pair for b in bases for pair in factors(together(b)[0])[1])
    double = (d for d, k in parts if k > 1 or any(map(trigonometry.is_circular, d.generators)))
    return [q for d in double if z in d.below for q in inverses(inverse(d))]


def _kernels(P: Element, z: Generator, extra_kernels: Iterable[Generator]) -> list[Generator]:
    """The generators in which the antiderivative is sought."""
    ring = ring_of(P)
    found = {z, *related_kernels(g for g in P.below if z in g.below)}
    for g in sorted(P.generators, key=lambda g: g.index):  # ∫ asin(u) du holds a root.
        if isinstance(g, Applied):
            found.update(h for h in ring.rule(z).of(g).generators if isinstance(h, Power))
    for g in sorted(extra_kernels, key=lambda g: g.index):
        if z in g.below and g not in found and isinstance(g, Applied | Unevaluated):
            needs = {h for h in ring.rule(z).of(g).generators if z in h.below}
            if needs <= found:
                found.add(g)
    return sorted((g for g in found if z in g.below), key=lambda g: g.index)


def _over(monomial: Monomial, g: Generator) -> Monomial:
    """``monomial / g``, in which an exponent may be negative."""
    exponents = dict(monomial)
    exponents[g.index] = exponents.get(g.index, 0) - 1
    return tuple(item for item in exponents.items() if item[1])


def _steps(rates: dict[Generator, Element], own: Element) -> frozenset[Monomial]:
    """The factors by which differentiation can change a monomial."""
    steps = set(own.terms())
    roots = {g for rate in (own, *rates.values()) for g in rate.generators if g.order == 2}
    for g, rate in rates.items():
        steps.update(_over(m, g) for m in rate.terms())
        for root in roots.intersection(rate.generators) - {g}:  # A root may square away.
            steps.update(_over(_over(m, g), root) for m in (rate * root.element).terms())
    return frozenset(steps)


def _bounded(target: Element, free: Iterable[Generator]) -> Callable[[Monomial], bool]:
    """The degree bound: integration raises each degree by one at most, a wave's by two."""
    generators = target.ring.generators
    most = {g.index: target.degree(g) for g in target.generators}
    for g in free:
        most[g.index] = most.get(g.index, 0) + (2 if trigonometry.is_circular(g) else 1)
    return lambda monomial: all(
        k <= most.get(i, 0) and not 0 < generators[i].order <= k for i, k in monomial
    )


def _with_free_denominators(P: Element, z: Generator, kernels: list[Generator]) -> Element | None:
    """With the denominators as free generators, which keeps fractions as the input has them."""
    ring, rule = ring_of(P), ring_of(P).rule(z)
    steps = _steps({g: rule.of(g) for g in kernels}, ring.zero)
    # A factor of the inner derivative may have cancelled against a denominator, or the reverse.
    inner = {h.reciprocal for g in kernels for h in rule.of(g).generators if h.reciprocal}
    bounded = _bounded(P, [*kernels, *inner, *inner])
    return _solve(P, [_Family(ring.one, rule, steps, bounded)])


def _over_one_denominator(
    P: Element,
    z: Generator,
    kernels: list[Generator],
    *,
    with_roots: bool,
    poles: Sequence[Inverse] = (),
) -> Element | None:
    """Over a common denominator, with logarithms and with the relations of sines and cosines.

    ``poles`` are further denominators that the antiderivative may have.
    """
    ring, rule = ring_of(P), ring_of(P).rule(z)
    numerator, denominator = lowest_terms(P)
    relations = [relation for *_, relation in trigonometry.pairs(kernels)]
    if not (denominator or relations or any(isinstance(g, Power) for g in kernels)):
        return None
    P = fraction(numerator, denominator)
    # Differentiating raises the order of a pole, unless the denominator divides its derivative.
    own_poles = [q for q in denominator if z in q.below and not isinstance(q.reciprocal, Power)]
    lowered = fraction(ring.one, {q: k - (q in own_poles) for q, k in denominator.items()})
    lowered *= fraction(ring.one, dict.fromkeys(poles, 1))
    constant = fraction(ring.one, {q: k for q, k in denominator.items() if z not in q.below})
    primitives = [g.element for g in kernels if g not in P.below and isinstance(g, Applied)]
    primitives = [e for e in primitives if inverses(rule(e))]
    primitives += [ring.apply(sp.log, q.denominator) for q in own_poles]
    primitives += special_integrals(P, z, own_poles)
    primitives += logarithms_of_roots(kernels, z) if with_roots else []
    free = [
        g
        for g in kernels
        if not isinstance(g, Inverse) and (g in P.below or g.element not in primitives)
    ]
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
    """A combination of candidates whose image is ``target``, by elimination from the top down."""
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
