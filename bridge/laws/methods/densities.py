"""Laws of first-order evolution equations: the densities ``ρ`` for which ``D_t ρ`` is exact."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Self

from bridge.algebra.ring import Element
from bridge.calculus.operators import calculus_of
from bridge.engines.protocol import Engine
from bridge.integration.workspace import Workspace
from bridge.jet.space import Coordinate, Unknown
from bridge.laws.candidates.bounds import Bounds, usual
from bridge.laws.candidates.monomials import Ansatz
from bridge.laws.currents import Currents
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.exact import are_polynomials, inexact_part
from bridge.laws.linear.matrix import LinearMap, Parts, independent
from bridge.laws.methods.method import Method
from bridge.laws.systems.evolution import Evolution

# Degree, order, and degree in the variables. After the first row come the laws of Galilean and
# scaling symmetries, the next members of a hierarchy, and the virial laws.
_ON_A_LINE = [(4, 2, 0), (2, 1, 2), (4, 1, 1), (6, 1, 0), (6, 2, 0), (5, 3, 0), (6, 1, 2)]
_IN_SPACE = [(3, 1, 0), (2, 0, 1), (2, 1, 1), (3, 0, 2), (4, 1, 0), (2, 2, 0), (4, 1, 2)]
_ON_A_LATTICE = [(3, 2, 0), (4, 2, 0), (2, 1, 1), (4, 3, 0), (6, 2, 0)]


class Densities(Method):
    sought = "densities"
    searches_first_bounds_whole = True

    def __init__(self, equations: Sequence[Element], evolution: Evolution) -> None:
        super().__init__(equations, evolution.time)
        self.evolution = evolution

    @property
    def usual_bounds(self) -> list[Bounds]:
        jet = self.ring.jet
        continuous = _ON_A_LINE if len(jet.variables) == 1 else _IN_SPACE
        table = [*(_ON_A_LATTICE if jet.discrete else continuous)]
        # An energy has one degree more than the equations.
        table.insert(2, (self.degree + 1, 1, 0))
        return usual(table, has_functions=bool(self.functions))

    @property
    def expressions(self) -> list[Element]:
        return list(self.evolution.rates.values())

    @property
    def unknowns(self) -> list[Unknown]:
        return list(self.evolution.rates)

    @property
    def divisors(self) -> list[Element]:
        return [share for solved in self.evolution.highest.values() for share in solved.shares]

    @property
    def uniform(self) -> list[Element]:
        leaf, origin = self.evolution.rate_off_solutions, self.ring.jet.origin
        return [leaf(Coordinate(u, origin)).element - e for u, e in self.evolution.rates.items()]

    def candidates(self, bounds: Bounds, terms: Sequence[Element], most: int) -> list[Parts]:
        ansatz = Ansatz(
            self.ring,
            self.unknowns,
            self.variables,
            lambda: self.functions,
            modulo_exact=True,
            reach=self.reach,
        )
        return [(f,) for f in (*ansatz.monomials(bounds, most), *terms)]

    def conditions(self, candidates: Sequence[Parts]) -> LinearMap:
        polynomial = are_polynomials([*self.expressions, *(f for (f,) in candidates)])
        return lambda parts: inexact_part(self.evolution(parts[0]), polynomial=polynomial)

    def characteristic(self, parts: Parts) -> Parts:
        return tuple(calculus_of(self.ring).by_parts(parts[0], u).euler for u in self.unknowns)

    def new_among(
        self, known: Sequence[Parts], found: Sequence[Parts], branch: Branch, bounds: Bounds
    ) -> list[int]:
        polynomial = are_polynomials(f for (f,) in (*known, *found))
        kept = independent(
            [*known, *found],
            lambda parts: inexact_part(parts[0], polynomial=polynomial),
            self.varies,
            branch,
        )
        return [j - len(known) for j in kept if j >= len(known)]

    def law(self, parts: Parts, branch: Branch, engine: Engine) -> Law:
        currents = Currents(Workspace(self.ring, engine), self.equations, self.time, branch)
        return currents.of_density(self.evolution, parts[0])

    def mapped(self, change: Callable[[Element], Element]) -> Self:
        return type(self)(list(map(change, self.equations)), self.evolution.mapped(change))
