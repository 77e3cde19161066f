"""A plain basis for the solutions that the solver returns, with no needless factors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from bridge.algebra.fractions import Inverse, constant_factor, lowest_terms, numeric_content
from bridge.algebra.linear import add_multiple
from bridge.algebra.ring import Element
from bridge.errors import UnsupportedError
from bridge.inversion.check import singular_constants
from bridge.laws.general.classification import Case
from bridge.laws.law import Law
from bridge.laws.linear.matrix import Parts
from bridge.overdetermined import forms
from bridge.overdetermined.ordinary import sign_of
from bridge.overdetermined.solver import Piece


def normalised(piece: Piece, case: Case) -> Piece:
    """With no constant factor, above or below the line."""
    ring, varies = case.method.ring, case.coefficients.varies
    fractions = [lowest_terms(c) for form in piece.values for c in form.values()]
    powers: dict[Inverse, int] = {}
    for q, k in (item for _, below in fractions for item in below.items()):
        powers[q] = 0 if varies(q) else max(k, powers.get(q, 0))
    scale = ring.product(q.denominator**k for q, k in powers.items())
    above = [lowest_terms(c * scale)[0] for form in piece.values for c in form.values()]
    common = constant_factor(above, varies)
    common *= numeric_content(*(Element(ring, f.poly / common.poly) for f in above))

    def changed(c: Element) -> Element:
        numerator, below = lowest_terms(c * scale)
        rest = ring.product(q.element**k for q, k in below.items())
        return Element(ring, numerator.poly / common.poly) * rest

    for q in powers:
        case.coefficients.assumptions.add(q.denominator)
    values = [forms.mapped(form, changed) for form in piece.values]
    sign = sign_of(next(c for form in values for c in form.values()))
    values = [forms.scaled(form, sign) for form in values]
    return Piece(values, piece.functions, piece.constraints)


def single(piece: Piece, case: Case) -> Parts:
    ring, values = case.method.ring, normalised(piece, case).values
    return tuple(case.branch.normal(ring.sum(form.values())) for form in values)


def shortened(solutions: Sequence[Parts]) -> list[Parts]:
    """A basis of the same span, in which no multiple of one member shortens another."""
    terms = [
        {(i, m): c for i, f in enumerate(own) for m, c in f.terms().items()} for own in solutions
    ]
    pending = list(range(len(terms)))
    while pending:
        short = terms[k := pending.pop(0)]
        for j, long in enumerate(terms):
            ratios = Counter(long[key] / c for key, c in short.items() if key in long and j != k)
            for ratio, count in ratios.most_common(1):
                if count > len(short.keys() - long.keys()) and count < len(long):
                    add_multiple(long, -ratio, short)
                    pending += [j] * (j not in pending)
    return [
        tuple(
            f.ring.from_terms({m: c for (slot, m), c in own.items() if slot == i})
            for i, f in enumerate(parts)
        )
        for own, parts in zip(terms, solutions)
    ]


def upright(density: Element, case: Case) -> Element:
    """With no common constant factor."""
    if not density:
        raise UnsupportedError("no density was found for it")
    common = constant_factor([density], case.coefficients.varies)
    density = Element(density.ring, density.poly / common.poly)
    return density / numeric_content(density) * sign_of(density)


def guarded(law: Law, case: Case) -> tuple[Law, tuple[Element, ...]]:
    """``law`` with a condition for each constant that makes it infinite; and those constants, with
    the one that its multipliers share. Where one vanishes, the law has another form."""
    method, ring = case.method, case.method.ring
    multipliers = list(map(ring.read, law.multipliers))
    parts = [*multipliers, *map(ring.read, law.current.values())]
    divisors = singular_constants({g for f in parts for g in f.below}, method.varies)
    leading = method.leading_constants
    given = {case.branch.at(d) for d in method.denominators([]) if d not in leading}
    stated = [ring.read(c.lhs - c.rhs) for c in law.conditions if isinstance(c, sp.Ne)]
    conditions = [
        sp.Ne(ring.write(d - d.constant_term), ring.write(-d.without(d.generators)))
        for d in divisors
        if d not in given and all(lowest_terms(e)[0].poly % d.poly for e in stated)
    ]
    law = replace(law, conditions=(*law.conditions, *(c for c in conditions if c.is_Relational)))
    shared = constant_factor([lowest_terms(m)[0] for m in multipliers], case.coefficients.varies)
    constants = [e for e in stated if set(e.generators) <= set(method.parameters)]
    return law, (*divisors, *constants, *filter(None, [shared]))
