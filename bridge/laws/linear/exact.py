"""Linear maps that vanish on just the exact expressions, so that exactness is a linear system."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from bridge.algebra.ring import Atom, Element
from bridge.calculus.operators import calculus_of, euler_expressions
from bridge.inversion.split.normal_form import least_terms
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Unknown
from bridge.laws.systems.evolution import time_order


def are_polynomials(elements: Iterable[Element]) -> bool:
    """In the coordinates. Their coefficients may be any functions of the variables."""
    kernels = {g for f in elements for g in f.generators if g.operands}
    return not any(ring_of(g).leaves(g.element) for g in kernels)


def inexact_part(f: Element, *, polynomial: bool) -> dict[Hashable, Element]:
    """The Euler expressions, or for a ``polynomial`` something shorter that vanishes with them."""
    ring = ring_of(f)
    calculus = calculus_of(ring)
    if not polynomial:
        return dict(euler_expressions(calculus, f).items())
    if len(ring.jet.variables) == 1:
        return {None: least_terms(f)}
    # One Euler expression decides for all the terms that hold its unknown.
    found: dict[Hashable, Element] = {}
    for unknown in sorted({c.unknown for c in ring.coordinates(f)}):
        found[unknown] = calculus.by_parts(f, unknown).euler
        f = f.without(z for z in ring.leaves(f) if z.coordinate.unknown == unknown)
    return found


def euler_with_time(f: Element, time: Atom) -> dict[Unknown, Element]:
    """The Euler expressions in the jet's variables and in ``time``, which is not among those."""
    ring = ring_of(f)
    found: dict[Unknown, Element] = {}
    for unknown, e in euler_expressions(calculus_of(ring), f).items():
        plain, order = unknown._replace(further=()), time_order(unknown)
        term = ring.differentiate(e, time.expr, order) * (-1) ** order
        found[plain] = found.get(plain, ring.zero) + term
    return found
