"""The operators that read the same in both calculi."""

from __future__ import annotations

from collections.abc import Mapping

from bridge.calculus.continuous import Continuous
from bridge.calculus.discrete import Discrete
from bridge.calculus.grid import Grid
from bridge.calculus.protocol import Calculus, Representation, T
from bridge.errors import UnsupportedError
from bridge.jet.space import Coordinate, Unknown
from bridge.literals import Form


def calculus_of(space: Representation[T]) -> Calculus[T]:
    if space.jet.is_grid:
        return Grid(space)
    return Discrete(space) if space.jet.discrete else Continuous(space)


def degree(space: Representation[T], f: T) -> T:
    """``M f = Σ u_i ∂f/∂u_i``."""
    return contract(space, {c: space.partial(f, c) for c in space.coordinates(f)})


def contract(space: Representation[T], form: Mapping[Coordinate, T]) -> T:
    """``Σ u_i P_i``."""
    return space.sum(space.coordinate(c) * P for c, P in form.items())


def integrands(space: Representation[T], f: T, form: Form = "direct") -> dict[Unknown, list[T]]:
    """``I_u f`` for each unknown in ``f``, one component to each variable."""
    calculus, unknowns = calculus_of(space), unknowns_in(space, f)
    if form == "euler":
        return {u: calculus.euler_integrand(f, u) for u in unknowns}
    if form != "direct":
        raise UnsupportedError(f"form is 'direct' or 'euler', not {form!r}")
    return {u: [contract(space, P) for P in calculus.by_parts(f, u).forms] for u in unknowns}


def summed_integrand(space: Representation[T], f: T, form: Form = "direct") -> list[T]:
    """``Σ_u I_u f``, one component to each variable."""
    parts = integrands(space, f, form).values()
    return [space.sum(part[axis] for part in parts) for axis in range(len(space.jet.variables))]


def unknowns_in(space: Representation[T], f: T) -> list[Unknown]:
    return sorted({c.unknown for c in space.coordinates(f)})


def euler_expressions(calculus: Calculus[T], f: T) -> dict[Unknown, T]:
    """``L^(0) f`` for each unknown in ``f``."""
    return {u: calculus.by_parts(f, u).euler for u in unknowns_in(calculus.space, f)}
