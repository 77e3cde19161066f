"""Values at seeded random points, in high precision."""

from __future__ import annotations

import random
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath
import sympy as sp
from mpmath.libmp import NoConvergence

from bridge.jet.kernels import Applied
from bridge.jet.leaves import JetLeaf
from bridge.jet.ring import Element, Generator
from bridge.jet.unevaluated import Integral, Sum

_SAME_IN_MPMATH = "sin cos tan cot sec csc sinh cosh tanh log asin acos atan asinh erf gamma"
_MPMATH = {getattr(sp, name): name for name in _SAME_IN_MPMATH.split()} | {sp.Abs: "fabs"}
_LARGEST_ARGUMENT = 10**7
_LONGEST_SUM = 2000
_QUADRATURE_DIGITS = 150


class Undefined(ArithmeticError):
    """The expression has no usable value at this point."""


@cache
def _context(digits: int) -> Any:
    # mpmath's global context belongs to the caller, and is shared between threads.
    context = mpmath.mp.clone()
    context.dps = digits
    return context


class Point:
    """A point of the jet space. The same ``seed`` gives the same point at any precision.

    Leaves take real values of both signs, within their SymPy assumptions, of about the size
    ``spread``. With ``grain``, they are multiples of ``1/grain``. ``pinned`` gives one leaf its
    value, if its assumptions allow.
    """

    def __init__(
        self,
        seed: int,
        digits: int,
        spread: Any = 2,
        grain: int = 1_000_003,
        pinned: tuple[Generator, Fraction] | None = None,
    ) -> None:
        self.mp = _context(digits)
        self.leaves: dict[Generator, Fraction] = {}
        self._settings: tuple[Any, ...] = seed, digits, spread, grain, pinned
        self.is_near = spread <= 5 and not pinned
        self._values: dict[Generator, Any] = {}

    def sharper(self, digits: int) -> Point:
        seed, _, *others = self._settings
        return Point(seed, digits, *others)

    def terms(self, f: Element) -> list[Any]:
        mp, powers, values = self.mp, {}, []
        for monomial, c in f.terms().items():
            value = mp.mpf(int(c.p)) / int(c.q)
            for factor in monomial:
                if factor not in powers:
                    powers[factor] = self._of(f.ring.generators[factor[0]]) ** factor[1]
                value *= powers[factor]
            values.append(value)
        return values

    def value(self, f: Element) -> Any:
        return self.mp.fsum(self.terms(f))

    def argument(self, f: Element) -> Any:
        value = self.value(f)
        if abs(value) > _LARGEST_ARGUMENT and f.constant is None:
            raise Undefined
        return value

    def _of(self, generator: Generator) -> Any:
        if generator not in self._values:
            try:
                value = generator.evaluate(self)
            except (ZeroDivisionError, ValueError, OverflowError, NoConvergence):
                raise Undefined from None
            if not self.mp.isfinite(value):
                raise Undefined
            self._values[generator] = value
        return self._values[generator]

    def _random(self, name: Any) -> random.Random:
        return random.Random(f"{self._settings[0]}/{name}")

    def of_leaf(self, leaf: Generator) -> Any:
        ring, (_, _, spread, grain, pinned) = leaf.ring, self._settings
        known = leaf.expr
        if isinstance(leaf, JetLeaf):
            plain = ring.jet.discrete or not leaf.coordinate.order
            known = known if plain and not leaf.coordinate.unknown.further else sp.Symbol("any")
        elif known.is_number and not leaf.operands:
            return self._from_sympy(known)
        chance = self._random(leaf.index)
        if ring.is_integer(leaf) or known.is_integer:
            value = Fraction(chance.randint(1, int(min(6 * spread, 500)) + 6))
            value = 2 * value if known.is_even else 2 * value - 1 if known.is_odd else value
        else:
            value = Fraction(chance.randint(1, max(int(grain * spread), 1)), grain)
        if known.is_nonpositive or (not known.is_nonnegative and chance.random() < 0.5):
            value = -value
        if pinned and pinned[0] is leaf:
            value = pinned[1]
            if sp.failing_assumptions(sp.Rational(value), **known.assumptions0):
                raise Undefined
        self.leaves[leaf] = value
        number = self.mp.mpf(value.numerator) / value.denominator
        return number * self.mp.j if known.is_imaginary else number

    def _from_sympy(self, expr: Any) -> Any:
        parts = expr.evalf(self.mp.dps).as_real_imag()
        if not all(part.is_Number and part.is_finite for part in parts):
            raise Undefined
        real, imaginary = (self.mp.make_mpf(sp.Float(part, self.mp.dps)._mpf_) for part in parts)
        return self.mp.mpc(real, imaginary) if imaginary else real

    def of_function(self, kernel: Applied) -> Any:
        mp = self.mp
        bounded = kernel.function not in (sp.log, sp.Abs, sp.atan, sp.asinh)
        args = [self.argument(e) if bounded else self.value(e) for e in kernel.operands]
        if name := _MPMATH.get(kernel.function):
            return getattr(mp, name)(*args)
        if any(abs(arg) > 1000 for arg in args):
            raise Undefined
        numbers = [
            sp.Integer(int(a.real))
            if mp.isint(a)
            else sp.Float._new(a.real._mpf_, mp.prec) + sp.I * sp.Float._new(a.imag._mpf_, mp.prec)
            for a in args
        ]
        return self._from_sympy(kernel.function(*numbers))

    def of_arbitrary(self, name: str, orders: Sequence[int], operands: Sequence[Element]) -> Any:
        """An arbitrary function is a random sum of waves, whose derivatives are known."""
        mp, chance = self.mp, self._random(name)
        args, total = [self.argument(e) for e in operands], mp.mpf(0)
        for _ in range(4):
            rates = [mp.mpf(chance.uniform(0.3, 1.7)) for _ in args]
            phase = mp.fdot(rates, args) + chance.uniform(0, 6) + sum(orders) * mp.pi / 2
            total += chance.uniform(0.5, 1) * mp.fprod(map(pow, rates, orders)) * mp.sin(phase)
        return total

    def _inside(self, kernel: Integral | Sum, value: Any) -> Any:
        inner = Point(*self._settings)
        bound = kernel.ring.bound
        inner._values = {g: v for g, v in self._values.items() if bound not in g.below}
        inner._values[bound] = value
        return inner.value(kernel.body)

    def of_integral(self, kernel: Integral) -> Any:
        if kernel.lower is None:  # Defined up to a constant, so any value is one of its values.
            return self.mp.mpf(self._random(kernel.index).uniform(1, 2))
        ends = [self.value(kernel.lower), self.value(kernel.upper)]
        if self.mp.dps > _QUADRATURE_DIGITS or abs(ends[1] - ends[0]) > 10:
            raise Undefined
        for generator in kernel.below - {kernel}:
            self._of(generator)
        # In a context of its own, because quadrature changes the precision as it works.
        value, error = self.mp.clone().quad(
            lambda s: self._inside(kernel, self.mp.mpmathify(s)), ends, error=True, maxdegree=6
        )
        if error > 10 ** (10 - self.mp.dps):
            raise Undefined
        return self.mp.mpmathify(value)

    def of_sum(self, kernel: Sum) -> Any:
        mp = self.mp
        lower, upper = self.value(kernel.lower), self.value(kernel.upper)
        if not mp.isint(upper - lower) or not -1 <= upper - lower <= _LONGEST_SUM:
            raise Undefined
        return mp.fsum(self._inside(kernel, lower + k) for k in range(int(upper - lower) + 1))
