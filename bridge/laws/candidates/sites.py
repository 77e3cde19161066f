"""Candidates on a lattice in several variables, or for a map: sites, signs, and divisors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, combinations_with_replacement, product
from math import comb

import sympy as sp

from bridge.algebra.fractions import factors, lowest_terms
from bridge.algebra.kernels.applied import apply, function_of
from bridge.algebra.kernels.powers import power
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element
from bridge.jet.polynomial import PolynomialJet, ring_of
from bridge.jet.space import Coordinate
from bridge.laws.candidates.monomials import refuse_if_many
from bridge.overdetermined.ordinary import sign_of

# Equations of more sites or terms than these have too many pairs of sites to look at.
_MOST_SITES, _MOST_TERMS = 6, 60
# An angle in more sites than a square has too many reflections.
_MOST_SIGNS = 4


def near(equations: Sequence[Element], order: int) -> list[Coordinate]:
    """Each unknown at the places of the equations, and up to ``order`` steps from one."""
    ring = ring_of(equations[0])
    own = [c for e in equations for c in ring.coordinates(e)]
    places = {c.place for c in own}
    for axis, is_shift in enumerate(ring.jet.shifts):
        lowest = min(p[axis] for p in places) if is_shift and len(ring.jet.shifts) == 1 else 0
        if not is_shift or len(ring.jet.shifts) == 1:
            places = {_with(p, axis, k) for p in places for k in range(lowest, p[axis] + 1)}
    for _ in range(order):
        moved = ((p, i, p[i] + k) for p in places for i in range(len(p)) for k in (-1, 1))
        places |= {_with(p, i, k) for p, i, k in moved if k >= 0 or ring.jet.shifts[i]}
    found = (Coordinate(u, p) for u in {c.unknown for c in own} for p in places)
    return sorted(found, key=lambda c: (c.place, c.unknown))


def _with(place: tuple[int, ...], axis: int, k: int) -> tuple[int, ...]:
    return (*place[:axis], k, *place[axis + 1 :])


def monomials(ring: PolynomialJet, of: Sequence[Element], degree: int, most: int) -> list[Element]:
    refuse_if_many(comb(len(of) + degree, degree), most)
    choices = (combinations_with_replacement(of, k) for k in range(degree + 1))
    return [ring.product(choice) for own in choices for choice in own]


def explicit_factors(ring: PolynomialJet, degree: int, most: int) -> list[Element]:
    """Powers of the variables, with each sign such as ``(−1)^(m+n)``."""
    signs = [(ring.one, power(-ring.one, ring.atom(n).element)) for n in ring.jet.lattice]
    powers = monomials(ring, [ring.atom(x).element for x in ring.jet.variables], degree, most)
    return [ring.product(sign) * f for sign in product(*signs) for f in powers]


def reflections(waves: Sequence[Element]) -> list[Element]:
    """The sines and cosines of their angles, with every choice of sign for the sites."""
    found = []
    for g in dict.fromkeys(g for f in waves for g in f.generators):
        ring = ring_of(g)
        if function_of(g) in (sp.sin, sp.cos) and len(own := ring.leaves(g.element)) <= _MOST_SIGNS:
            for signs in product((1, -1), repeat=len(own)):
                angle = substituted(g.operands[0], {z: z.element * s for z, s in zip(own, signs)})
                found += [ring.apply(f, angle * sign_of(angle)) for f in (sp.sin, sp.cos)]
    return list(dict.fromkeys(found))


def irreducible(elements: Iterable[Element]) -> list[Element]:
    """The factors above and below the line that are polynomials in the coordinates."""
    found = []
    for f in filter(None, elements):
        numerator, below = lowest_terms(f)
        found += [*(d for d, _ in factors(numerator)[1]), *(q.denominator for q in below)]
    return list(dict.fromkeys(d * sign_of(d) for d in found if _is_plain(d)))


def _is_plain(d: Element) -> bool:
    ring = ring_of(d)
    return bool(ring.leaves(d)) and not any(g.operands and ring.varies(g) for g in d.generators)


def divisors(equations: Sequence[Element]) -> list[Element]:
    """Where the equations cannot be solved for a site, or give it as zero.

    For two sites that is ``Q_x Q_y − Q Q_xy`` (V. E. Adler, A. I. Bobenko and Yu. B. Suris, 2003).
    """
    ring, found = ring_of(equations[0]), []
    for e in equations:
        Q, below = lowest_terms(e)
        linear = [z for z in reversed(ring.leaves(Q)) if Q.degree(z) == 1]
        found += [q.denominator for q in below]
        found += [part for z in linear for part in (z.element, *Q.coefficients(z).values())]
        for y, z in combinations(linear, 2) if len(linear) <= _MOST_SITES else ():
            first, second = ring.partial(Q, y), ring.partial(Q, z)
            found += [first * second - Q * ring.partial(first, z)] * (len(Q) <= _MOST_TERMS)
            if len(parts := Q.grouped({y, z}.__contains__)) <= 3:
                found += parts.values()
    # A factor with all sites but one is the equation again.
    most = max(2, *(len(ring.leaves(e)) - 2 for e in equations))
    return [d for d in irreducible(found) if len(ring.leaves(d)) <= most]


def translates(elements: Sequence[Element], sites: Sequence[Coordinate]) -> list[Element]:
    """Every shift of each that stays within ``sites``."""
    found, allowed = [], set(sites)
    for f in elements:
        ring = ring_of(f)
        first, *_ = own = ring.coordinates(f)
        for site in (c for c in sites if c.unknown == first.unknown):
            steps = tuple(k - j for k, j in zip(site.place, first.place))
            places = (tuple(map(sum, zip(c.place, steps))) for c in own)
            if allowed.issuperset(Coordinate(c.unknown, p) for c, p in zip(own, places)):
                found.append(ring.translate(f, steps))
    return list(dict.fromkeys(d * sign_of(d) for d in found))


def logarithm(d: Element) -> Element:
    """Of a polynomial as it stands. Finding a short form of each would take most of a search."""
    expression = d.ring.write(d)
    return apply(
        sp.log,
        [d],
        sp.log(expression) if expression.is_number else sp.log(expression, evaluate=False),
    )


def with_logarithms_apart(
    f: Element, change: Callable[[Element], Element] = lambda f: f
) -> tuple[Element, Element]:
    """``change(f)``, with each logarithm as a sum over irreducible factors as if they were
    positive; and what multiplies ``log(−1)``, or the logarithm of a constant of either sign."""
    ring = ring_of(f)
    logarithms = [g for g in f.generators if function_of(g) is sp.log and ring.leaves(g.element)]
    if any(f.degree(g) > 1 for g in logarithms):
        return change(f), ring.zero
    terms, sign = [], ring.zero
    for g in logarithms:
        weight, f = change(f.coefficients(g)[1]), f.without([g])
        numerator, below = lowest_terms(change(g.operands[0]))
        number, parts = factors(numerator)
        for d, k in (*parts, *((q.denominator, -k) for q, k in below.items())):
            if ring.varies_in(d):
                number, d = number * sign_of(d) ** abs(k), d * sign_of(d)
            else:
                d = ring.apply(sp.Abs, d)
                sign += weight * d * k
            terms.append(weight * logarithm(d) * k)
        for prime, k in sp.factorrat(abs(sp.Rational(int(number.p), int(number.q)))).items():
            terms.append(weight * logarithm(ring.number(int(prime))) * k)
        sign += weight * int(number < 0)
    return change(f) + ring.sum(terms), sign
