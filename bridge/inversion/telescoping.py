"""Summation by parts on a lattice: each term is shifted until its lowest shift is zero."""

from __future__ import annotations

from collections.abc import Sequence

from bridge.algebra.fractions import Inverse, cancel
from bridge.algebra.ring import Element, Generator, Terms
from bridge.jet.polynomial import ring_of


def telescope_in_pairs(f: Element) -> tuple[Element, Element]:
    """``(F, R)`` with ``f = ΔF + R``, from just those terms whose shifts cancel."""
    ring = ring_of(f)
    F, R = telescope(f)
    if not ring.leaves(R):
        return F, R
    # A common denominator hides the place of a term, but its functions still show it.
    functions = [g for g in f.generators if g.operands and not isinstance(g, Inverse)]
    functions = [g for g in functions if ring.leaves(g.element)]
    rational = f.without(functions)
    F, R = telescope(f - rational, functions)
    return (cancel(F), cancel(rational)) if ring.is_zero(R) else (ring.zero, f)


def telescope(f: Element, by: Sequence[Generator] | None = None) -> tuple[Element, Element]:
    """``(F, R)`` with ``f = ΔF + R``. For a polynomial, ``R`` is the normal form.

    With ``by``, only the shifts in those factors count.
    """
    ring = ring_of(f)
    counted = f.generators if by is None else by
    shifts = {g.index: [c.place[0] for c in ring.coordinates(g.element)] for g in counted}
    groups: dict[int, Terms] = {}
    for monomial, c in f.terms().items():
        lowest = min((k for i, _ in monomial for k in shifts.get(i, ())), default=0)
        groups.setdefault(lowest, {})[monomial] = c
    parts = {k: ring.from_terms(terms) for k, terms in groups.items()}
    F = above = below = ring.zero
    for k in range(max(parts, default=0), 0, -1):
        above = ring.shift(above + parts.get(k, ring.zero), -1)
        F += above
    for k in range(min(parts, default=0), 0):
        below += parts.get(k, ring.zero)
        F -= below
        below = ring.shift(below, 1)
    return F, parts.get(0, ring.zero) + above + below
