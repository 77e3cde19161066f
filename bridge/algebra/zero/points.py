"""Values at seeded random points, in high precision."""

from __future__ import annotations

import copy
import random
import threading
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from itertools import count

import mpmath
import sympy as sp
from mpmath.libmp import NoConvergence

from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels import functions
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.kernels.functions import Number
from bridge.algebra.kernels.opaque import Opaque
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.roots import RootSum
from bridge.algebra.kernels.unevaluated import Integral, Sum
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.bounds import is_declared_complex

# These are quick at arguments of any size.
_TAME = (sp.log, sp.Abs, sp.sign, sp.atan, sp.asinh, sp.atan2, sp.acot, sp.acosh)
# A larger argument would take up all the digits of a sine or an exponential.
_LARGEST_ARGUMENT = 10**40
# The series of a special function take seconds beyond this.
_LARGEST_SPECIAL_ARGUMENT = 20_000
# A function that is constant to more bits than this shows nothing at any affordable precision.
_MOST_SATURATION = 5000
# sin(e) - e is as small as e^3, so a small argument hides three times its own bits.
_CANCELLING_ORDERS = 3
# An arbitrary function is a sum of this many waves, so eight of its derivatives are independent.
_WAVES = 4
# Past these sizes, one sum or one quadrature takes seconds.
_LONGEST_SUM, _QUADRATURE_DIGITS, _LONGEST_INTERVAL = 2000, 150, 10
# Points of a wider spread count as far from the origin.
_NEAR_SPREAD = 5
# Gauss's rule is quick for smooth integrands, and the second copes with singular ends.
_QUADRATURE_RULES = (("gauss-legendre", 5), ("tanh-sinh", 6))
# An error like this means a pole, with which no rule copes.
_HOPELESS_ERROR = 0.1
# The evaluations of integrands and terms for one point, which nesting multiplies.
_MOST_NODES = 2500
# An indefinite integral starts at the last point of a grid with this step, set off from zero.
_GRID, _GRID_OFFSET = 1 / 64, 0.382
# Durand and Kerner's iteration settles long before this, unless two roots coincide.
_ROOT_STEPS = 200
# Making a context takes a millisecond, and a thread that uses more precisions than this is rare.
_KEPT_CONTEXTS = 64

_threads = threading.local()
# The assumptions, of symbols and of functions, that a pinned value must obey.
_FACTS = [
    f"is_{fact}"
    for fact in ("nonnegative", "nonpositive", "nonzero", "zero", "integer", "even", "odd", "prime")
]


class Undefined(ArithmeticError):
    """The expression has no usable value at this point."""


def _context(digits: int) -> mpmath.MPContext:
    """This thread's own: mpmath's functions change their context's precision while they work."""
    contexts = vars(_threads).setdefault("contexts", {})
    if digits not in contexts:
        if len(contexts) >= _KEPT_CONTEXTS:
            contexts.clear()
        contexts[digits] = mpmath.MPContext()
    contexts[digits].dps = digits  # A timeout may have left it at another.
    return contexts[digits]


@lru_cache(maxsize=256)
def _waves(seed: str, arity: int) -> list[list[float]]:
    """For each wave its amplitude, its phase, and its rate in each argument."""
    chance = random.Random(seed)
    ranges = [(0.5, 1), (0, 6), *[(0.3, 1.7)] * arity]
    return [[chance.uniform(*ends) for ends in ranges] for _ in range(_WAVES)]


