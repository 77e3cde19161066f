"""The calculus in several variables, of which some or all have shifts in place of derivatives.

P. E. Hydon and E. L. Mansfield, "A variational complex for difference equations" (2004).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import Generic

from bridge.calculus.protocol import ByParts, Representation, T, places
from bridge.jet.space import Coordinate, Unknown


def prolonged(space: Representation[T], f: T, place: Sequence[int]) -> T:
    """``D^K S^J f``, in any calculus: what takes ``u`` to the coordinate at ``place``."""
    for axis, (k, is_shift) in enumerate(zip(place, space.jet.shifts)):
        if is_shift and k:
            f = space.shift(f, k, axis)
        for _ in range(0 if is_shift else k):
            f = space.derivative(f, axis)
    return f


def total_in(space: Representation[T], f: T, axis: int) -> T:
    """The derivative or the difference in one variable."""
    return space.shift(f, 1, axis) - f if space.jet.shifts[axis] else space.derivative(f, axis)


class Grid(Generic[T]):
    def __init__(self, space: Representation[T]) -> None:
        self.space, self._shifts = space, space.jet.shifts

    def total(self, components: Sequence[T]) -> T:
        """``Σ D_i F_i``, with ``Δ`` for ``D`` in a lattice variable."""
        return self.space.sum(total_in(self.space, F, i) for i, F in enumerate(components))

    def by_parts(self, f: T, unknown: Unknown) -> ByParts[T]:
        """One variable after another: each coordinate is moved to the origin of that one."""
        space = self.space
        pending = {k: space.partial(f, Coordinate(unknown, k)) for k in places(space, f, unknown)}
        forms: list[dict[Coordinate, T]] = [{} for _ in self._shifts]
        for axis, is_shift in enumerate(self._shifts):
            while (place := max(pending, key=lambda k: abs(k[axis]), default=None)) and place[axis]:
                P, here = pending.pop(place), Coordinate(unknown, place)
                nearer = here.moved(axis, -1 if place[axis] > 0 else 1)
                if not is_shift:
                    forms[axis][nearer], P = P, space.derivative(P, axis) * -1
                elif place[axis] > 0:
                    forms[axis][nearer] = P = space.shift(P, -1, axis)
                else:
                    forms[axis][here], P = P * -1, space.shift(P, 1, axis)
                pending[nearer.place] = pending.get(nearer.place, space.zero) + P
        return ByParts(pending.get(space.jet.origin, space.zero), forms)

    def higher_euler(self, f: T, unknown: Unknown, order: tuple[int, ...]) -> T:
        """``L^(I) f = Σ_K binomial(K, I) (−D)^(K−I) S^(−K) ∂f/∂u_K``, with no negative shift."""
        space, lowest, terms = self.space, self._lowest(f), []
        for place in places(space, f, unknown):
            if weight := math.prod(math.comb(k - j, i) for k, j, i in zip(place, lowest, order)):
                steps = [-k if s else k - i for k, i, s in zip(place, order, self._shifts)]
                sign = (-1) ** sum(k for k, s in zip(steps, self._shifts) if not s)
                slope = space.partial(f, Coordinate(unknown, place))
                terms.append(prolonged(space, slope, steps) * (weight * sign))
        return space.sum(terms)

    def euler_integrand(self, f: T, unknown: Unknown) -> list[T]:
        """``Σ_I (1 + I_x)/(1 + |I|) D^I (u L^(I+x) f)``."""
        space, lowest = self.space, self._lowest(f)
        u = space.coordinate(Coordinate(unknown, space.jet.origin))
        spans = (zip(place, lowest) for place in places(space, f, unknown))
        orders = {i for span in spans for i in product(*(range(k - j + 1) for k, j in span))}
        components = [space.zero for _ in self._shifts]
        for order in sorted(orders - {space.jet.origin}):
            for axis in (i for i, k in enumerate(order) if k):
                term = u * self.higher_euler(f, unknown, order) * order[axis] / sum(order)
                for other in (i for i, k in enumerate(order) for _ in range(k - (i == axis))):
                    term = total_in(space, term, other)
                components[axis] += term
        return [prolonged(space, F, lowest) for F in components]

    def _lowest(self, f: T) -> list[int]:
        origin = self.space.jet.origin
        return list(map(min, zip(origin, *(c.place for c in self.space.coordinates(f)))))
