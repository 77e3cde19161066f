"""The continuous calculus, in any number of variables.

W. Hereman, B. Deconinck and L. D. Poole, "Continuous and discrete homotopy operators: a
theoretical approach made concrete", sections 2 and 3.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import Generic

from bridge.calculus.protocol import ByParts, Representation, T, places
from bridge.jet.space import Coordinate, Unknown


class Continuous(Generic[T]):
    def __init__(self, space: Representation[T]) -> None:
        self.space = space
        self._axes = range(len(space.jet.variables))

    def total(self, components: Sequence[T]) -> T:
        """``Σ D_i F_i``."""
        return self.space.sum(self.space.derivative(F, i) for i, F in enumerate(components))

    def by_parts(self, f: T, unknown: Unknown) -> ByParts[T]:
        """``P_(i-1) = ∂f/∂u_i − D_x P_i``, whose last step is the Euler operator.

        With several variables, what stands at ``u_K`` is shared among them in the ratio of the
        orders ``K``. That gives the symmetric integrand, equal to the Euler-operator form.
        """
        space = self.space
        pending = {k: space.partial(f, Coordinate(unknown, k)) for k in places(space, f, unknown)}
        forms: list[dict[Coordinate, T]] = [{} for _ in self._axes]
        for order in range(max(map(sum, pending), default=0), 0, -1):
            for place in [k for k in pending if sum(k) == order]:
                coefficient = pending.pop(place)
                for axis in (i for i in self._axes if place[i]):
                    lower = Coordinate(unknown, place).moved(axis, -1)
                    forms[axis][lower] = P = _share(coefficient, place[axis], order)
                    before = pending.get(lower.place, space.zero)
                    pending[lower.place] = before - space.derivative(P, axis)
        return ByParts(pending.get(space.jet.origin, space.zero), forms)

    def higher_euler(self, f: T, unknown: Unknown, order: tuple[int, ...]) -> T:
        """``L^(I) f = Σ_K binomial(K, I) (−D)^(K−I) ∂f/∂u_K``."""
        space, terms = self.space, []
        for place in places(space, f, unknown):
            if weight := math.prod(map(math.comb, place, order)):
                steps = [k - i for k, i in zip(place, order)]
                term = self._derivative(space.partial(f, Coordinate(unknown, place)), steps)
                terms.append(term * (weight * (-1) ** sum(steps)))
        return space.sum(terms)

    def euler_integrand(self, f: T, unknown: Unknown) -> list[T]:
        """``Σ_I (1 + I_x)/(1 + |I|) D^I (u L^(I+x) f)``; in one variable each weight is 1."""
        space, found = self.space, places(self.space, f, unknown)
        u = space.coordinate(Coordinate(unknown, space.jet.origin))
        orders = {i for k in found for i in product(*(range(top + 1) for top in k))}
        components = [space.zero for _ in self._axes]
        for order in sorted(orders - {space.jet.origin}):
            term = u * self.higher_euler(f, unknown, order)
            for axis in (i for i in self._axes if order[i]):
                lower = Coordinate(unknown, order).moved(axis, -1).place
                components[axis] += _share(self._derivative(term, lower), order[axis], sum(order))
        return components

    def _derivative(self, f: T, order: Sequence[int]) -> T:
        for axis, times in enumerate(order):
            for _ in range(times):
                f = self.space.derivative(f, axis)
        return f


def _share(f: T, part: int, whole: int) -> T:
    return f if part == whole else f * part / whole
