"""Equations solved for their highest time derivatives, and the time derivative on solutions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bridge.algebra.fractions import cancel, inverse
from bridge.algebra.maps import ChainRule, substituted
from bridge.algebra.ring import Atom, Element, Generator
from bridge.calculus.grid import prolonged
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate, Unknown
from bridge.notation.printers import brief


class NotSolvable(Exception):
    """The equations do not give their highest time derivatives."""


class Solved(NamedTuple):
    """For a derivative ``z``: ``z − value = Σ_i shares[i] Δ_i``, for any functions."""

    value: Element
    shares: tuple[Element, ...]

    def mapped(self, change: Callable[[Element], Element]) -> Solved:
        return Solved(change(self.value), tuple(map(change, self.shares)))


def solve_for(equations: Sequence[Element], leaves: Sequence[JetLeaf]) -> dict[JetLeaf, Solved]:
    """Gauss-Jordan elimination, for ``equations = 0`` that are linear in ``leaves``."""
    ring, count = ring_of(equations[0]), len(equations)
    if len(leaves) != count:
        raise NotSolvable(f"there are {count} equations for {len(leaves)} time derivatives")
    # Each row is an expression, and then the multiples of the equations that make it up.
    rows = [[e, *(ring.number(int(i == k)) for k in range(count))] for i, e in enumerate(equations)]
    pivots: dict[JetLeaf, list[Element]] = {}

    def slope(row: list[Element], z: JetLeaf) -> Element:
        if not (found := cancel(ring.partial(row[0], z))).below.isdisjoint(leaves):
            raise NotSolvable(f"it is not linear in {brief(z.expr, ring.jet)}")
        return found

    for z in leaves:
        pivot = next((row for row in rows if not ring.is_zero(slope(row, z))), None)
        if pivot is None:
            raise NotSolvable("the equations are not independent")
        rows.remove(pivot)
        scale = inverse(slope(pivot, z))
        pivot = [cancel(e * scale) for e in (substituted(pivot[0], {z: ring.zero}), *pivot[1:])]
        for row in (*rows, *pivots.values()):
            if factor := slope(row, z):
                row[0] = substituted(row[0], {z: ring.zero})
                row[:] = [cancel(e - factor * p) for e, p in zip(row, pivot)]
        pivots[z] = pivot
    return {z: Solved(-row[0], tuple(row[1:])) for z, row in pivots.items()}


def time_order(unknown: Unknown) -> int:
    return sum(k for _, k in unknown.further)


class Evolution:
    """``D_t s = rates[s]`` for each state ``s``. Calling it gives ``D_t`` of an element.

    The states are the unknowns, and their time derivatives below the highest. ``highest`` has
    those whose rates the equations give.
    """

    def __init__(self, highest: Mapping[Unknown, Solved], time: Atom) -> None:
        self.highest, self.time, self.ring = dict(highest), time, ring_of(time)
        self.rates: dict[Unknown, Element] = {}
        for top, solved in sorted(self.highest.items(), key=lambda item: item[0]):
            state = top._replace(further=())
            while state != top:
                leaf = self.rate_off_solutions(Coordinate(state, self.ring.jet.origin))
                self.rates[state], state = leaf.element, leaf.coordinate.unknown
            self.rates[top] = solved.value
        self._rule = ChainRule(self._rate)

    @property
    def is_first_order(self) -> bool:
        return len(self.rates) == len(self.highest)

    def __call__(self, f: Element) -> Element:
        return self._rule(f)

    def rate_off_solutions(self, coordinate: Coordinate) -> JetLeaf:
        derived = self.ring.jet.differentiated(coordinate, self.time.expr)
        if derived is None:
            raise self._no_equation(self.ring.leaf(coordinate))
        return self.ring.leaf(derived)

    def _rate(self, g: Generator) -> Element | None:
        ring = self.ring
        if not isinstance(g, JetLeaf):
            return ring.one if g is self.time else None
        unknown, place = g.coordinate
        if unknown not in self.rates:
            raise self._no_equation(g)
        if ring.jet.discrete or not any(place):
            return prolonged(ring, self.rates[unknown], place)
        axis = next(i for i, k in enumerate(place) if k)
        return ring.derivative(self._rule.of(ring.leaf(g.coordinate.moved(axis, -1))), axis)

    def _no_equation(self, leaf: JetLeaf) -> UnsupportedError:
        name = brief(leaf.expr, self.ring.jet)
        return UnsupportedError(f"no equation gives the evolution of {name}")

    def mapped(self, change: Callable[[Element], Element]) -> Evolution:
        """The system for given values of its parameters."""
        return Evolution(
            {u: solved.mapped(change) for u, solved in self.highest.items()}, self.time
        )

    def in_states(self, f: Element) -> Element:
        """``f`` on solutions, where it is written with the highest time derivatives, or beyond."""
        values: dict[Generator, Element] = {}
        for leaf in self.ring.leaves(f):
            unknown, place = leaf.coordinate
            in_time = [name for name, _ in unknown.further] == [self.time.expr.name]
            if in_time and unknown not in self.rates:
                value = self.ring.coordinate(Coordinate(unknown._replace(further=()), place))
                for _ in range(time_order(unknown)):
                    value = self(value)
                values[leaf] = value
        return substituted(f, values)


def as_evolution(equations: Sequence[Element], time: Atom) -> Evolution:
    """Solve ``equations = 0`` for the highest time derivatives, or raise `NotSolvable`."""
    ring = ring_of(time)
    leaves = list(dict.fromkeys(z for e in equations for z in ring.leaves(e)))
    orders: dict[Unknown, int] = {}
    for unknown in (z.coordinate.unknown for z in leaves):
        plain = unknown._replace(further=())
        orders[plain] = max(orders.get(plain, 0), time_order(unknown))
    below: dict[JetLeaf, Unknown] = {}
    for z in leaves:
        unknown, place = z.coordinate
        if (order := time_order(unknown)) == orders[unknown._replace(further=())]:
            if not order:
                raise NotSolvable(f"no equation gives {unknown.name}_{time.expr}")
            if place != ring.jet.origin:
                raise NotSolvable(f"it holds {brief(z.expr, ring.jet)}")
            below[z] = unknown._replace(further=((time.expr.name, order - 1),) * (order > 1))
    return Evolution({below[z]: s for z, s in solve_for(equations, list(below)).items()}, time)
