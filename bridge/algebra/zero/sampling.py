"""The points at which a zero is tested: random ones, and ones aimed at what those would miss."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import sympy as sp

from bridge.algebra.fractions import Inverse, square_root
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.opaque import Opaque
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.unevaluated import Integral
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero import bounds
from bridge.algebra.zero.points import Point, Undefined

# The usual precision, and the most that one evaluation can afford.
DIGITS = 60
MOST_DIGITS = 40_000
# These have no branches.
_ENTIRE = (sp.erf, sp.erfc, sp.erfi, sp.Si, sp.gamma, sp.factorial, sp.binomial)
# The sizes of random points: the first for analytic functions, the second where there are branches.
_NEAR = (2, 1, 2, 0.3)
_WIDE = (2, 1, 30, 0.03, 5, 500, 0.3, 10_000)
# Any one point settles an analytic identity, and the rest are safeguards. Branches need more.
_ANALYTIC_POINTS, _BRANCHING_POINTS = 4, 32
# Tries for each point wanted, since many fall outside the domain; fewer where each is slow.
_TRIES, _TRIES_WITH_QUADRATURE = 40, 10
# Only the sides of arguments are looked at in the scan for branches, so few digits do.
_SCANNED, _SCAN_DIGITS = 300, 15
# An argument is of order one between these sizes. Elsewhere erf(z) + 1, say, may look like zero.
_ORDER_ONE = (0.01, 4)
# In search of such a place, a leaf takes these values, and is then bisected between two of them.
_LADDER = sorted(
    s * Fraction(2) ** k for s in (1, -1) for k in (-300, -30, -3, 0, 3, 10, 30, 100, 600)
)
# Enough to come down from the top of the ladder; and one leaf nearly always serves.
_BISECTIONS = 700
_LEAVES_TRIED = 3
# Each is zero at whole numbers while its first argument is below its second.
_FALLING = (sp.binomial, sp.FallingFactorial)
# Where there are branches, this many points lie beyond every number in the element.
_FAR_POINTS = 4


def has_branches(g: Generator) -> bool:
    """Whether an identity in ``g`` can hold for some real arguments and fail for others."""
    if isinstance(g, Power):
        return g.base is not None and g.base.constant is None
    if isinstance(g, Applied):
        return not trigonometry.is_trigonometric(g) and g.function not in _ENTIRE
    return isinstance(g, Opaque)


def kink_of(g: Generator) -> Element | None:
    """``b``, if ``g`` is ``|b|`` or ``sqrt(b^2)``."""
    if isinstance(g, Applied) and g.function is sp.Abs:
        return g.operands[0]
    return square_root(g.reduces_to) if isinstance(g, Power) and g.order == 2 else None


class Sampler:
    """The points for one element. ``wanted`` is how many random ones should give it a value."""

    def __init__(self, f: Element) -> None:
        kernels = sorted((g for g in f.below if g.operands), key=lambda g: g.index)
        parts = [f, *(operand for g in kernels for operand in g.operands)]
        height = max(c.height_bits() for part in parts if part for c in part.poly.coeffs())
        self._digits = min(DIGITS + 10 * (height // 15), MOST_DIGITS)
        self._height = height
        self._kinks = [b for g in kernels if (b := kink_of(g))]
        self._branch_arguments = self._kinks + [g.operands[0] for g in kernels if has_branches(g)]
        self._operands = [e for g in kernels if not isinstance(g, Inverse) for e in g.operands]
        applied = [g for g in kernels if isinstance(g, Applied) and not trigonometry.is_circular(g)]
        falling = [g.operands[0] - g.operands[1] for g in applied if g.function in _FALLING]
        self._operands += falling
        arguments = [*self._branch_arguments, *(e for g in applied for e in g.operands), *falling]
        self._arguments = [e for e in dict.fromkeys(arguments) if e.constant is None]
        self._whole = sorted((g for g in f.below if f.ring.is_integer(g)), key=lambda g: g.index)
        # Each argument, with its signs so far, and with its signs where it was of order one.
        self._sides: set[tuple[Element, bool]] = set()
        self._near_sides: set[tuple[Element, bool]] = set()
        self._needs_quadrature = any(isinstance(g, Integral) for g in kernels)
        self.wanted = (
            _BRANCHING_POINTS
            if self._branch_arguments and not self._needs_quadrature
            else _ANALYTIC_POINTS
        )

    def at_random(self) -> Iterator[Point]:
        spreads = _WIDE if self._branch_arguments else _NEAR
        for seed in range(
            (_TRIES_WITH_QUADRATURE if self._needs_quadrature else _TRIES) * self.wanted
        ):
            self._signature(point := Point(seed, self._digits, spreads[seed % len(spreads)]))
            yield point

    def aimed(self) -> Iterator[Point]:
        """Small whole numbers, each side of each branch, and each argument at order one."""
        for seed, pin in enumerate(self._beside_linear_zeros()):
            self._signature(point := Point(seed, self._digits, pinned=pin))
            yield point
        seen: set[object] = set()
        for seed in range(_SCANNED if self._branch_arguments and not self._needs_quadrature else 0):
            signature = self._signature(
                point := Point(seed, _SCAN_DIGITS, _WIDE[seed % len(_WIDE)])
            )
            if signature not in seen and len(seen) < 2 * self.wanted:
                seen.add(signature)
                yield point.sharper(self._digits)
        for seed in range(_FAR_POINTS if self._branch_arguments else 0):
            yield Point(seed, self._digits, spread=2 ** (self._height + 4))
        for e in self._arguments:
            for positive in (True, False):
                if (e, positive) not in self._near_sides:
                    for point in self._at_order_one(e, 0.5 if positive else -0.5):
                        self._signature(point)
                        yield point

    def _beside_linear_zeros(self) -> dict[tuple[Generator, Fraction], None]:
        pins = {(z, Fraction(k)): None for z in self._whole for k in (0, 1, 2, -1)}
        for e in self._branch_arguments + self._operands:
            z = e.generators[0] if len(e.generators) == 1 else None
            if (
                z
                and not z.operands
                and e.degree(z) == 1
                and (z in self._whole or e in self._branch_arguments)
            ):
                slope = Fraction(str(e.poly.leading_coefficient()))
                root = -Fraction(str(e.without([z]).constant)) / slope
                near = [root + Fraction(k, 7) / slope for k in (-15, -3, 3, 15)]
                if z in self._whole:
                    near = [Fraction(root // 1 + k) for k in (-1, 0, 1, 2)]
                pins |= {(z, value): None for value in near}
        return pins

    def _at_order_one(self, e: Element, target: float) -> list[Point]:
        """Points at which ``e`` is near ``target``, found by moving one leaf of a random point."""
        leaves = sorted((g for g in e.below if not g.operands), key=lambda g: g.index)
        if any(isinstance(g, Integral) for g in e.below):
            return []
        for seed, z in enumerate([g for g in leaves if not g.expr.is_number][:_LEAVES_TRIED]):
            if (root := self._solve(e, target, z, seed)) is not None:
                values = [root + k for k in (-1, 0, 1, 2)] if z in self._whole else [root]
                return [Point(seed, self._digits, pinned=(z, value)) for value in values]
        return []

    def _solve(self, e: Element, target: float, z: Generator, seed: int) -> Fraction | None:
        def excess(value: Fraction) -> float | None:
            try:
                return Point(seed, self._digits, pinned=(z, value)).value(e).real - target
            except Undefined:
                return None

        whole = z in self._whole
        rungs = ((k, excess(k)) for k in _LADDER if not whole or k.denominator == 1)
        signs = [(k, value > 0) for k, value in rungs if value is not None]
        brackets = [(low, high, s) for (low, s), (high, t) in pairwise(signs) if s != t]
        if not brackets:
            return None
        low, high, above = min(brackets, key=lambda bracket: abs(bracket[0]))
        for _ in range(_BISECTIONS):
            if whole and high - low <= 1:
                return low
            # Off centre, so as not to land on a special value.
            middle = Fraction((low + high) // 2) if whole else (31 * low + 33 * high) / 64
            if (value := excess(middle)) is None:
                return None
            if abs(value) < abs(target) / 2 and not whole:
                return middle
            low, high = (middle, high) if (value > 0) == above else (low, middle)
        return None

    def _signature(self, point: Point) -> tuple[tuple[bool, bool], ...]:
        """On which side of 0 and of ±1 each argument lies."""
        try:
            values = [point.value(e) for e in self._arguments]
        except Undefined:
            return ()
        for e, value in zip(self._arguments, values):
            self._sides.add((e, value.real > 0))
            if _ORDER_ONE[0] < abs(value) < _ORDER_ONE[1] and point.mp.dps == self._digits:
                self._near_sides.add((e, value.real > 0))
        return tuple((value.real > 0, abs(value) > 1) for value in values)

    def unseen_kink(self) -> Element | None:
        """After `aimed`, a kink that may well have a side on which no point fell."""
        for b in self._kinks:
            both = {(b, True), (b, False)} <= self._sides
            if b.constant is None and not both and not bounds.has_one_sign(b):
                return b
        return None
