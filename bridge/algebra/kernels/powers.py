"""Roots, exponentials and symbolic powers, all on the principal branch.

``b^(c1*m1 + c2*m2)`` is ``(b^m1)^c1 * (b^m2)^c2`` for monomials ``m`` and whole ``c``. A fraction
in ``c`` calls on a generator ``b^(m/q)``, with ``q`` a prime power. These rules hold for every
complex ``b``. Rules that do not, such as ``(b^2)^(1/2) = b``, are never used.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import sympy as sp
from flint import fmpq, fmpz

from bridge.algebra.fractions import fraction, fraction_key, inverse, lowest_terms, numeric_content
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.ring import Element, Generator, Map, Monomial

# Factoring is instant below the first size. Up to the second, only small primes are taken out.
_FACTORED_BITS, _PARTLY_FACTORED_BITS, _SMALL_PRIME_BITS = 64, 2000, 12


class Power(Generator):
    """``base^exponent``, where a ``base`` of ``None`` is Euler's number."""

    def __init__(self, base: Element | None, exponent: Element, family: Hashable) -> None:
        self.base, self.exponent = base, exponent
        self.family = family  # Equal for equal bases.
        self.operands = (exponent,) if base is None else (base, exponent)

    @cached_property
    def base_expr(self) -> sp.Expr:
        return sp.E if self.base is None else self.ring.write_concisely(self.base)

    @cached_property
    def expr(self) -> sp.Expr:
        return sp.Pow(self.base_expr, self.ring.write(self.exponent))

    def derive(self, rule: Map) -> Element:
        rate = rule(self.exponent)
        if self.base is not None:
            if rate:
                rate *= self.ring.apply(sp.log, self.base)
            if of_base := rule(self.base):
                rate += self.exponent * of_base * self._inverse_base
        return rate * self.element

    @cached_property
    def _inverse_base(self) -> Element:
        return inverse(self.operands[0])

    def substitute(self, substitution: Map) -> Element:
        base = None if self.base is None else substitution(self.base)
        return power(base, substitution(self.exponent))


def power(base: Element | None, exponent: Element) -> Element:
    """``base^exponent``, as a product of generators. A ``base`` of ``None`` is Euler's number."""
    ring, number = exponent.ring, exponent.constant
    if base is not None:
        if number is not None and number.q == 1:
            return _whole_power(base, int(number.p))
        if not base:
            if number is not None and number > 0:
                return base
            raise ZeroDivisionError
    result = ring.one
    for part, times in _positive_parts(base):
        for monomial, coefficient in (exponent * times).terms().items():
            result *= _monomial_power(part, ring.monomial(monomial), coefficient)
    return result


def logarithm(f: Element) -> Element:
    """``log(f)`` up to a constant. That of a power is a multiple of that of its base."""
    g = f.generators[0] if f.generators else None
    if not (isinstance(g, Power) and f == g.element):
        return f.ring.apply(sp.log, f)
    return g.exponent if g.base is None else g.exponent * logarithm(g.base)


def _whole_power(base: Element, exponent: int) -> Element:
    return base**exponent if exponent >= 0 else inverse(base) ** -exponent


def _prime_powers(number: int | fmpz) -> list[tuple[int, int]]:
    """Factors into primes, but leaves a large cofactor whole."""
    number = fmpz(number)
    if number.bit_length() > _PARTLY_FACTORED_BITS:
        return [(int(number), 1)]
    found = (
        number.factor()
        if number.bit_length() < _FACTORED_BITS
        else number.factor_smooth(_SMALL_PRIME_BITS)
    )
    return [(int(p), int(k)) for p, k in found]


def _positive_parts(base: Element | None) -> list[tuple[Element | None, int]]:
    """``base`` as a product, split only where that is right: at factors known to be positive."""
    if base is None:
        return [(None, 1)]
    ring = base.ring
    content = numeric_content(base)
    parts: list[tuple[Element | None, int]] = [
        (ring.number(p), sign * k)
        for number, sign in ((content.p, 1), (content.q, -1))
        for p, k in _prime_powers(number)
    ]
    base = base * (1 / content)
    if ring.scale in base.below:
        numerator, denominator = lowest_terms(base)
        times = Element(ring, numerator.poly.term_content()).degree(ring.scale)
        times -= sum(k for q, k in denominator.items() if q.reciprocal is ring.scale)
        if times:
            parts.append((ring.scale.element, times))
            base = fraction(numerator, denominator) * _whole_power(ring.scale.element, -times)
    return parts if base == 1 else [*parts, (base, 1)]


def _monomial_power(base: Element | None, monomial: Element, coefficient: fmpq) -> Element:
    """``base^(coefficient*monomial)``, with the coefficient in partial fractions over primes."""
    ring = monomial.ring
    if base is None:
        for generator in monomial.generators:
            if function_of(generator) is sp.log and monomial.degree(generator) == 1:
                rest = monomial.coefficients(generator)[1]
                return power(generator.operands[0], rest * coefficient)
    result = ring.one
    for prime, k in _prime_powers(coefficient.q):
        q = prime**k
        share = int(coefficient.p) * pow(int(coefficient.q) // q, -1, q) % q
        coefficient -= fmpq(share, q)
        result *= _root(base, monomial, prime, k) ** share
    if coefficient:
        result *= _whole_power(_root(base, monomial, 1, 0), int(coefficient))
    return result


def _root(base: Element | None, monomial: Element, prime: int, k: int) -> Element:
    """``base^(monomial / prime^k)``."""
    ring = monomial.ring
    if not k and base is not None and monomial == 1:
        return base
    family = None if base is None else fraction_key(base)

    def build() -> Power:
        generator = Power(base, monomial * fmpq(1, prime**k), family)
        if k:
            generator.order, generator.reduces_to = prime, _root(base, monomial, prime, k - 1)
        elif base == -1 and all(map(ring.is_integer, monomial.generators)):
            generator.order, generator.reduces_to = 2, ring.one
        return generator

    return ring.generator(("power", family, monomial.key, prime**k), build).element


def merged_powers(
    generators: list[Generator], monomial: Monomial
) -> tuple[list[tuple[Power, Element]], list[tuple[Generator, int]]]:
    """The total exponent of each base in ``monomial``, and the factors that are not powers."""
    merged: dict[Hashable, tuple[Power, Element]] = {}
    others = []
    for index, k in monomial:
        generator, sign = generators[index], 1
        if isinstance(generator.reciprocal, Power) and generator.reciprocal.index < index:
            generator, sign = generator.reciprocal, -1
        if isinstance(generator, Power):
            first, total = merged.get(generator.family, (generator, generator.ring.zero))
            merged[generator.family] = first, total + generator.exponent * (sign * k)
        else:
            others.append((generator, k))
    return list(merged.values()), others
