"""A system of evolution equations, and the time derivative on its solutions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import cast

from bridge.algebra.fractions import cancel, inverse
from bridge.algebra.maps import ChainRule, substituted
from bridge.algebra.ring import Atom, Element, Generator
from bridge.convert.ring import ProblemRing
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate, Unknown, arguments_of
from bridge.notation.printers import brief

_AS_A_SYSTEM = (
    "Rewrite it as a system of first order in time, by naming a derivative: u_tt = f becomes "
    "u_t = v, v_t = f, and u_xt = f(u_x, u_xx) becomes v_t = f(v, v_x) with v = u_x"
)


class Evolution:
    """``u_t = rates[u]``. Calling it gives ``D_t`` of an element."""

    def __init__(self, rates: Mapping[Unknown, Element], time: Atom) -> None:
        self.rates, self.time, self.ring = dict(rates), time, cast(ProblemRing, time.ring)
        self._rule = ChainRule(self._rate)

    def __call__(self, f: Element) -> Element:
        return self._rule(f)

    def _rate(self, g: Generator) -> Element | None:
        ring = self.ring
        if not isinstance(g, JetLeaf):
            return ring.one if g is self.time else None
        unknown, place = g.coordinate
        if unknown not in self.rates:
            raise UnsupportedError(f"no equation gives the evolution of {brief(g.expr, ring.jet)}")
        if ring.jet.discrete or not any(place):
            return ring.shift(self.rates[unknown], place[0])
        axis = next(i for i, k in enumerate(place) if k)
        return ring.derivative(self._rule.of(ring.leaf(g.coordinate.moved(axis, -1))), axis)

    def varies(self, g: Generator) -> bool:
        return self.ring.varies(g) or self.time in g.below

    def at(self, values: Mapping[Generator, Element]) -> Evolution:
        """The system for given values of its parameters."""
        if not values:
            return self
        return Evolution(
            {u: substituted(rate, values) for u, rate in self.rates.items()}, self.time
        )

    def without_time_derivatives(self, f: Element) -> Element:
        """``f`` on solutions, for a density that is written with ``u_t``."""
        values: dict[Generator, Element] = {}
        for leaf in self.ring.leaves(f):
            unknown, place = leaf.coordinate
            if [name for name, _ in unknown.further] == [self.time.expr.name]:
                value = self.ring.coordinate(Coordinate(unknown._replace(further=()), place))
                for _ in range(unknown.further[0][1]):
                    value = self(value)
                values[leaf] = value
        return substituted(f, values)


def solved(equations: Sequence[Element]) -> Evolution:
    """Solve ``equations = 0`` for the first time derivatives."""
    ring = ring_of(equations[0])
    jet = ring.jet
    rates = [z for e in equations for z in ring.leaves(e) if z.coordinate.unknown.further]
    rates = list(dict.fromkeys(rates))
    times = sorted({name for z in rates for name, _ in z.coordinate.unknown.further})
    if not times:
        raise UnsupportedError(
            "the equations hold no time derivative: write them as u_t = ..., and give only the "
            "space or lattice variables"
        )
    if len(times) > 1:
        raise UnsupportedError(
            f"there are derivatives in {' and '.join(times)}; all but the time must be among the "
            "variables"
        )
    for z in rates:
        if z.coordinate.place != jet.origin or z.coordinate.unknown.further[0][1] > 1:
            raise _not_solvable(f"it holds {brief(z.expr, jet)}")
    if len(rates) != len(equations):
        raise _not_solvable(f"there are {len(equations)} equations for {len(rates)} of them")
    rows = list(equations)
    pivots: dict[JetLeaf, Element] = {}
    for z in rates:
        for row in rows:
            if not ring.is_zero(slope := ring.partial(row, z)):
                break
        else:
            raise _not_solvable("the equations are not independent")
        if not cancel(slope).below.isdisjoint(rates):
            raise _not_solvable(f"it is not linear in {brief(z.expr, jet)}")
        rows.remove(row)
        value: dict[Generator, Element] = {
            z: cancel(-substituted(row, {z: ring.zero}) * inverse(slope))
        }
        rows = [cancel(substituted(other, value)) for other in rows]
        pivots = {y: cancel(substituted(e, value)) for y, e in pivots.items()} | {z: value[z]}
    base = jet.base(rates[0].coordinate.unknown._replace(further=()))
    time = next(a for a in arguments_of(base) if getattr(a, "name", None) == times[0])
    evolving = {z.coordinate.unknown._replace(further=()): e for z, e in pivots.items()}
    return Evolution(dict(sorted(evolving.items(), key=lambda item: item[0])), ring.atom(time))


def _not_solvable(cause: str) -> UnsupportedError:
    return UnsupportedError(
        f"the equation cannot be solved for a first time derivative: {cause}. {_AS_A_SYSTEM}"
    )
