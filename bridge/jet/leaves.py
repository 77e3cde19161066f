"""The coordinates of the jet space, as generators of the ring."""

from __future__ import annotations

from functools import cached_property

import sympy as sp

from bridge.algebra.ring import Generator
from bridge.jet.space import Coordinate, Jet

_ANY_REAL, _ANY_COMPLEX = sp.Symbol("any"), sp.Symbol("any", complex=True)


class JetLeaf(Generator):
    """A coordinate of the jet space."""

    def __init__(self, jet: Jet, coordinate: Coordinate) -> None:
        self.jet, self.coordinate, self.rank = jet, coordinate, coordinate.rank

    @cached_property
    def expr(self) -> sp.Expr:
        return self.jet.expression(self.coordinate)

    @property
    def declared(self) -> sp.Expr:
        """A positive function has derivatives of both signs, but positive shifts."""
        if self.jet.is_complex(self.coordinate.unknown):
            return _ANY_COMPLEX
        shifted = not self.jet.derivative_order(self.coordinate)
        return self.expr if shifted and not self.coordinate.unknown.further else _ANY_REAL
