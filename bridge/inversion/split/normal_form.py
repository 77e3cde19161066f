"""Polynomials modulo exact terms: the least monomials, and the normal form in them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, groupby, product

from bridge import limits
from bridge.algebra.linear import Echelon, Vector
from bridge.algebra.ring import Element, Monomial, Terms
from bridge.calculus.operators import calculus_of
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet, ring_of
from bridge.jet.space import Coordinate, Rank, Unknown

# The coordinates of a monomial, repeated as often as they occur, the highest first.
Factors = tuple[Coordinate, ...]


def simplicity(factors: Factors) -> list[Rank]:
    """The order of monomials: by their highest coordinate, then by the next."""
    return [c.rank for c in factors]


def ordered(factors: Sequence[Coordinate]) -> Factors:
    return tuple(sorted(factors, key=lambda c: c.rank, reverse=True))


def is_reducible(factors: Factors) -> bool:
    """Whether integration by parts trades this monomial for lower ones."""
    top, *others = factors
    lower = (top.moved(axis, -1) for axis, k in enumerate(top.place) if k)
    return any(not others or others[0].rank <= z.rank for z in lower)


def least_terms(f: Element) -> Element:
    """For a polynomial in the coordinates of one variable: its equal in irreducible monomials.

    On a lattice those have the lowest shift 0. Terms free of the unknowns are dropped.
    """
    ring = ring_of(f)
    kept = []
    if ring.jet.discrete:
        for shift, group in groupby(reversed(ring.leaves(f)), lambda z: z.coordinate.order):
            rest = f.without(group)
            kept.append(ring.shift(f - rest, -shift))
            f = rest
        return ring.sum(kept)
    while leaves := ring.leaves(f):
        w = leaves[0]
        if w.coordinate.order:
            z = ring.leaf(w.coordinate.moved(0, -1))
            slope = Element(ring, f.poly // w.element.poly)
            if A := slope.without(g for g in leaves if g.rank > z.rank):
                f -= ring.derivative(Element(ring, A.poly.integral(ring.position(z))), 0)
        rest = Element(ring, f.poly % w.element.poly)
        kept.append(f - rest)
        f = rest
    return ring.sum(kept)


def normal_form(f: Element) -> Element:
    """For a polynomial in several variables: its equal in the least independent monomials.

    By parts alone gives no normal form here, since it leaves ``u_x*v_y − u_y*v_x``.
    """
    ring = ring_of(f)
    variables = [ring.atom(x) for x in ring.jet.variables]
    pieces: dict[tuple[tuple[Unknown, ...], tuple[int, ...], Monomial], Terms] = {}
    for monomial, c in f.terms().items():
        unknowns, weights, constant, own = [], [0] * len(variables), [], []
        for index, k in monomial:
            g = ring.generators[index]
            if isinstance(g, JetLeaf):
                unknowns += [g.coordinate.unknown] * k
                weights = [w + k * order for w, order in zip(weights, g.coordinate.place)]
            elif g in variables:
                weights[variables.index(g)] -= k
            else:
                constant.append((index, k))
                continue
            own.append((index, k))
        if unknowns:
            key = tuple(sorted(unknowns)), tuple(weights), tuple(constant)
            pieces.setdefault(key, {})[tuple(own)] = c
    return ring.sum(
        _of_piece(ring.from_terms(terms), unknowns, weights) * ring.monomial(constant)
        for (unknowns, weights, constant), terms in pieces.items()
    )


def _of_piece(f: Element, unknowns: tuple[Unknown, ...], weights: tuple[int, ...]) -> Element:
    """``f`` has one degree in each unknown, and one weight under the scaling of each variable."""
    ring, calculus = ring_of(f), calculus_of(ring_of(f))
    variables = [ring.atom(x) for x in ring.jet.variables]
    # One Euler expression fixes the class, since every term holds that unknown.
    euler = calculus.by_parts(f, unknowns[0]).euler
    echelon, left, combination = Echelon(), euler.terms(), Vector()
    candidates = _monomials(ring, unknowns, weights, [euler.degree(x) for x in variables])
    for tried in count():
        if echelon.reduce(left, combination) is None:
            break
        limits.require("the count of monomials for a normal form", tried, limits.CANDIDATES)
        monomial = next(candidates)
        echelon.add(monomial, calculus.by_parts(monomial, unknowns[0]).euler.terms())
    return ring.sum(monomial * -c for monomial, c in combination.items())


def _monomials(
    ring: PolynomialJet, unknowns: tuple[Unknown, ...], weights: tuple[int, ...], most: list[int]
) -> Iterator[Element]:
    """Ascending, with powers of the variables up to ``most``."""
    variables = [ring.atom(x).element for x in ring.jet.variables]
    for order in count():
        places = [p for p in product(range(order + 1), repeat=len(weights)) if sum(p) <= order]
        found = []
        for powers in product(*(range(k + 1) for k in most)):
            totals = tuple(w + k for w, k in zip(weights, powers))
            for factors in _distributions(unknowns, totals, places, order, 0):
                factors = ordered(factors)
                if factors[0].order == order and not is_reducible(factors):
                    found.append((simplicity(factors), powers, factors))
                    limits.require(
                        "the count of monomials for a normal form", len(found), limits.CANDIDATES
                    )
        for _, powers, factors in sorted(found):
            explicit = ring.product(x**k for x, k in zip(variables, powers))
            yield explicit * ring.product(
                ring.coordinate(c) ** k for c, k in Counter(factors).items()
            )


def _distributions(
    unknowns: tuple[Unknown, ...],
    totals: tuple[int, ...],
    places: list[tuple[int, ...]],
    order: int,
    start: int,
) -> Iterator[Factors]:
    """Every way to share ``totals`` derivatives among ``unknowns``."""
    if min(totals) < 0 or sum(totals) > order * len(unknowns):
        return
    if not unknowns:
        yield ()
        return
    first, *rest = unknowns
    for i in range(start, len(places)):
        left = tuple(t - k for t, k in zip(totals, places[i]))
        for others in _distributions(tuple(rest), left, places, order, i if first in rest else 0):
            yield (Coordinate(first, places[i]), *others)
