"""Numbers in high precision, SymPy's functions of them, and numerical calculus."""

from __future__ import annotations

import math
import random
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeAlias

import mpmath
import sympy as sp
from mpmath.calculus.quadrature import GaussLegendre
from mpmath.libmp import NoConvergence
from sympy.utilities.lambdify import MPMATH_TRANSLATIONS

# A value may also be an int or a Fraction. Those stay exact, so that sign(n - 1) is 0 at n = 1.
Number: TypeAlias = "mpmath.mpf | mpmath.mpc"
EXACT = (int, Fraction)

# Past 2^3000, reducing the argument of a sine or an exponential takes too long.
_LARGEST_ARGUMENT_BITS = 3000
# Past this, the series of special functions take seconds.
_LARGEST_SPECIAL_ARGUMENT = 20_000
# An exact power above this has too many digits to be worth having.
_LARGEST_EXACT_POWER = 64
# What a special function costs, in elementary operations.
_SPECIAL_WORK = 100
# Two rules of quadrature that differ by this share have not converged.
_ROUGH = 1e-8
_ELEMENTARY = "sympy.functions.elementary"
_DISCONTINUOUS_AT_ZERO = (sp.sign, sp.Heaviside)

_threads = threading.local()
# SymPy's evalf sets the precision of mpmath's global context while it works.
_evalf = threading.Lock()


class Undefined(ArithmeticError):
    """There is no usable value at this point."""


class DividesByZero(Undefined):
    """A denominator is exactly zero."""


