"""First-order equations for one function, by the method of characteristics."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import sympy as sp

from bridge.algebra.fractions import cancel, factors, inverse, lowest_terms
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.powers import power
from bridge.algebra.ring import Element, Generator
from bridge.integration.workspace import Workspace
from bridge.overdetermined import forms
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Form, Term
from bridge.overdetermined.ordinary import Ordinary, Unsolved
from bridge.overdetermined.solver import Piece

Integral = Callable[[Element, Generator], Element]


class Characteristics(NamedTuple):
    """The solution is ``factor`` times any function of the ``invariants``, of which there is one
    for each argument that is left. That needs ``pivots`` not to vanish."""

    factor: Element
    invariants: dict[Generator, Element]
    pivots: list[Element]


def characteristics(
    piece: Piece, work: Workspace, coefficients: Coefficients
) -> Characteristics | None:
    """For constraints ``f_z = c f + Σ p q(w) f_w``, where no ``p`` or ``c`` holds a ``w``."""
    terms = [term for form in piece.constraints for term in form]
    if not terms or len(piece.functions) > 1 or any(sum(t.orders) > 1 or t.shift for t in terms):
        return None
    ordinary = cache(lambda z: Ordinary(work, coefficients, z))
    leaders = list(map(forms.leader, piece.constraints))
    for chosen in [leaders, *([t] for t in terms if any(t.orders) and len(leaders) == 1)]:
        with suppress(Unsolved):
            return _solved(piece.constraints, chosen, lambda f, z: ordinary(z).integral(cancel(f)))
    return None


def _solved(
    equations: Sequence[Form], leaders: Sequence[Term], integral: Integral
) -> Characteristics:
    f = leaders[0].function
    ring = f.ring
    if not all(any(top.orders) for top in leaders):
        raise Unsolved

    def direction(term: Term) -> Generator | None:
        return f.arguments[term.orders.index(1)] if any(term.orders) else None

    slopes = {
        f.arguments[top.orders.index(1)]: {
            direction(t): cancel(-c * inverse(form[top])) for t, c in form.items() if t != top
        }
        for top, form in zip(leaders, equations)
    }
    moved = {w for own in slopes.values() for w in own if w}
    found: dict[Generator | None, Element] = {None: ring.zero}
    for w in (w for w in f.arguments if w not in slopes):
        q = next((_part_with(own[w], w) for own in slopes.values() if w in own), ring.one)
        if q.below & {*slopes, *moved} - {w}:
            raise Unsolved
        found[w] = integral(inverse(q), w)
        for own in slopes.values():
            own[w] = cancel(own.get(w, ring.zero) * inverse(q))
    if any(a.below & moved for own in slopes.values() for a in own.values()):
        raise Unsolved
    for z, own in slopes.items():
        for key, e in found.items():
            found[key] = e + integral(own.get(key, ring.zero) - ring.partial(e, z), z)
    factor = power(None, found.pop(None))
    invariants = {w: _without_logarithm(e) for w, e in found.items() if w}
    pivots = [form[top] for top, form in zip(leaders, equations)]
    return Characteristics(
        factor, invariants, pivots + [ring.partial(e, w) for w, e in invariants.items()]
    )


def _part_with(f: Element, w: Generator) -> Element:
    """The product of the factors of ``f`` that hold ``w``."""
    numerator, denominator = lowest_terms(f)
    parts = [*factors(numerator)[1], *((q.element, k) for q, k in denominator.items())]
    return f.ring.product(d**k for d, k in parts if w in d.below)


def _without_logarithm(f: Element) -> Element:
    logarithms = [g for g in f.generators if function_of(g) is sp.log]
    plain = all(f.coefficients(g)[1].constant for g in logarithms if f.degree(g) == 1)
    return power(None, f) if logarithms and (plain or not f.without(logarithms)) else f
