"""The generators that are built on no others."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from bridge.jet.ring import Generator
from bridge.jet.space import Coordinate


class JetLeaf(Generator):
    """A coordinate of the jet space."""

    def __init__(self, coordinate: Coordinate) -> None:
        self.coordinate, self.rank = coordinate, coordinate.rank

    @cached_property
    def expr(self) -> Any:
        return self.ring.jet.expression(self.coordinate)


class Atom(Generator):
    """A variable, a parameter, or a constant that is not looked into, such as ``pi``."""

    def __init__(self, expr: Any) -> None:
        self.expr = expr
