"""What the operators need of a representation, and what the two calculi have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar

from bridge.jet.space import Coordinate, Jet, Unknown


class Arithmetic(Protocol):
    """An expression of either representation: an `Element` of the ring, or a ``sympy.Expr``."""

    def __add__(self, other: Self, /) -> Self: ...

    def __sub__(self, other: Self, /) -> Self: ...

    def __mul__(self, other: Self | int, /) -> Self: ...

    def __truediv__(self, number: int, /) -> Self: ...


T = TypeVar("T", bound=Arithmetic)


class Representation(Protocol[T]):
    """Expressions of type ``T`` on a jet space, with their derivatives and shifts."""

    jet: Jet
    zero: T

    def sum(self, elements: Iterable[T]) -> T: ...

    def coordinate(self, coordinate: Coordinate) -> T: ...

    def coordinates(self, f: T) -> list[Coordinate]: ...

    def partial(self, f: T, by: Coordinate) -> T: ...

    def derivative(self, f: T, axis: int) -> T: ...

    def shift(self, f: T, steps: int, axis: int = 0) -> T: ...


@dataclass(frozen=True)
class ByParts(Generic[T]):
    """The result of moving every derivative or shift off one unknown.

    ``forms`` has, for each variable, the coefficient ``P_i`` of each coordinate ``u_i`` in the
    integrand. If ``f`` is exact in one variable, ``P_i`` is ``∂F/∂u_i``.
    """

    euler: T
    forms: Sequence[dict[Coordinate, T]]


class Calculus(Protocol[T]):
    space: Representation[T]

    def total(self, components: Sequence[T]) -> T:
        """``D_x F``, ``Div F`` or ``ΔF``, for one component to each variable."""

    def by_parts(self, f: T, unknown: Unknown) -> ByParts[T]: ...

    def higher_euler(self, f: T, unknown: Unknown, order: tuple[int, ...]) -> T: ...

    def euler_integrand(self, f: T, unknown: Unknown) -> list[T]:
        """The paper's alternate form of ``I_u f``, one component to each variable."""


def places(space: Representation[T], f: T, unknown: Unknown) -> list[tuple[int, ...]]:
    """The derivative orders or shifts at which ``unknown`` occurs in ``f``."""
    return [c.place for c in space.coordinates(f) if c.unknown == unknown]
