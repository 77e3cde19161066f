"""The points at which a zero is tested: at random, and wherever a function changes its ways."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from bridge.jet import trigonometry
from bridge.jet.fractions import Inverse, square_root
from bridge.jet.kernels import Applied
from bridge.jet.numeric import Point, Undefined
from bridge.jet.powers import Power
from bridge.jet.ring import Element, Generator

DIGITS = 60
MOST_DIGITS = 40_000
_ENTIRE = (sp.erf, sp.erfc, sp.erfi, sp.Si, sp.gamma, sp.factorial, sp.binomial)
_NEAR = (2, 1, 2, 0.3)
_WIDE = (2, 1, 30, 0.03, 5, 500, 0.3, 10_000)
_SCANNED = 300


def has_branches(g: Generator) -> bool:
    """Whether an identity in ``g`` can hold for some real arguments and fail for others."""
    if isinstance(g, Power):
        return g.base is not None and g.base.constant is None
    if isinstance(g, Applied):
        return not trigonometry.is_trigonometric(g) and g.function not in _ENTIRE
    return False


def kink_of(g: Generator) -> Element | None:
    """``b``, if ``g`` is ``|b|`` or ``sqrt(b^2)``."""
    if isinstance(g, Applied) and g.function is sp.Abs:
        return g.operands[0]
    return square_root(g.reduces_to) if isinstance(g, Power) and g.order == 2 else None


class Sampler:
    def __init__(self, f: Element) -> None:
        kernels = sorted((g for g in f.below if g.operands), key=lambda g: g.index)
        parts = [f, *(operand for g in kernels for operand in g.operands)]
        height = max(c.height_bits() for part in parts if part for c in part.poly.coeffs())
        self._digits = min(DIGITS + 10 * (height // 15), MOST_DIGITS)
        self._kinks = [b for g in kernels if (b := kink_of(g))]
        self._edges = self._kinks + [g.operands[0] for g in kernels if has_branches(g)]
        self._operands = [e for g in kernels if not isinstance(g, Inverse) for e in g.operands]
        self._whole = [g for g in f.below if f.ring.is_integer(g)]
        self._sides: set[tuple[int, bool]] = set()
        self.wanted = 32 if self._edges else 4

    def at_random(self) -> Iterator[Point]:
        spreads = _WIDE if self._edges else _NEAR
        for seed in range(40 * self.wanted):
            yield Point(seed, self._digits, spreads[seed % len(spreads)])

    def aimed(self) -> Iterator[Point]:
        """Beside the zeros of arguments, and on each side of each branch that a scan meets."""
        pins = {(z, Fraction(k)): None for z in self._whole for k in (0, 1, 2)}
        for e in self._edges + self._operands:
            z = e.generators[0] if len(e.generators) == 1 else None
            if z and not z.operands and e.degree(z) == 1 and (z in self._whole or e in self._edges):
                slope = Fraction(str(e.poly.leading_coefficient()))
                root = -Fraction(str(e.without([z]).constant)) / slope
                near = [root + Fraction(k, 7) / slope for k in (-15, -3, 3, 15)]
                if z in self._whole:
                    near = [Fraction(root // 1 + k) for k in (-1, 0, 1, 2)]
                pins |= {(z, value): None for value in near}
        for seed, (z, value) in enumerate(pins):
            self._signature(point := Point(seed, self._digits, pinned=(z, value)))
            yield point
        seen: set[object] = set()
        for seed in range(_SCANNED if self._edges else 0):
            signature = self._signature(point := Point(seed, 15, _WIDE[seed % len(_WIDE)]))
            if signature not in seen and len(seen) < 2 * self.wanted:
                seen.add(signature)
                yield point.sharper(self._digits)

    def _signature(self, point: Point) -> tuple[tuple[bool, bool], ...]:
        try:
            values = [point.value(e) for e in self._edges]
        except Undefined:
            return ()
        self._sides.update((i, value.real > 0) for i, value in enumerate(values))
        return tuple((value.real > 0, abs(value) > 1) for value in values)

    def unseen_kink(self) -> Element | None:
        """After `aimed`, a kink that may well have a side on which no point fell."""
        for i, b in enumerate(self._kinks):
            mixed = len({c > 0 for c in b.poly.coeffs()}) > 1
            if mixed and not {(i, True), (i, False)} <= self._sides:
                return b
        return None
