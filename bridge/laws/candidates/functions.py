"""The functions that equations hold, and those next to them that a law is likely to hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from bridge.algebra.fractions import Inverse, cancel, inverses
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.arbitrary import Arbitrary, arbitrary
from bridge.algebra.kernels.powers import Power, logarithm
from bridge.algebra.kernels.unevaluated import integral
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator
from bridge.jet.polynomial import ring_of
from bridge.laws.linear.matrix import Varies

_LOGARITHMS = {sp.tan: sp.cos, sp.cot: sp.sin, sp.tanh: sp.cosh, sp.coth: sp.sinh}


def own_functions(equations: Sequence[Element], varies: Varies) -> list[Element]:
    """The factor of each term that is no polynomial, its derivatives, and its plain integrals.

    So ``sin(u)`` brings ``cos(u)``, ``1/u`` brings ``log(u)``, and ``g(u)`` brings ``∫ g du``.
    """
    ring = ring_of(equations[0])
    held = list(dict.fromkeys(f for e in equations for f in _factors(e, varies)))
    found = [*held]
    for f in held:
        found += [part for q in inverses(f) for part in _factors(cancel(f * q.denominator), varies)]
        leaves = sorted((g for g in f.below if not g.operands and varies(g)), key=lambda g: g.index)
        slopes = (part for z in leaves for part in _factors(ring.partial(f, z), varies))
        # A new denominator only raises the order of a pole, and no law is likely to do that.
        # That of the root of a sum gives its reciprocal, as in a relativistic energy.
        spare = not inverses(f) and any(_is_root_of_a_sum(g) for g in f.generators)
        found += [p for p in slopes if all(p.degree(q) <= f.degree(q) + spare for q in inverses(p))]
        found += [part for F in _integrals(f, leaves) for part in _factors(F, varies)]
    return list(dict.fromkeys(found))


def _is_root_of_a_sum(g: Generator) -> bool:
    return isinstance(g, Power) and bool(g.order) and len(g.base or ()) > 1


def _factors(f: Element, varies: Varies) -> list[Element]:
    monomials = f.grouped(lambda g: bool(g.operands) and varies(g))
    return [f.ring.monomial(m) for m in sorted(monomials) if m]


def _integrals(f: Element, leaves: Sequence[Generator]) -> Iterator[Element]:
    ring = ring_of(f)
    for g in f.generators:
        if isinstance(g, Inverse) and f == g.element:
            yield logarithm(g.denominator)
        elif (function := function_of(g)) in _LOGARITHMS:
            yield ring.apply(sp.log, ring.apply(_LOGARITHMS[function], g.operands[0]))
        elif isinstance(g, Arbitrary) and any(g.orders):
            for slot in (i for i, k in enumerate(g.orders) if k):
                lower = tuple(k - (i == slot) for i, k in enumerate(g.orders))
                yield (F := arbitrary(g.head, lower, g.operands).element)
                # The energy for the pressure p(v) holds its integral, and the equation p'(v).
                yield from _integrals(F, leaves) if f == g.element and not any(lower) else ()
        elif isinstance(g, Arbitrary) and len(leaves) == 1 and g.operands == (leaves[0].element,):
            (z,), s = leaves, ring.bound.element
            plain = all(isinstance(h, Arbitrary) and not any(h.orders) for h in f.generators)
            if plain and (ring.leaves(z.element) or not ring.jet.discrete):
                body = substituted(f, {z: s})
                yield from (integral(body * s**k, ring.zero, z.element) for k in (0, 1))
