"""Laws of difference equations: schemes, equations on a square, maps, and any equation with shifts
and several variables.

Polynomial laws come from multipliers, as for differential equations. Where the equations can be
solved for a site, the components themselves are sought too, with denominators and logarithms
(O. G. Rasin and P. E. Hydon, "Conservation laws for integrable difference equations", 2007).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Self

import sympy as sp
from flint import fmpq

from bridge.algebra.fractions import cancel, inverse, inverses, over_common_denominator
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.maps import replaced
from bridge.algebra.ring import Atom, Element
from bridge.budget import OutOfWork
from bridge.calculus.grid import total_in
from bridge.calculus.operators import calculus_of
from bridge.engines.protocol import Engine
from bridge.errors import NotExactError, UnsupportedError
from bridge.integration.workspace import Workspace
from bridge.inversion.telescoping import telescope
from bridge.jet.space import Coordinate, Unknown
from bridge.laws.candidates import sites
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.candidates.monomials import refuse_if_many
from bridge.laws.currents import Currents, not_conserved
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.exact import are_polynomials, inexact_part
from bridge.laws.linear.matrix import LinearMap, Parts, independent
from bridge.laws.methods.integrals import functionally_independent
from bridge.laws.methods.method import Allowance, Found, Method, Request
from bridge.laws.systems.recurrences import Recurrence, extent, modulo, raising, recurrence

# Degree, order, degree in the variables, and whether there are denominators and logarithms.
_ON_A_GRID = [(1, 0, 0, 0), (0, 0, 1, 0), (2, 0, 0, 0), (1, 0, 1, 0), (0, 0, 0, 1), (2, 0, 0, 1)]
_ON_A_GRID += [(0, 0, 2, 0), (3, 0, 0, 0)]
# For a map, a 1 stands for the product of its sites alone, which is much less work.
_OF_A_MAP = [(2, 0, 0, 0), (2, 0, 0, 1), (1, 0, 1, 0), (4, 0, 0, 0), (4, 0, 0, 1), (2, 0, 0, 2)]
_OF_A_MAP += [(4, 0, 0, 2), (5, 0, 0, 1), (6, 0, 0, 2)]
# What a step in each variable multiplies a wave by. Any numbers without a simple relation serve.
_WAVE = [fmpq(p, 29) for p in (97, 101, 103, 107, 109, 113)]


class _Discrete(Method):
    has_general_search = False
    with_functions = ("", " with some denominators", " with denominators and logarithms")

    @cached_property
    def recurrence(self) -> Recurrence | None:
        return recurrence(self.equations)

    @property
    def is_map(self) -> bool:
        return len(self.ring.jet.variables) == 1

    @property
    def usual_bounds(self) -> list[Bounds]:
        has_components = self.bounds_take_functions
        table = _OF_A_MAP if self.is_map else _ON_A_GRID
        return [Bounds(*row, is_usual=True) for row in table if has_components or not row[-1]]

    @property
    def bounds_take_functions(self) -> bool:
        """Linear equations have no divisors."""
        is_linear = self.degree == 1 and not self.functions
        return bool(self.recurrence) and not (self.ring.jet.continuous or is_linear)

    def excludes(self, branch: Branch) -> bool:
        return super().excludes(branch) or any(map(branch.vanishes, self.equations))

    def conjugate(self, parts: Parts) -> Parts:
        count = len(self.equations)
        return (*self.conjugate_multipliers(parts[:count]), *super().conjugate(parts[count:]))

    def mapped(self, change: Callable[[Element], Element]) -> Self:
        return type(self)(list(map(change, self.equations)), self.time)

    def new_among(
        self, known: Sequence[Parts], found: Sequence[Parts], branch: Branch, bounds: Bounds
    ) -> list[int]:
        laws = [*known, *found]
        if self.is_map:
            kept = functionally_independent(map(self._gradient, laws), self.varies, branch)
        else:
            kept = independent(
                self._reduced(laws), lambda p: dict(enumerate(p)), self.varies, branch
            )
        return [j - len(known) for j in kept if j >= len(known)]

    def law(self, parts: Parts, branch: Branch, engine: Engine) -> Law:
        currents = Currents(Workspace(self.ring, engine), self.equations, self.time, branch)
        if components := parts[len(self.equations) :]:
            return self.of_components(currents, components)
        return currents.of_multipliers(parts)

    def of_components(self, currents: Currents, components: Sequence[Element]) -> Law:
        """Their total must vanish on solutions, up to the branches of its logarithms."""
        ring, solved, work = self.ring, self._solved, currents.work
        rest, sign = sites.with_logarithms_apart(
            work.calculus.total(components), solved.on_solutions
        )
        if not currents.is_zero(rest):
            raise NotExactError("the total of these components is not zero on solutions")
        logarithms = [g for F in components for g in F.generators if function_of(g) is sp.log]
        logarithms = [g for g in logarithms if ring.leaves(g.element)]
        # Arguments with a minus may not all be positive on any solution.
        if sign or any(c < 0 for g in logarithms for c in g.operands[0].poly.coeffs()):
            moduli = {g: sites.logarithm(ring.apply(sp.Abs, g.operands[0])) for g in logarithms}
            components = [replaced(F, moduli) for F in components]
        else:
            work.conditions += [sp.Gt(g.expr.args[0], 0, evaluate=False) for g in logarithms]
        multipliers, spare = solved.combination(work.calculus.total(components))
        shown = list(map(currents.shown, components))
        current = [currents.shown(F - G) if G else e for e, F, G in zip(shown, components, spare)]
        return currents.law(multipliers, current, shown)

    def of_density(self, currents: Currents, density: Element) -> Law:
        """For a scheme that is explicit in its time, or for a map."""
        ring, last = self.ring, len(self.ring.jet.variables) - 1
        solved = self.recurrence
        if not (solved and solved.is_explicit and solved.axis == last) or ring.jet.continuous:
            raise UnsupportedError(
                "a density is judged only for maps and for explicit schemes; give multipliers, or "
                "verify the whole law on the equations"
            )
        steps = raising([density], self.equations)[last]
        density = cancel(solved.on_solutions(ring.shift(density, steps, last)))
        rate = cancel(
            sites.with_logarithms_apart(total_in(ring, density, last), solved.on_solutions)[0]
        )
        try:
            *flux, spare = map(ring.read, currents.inverse(-rate))
        except NotExactError as error:
            raise not_conserved({u: -e for u, e in error.euler.items()}, ring.jet) from None
        if not ring.is_zero(spare):
            raise NotExactError(f"not conserved: it is so once {ring.write(spare)} is added to it")
        return self.of_components(currents, [*flux, density])

    @property
    def _solved(self) -> Recurrence:
        if not self.recurrence:
            raise UnsupportedError("the equations cannot be solved for their highest sites")
        return self.recurrence

    @property
    def _poles(self) -> list[Element]:
        values = [s.value for s in self._solved.solved.values()]
        return sites.irreducible(q.denominator for f in values for q in inverses(f))

    def _reduced(self, laws: Sequence[Parts]) -> list[Parts]:
        """The multipliers on solutions, after one shift that lets all of them be reduced."""
        ring, count = self.ring, len(self.equations)
        own = [
            self._solved.characteristic(calculus_of(ring).total(p[count:])) if p[count:] else p
            for p in laws
        ]
        everything = [f for parts in own for f in parts]
        steps = raising(everything, self.equations)
        own = [[ring.translate(f, steps) for f in parts] for parts in own]
        if self.recurrence:
            return [tuple(map(self.recurrence.on_solutions, parts)) for parts in own]
        top = tuple(map(sum, zip(steps, extent(everything)[1])))
        flat = iter(over_common_denominator([f for parts in own for f in parts])[0])
        return [tuple(modulo(next(flat), self.equations, top) for _ in parts) for parts in own]

    def _gradient(self, parts: Parts) -> list[Element]:
        ring, count = self.ring, len(self.equations)
        (integral,) = parts[count:] or [telescope(self._product(parts))[0]]
        if self.recurrence:
            steps = raising([integral], self.equations)
            integral = self.recurrence.on_solutions(ring.translate(integral, steps))
        return [ring.partial(integral, c) for c in self._states(0)]

    def _product(self, parts: Parts) -> Element:
        return self.ring.sum(m * e for m, e in zip(parts, self.equations))

    def _states(self, axis: int) -> list[Coordinate]:
        """The sites of a component whose step in its own variable stays in the equations' span."""
        ring, near = self.ring, sites.near(self.equations, 0)
        low, high = extent(self.equations)
        if not self.is_map:
            places = product(*(range(j, k + 1) for j, k in zip(low, high)))
            unknowns = sorted({c.unknown for c in near})
            near = [Coordinate(u, place) for place in places for u in unknowns]
        found = [c for c in near if c.moved(axis) in near]
        return [
            c for c in found if not (self.recurrence and self.recurrence.steps_to(ring.leaf(c)))
        ]


