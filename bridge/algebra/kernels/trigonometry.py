"""Circular and hyperbolic functions in a normal form: polynomials in independent angles."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import sympy as sp
from flint import fmpq

from bridge.algebra.fractions import Inverse, divided, inverse, inverses
from bridge.algebra.kernels.applied import Applied, function_of
from bridge.algebra.kernels.powers import Power, power
from bridge.algebra.maps import replaced
from bridge.algebra.ring import Element, Generator, Monomial

# Each function as the powers of a sine and a cosine.
_CIRCULAR = dict(
    zip(
        (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc),
        ((1, 0), (0, 1), (1, -1), (-1, 1), (0, -1), (-1, 0)),
    )
)
_HYPERBOLIC = dict(zip((sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch), _CIRCULAR.values()))
# A larger multiple of an angle, or an expansion of more terms, is left to the numeric test.
_LARGEST_MULTIPLE = 64
_LARGEST_EXPANSION = 2000
# Up to this power of a sine, one square at a time is quicker than a division in another order.
_HIGHEST_BY_STEPS = 8


def is_circular(g: Generator) -> bool:
    return isinstance(g, Applied) and g.function in _CIRCULAR


def is_trigonometric(g: Generator) -> bool:
    return is_circular(g) or (isinstance(g, Applied) and g.function in _HYPERBOLIC)


def _outer(f: Element) -> set[Generator]:
    """The generators of ``f`` and of its denominators."""
    return {*f.generators, *(g for q in inverses(f) for g in q.denominator.generators)}


def has_relations(f: Element) -> bool:
    """Whether an identity could shorten ``f``."""
    kernels = [g for g in _outer(f) if is_trigonometric(g)]
    angles = {g.operands[0] for g in kernels}
    monomials = [m for angle in angles for m in angle.terms()]
    exponents = {m for g in _outer(f) if isinstance(g, Power) for m in g.exponent.terms()}
    if len(monomials) > len(set(monomials)):
        return True
    if any(not is_circular(g) and exponents & set(g.operands[0].terms()) for g in kernels):
        return True
    parts = [f, *(q.denominator for q in inverses(f))]
    plain = (sp.sin, sp.cos, sp.sinh, sp.cosh)
    mixed = len(kernels) > len(angles) and any(function_of(g) not in plain for g in kernels)
    return mixed or any(len(p) > 1 and p.degree(g) > 1 for p in parts for g in kernels)


def expanded(elements: Sequence[Element]) -> list[Element]:
    """Sums and multiples of angles expanded, and hyperbolic functions as exponentials."""
    kernels = {g for f in elements for g in _outer(f)}
    units: dict[Monomial, fmpq] = {}
    for g in filter(is_circular, kernels):
        for monomial, c in g.operands[0].terms().items():
            unit: fmpq = units.get(monomial, c)
            units[monomial] = fmpq(math.gcd(int(unit.p), int(c.p)), math.lcm(int(unit.q), int(c.q)))
    ordered = sorted(kernels, key=lambda g: g.index)
    images: dict[Generator, Element] = {
        g: _expand(g, units) for g in ordered if isinstance(g, Applied) and is_trigonometric(g)
    }
    for q in ordered:
        if isinstance(q, Inverse) and not images.keys().isdisjoint(q.denominator.generators):
            images[q] = inverse(pythagoras(replaced(q.denominator, images)))
    return [replaced(f, images) for f in elements]


def _expand(g: Applied, units: dict[Monomial, fmpq]) -> Element:
    ring, angle = g.ring, g.operands[0]
    if g.function in _HYPERBOLIC:
        up, down = power(None, angle), power(None, -angle)
        sine, cosine = (up - down) * fmpq(1, 2), (up + down) * fmpq(1, 2)
    else:
        multiples = {m: int(c / units[m]) for m, c in angle.terms().items()}
        sizes = [abs(k) + 1 for k in multiples.values()]
        if max(sizes, default=0) > _LARGEST_MULTIPLE or math.prod(sizes) > _LARGEST_EXPANSION:
            return g.element
        sine, cosine = ring.zero, ring.one
        for monomial, k in multiples.items():
            unit = ring.monomial(monomial) * units[monomial]
            s, c = ring.apply(sp.sin, unit) * (1 if k > 0 else -1), ring.apply(sp.cos, unit)
            for _ in range(abs(k)):
                sine, cosine = sine * c + cosine * s, cosine * c - sine * s
    sines, cosines = (_CIRCULAR | _HYPERBOLIC)[g.function]
    return power(sine, ring.number(sines)) * power(cosine, ring.number(cosines))


def pairs(generators: Iterable[Generator]) -> list[tuple[Generator, Generator, Element]]:
    """Each sine among ``generators`` or their partners, its cosine, and what vanishes on them."""
    found = {}
    for g in generators:
        for odd, even, sign in ((sp.sin, sp.cos, 1), (sp.sinh, sp.cosh, -1)):
            if isinstance(g, Applied) and g.function in (odd, even):
                sine, cosine = (g.ring.apply(function, g.operands[0]) for function in (odd, even))
                if all(len(e) == 1 and len(e.generators) == 1 for e in (sine, cosine)):
                    relation = cosine**2 + sine**2 * sign - 1
                    found[sine.generators[0]] = (sine.generators[0], cosine.generators[0], relation)
    return list(found.values())


def pythagoras(f: Element) -> Element:
    """``f`` without squares of sines."""
    for sine, _, relation in pairs(f.generators):
        if f.degree(sine) > _HIGHEST_BY_STEPS:
            f = divided(f, relation, [sine])[1]
        square = sine.element**2
        value = square - relation * relation.coefficients(sine)[2]
        while f.degree(sine) > 1:
            higher, lower = (Element(f.ring, p) for p in divmod(f.poly, square.poly))
            f = lower + higher * value
    return f


def shortened(f: Element) -> Element:
    """``f`` without the squares of the sine or of the cosine, wherever that leaves fewer terms."""
    for sine, cosine, relation in pairs(f.generators):
        forms = [divided(f, relation, [g])[1] for g in (sine, cosine) if f.degree(g) > 1]
        f = min([f, *(f.ring.reduced(form.poly) for form in forms)], key=len)
    return f


def with_tangents(f: Element) -> Iterator[Element]:
    """``f`` in the tangent and the cotangent, where it divides by a sine or a cosine."""
    ring = f.ring
    divisors = [q.reciprocal for q in inverses(f) if q.reciprocal]
    for sine, cosine, _ in pairs(divisors):
        circular, angle = is_circular(sine), sine.operands[0]
        tangent = ring.apply(sp.tan if circular else sp.tanh, angle)
        cotangent = ring.apply(sp.cot if circular else sp.coth, angle)
        # 1/cos^2 is 1 + tan^2, and what is left of an odd power stays.
        secant_squared = tangent**2 * (1 if circular else -1) + 1
        terms = []
        own = {sine, cosine, sine.reciprocal, cosine.reciprocal}
        for monomial, c in f.grouped(own.__contains__).items():
            powers = dict(monomial)
            s, k = (
                powers.get(g.index, 0) - (powers.get(g.reciprocal.index, 0) if g.reciprocal else 0)
                for g in (sine, cosine)
            )
            if (s + k) % 2 or s + k > 0:
                terms.append(c * ring.monomial(monomial))
                continue
            for power_of_tangent, part in (secant_squared ** (-(s + k) // 2)).terms().items():
                times = s + sum(j for _, j in power_of_tangent)
                terms.append(c * (tangent**times if times >= 0 else cotangent**-times) * part)
        yield ring.sum(terms)
