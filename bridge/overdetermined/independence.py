"""Products of kernels that are known to be linearly independent.

Powers of a leaf times exponentials are so unless their exponents agree. Logarithms and roots of
distinct irreducible polynomials, and sines and cosines in normal form, do not change that.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable
from itertools import combinations
from typing import TypeAlias

import sympy as sp

from bridge.algebra.fractions import factors, fraction_key, inverses, lowest_terms, together
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.kernels.powers import Power
from bridge.algebra.ring import Element, Generator, Monomial, Ring
from bridge.overdetermined.forms import in_order

Varies: TypeAlias = Callable[[Generator], bool]
# Polynomials in the constants, which are to vanish together.
Zeros: TypeAlias = tuple[Element, ...]


# Among more products than these, the pairs that could coincide are too many to follow up.
_MOST_COMPARED = 60


def are_independent(
    ring: Ring, monomials: Collection[Monomial], varies: Varies, *, arbitrary: bool = False
) -> bool:
    """Whether that is known, for generic constants.

    With ``arbitrary``, the derivatives of arbitrary functions count as independent.
    """
    generators = _generators(ring, monomials)
    if not all(_is_known(g, varies) or (arbitrary and _is_arbitrary(g)) for g in generators):
        return False
    rates = _rates(generators, varies)
    if len(dict(rates)) < len(rates) and any(c.constant is None for _, c in rates):
        return False
    exponents = (g.exponent for g in generators if isinstance(g, Power))
    if not any(map(inverses, exponents)):
        return True
    # Fractions in exponents can add up to the same in two ways.
    keys = {
        (others, frozenset((base, fraction_key(e)) for base, e in own.items() if together(e)[0]))
        for others, own in (_exponents(ring, monomial) for monomial in monomials)
    }
    return len(keys) == len(monomials)


def coincidences(
    ring: Ring, monomials: Collection[Monomial], varies: Varies, *, arbitrary: bool = False
) -> list[Zeros] | None:
    """The only cases in which ``monomials`` can be dependent, or ``None`` if that is not known."""
    if not are_independent(ring, monomials, varies, arbitrary=arbitrary):
        return None
    generators = _generators(ring, monomials)
    found: dict[Zeros, None] = {(c,): None for _, c in _rates(generators, varies) if not c.constant}
    exponents = (g.exponent for g in generators if isinstance(g, Power))
    if all(varies(h) for e in exponents for h in e.generators):
        return list(found)
    numbers = (g.base for g in generators if isinstance(g, Power) and g.base and g.base.constant)
    # With a parameter, exp(a*u) may be 2^u.
    if len(monomials) > _MOST_COMPARED or any(numbers):
        return None
    groups: dict[Hashable, list[dict[Generator | None, Element]]] = {}
    for others, own in (_exponents(ring, monomial) for monomial in monomials):
        groups.setdefault(others, []).append(own)
    for first, second in (pair for group in groups.values() for pair in combinations(group, 2)):
        differences = [first.get(b, ring.zero) - second.get(b, ring.zero) for b in first | second]
        if not any(d.constant for d in differences):
            zeros = [c for d in differences for c in lowest_terms(d)[0].grouped(varies).values()]
            found |= {} if any(c.constant for c in zeros) else {tuple(zeros): None}
    return list(found)


def _generators(ring: Ring, monomials: Iterable[Monomial]) -> list[Generator]:
    return in_order({ring.generators[i] for monomial in monomials for i, _ in monomial})


def _rates(generators: Iterable[Generator], varies: Varies) -> list[tuple[Monomial, Element]]:
    """What varies in each angle, and its coefficient."""
    angles = dict.fromkeys(g.operands[0] for g in generators if function_of(g) in (sp.sin, sp.cos))
    return [item for angle in angles for item in angle.grouped(varies).items()]


def _exponents(ring: Ring, monomial: Monomial) -> tuple[Hashable, dict[Generator | None, Element]]:
    """The other factors, and the exponent of each leaf and, under ``None``, of Euler's number."""
    others: list[tuple[int, int]] = []
    exponents: dict[Generator | None, Element] = {}
    base: Generator | None
    for g, k in ((ring.generators[i], k) for i, k in monomial):
        if isinstance(g, Power) and _is_exponential(g):
            base, exponent = g.base.generators[0] if g.base else None, g.exponent * k
        elif not g.operands:
            base, exponent = g, g.ring.number(k)
        else:
            others.append((g.index, k))
            continue
        exponents[base] = exponents.get(base, g.ring.zero) + exponent
    return tuple(others), exponents


def _is_leaf(f: Element) -> bool:
    return len(f.generators) == 1 and f == f.generators[0].element and not f.generators[0].operands


def _is_exponential(g: Generator) -> bool:
    return isinstance(g, Power) and (g.base is None or _is_leaf(g.base))


def _is_arbitrary(g: Generator) -> bool:
    return isinstance(g, Arbitrary) and all(map(_is_leaf, g.operands))


def _is_known(g: Generator, varies: Varies) -> bool:
    def is_plain(f: Element) -> bool:
        """A polynomial in what varies, with numbers for coefficients."""
        return all(varies(h) and not h.operands for h in f.generators)

    def is_prime(f: Element) -> bool:
        if not is_plain(f):
            return False
        number, parts = factors(f)
        return abs(number) == 1 and [k for _, k in parts] == [1] and not has_opposite(f)

    def has_opposite(f: Element) -> bool:
        return any(-f in h.operands[:1] for h in g.ring.generators)

    if isinstance(g, Power):
        rates = g.exponent.generators
        if g.base is None:  # Not with a root among the constants: exp(i*x) is a sum of waves.
            return not any(h.order or (h.operands and varies(h)) for h in rates)
        if g.base.constant is not None:
            return is_plain(g.exponent) and not any(g.exponent.degree(h) > 1 for h in rates)
        if _is_leaf(g.base) and varies(g.base.generators[0]) and not has_opposite(g.base):
            return not any(h.order or varies(h) for h in rates)
        return not rates and is_prime(g.base)
    if function_of(g) in (sp.sin, sp.cos):
        (angle,) = g.operands
        plain = (not h.operands and (varies(h) or h.expr.is_Symbol) for h in angle.generators)
        return len(angle.grouped(varies)) == 1 and all(plain)
    return is_prime(g.operands[0]) if function_of(g) is sp.log else not g.operands
