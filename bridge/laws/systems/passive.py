"""Any system of differential equations in solved form, with its integrability conditions.

A ranking gives each equation a leading derivative. Cross-derivatives of two equations are reduced
and added, until none is new (C. Riquier and M. Janet). An expression then has a normal form on
solutions, and the cross-derivatives that reduced to zero are the identities among the equations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple, TypeAlias

from bridge.algebra.fractions import cancel, inverse, lowest_terms
from bridge.algebra.maps import Substitution, substituted
from bridge.algebra.ring import Element, Generator
from bridge.errors import UnsupportedError
from bridge.jet.jumps import leaves_in_kinks, without_idle_leaves
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate, Unknown

Ranking: TypeAlias = Callable[[Coordinate], tuple[int, ...]]
# ``Σ a D^K Δ_i``, with each coefficient ``a`` under ``(i, K)``.
Operator: TypeAlias = dict[tuple[int, tuple[int, ...]], Element]

# A ranking is given up at a condition of more terms, or after more conditions, than these.
_MOST_TERMS, _MOST_CONDITIONS = 1500, 60
_MOST_RANKINGS = 8
# The cost of a leading derivative, by its coefficient: a number, a constant, or one that varies.
_COSTS = (0, 1, 4)
_COST_IF_NONLINEAR, _COST_OF_A_CONDITION = 20, 2


class _Unsuitable(Exception):
    """Another ranking may do better."""


class _Consequence(NamedTuple):
    """``f`` vanishes on solutions, and is ``source`` up to products of the equations."""

    f: Element
    source: Operator


class Passive:
    """``identities`` are the operators that give zero on the equations, whatever the functions.

    An equation that is not linear in its leading derivative is not used for reduction. Instead
    `admits` keeps out of the candidates whatever it could reduce.
    """

    def __init__(self, equations: Sequence[Element], ranking: Ranking) -> None:
        self._ring = ring = ring_of(equations[0])
        self._ranking = ranking
        # Each ``f`` is a leading derivative, less its value.
        self._rules: dict[Coordinate, _Consequence] = {}
        self._implicit: dict[Coordinate, Element] = {}
        self.identities: list[Operator] = []
        # The coefficients of the leading derivatives.
        self.pivots: list[Element] = []
        self._forget()
        pending = [
            _Consequence(e, {(i, ring.jet.origin): ring.one}) for i, e in enumerate(equations)
        ]
        for _ in range(len(equations) + _MOST_CONDITIONS):
            pending += self._add(self._reduced(pending.pop(0)))
            if not pending:
                break
        else:
            raise _Unsuitable
        leaders = [c.unknown for c in self.leaders]
        if any(leaders.count(c.unknown) > 1 for c in self._implicit):
            raise _Unsuitable

    def on_solutions(self, f: Element) -> Element:
        """``f`` without the leading derivatives, or any derivative of them."""
        return self._substitution(f)

    def is_principal(self, coordinate: Coordinate) -> bool:
        return any(_derives_from(coordinate, leader) for leader in self._rules)

    @property
    def leaders(self) -> list[Coordinate]:
        return [*self._rules, *self._implicit]

    def has_leader_below(self, coordinate: Coordinate) -> bool:
        return any(_derives_from(coordinate, leader) for leader in self.leaders)

    def is_parametric(self, f: Element) -> bool:
        """Whether the equations leave every coordinate of ``f`` free."""
        return not any(map(self.has_leader_below, self._ring.coordinates(f)))

    def is_of_finite_type(self, unknowns: Sequence[Unknown]) -> bool:
        """Whether a solution is fixed by finitely many numbers."""
        return all(
            any(c.unknown == u and c.order == c.place[axis] for c in self.leaders)
            for u in unknowns
            for axis in range(len(self._ring.jet.variables))
        )

    def is_kovalevskaya(self, count: int) -> bool:
        """Whether ``count`` equations give derivatives in one variable, by none of higher order.

        Every law then has multipliers free of those, and of no higher order (L. Martínez Alonso).
        """
        ring, rules = self._ring, self._rules
        axes = {i for c in rules for i, k in enumerate(c.place) if k}
        orderly = all(d.order <= c.order for c in rules for d in ring.coordinates(rules[c].f))
        plain = len(self.pivots) == len({c.unknown for c in rules}) == count
        return plain and len(axes) == 1 and orderly

    def admits(self, f: Element) -> bool:
        """Whether a combination of such terms is zero on solutions only if it reduces to zero."""
        for leader, equation in self._implicit.items():
            z, reduced = self._ring.leaf(leader), self.on_solutions(f)
            above = (c for c in self._ring.coordinates(reduced) if c != leader)
            if any(_derives_from(c, leader) for c in above):
                return False
            if any(z in g.below for g in reduced.generators if g.operands):
                return False
            inside = any(z in g.below for g in equation.generators if g.operands)
            if not inside and reduced.degree(z) >= equation.degree(z):
                return False
        return True

    def _forget(self) -> None:
        self._prolonged = cache(self._prolong)
        self._substitution = Substitution(self._value)

    def _value(self, g: Generator) -> Element | None:
        if isinstance(g, JetLeaf) and self.is_principal(g.coordinate):
            return g.element - self._prolonged(g.coordinate).f
        return None

    def _prolong(self, coordinate: Coordinate) -> _Consequence:
        """A principal coordinate, less its normal form."""
        leader = next(c for c in self._rules if _derives_from(coordinate, c))
        if leader == coordinate:
            f, source = self._rules[leader]
        else:
            axis = next(i for i, k in enumerate(leader.place) if k < coordinate.place[i])
            f, source = self._derivative(self._prolonged(coordinate.moved(axis, -1)), axis)
        z = self._ring.coordinate(coordinate)
        rest, source = self._reduced(_Consequence(f - z, source))
        return _Consequence(z + rest, source)

    def _reduced(self, given: _Consequence) -> _Consequence:
        ring, source = self._ring, dict(given.source)
        for z in ring.leaves(given.f):
            if self.is_principal(z.coordinate):
                _add_multiple(
                    source, -ring.partial(given.f, z), self._prolonged(z.coordinate).source
                )
        return _Consequence(cancel(self.on_solutions(given.f)), source)

    def _derivative(self, given: _Consequence, axis: int) -> _Consequence:
        ring, source = self._ring, given.source
        derived = {key: ring.derivative(a, axis) for key, a in source.items()}
        raised = {
            (i, tuple(k + (j == axis) for j, k in enumerate(place))): a
            for (i, place), a in source.items()
        }
        _add_multiple(derived, ring.one, raised)
        return _Consequence(ring.derivative(given.f, axis), derived)

    def _add(self, new: _Consequence) -> list[_Consequence]:
        """Makes a rule of a reduced consequence, and returns those that this gives rise to."""
        ring, f = self._ring, new.f
        if len(f) > _MOST_TERMS:
            raise _Unsuitable
        if ring.is_zero(f):
            self.identities.append(new.source)
            return []
        f = without_idle_leaves(f)
        if not (coordinates := ring.coordinates(f)):
            raise UnsupportedError(
                f"the equations have no solution unless {ring.write_concisely(f)} = 0"
            )
        leader = max(coordinates, key=self._ranking)
        z = ring.leaf(leader)
        slope = cancel(ring.partial(f, z))
        self.pivots.append(slope)
        if z in slope.below or z in leaves_in_kinks(f):
            if leader in self._implicit:
                raise _Unsuitable
            self._implicit[leader] = lowest_terms(f)[0]
            return []
        scale, source = inverse(slope), Operator()
        _add_multiple(source, scale, new.source)
        rule = _Consequence(z.element + cancel(substituted(f, {z: ring.zero}) * scale), source)
        pending = [self._rules.pop(c) for c in list(self._rules) if _derives_from(c, leader)]
        for other, known in self._rules.items():
            if other.unknown == leader.unknown:
                first, second = (
                    self._toward(rule, leader, other),
                    self._toward(known, other, leader),
                )
                difference = dict(first.source)
                _add_multiple(difference, -ring.one, second.source)
                pending.append(_Consequence(first.f - second.f, difference))
        self._rules[leader] = rule
        self._forget()
        return pending

    def _toward(self, rule: _Consequence, leader: Coordinate, other: Coordinate) -> _Consequence:
        """``rule`` differentiated up to the least common derivative of two leaders."""
        for axis, (own, wanted) in enumerate(zip(leader.place, other.place)):
            for _ in range(wanted - own):
                rule = self._derivative(rule, axis)
        return rule


def _derives_from(coordinate: Coordinate, leader: Coordinate) -> bool:
    pairs = zip(coordinate.place, leader.place)
    return coordinate.unknown == leader.unknown and all(k >= j for k, j in pairs)


def _add_multiple(target: Operator, factor: Element, source: Operator) -> None:
    for key, a in source.items():
        target[key] = target[key] + factor * a if key in target else factor * a


def passive(equations: Sequence[Element]) -> Passive:
    """Under the first ranking that serves, of those with the simplest leading derivatives."""
    ring, costs = ring_of(equations[0]), {}
    for ranking in _rankings(equations):
        leaders = [(e, max(ring.coordinates(e), key=ranking)) for e in equations if ring.leaves(e)]
        if (key := tuple(c for _, c in leaders)) not in costs:
            conditions = sum(a.unknown == b.unknown for a, b in combinations(key, 2))
            cost = sum(_cost(*pair) for pair in leaders) + _COST_OF_A_CONDITION * conditions
            costs[key] = cost, ranking
    for _, ranking in sorted(costs.values(), key=lambda pair: pair[0])[:_MOST_RANKINGS]:
        try:
            return Passive(equations, ranking)
        except (_Unsuitable, ZeroDivisionError):
            continue
    raise UnsupportedError(
        "no choice of leading derivatives brings these equations to a solved form, so trivial laws "
        "cannot be told from others; solve each equation for one derivative, and leave out those "
        "that follow from the rest"
    )


def _cost(equation: Element, leader: Coordinate) -> int:
    ring = ring_of(equation)
    slope = cancel(ring.partial(equation, leader))
    if ring.leaf(leader) in slope.below:
        return _COST_IF_NONLINEAR
    return _COSTS[(slope.constant is None) + ring.varies_in(slope)]


def _rankings(equations: Sequence[Element]) -> Iterator[Ranking]:
    """By one variable, by total order, or by one unknown first. The time, if any, comes last in
    the jet, and is tried first."""
    ring = ring_of(equations[0])
    unknowns = sorted({c.unknown for e in equations for c in ring.coordinates(e)})
    axes = [-1, *range(len(ring.jet.variables) - 1)]

    def ranking(kind: str, axis: int, first: int) -> Ranking:
        def key(c: Coordinate) -> tuple[int, ...]:
            place = [c.place[i] for i in axes[axis:] + axes[:axis]]
            unknown = -((unknowns.index(c.unknown) - first) % len(unknowns))
            lead = {"variable": [place[0]], "order": [], "unknown": [unknown]}[kind]
            return (*lead, c.order, *place, unknown)

        return key

    for kind in ("variable", "order", "unknown"):
        for axis in range(len(axes)):
            yield from (ranking(kind, axis, first) for first in range(len(unknowns)))
