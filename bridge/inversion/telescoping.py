"""Summation by parts on a lattice: each term is shifted until its lowest shift is zero."""

from __future__ import annotations

from bridge.jet.ring import Element, Terms


def telescope(f: Element) -> tuple[Element, Element]:
    """``(F, R)`` with ``f = ΔF + R``. For a polynomial, ``R`` is the normal form."""
    ring = f.ring
    shifts = {g.index: [c.place[0] for c in ring.coordinates(g.element)] for g in f.generators}
    groups: dict[int, Terms] = {}
    for monomial, c in f.terms().items():
        lowest = min((k for i, _ in monomial for k in shifts[i]), default=0)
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
