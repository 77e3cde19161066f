"""The oracle for every input form: SymPy's ``lambdify`` turns it into mpmath code, which is run.

It shares no code with the package, its reference check included.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.pycode import MpmathPrinter

_WHOLE_NUMBERS = (4, 1, 0, 7, 2, -2, 23, 3, 5, 6, 8, 9)
_DEGREE = 7
_FAILURES = (
    ArithmeticError,
    AttributeError,
    ValueError,
    TypeError,
    NotImplementedError,
    mpmath.mp.NoConvergence,
)
_IN_MPMATH = (sp.sin, sp.cos, sp.exp, sp.tanh, sp.atan, sp.erf, sp.Abs)


class Unjudged(ArithmeticError):
    """There are too few values to judge by."""


class _Printer(MpmathPrinter):
    """Prints calls to the helpers of `_namespace`. ``functions`` are those left to SymPy."""

    def __init__(self) -> None:
        super().__init__({"fully_qualified_modules": False})
        self.functions: list[Any] = []

    def _print(self, e: Any, **options: Any) -> str:
        if isinstance(e, AppliedUndef):
            return self._unknown(e, ())
        if isinstance(e, sp.Function) and not isinstance(e, _IN_MPMATH):
            return self._by_sympy(e.func, e.args)
        return super()._print(e, **options)

    def _by_sympy(self, function: Any, args: Sequence[Any]) -> str:
        self.functions.append(function)
        return f"by_sympy({len(self.functions) - 1}, {', '.join(map(self._print, args))})"

    def _print_Dummy(self, e: Any) -> str:
        return f"dummy_{abs(e.dummy_index)}"

    def _print_Max(self, e: Any) -> str:
        return self._by_sympy(sp.Max, e.args)

    def _print_Integer(self, e: Any) -> str:
        return f"mpf({e.p})"

    _print_Zero = _print_One = _print_NegativeOne = _print_Integer

    def _print_UnevaluatedExpr(self, e: Any) -> str:
        return f"({self._print(e.args[0])})"

    def _print_Pow(self, e: Any, rational: bool = False) -> str:
        return f"raised({self._print(e.base)}, {self._print(e.exp)})"

    def _unknown(self, e: Any, variables: Sequence[Any]) -> str:
        orders = [variables.count(arg) for arg in e.args]
        args = ", ".join(map(self._print, e.args))
        return f"polynomial({e.name!r}, {bool(e.is_positive)}, {orders}, [{args}])"

    def _function_of(self, variables: Sequence[Any], body: str) -> str:
        return f"(lambda {', '.join(map(self._print, variables))}: {body})"

    def _print_Derivative(self, e: Any) -> str:
        if isinstance(e.expr, AppliedUndef) and set(e.variables) <= set(e.expr.args):
            return self._unknown(e.expr, e.variables)
        text = self._print(e.expr)
        for x in e.variables:
            if not x.is_Symbol:
                raise Unjudged(f"a derivative in {x}")
            text = f"slope({self._function_of([x], text)}, {self._print(x)})"
        return text

    def _print_Subs(self, e: Any) -> str:
        points = ", ".join(map(self._print, e.point))
        return f"{self._function_of(e.variables, self._print(e.expr))}({points})"

    def _print_Integral(self, e: Any) -> str:
        text = self._print(e.function)
        for s, *ends in e.limits:
            ends = ", ".join(map(self._print, ends or [s]))
            text = f"over_{type(e).__name__}({self._function_of([s], text)}, {ends})"
        return text

    _print_Sum = _print_Product = _print_Integral


def _namespace(functions: Sequence[Any], seed: list[int]) -> dict[str, Any]:
    def polynomial(name: str, positive: bool, orders: list[int], args: list[Any]) -> Any:
        """A derivative of a sum of powers of linear forms, or of exponentials if positive."""
        chance, total, order = random.Random(f"{name}{seed}"), 0, sum(orders)
        for degree in range(_DEGREE):
            c, rates = chance.uniform(-1, 1), [mpmath.mpf(chance.uniform(0.2, 0.8)) for _ in args]
            z, inner = mpmath.fdot(rates, args) + 0.125, mpmath.fprod(map(pow, rates, orders))
            if positive:
                total += (
                    abs(c) * inner * mpmath.exp(z * (-1) ** degree) * (-1) ** (degree * order) / 5
                )
            elif degree >= order:
                total += c * inner * z ** (degree - order) / mpmath.factorial(degree - order)
        return total

    def by_sympy(index: int, *args: Any) -> Any:
        numbers = [
            sp.Integer(int(a.real)) if mpmath.isint(a) else sp.S(_real_if_close(a)) for a in args
        ]
        value = functions[index](*numbers).replace(sp.erfcinv, lambda z: sp.erfinv(1 - z))
        if "codegen" in value.func.__module__ or value.func in (sp.erf2, sp.jn, sp.yn):
            value = value.expand(func=True)
        parts = value.evalf(mpmath.mp.dps).as_real_imag()
        if not all(part.is_Number and part.is_finite for part in parts):
            raise ArithmeticError(f"no value for {functions[index]}")
        return _real_if_close(mpmath.mpc(*(part._to_mpmath(mpmath.mp.prec) for part in parts)))

    def over_integral(body: Callable[[Any], Any], *ends: Any) -> Any:
        """An indefinite one starts at the quarter below its end, so as to meet few poles."""
        ends = ends if len(ends) == 2 else (mpmath.floor(4 * ends[0] - 0.1) / 4 + 0.025, *ends)
        value, error = mpmath.quad(body, ends, method="gauss-legendre", maxdegree=5, error=True)
        if error > max(1, abs(value)) * mpmath.mpf(10) ** (8 - mpmath.mp.dps):
            raise ArithmeticError("the integral does not converge")
        return value

    def terms(body: Callable[[Any], Any], first: Any, last: Any) -> tuple[list[Any], int]:
        count = int(mpmath.nint(last - first)) + 1
        steps = range(count) if count >= 0 else range(count, 0)
        return [body(first + k) for k in steps], 1 if count >= 0 else -1

    def over_sum(*arguments: Any) -> Any:
        values, sign = terms(*arguments)
        return mpmath.fsum(values) * sign

    def over_product(*arguments: Any) -> Any:
        values, sign = terms(*arguments)
        return mpmath.fprod(values) ** sign

    return {
        **{"polynomial": polynomial, "by_sympy": by_sympy, "slope": _slope},
        **{"over_Integral": over_integral, "over_Sum": over_sum, "over_Product": over_product},
        "raised": lambda base, exponent: _real_if_close(base) ** exponent,
    }


def _real_if_close(z: Any) -> Any:
    z = mpmath.mpmathify(z)
    return z.real if abs(z.imag) <= 1000 * mpmath.eps * abs(z.real) else z


def _slope(function: Callable[[Any], Any], x: Any) -> Any:
    step = mpmath.ldexp(1, -mpmath.mp.prec // 2)
    with mpmath.extraprec(mpmath.mp.prec // 2):
        return (function(x + step) - function(x - step)) / (2 * step)


def _number(symbol: Any, chance: random.Random) -> Any:
    size = mpmath.mpf(chance.randint(1, 5) if symbol.is_integer else chance.uniform(0.2, 1.6))
    sign = 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else chance.choice((1, -1))
    return sign * size


def _holds(relation: Any, value: Any) -> bool:
    if isinstance(relation, sp.Eq | sp.Ne):
        return (value == 0) == isinstance(relation, sp.Eq)
    return not value.imag and (value.real > 0) == (">" in relation.rel_op)


def inverts(
    answer: Sequence[Any], f: Any, variables: Sequence[Any], discrete: bool, conditions: Any = ()
) -> bool:
    """Whether the total of ``answer`` is ``f``, at seeded points that meet the ``conditions``.

    A difference must show with three times the digits too, since rounding can cause one.
    """
    return any(_agrees(answer, f, variables, discrete, conditions, times) for times in (1, 3))


def _agrees(
    answer: Sequence[Any],
    f: Any,
    variables: Sequence[Any],
    discrete: bool,
    conditions: Any,
    times: int,
) -> bool:
    conditions = [c for c in conditions if not c.has(sp.Dummy)]
    expressions = [f, *answer, *(c.lhs - c.rhs for c in conditions)]
    whole = sp.Tuple(*expressions)
    symbols = list(dict.fromkeys([*variables, *sp.ordered(whole.free_symbols)]))
    printer, seed = _Printer(), [0]
    modules = [_namespace(printer.functions, seed), "mpmath"]
    # Printed first, because lambdify's own treatment of a Subs inside a Subs is wrong.
    given, *others = (
        sp.lambdify(symbols, printer.doprint(e), modules, dummify=False, docstring_limit=0)
        for e in expressions
    )
    height = max((max(abs(c.p), c.q) for c in whole.atoms(sp.Rational)), default=1)
    digits = 30 if whole.has(sp.Integral) else 45 + 5 * len(str(height))
    tolerance = 1e-13 if whole.has(sp.Float) else mpmath.mpf(10) ** (-digits // 2)
    agreed = 0
    with mpmath.workdps(digits * times):
        for seed[0], n in enumerate(_WHOLE_NUMBERS):
            chance = random.Random(seed[0])
            point = [_number(symbol, chance) for symbol in symbols]
            point[0] = mpmath.mpf(n) if discrete else point[0]
            try:
                sides = (mpmath.mpmathify(side(*point)) for side in others[len(answer) :])
                if not all(map(_holds, conditions, sides)):
                    continue
                terms = [-given(*point)]
                for axis, F in enumerate(others[: len(answer)]):
                    along = partial(_along, F, point, axis)
                    x = point[axis]
                    terms += [along(x + 1), -along(x)] if discrete else [_slope(along, x)]
            except _FAILURES:
                continue
            if not all(map(mpmath.isfinite, terms)):
                continue
            if abs(mpmath.fsum(terms)) > tolerance * max(1, *map(abs, terms)):
                return False
            if (agreed := agreed + 1) == (6 if discrete else 4):
                break
    if not agreed:
        raise Unjudged(str(f))
    return True


def _along(F: Callable[..., Any], point: Sequence[Any], axis: int, x: Any) -> Any:
    return F(*point[:axis], x, *point[axis + 1 :])
