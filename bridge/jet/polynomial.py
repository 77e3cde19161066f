"""The polynomial representation as the calculus sees it: a ring that knows its jet space."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add
from typing import cast

import sympy as sp

from bridge.algebra.kernels.applied import apply
from bridge.algebra.maps import ChainRule, Substitution
from bridge.algebra.ring import Atom, Element, Generator, Ring
from bridge.algebra.zero.bounds import is_nonzero
from bridge.algebra.zero.vanishing import vanishes
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.space import Coordinate, Jet, arguments_of


class PolynomialJet(Ring):
    """A ring whose leaves include the coordinates of ``jet``."""

    def __init__(self, jet: Jet) -> None:
        super().__init__()
        self.jet = jet
        self._rules: dict[Generator | sp.Symbol, ChainRule] = {}
        self._shifts: dict[tuple[int, ...], Substitution] = {}

    def apply(self, function: type[sp.Function], *operands: Element) -> Element:
        return apply(function, operands)

    def is_zero(self, f: Element) -> bool:
        return vanishes(f) is not None

    def is_nonzero(self, f: Element) -> bool:
        return is_nonzero(f)

    def leaf(self, coordinate: Coordinate) -> JetLeaf:
        if found := self.find(coordinate):
            return found
        leaf = self.generator(coordinate, lambda: JetLeaf(self.jet, coordinate))
        if coordinate.unknown.is_conjugate:
            unknown = self.jet.conjugate(coordinate.unknown)
            leaf.conjugate_of = self.leaf(coordinate._replace(unknown=unknown))
        return leaf

    def as_leaf(self, application: sp.Expr, orders: Sequence[int]) -> Element | None:
        if not (coordinate := self.jet.coordinate(application)):
            return None
        value, args = self.coordinate(coordinate), arguments_of(application)
        for arg, k in ((arg, k) for arg, k in zip(args, orders) if k):
            if not isinstance(arg, sp.Symbol) or sum(other.has(arg) for other in args) > 1:
                raise UnsupportedError(
                    f"the unknown {application} is differentiated in its argument {arg}, which is "
                    "no variable of its own"
                )
            value = self.differentiate(value, arg, k)
        return value

    def is_only_integrated(self, name: str) -> bool:
        return name in self.jet.given

    def is_integer(self, g: Generator) -> bool:
        on_lattice = isinstance(g, Atom) and g.expr in self.jet.lattice
        return on_lattice or super().is_integer(g)

    def varies(self, g: Generator) -> bool:
        """Whether ``g`` depends on an unknown or on a variable, and so is no constant."""
        return any(
            isinstance(h, JetLeaf) or (isinstance(h, Atom) and h.expr in self.jet.variables)
            for h in g.below
        )

    def varies_in(self, f: Element) -> bool:
        return any(map(self.varies, f.generators))

    def leaves(self, f: Element) -> list[JetLeaf]:
        """The coordinates in ``f``, the highest first."""
        found = (g for g in f.below if isinstance(g, JetLeaf))
        return sorted(found, key=lambda g: g.rank, reverse=True)

    def rule(self, leaf: Generator) -> ChainRule:
        """The partial derivative in ``leaf``."""
        if leaf not in self._rules:
            self._rules[leaf] = ChainRule(lambda g: self.one if g is leaf else None)
        return self._rules[leaf]

    def total_rule(self, symbol: sp.Symbol) -> ChainRule:
        """The derivative in ``symbol``, through the unknowns too."""

        def rate(g: Generator) -> Element | None:
            if isinstance(g, JetLeaf):
                derived = self.jet.differentiated(g.coordinate, symbol)
                return self.coordinate(derived) if derived else None
            return self.one if g.expr == symbol else None

        if symbol not in self._rules:
            self._rules[symbol] = ChainRule(rate)
        return self._rules[symbol]

    def differentiate(self, f: Element, symbol: sp.Symbol, times: int = 1) -> Element:
        if len(f) == 1 and symbol in self.jet.variables and symbol not in self.jet.lattice:
            for g in f.generators:  # A lone coordinate needs none of those on the way.
                if isinstance(g, JetLeaf) and g.element == f:
                    axis = self.jet.variables.index(symbol)
                    return self.coordinate(g.coordinate.moved(axis, times))
        rule = self.total_rule(symbol)
        for _ in range(times):
            f = rule(f)
        return f

    # What bridge.calculus asks of a representation.

    def coordinate(self, coordinate: Coordinate) -> Element:
        return self.leaf(coordinate).element

    def coordinates(self, f: Element) -> list[Coordinate]:
        return [leaf.coordinate for leaf in self.leaves(f)]

    def partial(self, f: Element, by: Coordinate | Generator) -> Element:
        leaf = by if isinstance(by, Generator) else self.leaf(by)
        if any(leaf in g.below for g in f.generators if g.operands):
            return self.rule(leaf)(f)
        return Element(self, f.poly.derivative(self.position(leaf)))

    def derivative(self, f: Element, axis: int) -> Element:
        return self.differentiate(f, self.jet.variables[axis])

    def shift(self, f: Element, steps: int, axis: int = 0) -> Element:
        return self.translate(f, tuple(steps * (i == axis) for i in range(len(self.jet.variables))))

    def translate(self, f: Element, steps: tuple[int, ...]) -> Element:
        """``f`` shifted by so many steps in each variable."""

        def image(g: Generator) -> Element | None:
            if isinstance(g, JetLeaf):
                unknown, place = g.coordinate
                return self.coordinate(Coordinate(unknown, tuple(map(add, place, steps))))
            variables = self.jet.variables
            return g.element + steps[variables.index(g.expr)] if g.expr in variables else None

        if steps not in self._shifts:
            self._shifts[steps] = Substitution(image)
        return self._shifts[steps](f) if any(steps) else f


def ring_of(part: Element | Generator) -> PolynomialJet:
    """``part.ring``, for code that needs its jet space. Every problem's ring has one."""
    return cast(PolynomialJet, part.ring)
