"""Floats as the rational numbers that they were meant to be."""

from __future__ import annotations

from fractions import Fraction

import sympy as sp
from mpmath.libmp import to_str

from bridge import limits

# With this many digits to spare, a float is unlikely to be near a simple number by chance.
_SPARE_DIGITS = 4
# A float is compared with this many earlier ones, so that a long sum stays quick.
_MOST_COMPARED = 50
# Python refuses to read much longer numbers.
_MOST_DIGITS = 4000


class Rationalizer:
    """Undoes rounding, so that ``0.1*3`` is 3/10 and an exact expression stays exact.

    A float within rounding error of a short decimal or a small fraction is that number. So is
    one within rounding error of a simple multiple of an earlier float, as a derivative's
    coefficients are. Any other is its decimal expansion.
    """

    def __init__(self) -> None:
        self._irregular: list[Fraction] = []

    def __call__(self, number: sp.Float) -> sp.Rational:
        _, _, exponent, length = number._mpf_
        limits.require("a float's binary exponent", abs(exponent + length), limits.NUMBER_BITS)
        exact = sp.Rational(number)
        found = self._meant(Fraction(exact.p, exact.q), number) if exact else Fraction(0)
        return sp.Rational(found.numerator, found.denominator)

    def _meant(self, value: Fraction, number: sp.Float) -> Fraction:
        digits = int(number._prec * 0.30103)
        error = abs(value) / 2 ** max(number._prec - 3, 1)
        short = _decimal(number, max(digits - _SPARE_DIGITS, 1))
        if abs(short - value) <= error:
            return short
        bound = 10 ** max((digits - _SPARE_DIGITS) // 2, 1)
        for unit in [Fraction(1), *self._irregular[:_MOST_COMPARED]]:
            ratio = (value / unit).limit_denominator(bound)
            if abs(ratio.numerator) <= 10 * bound and abs(ratio * unit - value) <= error:
                return ratio * unit
        self._irregular.append(_decimal(number, digits + 1))
        return self._irregular[-1]


def _decimal(number: sp.Float, digits: int) -> Fraction:
    return Fraction(to_str(number._mpf_, min(digits, _MOST_DIGITS)))
