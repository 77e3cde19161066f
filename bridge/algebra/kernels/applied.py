"""Kernels that apply one of SymPy's functions."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from sympy.core.function import ArgumentIndexError

from bridge import guarded
from bridge.algebra.fractions import fraction_key, inverse
from bridge.algebra.ring import Element, Generator, Map
from bridge.errors import UnsupportedError

_ODD = "sin tan cot csc sinh tanh coth csch asin atan asinh atanh erf erfi Si sign"
_EVEN = "cos sec cosh sech Abs"
_PARITY = {getattr(sp, name): -1 for name in _ODD.split()}
_PARITY |= {getattr(sp, name): 1 for name in _EVEN.split()}


class Applied(Generator):
    """One of SymPy's functions. SymPy supplies its derivative."""

    def __init__(self, expr: sp.Expr, operands: Sequence[Element]) -> None:
        self.expr, self.function, self.operands = expr, expr.func, tuple(operands)
        self._slopes: dict[int, Element] = {}
        if self.function is sp.Abs:  # Of a real argument.
            self.order, self.reduces_to = 2, operands[0] ** 2

    def derive(self, rule: Map) -> Element:
        rates = enumerate(map(rule, self.operands))
        return self.ring.sum(self._slope(i) * rate for i, rate in rates if rate)

    def _slope(self, i: int) -> Element:
        if i not in self._slopes:
            if self.function is sp.log:
                self._slopes[i] = inverse(self.operands[0])
            elif self.function is sp.sign:
                self._slopes[i] = self.ring.zero
            elif self.function is sp.Abs:
                self._slopes[i] = self.element * inverse(self.operands[0])
            else:
                self._slopes[i] = self.ring.read(self._fdiff(i))
        return self._slopes[i]

    def _fdiff(self, i: int) -> sp.Expr:
        try:
            slope = self.expr.fdiff(i + 1)
        except (ArgumentIndexError, NotImplementedError):
            slope = None
        if slope is None or isinstance(slope, sp.Derivative | sp.Subs):
            name = self.function.__name__
            raise UnsupportedError(f"the derivative of {name} in argument {i + 1} is not known")
        return slope

    def substitute(self, substitution: Map) -> Element:
        return apply(self.function, [substitution(e) for e in self.operands])


def apply(
    function: type[sp.Function], operands: Sequence[Element], expr: sp.Expr | None = None
) -> Element:
    """``function(*operands)``. ``expr`` is that in SymPy, if the caller has it."""
    ring = operands[0].ring
    key: tuple[object, ...] = (function, *map(fraction_key, operands))
    if known := ring.find(key):
        return known.element
    if function in _PARITY and (known := ring.find((key[0], fraction_key(-operands[0])))):
        return known.element * _PARITY[function]
    # SymPy evaluates sin(0) and log(1) only when it sees the number.
    if expr is None or (all(e.constant is not None for e in operands) and not expr.is_number):
        args = list(map(ring.write_concisely, operands))
        value = guarded.apply(function, *args)
        if function in (sp.Abs, sp.sign) and value.has(sp.re, sp.im, sp.arg, sp.conjugate):
            value = function(*args, evaluate=False)  # SymPy does not know that they are real.
        return ring.read(value)
    return ring.generator(key, lambda: Applied(expr, operands)).element


def function_of(g: Generator) -> type[sp.Function] | None:
    """The function of SymPy's that ``g`` applies, if it is such a kernel."""
    return g.function if isinstance(g, Applied) else None
