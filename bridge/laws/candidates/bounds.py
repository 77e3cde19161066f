"""The bounds of a search, and those that are tried when the caller gives none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from bridge.laws.candidates.scaling import Scaling


@dataclass(frozen=True)
class Bounds:
    """``explicit`` is the degree in the variables and the time. ``ranks`` needs ``scaling``.

    ``functions`` is the most factors of a term that are functions from the equations.
    """

    degree: int | None
    order: int | None
    explicit: int = 0
    functions: int = 0
    ranks: Sequence[Fraction] = ()
    scaling: Scaling | None = None
    # Whether they are ours, and not the caller's.
    is_usual: bool = False

    def is_within(self, other: Bounds) -> bool:
        """For bounds with a degree and an order."""
        return all((a or 0) <= (b or 0) for a, b in zip(self._sizes, other._sizes))

    @property
    def _sizes(self) -> tuple[int | None, ...]:
        return self.degree, self.order, self.explicit, self.functions

    def describe(self, with_functions: Sequence[str], *, lattice: bool) -> str:
        parts = []
        if self.scaling:
            weights = ", ".join(f"{name}: {w}" for name, w in self.scaling.shown.items())
            parts.append(f"rank {', '.join(map(str, self.ranks))} (weights {weights})")
        if self.degree is not None:
            parts.append(f"degree <= {self.degree}")
        if self.order is not None:
            parts.append(f"order <= {self.order}" + " (shift span)" * lattice)
        if self.explicit:
            parts.append(f"degree <= {self.explicit} in the variables")
        return ", ".join(parts) + with_functions[self.functions]


def usual(table: Sequence[tuple[int, int | None, int]], *, has_functions: bool) -> list[Bounds]:
    """Bounds from a table of degree, order and explicit degree, each then tried with functions."""
    plain = [Bounds(*row, is_usual=True) for row in table]
    if not has_functions:
        return plain
    with_one = [b for bounds in plain for b in (bounds, replace(bounds, functions=1))]
    return [*with_one, replace(plain[0], functions=2)]
