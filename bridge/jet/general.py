"""The general representation: the caller's SymPy expressions, under SymPy's own calculus.

It expands nothing, so results keep the form of the input. It shares no arithmetic with the
polynomial representation, which makes it the reference for that one.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy as sp

from bridge.jet.polynomial import PolynomialJet
from bridge.jet.space import Coordinate, Jet


class GeneralJet:
    def __init__(self, jet: Jet) -> None:
        self.jet = jet
        self.zero = sp.S.Zero
        self._recogniser = PolynomialJet(jet)

    def sum(self, elements: Iterable[Any]) -> Any:
        return sp.Add(*elements)

    def coordinate(self, coordinate: Coordinate) -> Any:
        return self.jet.expression(coordinate)

    def coordinates(self, f: Any) -> list[Coordinate]:
        return self._recogniser.coordinates(self._recogniser.read(f))

    def partial(self, f: Any, by: Coordinate) -> Any:
        symbols = {self.coordinate(c): sp.Dummy() for c in [by, *self.coordinates(f)]}
        slope = f.xreplace(symbols).diff(symbols[self.coordinate(by)])
        return slope.xreplace({symbol: e for e, symbol in symbols.items()})

    def derivative(self, f: Any, axis: int) -> Any:
        return f.diff(self.jet.variables[axis])

    def shift(self, f: Any, steps: int) -> Any:
        (n,) = self.jet.variables
        binds = f.has(sp.Sum, sp.Product, sp.Integral, sp.Subs, sp.Derivative)
        return f.subs(n, n + steps) if binds else f.xreplace({n: n + steps})
