"""Kernels that an integral may hold, though the integrand does not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from bridge.algebra.fractions import Inverse, cancel, inverse, inverses, square_root
from bridge.algebra.kernels.applied import Applied, function_of
from bridge.algebra.kernels.arbitrary import Arbitrary, arbitrary
from bridge.algebra.kernels.powers import Power, merged_powers
from bridge.algebra.ring import Element, Generator

_PARTNERS = {sp.sin: sp.cos, sp.cos: sp.sin, sp.sinh: sp.cosh, sp.cosh: sp.sinh}


def related_kernels(kernels: Iterable[Generator]) -> list[Generator]:
    """``kernels``, and those whose derivatives they are: ``sin`` for ``cos``, ``g`` for ``g'``."""
    given = sorted(set(kernels), key=lambda g: g.index)
    found = {*given, *(h for g in given for e in _related(g, given) for h in e.generators)}
    return sorted(found, key=lambda g: g.index)


def _is_square_root(g: Generator) -> bool:
    return isinstance(g, Power) and g.order == 2 and len(g.reduces_to) > 1


def _related(g: Generator, others: list[Generator]) -> Iterator[Element]:
    apply = g.ring.apply
    if isinstance(g, Applied) and g.function in _PARTNERS:
        yield apply(_PARTNERS[g.function], *g.operands)
    elif isinstance(g, Arbitrary):
        for i in (i for i, k in enumerate(g.orders) if k):
            lower = tuple(k - (i == j) for j, k in enumerate(g.orders))
            yield arbitrary(g.head, lower, g.operands).element
    elif isinstance(g, Inverse):
        # An engine knows the arctangent of a single term in plain symbols.
        a = square_root(g.denominator - 1)
        if a and (len(a) > 1 or any(h.operands for h in a.generators)):
            yield apply(sp.atan, a)
    elif _is_square_root(g):
        base = g.reduces_to
        for function, square in ((sp.asinh, base - 1), (sp.asin, -base + 1)):
            for root in [
                g.ring.one,
                *(h.element for h in others if _is_square_root(h) and h is not g),
            ]:
                if a := square_root(cancel(square * root**2)):
                    yield apply(function, a * inverse(root))
                    break
        if any(_is_square_root(h) and h.reduces_to == base + 2 for h in others):
            yield apply(sp.acosh, base + 1)


def logarithms_of_roots(kernels: Iterable[Generator], z: Generator) -> Iterator[Element]:
    """The other integrals of ``sqrt(a^2 + c)``. An engine's hold only for one sign of ``c``."""
    for g in filter(_is_square_root, kernels):
        ring, base = g.ring, g.reduces_to
        c = base.without(h for h in base.generators if z in h.below)
        if c and c != 1 and (a := square_root(base - c)):
            yield ring.apply(sp.log, a + g.element)
        if c and (b := square_root(c)):
            yield ring.apply(sp.log, b + g.element)
        elif c == -1:
            yield ring.apply(sp.atan, g.element)


def special_integrals(P: Element, z: Generator, poles: Sequence[Inverse]) -> Iterator[Element]:
    """For ``1/log(a)``, ``log(a)/(1 - a)``, and ``exp(a)/a`` with an ``a`` that is not linear."""
    ring = P.ring
    for q in poles:
        if q.reciprocal and function_of(q.reciprocal) is sp.log:
            yield ring.apply(sp.li, q.reciprocal.operands[0])
    for g in P.generators:
        if function_of(g) is sp.log and z in g.below:
            zeros = inverses(inverse(rest := -g.operands[0] + 1))
            yield from [ring.apply(sp.polylog, ring.number(2), rest)] * bool(
                set(zeros) & set(poles)
            )
    groups = P.grouped(lambda g: isinstance(g.reciprocal or g, Power) and z in g.below)
    powers = (item for m in groups for item in merged_powers(ring.generators, m)[0])
    for a in dict.fromkeys(a for g, a in powers if g.base is None):
        zeros = inverses(inverse(a)) if z in ring.partial(a, z).below else []
        if zeros and set(zeros) <= set(poles):
            yield ring.apply(sp.Ei, a)