class Point:
    """A point of the jet space. The same ``seed`` gives the same point at any precision.

    Leaves take real values of both signs, within their SymPy assumptions, of about the size
    ``spread``. With ``grain``, they are multiples of ``1/grain``. ``pinned`` gives one leaf its
    value, if its assumptions allow.

    ``hidden`` is the number of bits by which rounding inside the kernels so far evaluated may have
    hidden a small quantity.
    """

    def __init__(
        self,
        seed: int,
        digits: int,
        spread: float = 2,
        grain: int = 1_000_003,
        pinned: tuple[Generator, Fraction] | None = None,
    ) -> None:
        self.mp = _context(digits)
        self.leaves: dict[Generator, Fraction] = {}
        self.imaginary: dict[Generator, Fraction] = {}
        self._seed, self._spread, self._grain, self._pinned = seed, spread, grain, pinned
        self.is_near = spread <= _NEAR_SPREAD and not pinned
        self.hidden = 0
        self._nodes = count()
        self._values: dict[Generator, Number] = {}

    def sharper(self, digits: int) -> Point:
        return Point(self._seed, digits, self._spread, self._grain, self._pinned)

    def terms(self, f: Element) -> list[Number]:
        mp, powers, values = self.mp, {}, []
        for monomial, c in f.kept_terms:
            value = mp.mpf(int(c.p)) / int(c.q)
            for factor in monomial:
                if factor not in powers:
                    powers[factor] = self._of(f.ring.generators[factor[0]]) ** factor[1]
                value *= powers[factor]
            values.append(value)
        return values

    def value(self, f: Element) -> Number:
        terms = self.terms(f)
        if len(sizes := [self.mp.mag(term) for term in terms if term]) > 1:
            self._hide(_CANCELLING_ORDERS * (max(sizes) - min(sizes)))
        return self.mp.fsum(terms)

    def argument(self, f: Element) -> Number:
        """The value of ``f`` as the argument of a function that is slow for large ones."""
        value = self.value(f)
        if abs(value) > _LARGEST_ARGUMENT and f.constant is None:
            raise Undefined
        if value:
            self._hide(-_CANCELLING_ORDERS * self.mp.mag(value))
        return value

    def _hide(self, bits: int) -> None:
        self.hidden = max(self.hidden, bits)

    def _of(self, generator: Generator) -> Number:
        if generator not in self._values:
            try:
                value = self._evaluate(generator)
            except (ArithmeticError, ValueError, TypeError, NotImplementedError, NoConvergence):
                raise Undefined from None
            if not self.mp.isfinite(value):
                raise Undefined
            self._values[generator] = value
        return self._values[generator]

    def _evaluate(self, g: Generator) -> Number:
        match g:
            case Inverse():
                return 1 / self.value(g.denominator)
            case Power():
                exponent = self.argument(g.exponent)
                if g.base is None:
                    return self.mp.exp(exponent)
                return self.mp.power(self.value(g.base), exponent)
            case Applied():
                return self._of_function(g)
            case Arbitrary():
                return self._of_arbitrary(g)
            case Opaque():
                return self._of_opaque(g)
            case Integral():
                return self._of_integral(g)
            case Sum():
                return self._of_sum(g)
            case RootSum():
                return self._of_roots(g)
        return self._of_leaf(g)

    def _random(self, name: object) -> random.Random:
        return random.Random(f"{self._seed}/{name}")

    def _of_leaf(self, leaf: Generator) -> Number:
        ring, spread, grain, pinned = leaf.ring, self._spread, self._grain, self._pinned
        if leaf.conjugate_of:
            return self.mp.conj(self._of(leaf.conjugate_of))
        known = leaf.declared
        if known.is_number:
            return self._from_sympy(known)
        chance = self._random(leaf.index)
        if ring.is_integer(leaf) or known.is_integer or leaf in ring.counters:
            value = Fraction(chance.randint(1, int(min(6 * spread, 500)) + 6))
            value = 2 * value if known.is_even else 2 * value - 1 if known.is_odd else value
        else:
            value = Fraction(chance.randint(1, max(int(grain * spread), 1)), grain)
        if known.is_zero:
            value = Fraction(0)
        elif known.is_nonpositive or (not known.is_nonnegative and chance.random() < 1 / 2):
            value = -value
        if pinned and pinned[0] is leaf:
            value = pinned[1]
            number = sp.Rational(value)
            if any(getattr(known, fact) and not getattr(number, fact) for fact in _FACTS):
                raise Undefined
        self.leaves[leaf] = value
        number = self.mp.mpf(value.numerator) / value.denominator
        if known.is_imaginary:
            self.leaves[leaf], self.imaginary[leaf] = Fraction(0), value
            return number * self.mp.j
        if not is_declared_complex(known):
            return number
        self.imaginary[leaf] = part = Fraction(
            chance.choice((1, -1)) * chance.randint(1, 2 * grain), grain
        )
        return number + self.mp.j * part.numerator / part.denominator

    def _from_sympy(self, expr: sp.Expr) -> Number:
        parts = expr.evalf(self.mp.dps).as_real_imag()
        if not all(part.is_Number and part.is_finite for part in parts):
            raise Undefined
        real, imaginary = (self.mp.make_mpf(sp.Float(part, self.mp.dps)._mpf_) for part in parts)
        return self.mp.mpc(real, imaginary) if imaginary else real

    def _of_function(self, kernel: Applied) -> Number:
        mp, function = self.mp, kernel.function
        args = list(map(self.value if function in _TAME else self.argument, kernel.operands))
        largest = max(map(abs, args))
        if function in _TAME and largest:
            self._hide(_CANCELLING_ORDERS * abs(mp.mag(largest)))
        if function in functions.SATURATION:
            if (bits := functions.SATURATION[function](largest)) > _MOST_SATURATION:
                raise Undefined
            self._hide(int(bits))
        if function in (sp.Abs, sp.sign) and args[0].imag:
            raise Undefined  # Results are claimed only where these have real arguments.
        if function in functions.FOR_POSITIVE_ARGUMENTS and (args[0].imag or args[0].real <= 0):
            raise Undefined
        if ".elementary." not in function.__module__:
            if largest > _LARGEST_SPECIAL_ARGUMENT:
                raise Undefined
            if all(map(mp.isint, args)):  # SymPy has its own conventions at whole numbers.
                exact = function(*(sp.Integer(int(arg.real)) for arg in args))
                if exact.is_Rational or exact.is_finite is False or exact is sp.nan:
                    return self._from_sympy(exact)
        if function in functions.SEQUENCES:
            raise Undefined
        return functions.VALUES[function](mp, *args)

    def _of_opaque(self, kernel: Opaque) -> Number:
        for symbol in kernel.symbols:
            self._of(symbol)
        if isinstance(kernel.expr, sp.Function | sp.Max | sp.Min):
            if not self.leaves.keys() >= set(kernel.symbols):
                raise Undefined
            values = {g.expr: sp.Rational(self.leaves[g]) for g in kernel.symbols}
            with suppress(Undefined):
                return self._from_sympy(kernel.expr.subs(values))
        return self.mp.mpf(self._random(kernel.index).uniform(1, 2))  # As for a parameter.

    def _of_arbitrary(self, kernel: Arbitrary) -> Number:
        """An arbitrary function is a random sum of waves, whose derivatives are known."""
        mp, orders = self.mp, kernel.orders
        args, total = [self.argument(e) for e in kernel.operands], mp.mpf(0)
        for amplitude, phase, *rates in _waves(f"{self._seed}/{kernel.head}", len(args)):
            angle = mp.fdot(rates, args) + phase + sum(orders) * mp.pi / 2
            slope = mp.fprod(mp.mpf(rate) ** k for rate, k in zip(rates, orders) if k)
            total += amplitude * slope * mp.sin(angle)
        sign = (
            0
            if any(orders)
            else bool(kernel.expr.is_nonnegative) - bool(kernel.expr.is_nonpositive)
        )
        return total + _WAVES * sign

    def _inside(self, kernel: Integral | Sum | RootSum, value: Number) -> Number:
        if next(self._nodes) > _MOST_NODES:
            raise Undefined
        inner, bound = copy.copy(self), kernel.variable
        inner._values = {g: v for g, v in self._values.items() if bound not in g.below}
        inner._values[bound] = value
        return inner.value(kernel.body)

    def _of_integral(self, kernel: Integral) -> Number:
        mp, upper = self.mp, self.value(kernel.upper)
        if kernel.lower is None:
            # Any constant will do. With this one, the integral of a sum is the sum of theirs.
            lower = (mp.floor(upper / _GRID - _GRID_OFFSET) + _GRID_OFFSET) * _GRID
        else:
            lower = self.value(kernel.lower)
        if mp.dps > _QUADRATURE_DIGITS or abs(upper - lower) > _LONGEST_INTERVAL:
            raise Undefined
        for generator in kernel.below - {kernel}:
            self._of(generator)
        for method, degree in _QUADRATURE_RULES:
            value, error = mp.quad(
                partial(self._inside, kernel),
                [lower, upper],
                method=method,
                error=True,
                maxdegree=degree,
            )
            if error < mp.mpf(10) ** (10 - mp.dps):
                return value
            if error > _HOPELESS_ERROR:
                break
        raise Undefined

    def _of_sum(self, kernel: Sum) -> Number:
        mp = self.mp
        lower, upper = self.value(kernel.lower), self.value(kernel.upper)
        if not mp.isint(upper - lower) or abs(upper - lower) > _LONGEST_SUM:
            raise Undefined
        length = int(upper - lower) + 1
        steps = range(length) if length >= 0 else range(length, 0)
        return mp.fsum(self._inside(kernel, lower + k) for k in steps) * (1 if length >= 0 else -1)

    def _of_roots(self, kernel: RootSum) -> Number:
        mp, parts = self.mp, kernel.polynomial.coefficients(kernel.variable)
        powers = range(max(parts), -1, -1)
        coefficients = [self.value(parts[k]) if k in parts else 0 for k in powers]
        roots = mp.polyroots(coefficients, maxsteps=_ROOT_STEPS, extraprec=2 * mp.prec)
        return mp.chop(mp.fsum(self._inside(kernel, root) for root in roots))
