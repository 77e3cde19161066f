"""How good an antiderivative is: continuous, real and short, in that order.

This is measured along a line of sample points. It only chooses between answers, each of which is
differentiated back, so a sample that misleads costs no more than a worse form.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from statistics import median
from typing import NamedTuple

import sympy as sp

from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.functions import Number
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero import bounds
from bridge.algebra.zero.points import Point, Undefined

_DIGITS = 20
# A little more than a period on each side of 0, and closer together near it. None is special.
_PLACES = [Fraction(k * (abs(k) + 12), 130) + Fraction(1, 97) for k in range(-24, 25)]
# These may jump between two points at which they are real.
_JUMPING = (sp.atan, sp.acot, sp.atan2, sp.atanh, sp.log)
# Where the trapezoid rule and Simpson's agree to this share, the integrand is smooth.
_SMOOTH = 0.2
# What is real nowhere counts as this much longer than what is real everywhere.
_UNREAL = 0.4


class Quality(NamedTuple):
    """Less is better. ``cost`` is the size, and a little more for the share that is not real."""

    imaginary: bool
    never_real: bool
    jumps: int
    cost: float

    @property
    def is_flawless(self) -> bool:
        return not any(self[:3])


class _Positive(Point):
    """Parameters are positive, as people think of them, and in either order of size."""

    reversed = False

    def _of_leaf(self, leaf: Generator) -> Number:
        value, known = super()._of_leaf(leaf), leaf.declared
        if (self._pinned and self._pinned[0] is leaf) or known.is_nonpositive or known.is_number:
            return value
        return 1 / abs(value) if self.reversed and not known.is_integer else abs(value)


def _value(point: Point, f: Element) -> complex | None:
    try:
        return complex(point.mp.fsum(point.terms(f)))
    except (Undefined, OverflowError):
        return None


def _is_real(value: complex | None) -> bool:
    return value is not None and abs(value.imag) <= 1e-12 * abs(value)


class _Line:
    """Sample points in ``z``, at one choice of all else."""

    def __init__(self, P: Element, z: Generator, *, reversed: bool) -> None:
        self._P, self._z, self._reversed = P, z, reversed

    def _at(self, place: Fraction) -> Point:
        point = _Positive(0, _DIGITS, pinned=(self._z, place))
        point.reversed = self._reversed
        return point

    @cached_property
    def _points(self) -> list[tuple[Fraction, Point, complex]]:
        """Those at which ``P`` is real, with its values."""
        rows = ((place, point := self._at(place), _value(point, self._P)) for place in _PLACES)
        return [(place, point, value or 0) for place, point, value in rows if _is_real(value)]

    @cached_property
    def _steps(self) -> list[tuple[int, complex, float]]:
        """Each step to the next point over which ``P`` is smooth: its integral, and the error."""
        found, usual = [], median([0, *(abs(value) for *_, value in self._points)])
        for i, ((a, _, left), (b, _, right)) in enumerate(zip(self._points, self._points[1:])):
            middle = _value(self._at((a + b) / 2), self._P)
            if _PLACES.index(b) == _PLACES.index(a) + 1 and _is_real(middle):
                simpson, size = (
                    (left + 4 * (middle or 0) + right) / 6,
                    abs(left) + abs(right) + usual,
                )
                if abs(simpson - (left + right) / 2) < _SMOOTH * size / 2:
                    found.append((i, simpson * float(b - a), 2 * _SMOOTH * size * float(b - a)))
        return found

    def real(self, G: Element) -> list[bool]:
        return [_is_real(_value(point, G)) for _, point, _ in self._points]

    def jumps(self, G: Element) -> bool:
        if not any(function_of(g) in _JUMPING and self._z in g.below for g in G.generators):
            return False
        values: Sequence[complex | None] = [_value(point, G) for _, point, _ in self._points]
        ends = ((values[i], values[i + 1], rise, error) for i, rise, error in self._steps)
        return any(
            a is not None and b is not None and abs(b - a - rise) > error + 1e-9 * abs(a)
            for a, b, rise, error in ends
        )


class Judge:
    """Of the antiderivatives of ``P`` in ``z``."""

    def __init__(self, P: Element, z: Generator) -> None:
        others = any(not g.operands and g is not z for g in P.below)
        self._lines = [_Line(P, z, reversed=way) for way in (False, True)[: 1 + others]]
        self._z = z
        self._sizes: dict[Generator, int] = {}
        self._has_i = any(map(bounds.is_imaginary_unit, P.below))

    def real_share(self, G: Element) -> float:
        """Of the points at which ``P`` is real, the share at which ``G`` is."""
        real = [is_real for line in self._lines for is_real in line.real(G)]
        return sum(real) / len(real) if real else 1

    def quality(self, G: Element) -> Quality:
        share, jumps = self.real_share(G), sum(line.jumps(G) for line in self._lines)
        imaginary = not self._has_i and any(map(bounds.is_imaginary_unit, G.below))
        return Quality(imaginary, share == 0, jumps, self._size(G) * (1 + _UNREAL * (1 - share)))

    def _size(self, G: Element) -> int:
        """About the ``count_ops`` of ``G`` with its terms collected: a search would be too slow."""
        size = 0
        for monomial, c in G.grouped(lambda g: self._z in g.below).items():
            size += 1 if c.constant in (1, -1) else 2 if c.constant is not None else 3 + len(c)
            for index, k in monomial:
                if (g := G.ring.generators[index]) not in self._sizes:
                    self._sizes[g] = sp.count_ops(g.expr) if g.operands else 0
                size += self._sizes[g] + (k > 1)
            size += max(len(monomial) - 1, 0)
        return size
