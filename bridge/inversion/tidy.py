"""The shortest of the forms that identities and the engine give for an answer."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from bridge.algebra.fractions import Inverse, cancel
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.unevaluated import with_other_limits
from bridge.algebra.ring import Element
from bridge.convert.absolute import with_signs
from bridge.convert.concise import concise
from bridge.convert.nested import nested_forms
from bridge.errors import LimitError
from bridge.integration.workspace import Workspace
from bridge.jet.polynomial import ring_of

# The most terms for cancelling poles, for trigonometric identities, and for the engine's
# simplifiers. Each would take seconds on more.
_LONGEST_CANCELLED, _LONGEST_EXPANDED, _LONGEST_FOR_ENGINE = 5000, 400, 12
# Up to this many terms, a law with powers is worth the search for its shortest form.
_FEW_TERMS = 6
# A form with this many times the terms of the shortest will not factor into the least.
_HOPELESS_RATIO = 8


def tidy(
    work: Workspace, F: Element, *, drop_constant: bool = False, expanded: bool = False
) -> sp.Expr:
    """``F`` in SymPy. With ``drop_constant``, without an additive constant.

    With ``expanded``, a polynomial is written term by term.
    """
    if expanded and not any(g.operands and work.ring.varies(g) for g in F.generators):
        return work.ring.write(F)
    if expanded and len(F) > _FEW_TERMS and _has_only_powers(F):
        return _by_powers(cancel(F))
    forms = [F]
    if len(F) <= _LONGEST_CANCELLED and any(g.operands for g in F.generators):
        try:
            forms += _identities(work, F)
        except (LimitError, ZeroDivisionError):
            forms = [F]
    shortest = min(map(len, forms))
    forms = [f for f in dict.fromkeys(forms) if len(f) <= _HOPELESS_RATIO * (shortest + 1)]
    written = [form for f in forms[:2] for form in nested_forms(f)]
    if not any(form.size < shortest for form in written):  # No other form could win.
        written += (concise(with_signs(f), drop_constant=drop_constant) for f in forms)
    return min(written, key=lambda w: w.size).expr


def _has_only_powers(F: Element) -> bool:
    """Whether it is a polynomial in the coordinates, their powers, and exponentials."""
    kernels = (g for g in F.generators if ring_of(F).varies(g))
    powers = ((isinstance(g, Inverse) and g.reciprocal) or g for g in kernels)
    return all(not g.operands or (isinstance(g, Power) and len(g.base or ()) <= 1) for g in powers)


def _by_powers(F: Element) -> sp.Expr:
    """Each product of powers once, times a polynomial. A search for a shorter form takes long."""
    ring = ring_of(F)
    parts = F.grouped(lambda g: bool(g.operands) and ring.varies(g))
    return sp.Add(*(ring.write(ring.monomial(m)) * ring.write(c) for m, c in parts.items()))


def _identities(work: Workspace, F: Element) -> Iterator[Element]:
    """Other forms of ``F``: with poles cancelled, by trigonometric identities, and the engine's."""
    ring = work.ring
    yield (F := cancel(F))
    yield from map(cancel, with_other_limits(F))
    if len(F) <= _LONGEST_EXPANDED:
        yield from trigonometry.with_tangents(F)
    if len(F) > _LONGEST_EXPANDED or not trigonometry.has_relations(F):
        return
    short = trigonometry.shortened(F)
    normal = trigonometry.pythagoras(trigonometry.expanded([F])[0])
    other = cancel(trigonometry.shortened(cancel(normal)))
    yield from (short, other, *trigonometry.with_tangents(other))
    best = min(short, other, key=len)
    if 1 < len(best) <= _LONGEST_FOR_ENGINE:
        for form in work.simplify(best, trigonometry.is_trigonometric):
            if len(form) <= len(best) and form != best and ring.is_zero(form - best):
                yield form
