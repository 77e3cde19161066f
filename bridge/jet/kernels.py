"""Kernels that apply a function: one of SymPy's, or an arbitrary one of the caller's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import ArgumentIndexError

from bridge import guarded
from bridge.errors import UnsupportedError, brief
from bridge.jet.fractions import fraction_key, inverse
from bridge.jet.functions import SLOPES
from bridge.jet.maps import ChainRule, Substitution
from bridge.jet.ring import Element, Generator

if TYPE_CHECKING:
    from bridge.jet.numeric import Point

_ODD = "sin tan cot csc sinh tanh coth csch asin atan asinh atanh erf erfi Si sign"
_EVEN = "cos sec cosh sech Abs"
_PARITY = {getattr(sp, name): -1 for name in _ODD.split()}
_PARITY |= {getattr(sp, name): 1 for name in _EVEN.split()}


class Applied(Generator):
    """One of SymPy's functions. SymPy supplies its derivative."""

    def __init__(self, expr: Any, operands: Sequence[Element]) -> None:
        self.expr, self.function, self.operands = expr, expr.func, tuple(operands)
        self._slopes: dict[int, Element] = {}
        if self.function is sp.Abs:  # Of a real argument.
            self.order, self.reduces_to = 2, operands[0] ** 2

    def derive(self, rule: ChainRule) -> Element:
        rates = enumerate(map(rule, self.operands))
        return self.ring.sum(self._slope(i) * rate for i, rate in rates if rate)

    def _slope(self, i: int) -> Element:
        if i not in self._slopes:
            if self.function is sp.log:
                self._slopes[i] = inverse(self.operands[0])
            elif self.function is sp.Abs:
                self._slopes[i] = self.element * inverse(self.operands[0])
            else:
                self._slopes[i] = self.ring.read(self._fdiff(i))
        return self._slopes[i]

    def _fdiff(self, i: int) -> Any:
        if self.function in SLOPES:
            return SLOPES[self.function](*self.expr.args)
        try:
            slope = self.expr.fdiff(i + 1)
        except (ArgumentIndexError, NotImplementedError):
            slope = None
        if slope is None or isinstance(slope, sp.Derivative | sp.Subs):
            name = self.function.__name__
            raise UnsupportedError(f"the derivative of {name} in argument {i + 1} is not known")
        return slope

    def substitute(self, substitution: Substitution) -> Element:
        return apply(self.function, [substitution(e) for e in self.operands])

    def evaluate(self, point: Point) -> Any:
        return point.of_function(self)


def apply(function: Any, operands: Sequence[Element], expr: Any = None) -> Element:
    """``function(*operands)``. ``expr`` is that in SymPy, if the caller has it."""
    ring = operands[0].ring
    key = (function, *map(fraction_key, operands))
    if known := ring.find(key):
        return known.element
    if function in _PARITY and (known := ring.find((function, fraction_key(-operands[0])))):
        return known.element * _PARITY[function]
    # SymPy evaluates sin(0) and log(1) only when it sees the number.
    if expr is None or (all(e.constant is not None for e in operands) and not expr.is_number):
        args = list(map(ring.write_concisely, operands))
        value = guarded.apply(function, *args)
        if function in (sp.Abs, sp.sign) and value.has(sp.re, sp.im, sp.arg, sp.conjugate):
            value = function(*args, evaluate=False)  # SymPy does not know that they are real.
        return ring.read(value)
    return ring.generator(key, lambda: Applied(expr, operands)).element


class Arbitrary(Generator):
    """A partial derivative of a function about which nothing is known, such as ``g'(u*v)``."""

    def __init__(self, head: Any, orders: tuple[int, ...], operands: Sequence[Element]) -> None:
        self.head, self.orders, self.operands = head, orders, tuple(operands)

    @cached_property
    def expr(self) -> Any:
        """In the form that SymPy's own ``diff`` gives."""
        points = [self.ring.write_concisely(e) for e in self.operands]
        args, stand_ins = list(points), {}
        for i, point in enumerate(points):
            others = [other for j, other in enumerate(points) if j != i]
            if self.orders[i] and not (point._diff_wrt and not any(o.has(point) for o in others)):
                args[i] = sp.Dummy("xi")
                stand_ins[args[i]] = point
        value = application(self.head, args)
        if counts := [(arg, k) for arg, k in zip(args, self.orders) if k]:
            value = sp.Derivative(value, *sp.Derivative._sort_variable_count(counts))
        return sp.Subs(value, list(stand_ins), list(stand_ins.values())) if stand_ins else value

    def derive(self, rule: ChainRule) -> Element:
        total = self.ring.zero
        for i, operand in enumerate(self.operands):
            if rate := rule(operand):
                orders = tuple(k + (j == i) for j, k in enumerate(self.orders))
                total += arbitrary(self.head, orders, self.operands).element * rate
        return total

    def substitute(self, substitution: Substitution) -> Element:
        ring, operands = self.ring, [substitution(e) for e in self.operands]
        points = [ring.write_concisely(e) for e in operands]
        is_bound = any(map(ring.is_bound, (g for e in operands for g in e.below)))
        if not is_bound and (coordinate := ring.jet.coordinate(application(self.head, points))):
            value = ring.coordinate(coordinate)
            for point, k in zip(points, self.orders):
                if k and not (
                    isinstance(point, sp.Symbol) and sum(p.has(point) for p in points) == 1
                ):
                    raise UnsupportedError(
                        f"the unknown {application(self.head, points)} is differentiated in its "
                        f"argument {point}, which is no variable of its own"
                    )
                value = ring.differentiate(value, point, k) if k else value
            return value
        return arbitrary(self.head, self.orders, operands).element

    def evaluate(self, point: Point) -> Any:
        return point.of_arbitrary(self)


def application(head: Any, args: Sequence[Any]) -> Any:
    return head[tuple(args)] if isinstance(head, sp.IndexedBase) else head(*args)


def arbitrary(head: Any, orders: tuple[int, ...], operands: Sequence[Element]) -> Arbitrary:
    key = (head, orders, *map(fraction_key, operands))
    return operands[0].ring.generator(key, lambda: Arbitrary(head, orders, operands))


class Opaque(Generator):
    """A constant of a form that is not looked into, such as ``floor(a)``, and its symbols."""

    def __init__(self, expr: sp.Expr, symbols: Sequence[Generator]) -> None:
        self.expr, self.symbols = expr, tuple(symbols)
        self.operands = tuple(g.element for g in symbols)

    def derive(self, rule: ChainRule) -> Element:
        if any(map(rule, self.operands)):
            name = type(self.expr).__name__
            raise UnsupportedError(f"{name} cannot be differentiated, in {brief(self.expr)}")
        return self.ring.zero

    def substitute(self, substitution: Substitution) -> Element:
        write = self.ring.write_concisely
        values = {g.expr: write(substitution.of(g)) for g in self.symbols}
        return self.ring.read(self.expr.subs(values, simultaneous=True))

    def evaluate(self, point: Point) -> Any:
        return point.of_opaque(self)


def opaque(expr: sp.Expr, symbols: Sequence[Generator]) -> Element:
    return symbols[0].ring.generator(("opaque", expr), lambda: Opaque(expr, symbols)).element