class Arithmetic:
    """One evaluation at one precision.

    Each sum and each function value is disturbed in its last bits, as in the CESTAC method of
    Vignes. A result that rounding has ruined then differs from one precision to the next, and
    cannot be taken for a true value.
    """

    def __init__(self, digits: int) -> None:
        if not hasattr(_threads, "context"):
            _threads.context = mpmath.mp.clone()
        self.mp = _threads.context
        self.mp.dps = self.digits = digits
        self.work = 0
        # The most bits by which two terms of a sum differed, or an argument differed from 1.
        self.range = 0
        # The order of the numerical derivatives now in progress.
        self.differentiating = 0
        # If the first is set, the second tells whether an integral was too hard for its rule.
        self.doubts_quadrature = self.is_rough = False
        self._applied: dict[tuple[object, ...], Number] = {}
        self._chance = random.Random(digits)

    def count(self, operations: int) -> None:
        self.work += operations * (1 + self.mp.prec // 1000)

    def inexact(self, value: Number) -> Number:
        if type(value) is Fraction:
            return self.mp.mpf(value.numerator) / value.denominator
        return self.mp.mpf(value) if type(value) is int else value

    def sum(self, terms: Sequence[Number]) -> Number:
        if all(type(term) in EXACT for term in terms):
            return sum(terms)
        terms = [self.inexact(term) for term in terms if term]
        if not terms:
            return 0
        sizes = list(map(self.mp.mag, terms))
        self.range = max(self.range, max(sizes) - min(sizes))
        return self.mp.fsum(terms) + self._noise(max(sizes))

    def add(self, *terms: Number) -> Number:
        """A sum of the reference's own, in which a tiny step says nothing of the range."""
        before, total = self.range, self.sum(terms)
        self.range = before
        return total

    def product(self, factors: Sequence[Number]) -> Number:
        exact = math.prod(factor for factor in factors if type(factor) in EXACT)
        others = [factor for factor in factors if type(factor) not in EXACT]
        return math.prod(others, start=self.inexact(exact)) if others and exact else exact

    def power(self, base: Number, exponent: Number) -> Number:
        if not base:
            if self.inexact(exponent).real < 0:
                raise DividesByZero("a denominator is zero")
            return 0 if exponent else 1
        if type(exponent) in EXACT and exponent.denominator == 1:
            exponent = int(exponent)
            if type(base) in EXACT and abs(exponent) <= _LARGEST_EXACT_POWER:
                return Fraction(base) ** exponent
            return self.inexact(base) ** exponent
        return self._disturbed(self.mp.power(self._on_the_axes(base), self.argument(exponent)))

    def argument(self, value: Number) -> Number:
        """``value``, ready to be given to a function."""
        value = self._on_the_axes(value)
        if value:
            size = self.mp.mag(value)
            if size > _LARGEST_ARGUMENT_BITS:
                raise Undefined("the argument of a function is too large")
            self.range = max(self.range, abs(size))
        return value

    def apply(self, function: type[sp.Function], args: Sequence[Number]) -> Number:
        """The value that SymPy gives ``function(*args)``."""
        key = (function, self.mp.prec, *args, *map(type, args))
        if key not in self._applied:
            self._applied[key] = self._apply(function, args)
        return self._applied[key]

    def _apply(self, function: type[sp.Function], args: Sequence[Number]) -> Number:
        name = function.__name__
        numbers = list(map(self.argument, args))
        if not function.__module__.startswith(_ELEMENTARY):
            self.count(_SPECIAL_WORK * (1 + self.mp.prec // 500))
            if any(abs(number) > _LARGEST_SPECIAL_ARGUMENT for number in numbers):
                raise Undefined(f"the argument of {name} is too large")
        exact = [type(arg) in EXACT for arg in args]
        if function in _DISCONTINUOUS_AT_ZERO and not exact[0] and self._is_noise(numbers[0]):
            raise Undefined(f"the argument of {name} may be zero")
        whole = [is_exact and arg.denominator == 1 for arg, is_exact in zip(args, exact)]
        # SymPy has its own conventions at whole numbers, such as binomial(-1, -1) = 0.
        if all(whole):
            return self.of_sympy(lambda: function(*map(sp.Integer, map(int, args))))
        numbers = [int(a) if w else number for a, w, number in zip(args, whole, numbers)]
        # This is how Function.evalf finds a function, here without the global context.
        known = getattr(self.mp, MPMATH_TRANSLATIONS.get(name, name), None)
        usual = function._eval_evalf is sp.Function._eval_evalf
        if not (known and usual) or hasattr(function, "_eval_mpmath"):
            return self.of_sympy(lambda: function(*map(self.to_sympy, numbers)))
        try:
            return self._disturbed(known(*numbers))
        except (TypeError, AttributeError):  # mpmath's function of this name takes other arguments.
            return self.of_sympy(lambda: function(*map(self.to_sympy, numbers)))
        except (ZeroDivisionError, ValueError, NotImplementedError, NoConvergence):
            raise Undefined(f"{name} has no value here") from None

    def to_sympy(self, value: Number) -> sp.Expr:
        if type(value) in EXACT:
            return sp.Rational(value.numerator, value.denominator)
        real, imaginary = (sp.Float._new(p._mpf_, self.mp.prec) for p in (value.real, value.imag))
        return real + sp.I * imaginary

    def of_sympy(self, build: Callable[[], sp.Expr]) -> Number:
        """The value of the constant expression that ``build`` returns."""
        try:
            with _evalf:
                constant = _with_evalf(build())
                if constant.is_Rational:
                    return Fraction(constant.p, constant.q)
                parts = constant.evalf(self.mp.dps + 5).as_real_imag()
        except Exception as error:  # SymPy gives up with errors of every type.
            raise Undefined(f"SymPy cannot evaluate it: {type(error).__name__}") from None
        if not all(part.is_Number and part.is_finite for part in parts):
            raise Undefined(f"SymPy gives no number for {type(constant).__name__}")
        real, imaginary = (self.mp.make_mpf(part._as_mpf_val(self.mp.prec)) for part in parts)
        return self._disturbed(self.mp.mpc(real, imaginary) if imaginary else real)

    def derivative(self, at: Callable[[Fraction], Number], order: int, reserve: int = 0) -> Number:
        """The derivative of ``at`` at 0, by central differences.

        Calls with the same ``reserve``, an order that is at least as high, use the same step and
        precision, and so can share values.
        """
        if not order:
            return at(Fraction(0))
        mp, bits = self.mp, self.mp.prec // 2 + 8
        self.differentiating += order
        try:
            with mp.extraprec(bits * max(order, reserve) + max(order, reserve)):
                values = [at(Fraction(2 * j - order, 2 << bits)) for j in range(order + 1)]
                weights = [(-1) ** (order - j) * math.comb(order, j) for j in range(order + 1)]
                return mp.fdot(weights, map(self.inexact, values)) * 2 ** (bits * order)
        finally:
            self.differentiating -= order

    def quadrature(self, at: Callable[[Number], Number], lower: Number, upper: Number) -> Number:
        """Gauss-Legendre, with more nodes for more digits. The rule does not adapt.

        So it is linear in the integrand, and smooth enough to differentiate numerically.
        """
        middle, half = (upper + lower) / 2, (upper - lower) / 2

        def rule(degree: int) -> Number:
            nodes = [map(self.mp.make_mpf, node) for node in _nodes(degree, self.digits)]
            return half * self.mp.fsum(w * self.inexact(at(middle + half * s)) for s, w in nodes)

        # 12 nodes for 40 digits, doubling with the digits up to 96.
        degree = min(max(math.ceil(math.log2(self.digits / 5)), 3), 6)
        value = rule(degree)
        if self.doubts_quadrature and abs(value - rule(degree - 1)) > _ROUGH * abs(value):
            self.is_rough = True
        return value

    def _noise(self, size: int) -> Number:
        return self.mp.ldexp(self._chance.uniform(-1, 1), size + 4 - self.mp.prec)

    def _is_noise(self, value: Number) -> bool:
        return self.mp.mag(value) < -self.mp.prec // 2

    def _disturbed(self, value: Number) -> Number:
        value = self.mp.convert(value)
        if not self.mp.isfinite(value):
            raise Undefined("a function is infinite here")
        return value + value * self._noise(0)

    def _on_the_axes(self, value: Number) -> Number:
        """``value`` without a part that is mere rounding, and would pick a side of a branch cut."""
        value = self.inexact(value)
        if value.imag and value.real:
            ratio = self.mp.mag(value.imag) - self.mp.mag(value.real)
            if abs(ratio) > self.mp.prec - 24:
                return value.real if ratio < 0 else self.mp.mpc(0, value.imag)
        return value if value.imag else value.real


def _with_evalf(constant: sp.Expr) -> sp.Expr:
    """In other functions, where SymPy's ``evalf`` gives no value, or for ``jn`` the wrong sign."""
    if isinstance(constant, sp.erfcinv):
        return constant.rewrite(sp.erfinv)
    is_abbreviation = type(constant).__module__.startswith("sympy.codegen")
    if is_abbreviation or isinstance(constant, sp.erf2 | sp.jn | sp.yn):
        return constant.expand(func=True)
    return constant


@cache
def _nodes(degree: int, digits: int) -> list[tuple[tuple[int, ...], ...]]:
    rule = GaussLegendre(mpmath.mp.clone()).calc_nodes(degree, 4 * digits)
    return [(s._mpf_, weight._mpf_) for s, weight in rule]
