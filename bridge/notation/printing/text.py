"""Printers for the text notation, and for SymPy's syntax. Both read back in."""

from __future__ import annotations

import sympy as sp
from flint import fmpz
from sympy.printing.str import StrPrinter

from bridge.notation.printing.layout import (
    Layout,
    Marked,
    is_ambiguous_slot,
    over_roots,
    with_primes,
)
from bridge.notation.vocabulary import USUAL_VARIABLES


class SympyPrinter(StrPrinter):
    power = "**"
    root_sum = "RootSum({0}, Lambda({1}, {2}))"

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.layout = layout
        self._factors: dict[sp.Expr, str] = {}

    def _print_Add(self, e: sp.Add, order: str | None = None) -> str:
        first, *others = map(self._print_Mul, self.layout.terms(e))
        return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in others)

    def _print_Mul(self, e: sp.Expr) -> str:
        number, above, below = self.layout.fraction(e)
        top, bottom = list(map(self._factor, above)), list(map(self._factor, below))
        if abs(number.p) != 1 or not top:
            top.insert(0, str(fmpz(abs(number.p))))  # str(int) refuses very long numbers.
        if number.q != 1:
            bottom.insert(0, str(fmpz(number.q)))
        text = ("-" if number.p < 0 else "") + "*".join(top)
        if len(bottom) > 1:
            return f"{text}/({'*'.join(bottom)})"
        return f"{text}/{bottom[0]}" if bottom else text

    _print_Rational = _print_Integer = _print_Mul

    def _factor(self, e: sp.Expr) -> str:
        if e not in self._factors:
            text = self._print(e)
            self._factors[e] = f"({text})" if e.is_Add or e.is_Mul or text[0] == "-" else text
        return self._factors[e]

    def _print_Pow(self, e: sp.Expr, rational: bool = False) -> str:  # noqa: FBT001, FBT002
        if e.exp.is_Rational and e.exp.p < 0:
            return self._print_Mul(e)
        if e.exp is sp.S.Half:
            return f"sqrt({self._print(e.base)})"
        base = self._operand(e.base)
        # Without brackets, these two would read back as the exponential function.
        return (f"({base})" if base in ("e", "E") else base) + self.power + self._operand(e.exp)

    def _operand(self, e: sp.Expr) -> str:
        text = self._print(e)
        compound = e.is_Add or e.is_Mul or e.is_Pow or (e.is_Rational and e.q != 1)
        return f"({text})" if compound or text[0] == "-" else text

    def _print_Exp1(self, e: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, e: sp.Expr) -> str:
        return "sqrt(-1)"

    def _print_Dummy(self, e: sp.Expr) -> str:
        return self.layout.dummy_name(e)

    def _print_Relational(self, e: sp.Rel) -> str:
        operator = "=" if e.rel_op == "==" else e.rel_op
        return f"{self._print(e.lhs)} {operator} {self._print(e.rhs)}"

    def _print_RootSum(self, e: sp.RootSum) -> str:
        return self.root_sum.format(*map(self._print, over_roots(e)))

    def _print_And(self, e: sp.Basic) -> str:
        parts = (self._print(a) if a.is_Relational else f"({self._print(a)})" for a in e.args)
        return f" {type(e).__name__.lower()} ".join(parts)

    _print_Or = _print_And

    def _print_ExprCondPair(self, e: sp.Basic) -> str:
        return f"({self._print(e.expr)}, {self._condition(e.cond)})"

    def _condition(self, e: sp.Basic) -> str:
        if isinstance(e, sp.Eq | sp.Ne):
            return f"{'Eq' if e.rel_op == '==' else 'Ne'}({self.stringify(e.args, ', ')})"
        if isinstance(e, sp.And | sp.Or | sp.Not):
            return f"{type(e).__name__}({', '.join(map(self._condition, e.args))})"
        return self._print(e)


class TextPrinter(SympyPrinter):
    power = "^"

    def _marked(self, marked: Marked) -> str | None:
        usual = (*self.layout.jet.variables, *map(sp.Symbol, USUAL_VARIABLES))
        if any(x.name not in {y.name for y in usual} for x, _ in marked.orders):
            return None
        subscript = "".join(x.name * k if k < 3 else f"{k}{x.name}" for x, k in marked.orders)
        text = f"{marked.name}_{subscript}" if subscript else marked.name
        if marked.position:
            return f"{text}({self.stringify(marked.position, ', ')})"
        return text if self.layout.is_evident(marked.name) else None

    def _print_Function(self, e: sp.Expr) -> str:
        marked = self.layout.marked(e)
        return (marked and self._marked(marked)) or super()._print_Function(e)

    def _print_Abs(self, e: sp.Expr) -> str:
        return f"{'abs' if self.layout.jet.complex else 'Abs'}({self._print(e.args[0])})"

    def _print_Indexed(self, e: sp.Expr) -> str:
        marked = self.layout.marked(e)
        return (marked and self._marked(marked)) or f"{e.base}[{self.stringify(e.indices, ', ')}]"

    def _print_Derivative(self, e: sp.Expr) -> str:
        if (marked := self.layout.marked(e)) and (text := self._marked(marked)):
            return text
        if text := self._primed(e):
            return text
        pairs = [item for x, k in e.variable_count for item in ((x, k) if k != 1 else (x,))]
        in_a_slot = any(is_ambiguous_slot(e.expr, variable) for variable in e.variables)
        return f"{'Derivative' if in_a_slot else 'diff'}({self.stringify([e.expr, *pairs], ', ')})"

    def _print_Subs(self, e: sp.Expr) -> str:
        return self._primed(e) or super()._print_Subs(e)

    def _primed(self, e: sp.Expr) -> str | None:
        parts = with_primes(e)
        return parts and f"{parts[0]}{parts[1]}({self._print(parts[2])})"

    def _print_ImaginaryUnit(self, e: sp.Expr) -> str:
        return "%i"

    def _print_EulerGamma(self, e: sp.Expr) -> str:
        return "%gamma"

    def _print_GoldenRatio(self, e: sp.Expr) -> str:
        return "%phi"

    def _print_Catalan(self, e: sp.Expr) -> str:
        return "%catalan"
