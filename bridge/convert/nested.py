"""A long result in terms of a sum that it holds and of that sum's derivatives.

The derivatives of ``sqrt(S)`` are short in ``S, S', S'', ...``, and very long once those are
multiplied out. Each of them has a leading term with a coordinate of its own, so they are found
again by subduction: the leading term of the result says which product of them to take away.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp
from flint import fmpq_mpoly

from bridge.algebra.fractions import numeric_content
from bridge.algebra.ring import Element, Generator, numbered_context, projected
from bridge.convert.concise import Written
from bridge.jet.polynomial import ring_of

# A shorter result is left to the ordinary search.
_SHORTEST = 30
# The sums that are tried, the longest first.
_MOST_SUMS = 3
# Subduction is given up unless each step accounts for this many terms, on average.
_TERMS_A_STEP = 3


def nested_forms(F: Element) -> Iterator[Written]:
    ring = ring_of(F)
    if len(F) < _SHORTEST or ring.jet.discrete or len(ring.jet.variables) > 1:
        return
    operands = {e for g in F.below for e in g.operands if ring.leaves(e)}
    sums = [e for e in operands if not any(g.operands for g in e.generators)]
    sums = [e for e in sums if len(e) > 1 or len(ring.leaves(e)) > 1]
    for S in sorted(sums, key=lambda e: (-len(e), e.key))[:_MOST_SUMS]:
        if (expr := _in_derivatives_of(S, F)) is not None:
            yield Written(expr, sp.count_ops(expr))


def _in_derivatives_of(S: Element, F: Element) -> sp.Expr | None:
    ring = ring_of(F)
    top, sums = ring.leaves(F)[0], [S]
    while ring.leaves(following := ring.derivative(sums[-1], 0))[0].rank <= top.rank:
        sums.append(following / numeric_content(following))
    order = sorted({z for e in (F, *sums) for z in ring.leaves(e)}, key=lambda g: g.rank)[::-1]
    others = sorted({*F.generators, *S.generators} - set(order), key=lambda g: g.index)
    generators: list[Generator] = [*order, *others]
    context = numbered_context(len(generators))
    places = [(f"g{g.index}", i) for i, g in enumerate(generators)]
    left, *basis = (projected(e.poly, context, places) for e in (F, *sums))
    written = [ring.write(e) for e in sums]
    terms: list[sp.Expr] = []
    while left:
        if len(terms) > len(F) // _TERMS_A_STEP:
            return None
        rest, powers = _decomposed(left.monomial(0), basis)
        product = context.term(exp_vec=rest)
        for e, k in zip(basis, powers):
            product *= e**k
        c = left.leading_coefficient() / product.leading_coefficient()
        left -= product * c
        monomial = tuple(
            sorted(((g.index, int(k)) for g, k in zip(generators, rest) if k), reverse=True)
        )
        outside = ring.write(ring.monomial(monomial) * c)
        terms.append(sp.Mul(outside, *(e**k for e, k in zip(written, powers))))
    return sp.Add(*terms)


def _decomposed(
    monomial: Sequence[int], basis: Sequence[fmpq_mpoly]
) -> tuple[list[int], list[int]]:
    """The powers of the leading terms of ``basis`` in ``monomial``, after what is left of it."""
    rest, powers = list(monomial), [0] * len(basis)
    for i in reversed(range(len(basis))):
        lead = basis[i].monomial(0)
        powers[i] = int(min(have // k for have, k in zip(rest, lead) if k))
        rest = [have - powers[i] * k for have, k in zip(rest, lead)]
    return rest, powers
