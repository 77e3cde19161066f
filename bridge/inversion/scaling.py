"""The paper's ray, with weights under which the functions of the problem do not move.

Under ``u → λu, u_x → λu_x``, or ``u → λu, v → v/λ``, a function of ``u_x/u``, or of ``uv``, is a
constant. The λ-integral of each term of weight ``k`` is then ``1/k``, whatever the functions are.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from flint import fmpz_mat

from bridge.algebra.fractions import Inverse, cancel
from bridge.algebra.kernels.unevaluated import Unevaluated
from bridge.algebra.ring import Element, Generator, Monomial, Terms
from bridge.integration.workspace import Workspace
from bridge.jet.leaves import JetLeaf


def weighted_part(work: Workspace, form: dict[JetLeaf, Element]) -> Element:
    """The terms of the potential of ``form`` whose weight is not zero, for one such scaling."""
    ring, leaves = work.ring, list(form)
    kernels = {g for P in form.values() for g in P.below if g.operands}
    functions = [g for g in kernels if not isinstance(g, Inverse) and not g.below.isdisjoint(form)]
    if not any(len(g.below & set(form)) > 1 for g in functions):
        return ring.zero
    if any(isinstance(g, Unevaluated) for g in functions):
        return ring.zero

    @cache
    def degrees(monomial: Monomial) -> tuple[int, ...]:
        """In each of the leaves. A function has none, and a denominator those of its first term."""
        total = [0] * len(leaves)
        for index, k in monomial:
            total = [d + k * own for d, own in zip(total, of(ring.generators[index]))]
        return tuple(total)

    def of(g: Generator) -> Sequence[int]:
        if isinstance(g, Inverse):
            return [-d for d in degrees(next(iter(g.denominator.terms())))]
        return [int(g is z) for z in leaves]

    rows = {degrees(m) for g in functions for e in g.operands for m in e.terms()}
    for q in (g for g in kernels if isinstance(g, Inverse)):
        rows |= {tuple(a + b for a, b in zip(degrees(m), of(q))) for m in q.denominator.terms()}
    solutions, count = fmpz_mat(sorted(rows)).nullspace()
    for column in range(count):
        weights = [int(solutions[i, column]) for i in range(len(leaves))]
        integrand = cancel(ring.sum(z.element * form[z] * w for z, w in zip(leaves, weights)))
        parts: dict[int, Terms] = defaultdict(dict)
        for monomial, c in integrand.terms().items():
            parts[sum(d * w for d, w in zip(degrees(monomial), weights))][monomial] = c
        if F := ring.sum(ring.from_terms(terms) / k for k, terms in parts.items() if k):
            return F
    return ring.zero
