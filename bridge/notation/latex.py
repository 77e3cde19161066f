"""LaTeX as the paper sets it: ``u_{2x}``, ``u_{n+1}``."""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import fmpz
from sympy.printing.latex import LatexPrinter

from bridge.jet.space import Jet
from bridge.notation.layout import Layout, Marked, with_primes


class PaperPrinter(LatexPrinter):
    def __init__(self, jet: Jet) -> None:
        super().__init__({"inv_trig_style": "full"})
        self._layout = Layout(jet)
        self._factors: dict[sp.Expr, str] = {}

    def _print(self, e: sp.Basic, **options: Any) -> str:
        if isinstance(e, sp.Expr) and (marked := self._layout.marked(e)):
            text = self._marked(marked)
            return f"{text}^{{{options['exp']}}}" if options.get("exp") else text
        return super()._print(e, **options)

    def _marked(self, marked: Marked) -> str:
        orders = "".join(f"{k if k > 1 else ''}{self._print(x)} " for x, k in marked.orders)
        parts = [] if marked.position is None else [self._print(marked.position)]
        subscript = ",".join([*parts, orders] if orders else parts)
        subscript = subscript.strip() if "\\" in subscript else subscript.replace(" ", "")
        name = self._deal_with_super_sub(marked.name)
        if not subscript:
            return name
        name = f"{{{name}}}" if "_" in name else name
        return f"{name}_{subscript}" if len(subscript) == 1 else f"{name}_{{{subscript}}}"

    def _print_Add(self, e: sp.Add, order: str | None = None) -> str:
        first, *others = map(self._print_Mul, self._layout.terms(e))
        return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in others)

    def _print_Mul(self, e: sp.Expr) -> str:
        number, above, below = self._layout.fraction(e)
        over = number.q != 1 or bool(below)
        top = self._row(abs(number.p), above, alone=over)
        text = rf"\frac{{{top}}}{{{self._row(number.q, below, alone=True)}}}" if over else top
        return "-" + text if number.p < 0 else text

    def _row(self, number: int, factors: list[sp.Expr], *, alone: bool) -> str:
        if alone and number == 1 and len(factors) == 1:
            return self._print(factors[0])
        row = str(fmpz(number)) if number != 1 or not factors else ""
        for text in map(self._factor, factors):
            row += (r" \cdot " if text[0].isdigit() else " ") + text if row else text
        return row

    def _factor(self, e: sp.Expr) -> str:
        if e not in self._factors:
            open_ended = e.is_Add or e.is_Mul or isinstance(e, sp.Integral | sp.Sum)
            text = self._print(e)
            self._factors[e] = rf"\left({text}\right)" if open_ended or text[0] == "-" else text
        return self._factors[e]

    def _print_Pow(self, e: sp.Expr) -> str:
        if e.exp.is_Rational and e.exp.p < 0:
            return self._print_Mul(e)
        if self._layout.marked(e.base) and e.exp is not sp.S.Half:
            return self._print(e.base, exp=self._print(e.exp))
        return super()._print_Pow(e)

    def _print_Derivative(self, e: sp.Expr) -> str:
        return self._primed(e) or super()._print_Derivative(e)

    def _print_Subs(self, e: sp.Expr) -> str:
        return self._primed(e) or super()._print_Subs(e)

    def _primed(self, e: sp.Expr) -> str | None:
        if (parts := with_primes(e)) is None:
            return None
        name, primes, argument = parts
        return rf"{self._deal_with_super_sub(name)}{primes}\left({self._print(argument)}\right)"