class _Components(_Discrete):
    """A solution is a zero for each equation, and then the components."""

    sought = "components"

    @property
    def divisors(self) -> list[Element]:
        return [
            f for solved in self._solved.solved.values() for f in (solved.value, *solved.shares)
        ]

    def candidates(self, bounds: Bounds, terms: Sequence[Element], most: int) -> list[Parts]:
        ring, count = self.ring, len(self.ring.jet.variables)
        factors = sites.explicit_factors(ring, bounds.explicit, most)
        zeros = [ring.zero] * (len(self.equations) + count)
        found: list[Parts] = []
        for axis in reversed(range(count)):
            own = [f * e for f in self._terms(axis, bounds, most) for e in factors]
            slot = len(self.equations) + axis
            own += [ring.atom(ring.jet.variables[axis]).element, *factors[1:], *terms]
            own += [f for f in self.functions if self.is_map and not ring.leaves(f)]
            found += [(*zeros[:slot], f, *zeros[slot + 1 :]) for f in own]
        refuse_if_many(len(found), most)
        return sorted(found, key=lambda parts: sum(len(f.below) for f in parts))

    def _terms(self, axis: int, bounds: Bounds, most: int) -> list[Element]:
        ring, states = self.ring, self._states(axis)
        leaves = list(map(ring.coordinate, states))
        plain = sites.monomials(ring, leaves, bounds.degree or 0, most)
        if not bounds.functions:
            return plain[1:]
        if self.is_map and bounds.is_usual and bounds.functions == 1:
            laurent = (f * inverse(ring.product(leaves)) for f in plain)
            return [*plain[1:], *filter(ring.leaves, map(cancel, laurent))]
        divisors, below = sites.divisors(self.equations), self._poles
        own = sites.translates([*below, *divisors], states)
        logarithms = list(map(sites.logarithm, dict.fromkeys(own)))
        if not bounds.degree:
            return logarithms
        # A map's integral has all its poles at once.
        poles = [ring.product(sites.translates(below, states)), *below] if self.is_map else own
        poles = [*poles, ring.product(leaves)]
        poles = [d for d in dict.fromkeys(poles) if set(ring.coordinates(d)) <= set(states)]
        return [*plain[1:], *(f * inverse(d) for d in poles if d != 1 for f in plain), *logarithms]

    def conditions(self, candidates: Sequence[Parts]) -> LinearMap:
        solved, calculus, count = self._solved, calculus_of(self.ring), len(self.equations)
        return lambda parts: {
            None: sites.with_logarithms_apart(calculus.total(parts[count:]), solved.on_solutions)[0]
        }


