"""The general representation: the caller's SymPy expressions, under SymPy's own calculus.

It expands nothing, so results keep the form of the input. It shares no arithmetic with the
polynomial representation, which makes it the reference for that one.
"""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from bridge.jet.polynomial import PolynomialJet
from bridge.jet.space import Coordinate


class GeneralJet:
    """``ring`` serves only to recognise the coordinates in an expression."""

    def __init__(self, ring: PolynomialJet) -> None:
        self.jet = ring.jet
        self.zero = sp.S.Zero
        self._recogniser = ring

    def sum(self, elements: Iterable[sp.Expr]) -> sp.Expr:
        return sp.Add(*elements)

    def coordinate(self, coordinate: Coordinate) -> sp.Expr:
        return self.jet.expression(coordinate)

    def coordinates(self, f: sp.Expr) -> list[Coordinate]:
        return self._recogniser.coordinates(self._recogniser.read(f))

    def partial(self, f: sp.Expr, by: Coordinate) -> sp.Expr:
        symbols = {self.coordinate(c): sp.Dummy() for c in [by, *self.coordinates(f)]}
        slope = f.xreplace(symbols).diff(symbols[self.coordinate(by)])
        return slope.xreplace({symbol: e for e, symbol in symbols.items()})

    def derivative(self, f: sp.Expr, axis: int) -> sp.Expr:
        return f.diff(self.jet.variables[axis])

    def shift(self, f: sp.Expr, steps: int, axis: int = 0) -> sp.Expr:
        n = self.jet.variables[axis]
        binds = f.has(sp.Sum, sp.Product, sp.Integral, sp.Subs, sp.Derivative)
        return f.subs(n, n + steps) if binds else f.xreplace({n: n + steps})
