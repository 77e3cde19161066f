"""An integrand as a function of one inner argument, such as ``u*v`` or ``u_x/u``."""

from __future__ import annotations

import math
from collections.abc import Iterator

from bridge.algebra.fractions import Inverse, as_one_fraction, cancel, inverse, lowest_terms
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator
from bridge.errors import LimitError, UnsupportedError
from bridge.jet.polynomial import ring_of


def in_inner_arguments(P: Element, z: Generator) -> Iterator[tuple[Element, Element]]:
    """Each ``(a, h)`` with ``P dz = h da``, where ``h`` has the ring's bound variable for ``a``.

    Whatever else varies in ``h`` stands outside its functions and denominators.
    """
    ring, s = ring_of(P), P.ring.bound
    for a in dict.fromkeys(_arguments(P, z)):
        if z not in a.below or a == z.element:
            continue
        try:
            body = _in_terms_of(P * inverse(ring.partial(a, z)), a, z)
        except (ZeroDivisionError, LimitError, UnsupportedError):
            continue
        if z not in body.below and not any(ring.varies(g) for g in body.generators if s in g.below):
            yield a, body


def _arguments(P: Element, z: Generator) -> Iterator[Element]:
    """The arguments of functions, and what an expanded polynomial may be one in."""
    kernels = sorted((g for g in P.below if z in g.below), key=lambda g: g.index)
    operands = {e for g in kernels if not isinstance(g, Inverse) for e in g.operands}
    ordered = sorted(operands, key=lambda e: (-len(e.below), e.key))
    guesses: list[Element] = []
    for e in (e for g in kernels for e in g.operands):
        numerator, denominator = lowest_terms(e)
        if all(g is z or z not in g.below for g in numerator.generators) and z in numerator.below:
            guesses += _shift_and_scale(numerator, z)
        if len(numerator) == 1 and all(q.reciprocal for q in denominator):
            guesses.append(_least_power(e, z))
    if any(ring_of(P).varies(g) for e in guesses for g in e.generators if z not in g.below):
        yield from (e for e in guesses if len(e.below) > 1)
    yield from ordered


def _shift_and_scale(polynomial: Element, z: Generator) -> Iterator[Element]:
    """``z m`` from the ratio of two terms, and ``z + b`` from the two highest."""
    parts = polynomial.coefficients(z)
    top, low = max(parts), min(parts)
    if top > low and len(parts[top]) == len(parts[low]) == 1:
        yield _least_power(z.element ** (top - low) * parts[top] * inverse(parts[low]), z)
    if top - 1 in parts:
        b = cancel(parts[top - 1] * inverse(parts[top] * top))
        yield z.element + b - b.without(filter(ring_of(b).varies, b.generators))


def _least_power(term: Element, z: Generator) -> Element:
    """The monomial in what varies, of which ``term`` is a constant times a power."""
    ring = ring_of(term)
    factors = [(i, k) for i, k in next(iter(term.terms())) if ring.varies(ring.generators[i])]
    root = math.gcd(*(k for _, k in factors)) or 1
    return ring.monomial(tuple((i, k // root) for i, k in factors))


def _in_terms_of(f: Element, a: Element, z: Generator) -> Element:
    ring, s = ring_of(f), f.ring.bound.element
    slope, product = ring.partial(a, z), cancel(a * z.element)
    if z not in slope.below:
        old = (s - a + slope * z.element) * inverse(slope)
    elif z not in product.below:
        old = product * inverse(s)
    else:
        write = ring.write_concisely
        return ring.read(write(cancel(f)).subs(write(a), ring.bound.expr))
    body = cancel(substituted(f, {z: old}))
    return body if not any(map(ring.varies, body.generators)) else as_one_fraction(body)
