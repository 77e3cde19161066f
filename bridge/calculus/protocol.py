"""What the operators need of a representation, and what the two calculi have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from bridge.jet.space import Coordinate, Jet, Unknown


class Representation(Protocol):
    """Its elements add, subtract and multiply, with each other and with whole numbers."""

    jet: Jet
    zero: Any

    def sum(self, elements: Iterable[Any]) -> Any: ...

    def coordinate(self, coordinate: Coordinate) -> Any: ...

    def coordinates(self, f: Any) -> list[Coordinate]: ...

    def partial(self, f: Any, by: Coordinate) -> Any: ...

    def derivative(self, f: Any, axis: int) -> Any: ...

    def shift(self, f: Any, steps: int) -> Any: ...


@dataclass(frozen=True)
class ByParts:
    """The result of moving every derivative or shift off one unknown.

    ``forms`` has, for each variable, the coefficient ``P_i`` of each coordinate ``u_i`` in the
    integrand. If ``f`` is exact in one variable, ``P_i`` is ``∂F/∂u_i``.
    """

    euler: Any
    forms: Sequence[dict[Coordinate, Any]]


class Calculus(Protocol):
    space: Any

    def total(self, components: Sequence[Any]) -> Any:
        """``D_x F``, ``Div F`` or ``ΔF``, for one component to each variable."""

    def by_parts(self, f: Any, unknown: Unknown) -> ByParts: ...

    def higher_euler(self, f: Any, unknown: Unknown, order: tuple[int, ...]) -> Any: ...

    def euler_integrand(self, f: Any, unknown: Unknown) -> list[Any]:
        """The paper's alternate form of ``I_u f``, one component to each variable."""


def places(space: Representation, f: Any, unknown: Unknown) -> list[tuple[int, ...]]:
    """The derivative orders or shifts at which ``unknown`` occurs in ``f``."""
    return [c.place for c in space.coordinates(f) if c.unknown == unknown]
