"""The polynomial representation as the calculus sees it: a ring that knows its jet space."""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any

import sympy as sp

from bridge.jet import kernels
from bridge.jet.concise import concise
from bridge.jet.leaves import Atom, JetLeaf
from bridge.jet.maps import ChainRule, Substitution
from bridge.jet.reader import Reader
from bridge.jet.ring import Element, Generator, Ring
from bridge.jet.space import Coordinate, Jet, Placeholder
from bridge.jet.writer import Writer
from bridge.jet.zero import vanishes

_SCALE = sp.Dummy("lambda", positive=True)


@cache
def _bound_symbol(depth: int) -> sp.Dummy:
    return sp.Dummy(f"s{depth or ''}")


class PolynomialJet(Ring):
    """One serves one problem, and one thread."""

    def __init__(self, jet: Jet) -> None:
        super().__init__()
        self.jet = jet
        self.reader = Reader(self)
        self.read, self.write = self.reader.read, Writer(self).write
        self._rules: dict[Any, ChainRule] = {}
        self._shifts: dict[int, Substitution] = {}
        self._bound: set[Generator] = set()
        # The symbols in the limits of sums, which have values only at whole numbers.
        self.counters: set[Generator] = set()

    def write_concisely(self, f: Element) -> Any:
        return concise(f).expr

    def apply(self, function: Any, *operands: Element) -> Element:
        return kernels.apply(function, operands)

    def is_zero(self, f: Element) -> bool:
        return vanishes(f) is not None

    def atom(self, expr: Any) -> Atom:
        return self.generator(("atom", expr), lambda: Atom(expr))

    def leaf(self, coordinate: Coordinate) -> JetLeaf:
        return self.find(coordinate) or self.generator(coordinate, lambda: JetLeaf(coordinate))

    @cached_property
    def scale(self) -> Atom:
        """The homotopy parameter λ."""
        return self.atom(_SCALE)

    @cached_property
    def bound(self) -> Atom:
        """The variable of unevaluated integrals and sums."""
        return self.bound_variable(0)

    def bound_variable(self, depth: int) -> Atom:
        """The variable of an integral or sum that stands inside ``depth`` others."""
        self._bound.add(variable := self.atom(_bound_symbol(depth)))
        return variable

    def is_bound(self, g: Generator) -> bool:
        return g in self._bound or (isinstance(g, Atom) and isinstance(g.expr, Placeholder))

    def is_integer(self, g: Generator) -> bool:
        if not isinstance(g, Atom):
            return False
        on_lattice = self.jet.discrete and g.expr in self.jet.variables
        return on_lattice or bool(g.expr.is_integer)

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

    def total_rule(self, symbol: Any) -> ChainRule:
        """The derivative in ``symbol``, through the unknowns too."""

        def rate(g: Generator) -> Element | None:
            if isinstance(g, JetLeaf):
                derived = self.jet.differentiated(g.coordinate, symbol)
                return self.coordinate(derived) if derived else None
            return self.one if g.expr == symbol else None

        if symbol not in self._rules:
            self._rules[symbol] = ChainRule(rate)
        return self._rules[symbol]

    def differentiate(self, f: Element, symbol: Any, times: int = 1) -> Element:
        if len(f) == 1 and not self.jet.discrete and symbol in self.jet.variables:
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

    def shift(self, f: Element, steps: int) -> Element:
        def image(g: Generator) -> Element | None:
            if isinstance(g, JetLeaf):
                return self.coordinate(g.coordinate.moved(0, steps))
            return g.element + steps if g.expr in self.jet.variables else None

        if steps not in self._shifts:
            self._shifts[steps] = Substitution(image)
        return self._shifts[steps](f) if steps else f
