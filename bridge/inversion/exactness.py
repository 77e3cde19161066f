"""The exactness test, and the error that shows why an expression fails it."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from bridge.algebra.fractions import cancel
from bridge.algebra.kernels import trigonometry
from bridge.algebra.ring import Element
from bridge.calculus.operators import euler_expressions, unknowns_in
from bridge.convert.absolute import with_signs
from bridge.convert.concise import concise
from bridge.errors import NotExactError
from bridge.integration.workspace import Workspace
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Unknown
from bridge.notation.printers import brief

# These expressions are many, and are shown on the way: they get a tenth of an answer's search.
_STEPS = 25
# Expanding the angles of a longer expression costs more than a shorter form is worth.
_LONGEST_EXPANDED = 400


def written(f: Element) -> sp.Expr:
    """``f`` in SymPy, with every disguised zero a plain one."""
    ring = ring_of(f)
    if ring.is_zero(f):
        return ring.write(ring.zero)
    if not any(g.operands for g in f.generators):
        return ring.write(f)
    f = cancel(f)
    if len(f) < _LONGEST_EXPANDED and trigonometry.has_relations(f):
        normal = trigonometry.pythagoras(trigonometry.expanded([f])[0])
        f = min(trigonometry.shortened(f), trigonometry.shortened(cancel(normal)), key=len)
    return concise(with_signs(f), steps=_STEPS).expr


def by_unknown(f: Element, values: Mapping[Unknown, Element]) -> dict[sp.Expr, sp.Expr]:
    """``values`` under the caller's own unknowns, with zeros for those that ``values`` lacks."""
    ring = ring_of(f)
    plain = [u for u in ring.jet.unknowns if not u.further]
    unknowns = sorted({*plain, *unknowns_in(ring, f)}, key=lambda u: (u.is_conjugate, u))
    return {ring.jet.base(u): written(values.get(u, ring.zero)) for u in unknowns}


def not_exact(f: Element, euler: Mapping[Unknown, Element], cause: str = "") -> NotExactError:
    jet, shown = ring_of(f).jet, by_unknown(f, euler)
    lines = [f"  L_{brief(u, jet)} f = {brief(e, jet)}" for u, e in shown.items()]
    cause = cause or "its Euler expressions are not all zero"
    return NotExactError(
        "\n".join([f"not exact: this is no total {jet.description}, since {cause}", *lines]),
        shown,
    )


def require_exact(work: Workspace, part: Element, f: Element) -> None:
    """Raise `NotExactError` for ``f``, unless ``part``, its equal up to an exact term, is exact."""
    euler = euler_expressions(work.calculus, part)
    if not all(map(work.ring.is_zero, euler.values())):
        raise not_exact(f, euler)