class _Biquadratic(_Components):
    """The integrals of Quispel, Roberts and Thompson (1988), for a map of the plane.

    They are few, so this reaches maps with too many parameters for the other bounds.
    """

    def __init__(self, equations: Sequence[Element], time: Atom | None, pole: Element) -> None:
        super().__init__(equations, time)
        self._pole = pole

    def candidates(self, bounds: Bounds, terms: Sequence[Element], most: int) -> list[Parts]:
        x, y = map(self.ring.coordinate, self._states(0))
        zeros, below = [self.ring.zero for _ in self.equations], inverse(self._pole)
        return [(*zeros, cancel(x**j * y**k * below)) for j, k in product(range(3), repeat=2)]


class Differences(_Discrete):
    """A solution is its multipliers; or else a zero for each, and then its components."""

    def __init__(self, equations: Sequence[Element], time: Atom | None) -> None:
        super().__init__(equations, time)
        self.sought = "integrals" if self.is_map else "multipliers"

    @property
    def caveats(self) -> list[str]:
        """An identity shows in the symbol of the linearized equations, whose rows it ties."""
        ring, count = self.ring, len(self.equations)
        unknowns = sorted({c.unknown for e in self.equations for c in ring.coordinates(e)})

        def symbol(e: Element, unknown: Unknown) -> Element:
            own = (c for c in ring.coordinates(e) if c.unknown == unknown)
            return ring.sum(ring.partial(e, c) * prod(map(pow, _WAVE, c.place)) for c in own)

        rows = ([symbol(e, u) for u in unknowns] for e in self.equations)
        if count == 1 or len(functionally_independent(rows, self.varies, Branch())) == count:
            return []
        return ["the equations obey an identity, so some laws may be trivial or dependent"]

    @property
    def most_laws(self) -> float:
        return len(self._states(0)) if self.is_map else super().most_laws

    def candidates(self, bounds: Bounds, terms: Sequence[Element], most: int) -> list[Parts]:
        ring, count, solved = self.ring, len(self.equations), self.recurrence
        leaves = list(map(ring.leaf, sites.near(self.equations, bounds.order or 0)))
        if solved and solved.is_explicit and not ring.jet.shifts[solved.axis]:
            leaves = [z for z in leaves if not solved.steps_to(z)]
        plain = sites.monomials(ring, [z.element for z in leaves], bounds.degree or 0, most)
        waves = [f for f in self.functions if not inverses(f) and bounds.degree]
        if not bounds.is_usual or (bounds.degree, bounds.explicit) == (1, 0):
            waves = list(dict.fromkeys([*waves, *sites.reflections(waves)]))
        if solved and solved.is_explicit and not ring.jet.shifts[solved.axis] and bounds.degree:
            own_sites = (
                ring.coordinate(z.coordinate.moved(solved.axis, -1)) for z in solved.solved
            )
            rates = zip(own_sites, solved.solved.values())
            waves += [inverse(z) for z, rate in rates if not rate.value.poly % z.poly]
        factors = sites.explicit_factors(ring, bounds.explicit, most)
        refuse_if_many(len(plain) * len(factors) * count, most)
        own = [*(f * e for e in factors for f in (*plain, *waves)), *terms]
        zeros = (ring.zero,) * count
        return [(*zeros[:i], f, *zeros[i + 1 :]) for f in own for i in range(count)]

    def conditions(self, candidates: Sequence[Parts]) -> LinearMap:
        polynomial = are_polynomials([*self.equations, *(f for c in candidates for f in c if f)])
        return lambda parts: inexact_part(self._product(parts), polynomial=polynomial)

    def solve(
        self, bounds: Bounds, request: Request, allowance: Allowance
    ) -> tuple[list[Found], list[str]]:
        found: list[Found] = []
        notes: list[str] = []
        by_components = bool(self.recurrence and (bounds.functions or self.is_map))
        if not by_components or not (self.is_map or bounds.is_usual):
            found, notes = super().solve(bounds, request, allowance)
        if by_components:
            # A pivot may be the logarithm of a constant, which has no cases to follow.
            branching = allowance.branching and not bounds.functions
            own = replace(allowance, branching=branching)
            more, further = _Components(self.equations, self.time).solve(bounds, request, own)
            found, notes = (
                found + [e for e in more if any(map(self.ring.leaves, e.parts))],
                notes + further,
            )
        if self.is_map and self.recurrence and bounds == self.usual_bounds[0]:
            found += self._biquadratic(bounds, request, replace(allowance, branching=False))
            found.sort(key=lambda solution: len(solution.branch.equations))
        return found, notes

    def _biquadratic(self, bounds: Bounds, request: Request, allowance: Allowance) -> list[Found]:
        ring, states, found = self.ring, self._states(0), list[Found]()
        if len(states) == 2:
            poles = sites.translates([d for d in self._poles if len(ring.leaves(d)) == 2], states)
            for d in (ring.product(map(ring.coordinate, states)), *poles) if self._poles else ():
                with suppress(OutOfWork):
                    own = _Biquadratic(self.equations, self.time, d)
                    found += own.solve(bounds, request, allowance)[0]
        return [e for e in found if any(map(ring.leaves, e.parts))]
