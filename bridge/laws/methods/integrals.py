"""First integrals of ordinary differential equations. Their multipliers are integrating factors."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Self

from flint import fmpq

from bridge.algebra.fractions import cancel, lowest_terms
from bridge.algebra.maps import Substitution, substituted
from bridge.algebra.ring import Atom, Element, Generator
from bridge.calculus.operators import calculus_of, unknowns_in
from bridge.engines.protocol import Engine
from bridge.errors import NotExactError, UnsupportedError
from bridge.integration.workspace import Workspace
from bridge.inversion.exactness import written
from bridge.jet.leaves import JetLeaf
from bridge.jet.space import Coordinate, Unknown
from bridge.laws.candidates.bounds import Bounds, usual
from bridge.laws.candidates.monomials import Ansatz
from bridge.laws.currents import Currents
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.matrix import LinearMap, Parts, Varies
from bridge.laws.methods.method import Allowance, Found, Method, Request
from bridge.laws.methods.multipliers import Multipliers
from bridge.laws.systems.evolution import NotSolvable, Solved, solve_for
from bridge.notation.printers import brief

# Degree, and degree in the variable.
_USUAL = [(2, 0), (3, 0), (4, 0), (2, 2), (6, 0), (4, 2)]
# Gradients are compared at a point whose coordinates are fractions of numbers up to this.
_LARGEST_IN_A_POINT, _LARGEST_SITE = 10_000, 50


class _Factors(Multipliers):
    """The integrating factors, in the unknowns and their derivatives below the highest."""

    def ansatz(self) -> Ansatz:
        return replace(super().ansatz(), coordinates=_states(self.equations))


class FirstIntegrals(Method):
    """A solution is the integral alone, or else a zero and then the integrating factors.

    Integrals are sought directly where the equations give their highest derivatives, and through
    integrating factors too, since a polynomial factor may have an integral that is not one.
    """

    has_functions_within_bounds = True

    def __init__(self, equations: Sequence[Element], time: Atom | None) -> None:
        super().__init__(equations, time)
        self.sought = "integrals" if self.is_explicit else "integrating factors"

    @cached_property
    def _highest(self) -> dict[JetLeaf, Solved] | None:
        orders = _orders(self.equations)
        with suppress(NotSolvable):
            if all(orders.values()):
                leaves = [self.ring.leaf(Coordinate(u, (k,))) for u, k in orders.items()]
                return solve_for(self.equations, leaves)
        return None

    @cached_property
    def _factors(self) -> _Factors:
        return _Factors(self.equations, self.time)

    @property
    def usual_bounds(self) -> list[Bounds]:
        table = [(degree, None, explicit) for degree, explicit in _USUAL]
        return usual([*table, (self.degree + 1, None, 0)], has_functions=bool(self.functions))

    @property
    def expressions(self) -> list[Element]:
        return [s.value for s in self._highest.values()] if self._highest else self.equations

    @property
    def most_laws(self) -> float:
        return len(_states(self.equations))

    @property
    def divisors(self) -> list[Element]:
        return [share for solved in (self._highest or {}).values() for share in solved.shares]

    def candidates(self, bounds: Bounds, terms: Sequence[Element], most: int) -> list[Parts]:
        ansatz = replace(self._factors.ansatz(), functions=lambda: self.functions)
        monomials = [*ansatz.monomials(bounds, most), *map(self._factors.on_solutions, terms)]
        return [(f,) for f in monomials if any(map(self.varies, f.generators))]

    def conditions(self, candidates: Sequence[Parts]) -> LinearMap:
        return lambda parts: {None: self.rate(parts[0])}

    @property
    def is_explicit(self) -> bool:
        return bool(self._highest)

    @property
    def states(self) -> list[JetLeaf]:
        return list(map(self.ring.leaf, _states(self.equations)))

    def solve_directly(
        self, bounds: Bounds, request: Request, allowance: Allowance
    ) -> tuple[list[Found], list[str]]:
        return super().solve(bounds, request, allowance)

    def rate(self, f: Element) -> Element:
        """The derivative on solutions."""
        values: dict[Generator, Element] = {z: s.value for z, s in (self._highest or {}).items()}
        return substituted(self.ring.derivative(f, 0), values)

    def solve(
        self, bounds: Bounds, request: Request, allowance: Allowance
    ) -> tuple[list[Found], list[str]]:
        found: list[Found] = []
        notes: list[str] = []
        if self._highest:
            found, notes = self.solve_directly(bounds, request, allowance)
            first_order = all(z.coordinate.order == 1 for z in self._highest)
            if first_order and self.time and not bounds.is_usual:
                return found, notes
        if self._highest and bounds.is_usual and bounds.degree:
            bounds = replace(bounds, degree=bounds.degree - 1)
        request = replace(request, nonzero=[*request.nonzero, *self.denominators(request.terms)])
        factors, more = self._factors.solve(bounds, request, allowance)
        found += [Found(e.branch, (self.ring.zero, *e.parts)) for e in factors]
        found.sort(key=lambda solution: len(solution.branch.equations))
        return found, notes + more

    def new_among(
        self, known: Sequence[Parts], found: Sequence[Parts], branch: Branch, bounds: Bounds
    ) -> list[int]:
        solved = self._factors.passive
        states = [z for z in self.states if not solved.is_principal(z.coordinate)]
        gradients = (self._gradient(parts, states) for parts in (*known, *found))
        kept = functionally_independent(gradients, self.varies, branch)
        return [i - len(known) for i in kept if i >= len(known)]

    def _gradient(self, parts: Parts, states: Sequence[JetLeaf]) -> list[Element]:
        """On solutions. From integrating factors it comes by parts, with nothing to integrate."""
        ring, reduced = self.ring, self._factors.on_solutions
        if len(parts) == 1:
            return [ring.partial(reduced(parts[0]), z) for z in states]
        f, calculus = self._factors.product(parts[1:]), calculus_of(ring)
        form = [
            item for u in unknowns_in(ring, f) for item in calculus.by_parts(f, u).forms[0].items()
        ]
        return [
            ring.sum(reduced(P) * ring.partial(reduced(ring.coordinate(c)), z) for c, P in form)
            for z in states
        ]

    def conjugate(self, parts: Parts) -> Parts:
        return (*super().conjugate(parts[:1]), *self.conjugate_multipliers(parts[1:]))

    def law(self, parts: Parts, branch: Branch, engine: Engine) -> Law:
        return self.law_by(self._currents(branch, engine), parts)

    def law_by(self, currents: Currents, parts: Parts) -> Law:
        integral, *factors = parts
        if factors:
            return currents.of_multipliers(factors)
        gradient: dict[Generator, Element] = {
            z: self.ring.partial(integral, z) for z in self.states
        }
        return currents.law(self.factors_of(gradient), [currents.shown(integral)])

    def factors_of(self, gradient: Mapping[Generator, Element]) -> list[Element]:
        """The integrating factors of the integral that has these derivatives in the states."""
        factors = [self.ring.zero for _ in self.equations]
        for z, solved in (self._highest or {}).items():
            slope = gradient[self.ring.leaf(z.coordinate.moved(0, -1))]
            factors = [cancel(m + slope * share) for m, share in zip(factors, solved.shares)]
        return factors

    def of_integral(self, integral: Element, engine: Engine) -> Law:
        """The law of the caller's own integral."""
        ring, jet = self.ring, self.ring.jet
        if not self._highest:
            raise UnsupportedError(
                "to judge an integral, the equations must be linear in their highest derivatives, "
                "and solvable for them; an integrating factor can be given instead"
            )
        integral = self._factors.on_solutions(integral)
        if not ring.is_zero(rate := self.rate(integral)):
            shown = written(rate)
            message = f"not conserved: on solutions its derivative is {brief(shown, jet)}"
            raise NotExactError(message, {jet.variables[0]: shown})
        return self.law((integral,), Branch(), engine)

    def _currents(self, branch: Branch, engine: Engine) -> Currents:
        return Currents(Workspace(self.ring, engine), self.equations, self.time, branch)

    def mapped(self, change: Callable[[Element], Element]) -> Self:
        return type(self)(list(map(change, self.equations)), self.time)


