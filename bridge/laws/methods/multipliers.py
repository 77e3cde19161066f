"""Laws of any system: the multipliers ``Λ`` for which ``Σ Λ_i Δ_i`` is a divergence.

S. C. Anco and G. Bluman's direct method. A multiplier is trivial if it vanishes on solutions, or
comes from an identity among the equations (P. J. Olver, Applications of Lie Groups to Differential
Equations, chapters 4 and 5).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Self

from bridge import limits
from bridge.algebra.fractions import lowest_terms, over_common_denominator
from bridge.algebra.ring import Element
from bridge.engines.protocol import Engine
from bridge.integration.workspace import Workspace
from bridge.jet.space import Unknown
from bridge.laws.candidates.bounds import Bounds, usual
from bridge.laws.candidates.monomials import Ansatz, refuse_if_many
from bridge.laws.currents import Currents
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.exact import are_polynomials, euler_with_time, inexact_part
from bridge.laws.linear.matrix import LinearMap, Parts, independent
from bridge.laws.methods.method import Method
from bridge.laws.systems.evolution import Evolution
from bridge.laws.systems.passive import Operator, Passive, passive

# Degree, order, and degree in the variables: mass, momentum and energy, then their moments, and
# then the next members of a hierarchy.
_IN_THE_PLANE = [(2, 1, 0), (1, 1, 1), (0, 0, 3), (2, 2, 0), (2, 1, 2), (3, 3, 0), (3, 2, 1)]
_IN_SPACE = [(2, 1, 0), (2, 0, 1), (0, 0, 3), (1, 1, 1), (1, 2, 0), (2, 0, 2), (2, 2, 0), (1, 1, 2)]
_ON_A_LATTICE = [(2, 1, 0), (1, 1, 1), (3, 1, 0), (2, 2, 0)]
# The most functions on which an identity is tried, before their order is lowered.
_MOST_POTENTIALS = 600


class Multipliers(Method):
    """For differential equations. The ring's variables include the time."""

    sought = "multipliers"
    has_functions_within_bounds = True

    @cached_property
    def passive(self) -> Passive:
        return passive(self.equations)

    @property
    def usual_bounds(self) -> list[Bounds]:
        table = _IN_THE_PLANE if len(self.variables) <= 2 else _IN_SPACE
        return usual([*table, (self.degree, 2, 0)], has_functions=bool(self.functions))

    @property
    def unknowns(self) -> list[Unknown]:
        return sorted({c.unknown for e in self.equations for c in self.ring.coordinates(e)})

    def candidates(self, bounds: Bounds, terms: Sequence[Element], most: int) -> list[Parts]:
        """A rank is that of the density, so each equation's multiplier has a rank of its own."""
        count, scaling = len(self.equations), bounds.scaling
        offsets = [Fraction(0)] * count
        if scaling:
            time = scaling.weights[(self.time or self.variables[0]).expr.name]
            offsets = [rank - time for rank in scaling.ranks]
        lists = {k: self._monomials(bounds, most // count, k) for k in dict.fromkeys(offsets)}
        found = [
            (j, i, f) for i, k in enumerate(offsets) for j, f in enumerate([*lists[k], *terms])
        ]
        refuse_if_many(len(found), most)
        zeros = (self.ring.zero,) * count
        return [(*zeros[:i], f, *zeros[i + 1 :]) for _, i, f in sorted(found, key=lambda e: e[:2])]

    def ansatz(self) -> Ansatz:
        return Ansatz(
            self.ring,
            self.unknowns,
            self.variables,
            lambda: self.functions,
            modulo_exact=False,
            reach=self.reach,
        )

    def _monomials(self, bounds: Bounds, most: int, offset: Fraction) -> list[Element]:
        """Leading derivatives come last, so that a multiplier holds one only if it must."""
        ring, solved = self.ring, self.passive
        monomials = filter(solved.admits, self.ansatz().monomials(bounds, most, offset))
        return sorted(monomials, key=lambda f: any(map(solved.is_principal, ring.coordinates(f))))

    def product(self, parts: Parts) -> Element:
        return self.ring.sum(m * e for m, e in zip(parts, self.equations))

    def conditions(self, candidates: Sequence[Parts]) -> LinearMap:
        polynomial = are_polynomials([*self.equations, *(f for c in candidates for f in c if f)])
        return lambda parts: inexact_part(self.product(parts), polynomial=polynomial)

    def on_solutions(self, f: Element) -> Element:
        return self.passive.on_solutions(f)

    def characteristic(self, parts: Parts) -> Parts:
        return tuple(map(self.on_solutions, parts))

    def new_among(
        self, known: Sequence[Parts], found: Sequence[Parts], branch: Branch, bounds: Bounds
    ) -> list[int]:
        if self._has_only_trivial_laws:
            return []
        known = [*self._trivial([*known, *found], bounds), *known]
        kept = independent(
            [*known, *found],
            lambda parts: dict(enumerate(map(self.on_solutions, parts))),
            self.varies,
            branch,
        )
        return [j - len(known) for j in kept if j >= len(known)]

    @property
    def critical_constants(self) -> list[Sequence[Element]]:
        """Those of the integrability conditions, which decide what vanishes on solutions."""
        pivots = [] if self.ring.jet.discrete else self.passive.pivots[len(self.equations) :]
        groups = (list(lowest_terms(f)[0].grouped(self.varies).values()) for f in pivots)
        return [zeros for zeros in groups if all(c.constant is None for c in zeros)]

    @cached_property
    def _has_only_trivial_laws(self) -> bool:
        """Where the solutions foliate the jet space, Poincaré's lemma holds on each."""
        jet = self.ring.jet
        is_partial = len(jet.variables) > 1 and not jet.discrete
        return is_partial and self.passive.is_of_finite_type(self.unknowns)

    def advice(self, *, is_general: bool) -> str:
        if self._has_only_trivial_laws:
            generic = "for generic parameters, " * bool(self.parameters)
            return f"{generic}finitely many numbers fix a solution here, so every law is trivial"
        return super().advice(is_general=is_general)

    def _trivial(self, laws: Sequence[Parts], bounds: Bounds) -> list[Parts]:
        """The adjoint of each identity, on every function that could give one of ``laws``."""
        found = []
        for identity in self.passive.identities:
            reduced = over_common_denominator(list(map(self.on_solutions, identity.values())))[0]
            operator = {key: a for key, a in zip(identity, reduced) if a}
            orders = [sum(place) for _, place in operator]
            degree, order, explicit = self._sizes([f for parts in laws for f in parts])
            top = max(orders, default=0)
            wide = Bounds(degree, order, explicit + top, bounds.functions)
            if self.ansatz().size(wide) > _MOST_POTENTIALS:
                # As a rule, a derivative raises the order of a function that holds an unknown.
                wide = replace(wide, degree=degree * (order >= top), order=max(order - top, 0))
            functions = self.ansatz().monomials(wide, limits.LAW_CANDIDATES)
            found += [self._adjoint(operator, f) for f in functions]
        return [parts for parts in found if any(parts)]

    def _sizes(self, elements: Sequence[Element]) -> tuple[int, int, int]:
        """The highest degree, order, and degree in the variables."""
        ring, variables = self.ring, {x.index for x in self.variables}
        leaves = {z.index: z.coordinate.order for f in elements for z in ring.leaves(f)}
        monomials = [m for f in elements for m in f.terms()]
        degree, explicit = (
            max((sum(k for i, k in m if i in chosen) for m in monomials), default=0)
            for chosen in (leaves, variables)
        )
        return degree, max(leaves.values(), default=0), explicit

    def _adjoint(self, operator: Operator, f: Element) -> Parts:
        ring, parts = self.ring, [self.ring.zero for _ in self.equations]
        for (i, place), a in operator.items():
            term = a * f * (-1) ** sum(place)
            for x, k in zip(ring.jet.variables, place):
                term = ring.differentiate(term, x, k)
            parts[i] += term
        return tuple(parts)

    def conjugate(self, parts: Parts) -> Parts:
        return self.conjugate_multipliers(parts)

    def law(self, parts: Parts, branch: Branch, engine: Engine) -> Law:
        currents = Currents(Workspace(self.ring, engine), self.equations, self.time, branch)
        return currents.of_multipliers(parts)

    def mapped(self, change: Callable[[Element], Element]) -> Self:
        return type(self)(list(map(change, self.equations)), self.time)


class LatticeMultipliers(Multipliers):
    """For lattice equations that give their highest time derivatives. The candidates hold none."""

    def __init__(self, equations: Sequence[Element], evolution: Evolution) -> None:
        super().__init__(equations, evolution.time)
        self.evolution = evolution

    @property
    def usual_bounds(self) -> list[Bounds]:
        return usual(_ON_A_LATTICE, has_functions=bool(self.functions))

    @property
    def unknowns(self) -> list[Unknown]:
        return list(self.evolution.rates)

    def _monomials(self, bounds: Bounds, most: int, offset: Fraction) -> list[Element]:
        return self.ansatz().monomials(bounds, most, offset)

    def conditions(self, candidates: Sequence[Parts]) -> LinearMap:
        time = self.evolution.time
        return lambda parts: dict(euler_with_time(self.product(parts), time).items())

    def on_solutions(self, f: Element) -> Element:
        return self.evolution.in_states(f)

    def _trivial(self, laws: Sequence[Parts], bounds: Bounds) -> list[Parts]:
        return []

    def mapped(self, change: Callable[[Element], Element]) -> Self:
        return type(self)(list(map(change, self.equations)), self.evolution.mapped(change))
