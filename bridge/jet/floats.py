"""Floats as the rational numbers that they were meant to be."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath.libmp import to_str

from bridge import limits


class Rationalizer:
    """Undoes rounding, so that ``0.1*3`` is 3/10 and an exact expression stays exact.

    A float within rounding error of a short decimal or a small fraction is that number. So is
    one within rounding error of a simple multiple of an earlier float, as a derivative's
    coefficients are. Any other is its decimal expansion.
    """

    def __init__(self) -> None:
        self._irregular: list[Fraction] = []

    def __call__(self, number: Any) -> Any:
        _, _, exponent, length = number._mpf_
        limits.require("a float's binary exponent", abs(exponent + length), limits.NUMBER_BITS)
        exact = sp.Rational(number)
        found = self._meant(Fraction(exact.p, exact.q), number) if exact else Fraction(0)
        return sp.Rational(found.numerator, found.denominator)

    def _meant(self, value: Fraction, number: Any) -> Fraction:
        digits = int(number._prec * 0.30103)
        error = abs(value) / 2 ** max(number._prec - 3, 1)
        # Four digits to spare make a chance agreement unlikely.
        short = _decimal(number, max(digits - 4, 1))
        if abs(short - value) <= error:
            return short
        bound = 10 ** max((digits - 4) // 2, 1)
        for unit in [Fraction(1), *self._irregular[:50]]:
            ratio = (value / unit).limit_denominator(bound)
            if abs(ratio.numerator) <= 10 * bound and abs(ratio * unit - value) <= error:
                return ratio * unit
        self._irregular.append(_decimal(number, digits + 1))
        return self._irregular[-1]


def _decimal(number: Any, digits: int) -> Fraction:
    return Fraction(to_str(number._mpf_, min(digits, 4000)))