def functionally_independent(
    gradients: Iterable[Sequence[Element]], varies: Varies, branch: Branch
) -> list[int]:
    """The gradients that are no combination of those before them, at a random point."""
    chance, ties = random.Random(0), branch.modulus.below if branch.modulus else ()

    def value(g: Generator) -> Element | None:
        ring = g.ring
        if g in ties or ring.is_bound(g) or g.expr.is_number:
            return None
        if not varies(g) and any(g in h.below for h in ring.generators if h.operands):
            return None  # As a number, an exponent would make powers of great size.
        if varies(g) and ring.is_integer(g):
            return ring.number(chance.randint(2, _LARGEST_SITE))
        return ring.number(fmpq(*chance.sample(range(1, _LARGEST_IN_A_POINT), 2)))

    at_point = Substitution(value)
    pivots: dict[int, list[Element]] = {}
    kept = []
    for i, gradient in enumerate(gradients):
        row = list(map(at_point, gradient))
        for j, pivot in pivots.items():
            row = [cancel(a * pivot[j] - b * row[j]) for a, b in zip(row, pivot)]
        for j, entry in enumerate(row):
            if not entry.ring.is_zero(branch.normal(lowest_terms(entry)[0])):
                pivots[j] = row
                kept.append(i)
                break
        if len(pivots) == len(row):
            break
    return kept


def _orders(equations: Sequence[Element]) -> dict[Unknown, int]:
    """The highest derivative of each unknown."""
    leaves = sorted({g for e in equations for g in e.below if isinstance(g, JetLeaf)}, key=_order)
    return dict(sorted({z.coordinate.unknown: _order(z) for z in leaves}.items()))


def _order(z: JetLeaf) -> int:
    return z.coordinate.order


def _states(equations: Sequence[Element]) -> list[Coordinate]:
    return [Coordinate(u, (k,)) for u, top in _orders(equations).items() for k in range(top or 1)]
