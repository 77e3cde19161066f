"""Kernels for constants of a form that is not looked into."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from bridge.algebra.ring import Element, Generator, Map
from bridge.errors import UnsupportedError, brief


class Opaque(Generator):
    """A constant of a form that is not looked into, such as ``floor(a)``, and its symbols."""

    def __init__(self, expr: sp.Expr, symbols: Sequence[Generator]) -> None:
        self.expr, self.symbols = expr, tuple(symbols)
        self.operands = tuple(g.element for g in symbols)

    def derive(self, rule: Map) -> Element:
        if any(map(rule, self.operands)):
            name = type(self.expr).__name__
            raise UnsupportedError(f"{name} cannot be differentiated, in {brief(self.expr)}")
        return self.ring.zero

    def substitute(self, substitution: Map) -> Element:
        write = self.ring.write_concisely
        values = {g.expr: write(substitution.of(g)) for g in self.symbols}
        return self.ring.read(self.expr.subs(values, simultaneous=True))


def opaque(expr: sp.Expr, symbols: Sequence[Generator]) -> Element:
    return symbols[0].ring.generator(("opaque", expr), lambda: Opaque(expr, symbols)).element
