"""The discrete calculus, in one lattice variable.

W. Hereman, B. Deconinck and L. D. Poole, "Continuous and discrete homotopy operators: a
theoretical approach made concrete", sections 4 and 5.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Generic

from bridge.calculus.protocol import ByParts, Representation, T, places
from bridge.jet.space import Coordinate, Unknown


class Discrete(Generic[T]):
    """The paper removes negative shifts by shifting ``f`` up. Integrands are shifted back."""

    def __init__(self, space: Representation[T]) -> None:
        self.space = space

    def total(self, components: Sequence[T]) -> T:
        """``ΔF = D F − F``."""
        (F,) = components
        return self.space.shift(F, 1) - F

    def by_parts(self, f: T, unknown: Unknown) -> ByParts[T]:
        """``P_(i-1) = D⁻¹(∂f/∂u_i + P_i)``, whose last step is the Euler operator."""
        space, lowest = self.space, self._lowest_shift(f)
        highest = max((k for (k,) in places(space, f, unknown)), default=lowest)
        P, form = space.zero, {}
        for i in range(highest, lowest, -1):
            P = space.shift(space.partial(f, Coordinate(unknown, (i,))) + P, -1)
            form[Coordinate(unknown, (i - 1,))] = P
        last = space.partial(f, Coordinate(unknown, (lowest,))) + P
        return ByParts(space.shift(last, -lowest), [form])

    def higher_euler(self, f: T, unknown: Unknown, order: tuple[int, ...]) -> T:
        """``L^(i) f = Σ_k binomial(k, i) D^(−k) ∂f/∂u_(n+k)``."""
        space, lowest = self.space, self._lowest_shift(f)
        return space.sum(
            space.shift(space.partial(f, Coordinate(unknown, (k,))), -k) * weight
            for (k,) in places(space, f, unknown)
            if (weight := math.comb(k - lowest, order[0]))
        )

    def euler_integrand(self, f: T, unknown: Unknown) -> list[T]:
        """``Σ_i Δ^i (u L^(i+1) f)``."""
        space, lowest = self.space, self._lowest_shift(f)
        highest = max((k for (k,) in places(space, f, unknown)), default=lowest)
        u, terms = space.coordinate(Coordinate(unknown, (0,))), []
        for i in range(highest - lowest):
            term = u * self.higher_euler(f, unknown, (i + 1,))
            for _ in range(i):
                term = self.total([term])
            terms.append(term)
        return [space.shift(space.sum(terms), lowest)]

    def _lowest_shift(self, f: T) -> int:
        return min([0, *(c.place[0] for c in self.space.coordinates(f))])
