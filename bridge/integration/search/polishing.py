"""Logarithms and inverse functions, exchanged for others that differ by a constant."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterator
from itertools import combinations

import sympy as sp

from bridge.algebra.fractions import (
    as_one_fraction,
    cancel,
    factors,
    fraction_key,
    inverse,
    inverses,
    lowest_terms,
    numeric_content,
    square_root,
)
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.powers import Power, power
from bridge.algebra.ring import Element, Generator
from bridge.convert.concise import concise
from bridge.errors import LimitError, UnsupportedError
from bridge.integration.search.quality import Judge, Quality
from bridge.jet.polynomial import ring_of

_FUNCTIONS = (sp.log, sp.atan, sp.atanh)
# The pairs among more terms than this take too long to try.
_MOST_TERMS = 10
# A logarithm's sign is changed only to make it real at this share of the points more.
_WORTH_A_SIGN = 0.25
# The steps of the search for a short form of an argument.
_STEPS = 2
# Past this, each round tries only its first exchange.
_SECONDS = 1.0

Terms = dict[Generator, Element]


def polished(G: Element, z: Generator, judge: Judge, given: Collection[Generator]) -> Element:
    """The best form that exchanges lead to, one at a time. The ``given`` kernels stay."""
    ring = ring_of(G)
    terms = _exchangeable(G, z, given)
    if not 0 < len(terms) <= _MOST_TERMS:
        return G
    best = ring.sum(c * g.element for g, c in terms.items())
    rest, quality = G - best, judge.quality(G)
    end = time.monotonic() + _SECONDS
    while True:
        options: list[tuple[Quality, int, Element]] = []
        try:
            for form in dict.fromkeys(_exchanges(best, _exchangeable(best, z, given), z, judge)):
                options.append((judge.quality(rest + form), len(options), form))
                if time.monotonic() > end:
                    break
        except (ZeroDivisionError, LimitError, UnsupportedError):
            pass
        if not options or min(options)[0] >= quality:
            return rest + best
        quality, _, best = min(options)


def _exchangeable(G: Element, z: Generator, given: Collection[Generator]) -> Terms:
    """Those with a constant coefficient, since only they change ``G`` by a constant."""
    ring, found = ring_of(G), {}
    for g in G.generators:
        if function_of(g) in _FUNCTIONS and z in g.below and g not in given and G.degree(g) == 1:
            c = cancel(G.coefficients(g)[1])
            if not ring.varies_in(c) and z not in c.below:
                found[g] = c
    return found


def _exchanges(G: Element, terms: Terms, z: Generator, judge: Judge) -> Iterator[Element]:
    ring = ring_of(G)

    def log(a: Element) -> Element:
        """The logarithm of ``a`` or of ``-a``, whichever is clearly more often real."""
        if z not in a.below:
            return ring.zero
        a /= numeric_content(a)
        plain, turned = _applied(sp.log, a), _applied(sp.log, -a)
        return (
            turned if judge.real_share(turned) > judge.real_share(plain) + _WORTH_A_SIGN else plain
        )

    def apart(a: Element) -> Element:
        numerator, denominator = lowest_terms(_simplified(a))
        parts = factors(numerator)[1] + [(q.denominator, -k) for q, k in denominator.items()]
        return ring.sum(log(_simplified(part)) * k for part, k in parts)

    logs = {g: c for g, c in terms.items() if function_of(g) is sp.log}
    if len(terms) == len(logs) == 1 and len(G.below) == 2 and judge.real_share(G):
        return  # log(u - 1) stays as the problem has it.
    if logs:
        yield G + ring.sum(c * (apart(g.operands[0]) - g.element) for g, c in logs.items())
    for g, c in terms.items():
        a = g.operands[0]
        if g in logs:
            forms = [log(a), apart(a), *_inverse_hyperbolic(a, z)]
            forms += _quotients(a, ring.one) if any(z in q.below for q in inverses(a)) else []
        elif isinstance(g.expr, sp.atan):
            forms = [-_applied(sp.atan, as_one_fraction(inverse(a)))]
        else:
            forms = [
                _applied(sp.atanh, as_one_fraction(inverse(a))),
                apart((a + 1) * inverse(-a + 1)) / 2,
            ]
        yield from (G + c * (form - g.element) for form in forms)
    for (g, c), (h, d) in combinations(logs.items(), 2):
        a, b, others = g.operands[0], h.operands[0], G - c * g.element - d * h.element
        if ring.is_zero(c - d):
            yield from (others + c * form(_simplified(a * b)) for form in (log, apart))
        elif ring.is_zero(c + d):
            yield from (others + c * form for form in _quotients(a, b))
            yield others + c * log(as_one_fraction(a * inverse(b)))


def _quotients(a: Element, b: Element) -> Iterator[Element]:
    """``log(a/b)`` as an inverse hyperbolic tangent, in two ways."""
    ratio = as_one_fraction(_simplified(a - b) * inverse(_simplified(a + b)))
    yield from (_applied(sp.atanh, e) * 2 for e in (ratio, as_one_fraction(inverse(ratio))))


def _inverse_hyperbolic(a: Element, z: Generator) -> Iterator[Element]:
    """Other forms of ``log(b + k y)``, where ``y`` is a root and ``b^2 - (k y)^2`` is constant."""
    ring = a.ring
    for y in (g for g in a.generators if isinstance(g, Power) and g.order == 2 and z in g.below):
        b = a.without([y])
        if b and z not in (gap := cancel((a - b) ** 2 - b**2)).below:
            yield from (form / 2 for form in _quotients(a, a - b * 2))
            positive = (a - b).poly.leading_coefficient() > 0
            if gap.constant is not None and gap.constant > 0:
                scale = square_root(gap) or power(gap, ring.one / 2)
                yield _applied(sp.asinh, b * inverse(scale)) * (1 if positive else -1)


def _applied(function: type[sp.Function], a: Element) -> Element:
    """As ``ring.apply``, with a shorter search for the form of ``a``: most are thrown away."""
    key: tuple[object, ...] = (function, fraction_key(a))
    if known := a.ring.find(key):
        return known.element
    return a.ring.read(function(concise(a, steps=_STEPS).expr))


def _simplified(f: Element) -> Element:
    if not any(map(trigonometry.is_trigonometric, f.below)):
        return f
    normal = trigonometry.pythagoras(trigonometry.expanded([f])[0])
    return min([f, trigonometry.shortened(f), trigonometry.shortened(normal)], key=len)
