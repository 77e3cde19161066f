"""Conservation laws."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from bridge import limits
from bridge.api.problem import EngineChoice, Expression, Over, Unknowns, run, whole
from bridge.api.system import given_system
from bridge.engines.choose import choose_engine
from bridge.errors import BridgeWarning, UnsupportedError
from bridge.jet.space import Jet
from bridge.laws.candidates import Bounds, monomials
from bridge.laws.evolution import Evolution
from bridge.laws.law import Laws
from bridge.laws.scaling import scaling_of
from bridge.laws.search import search

_LARGEST_DEGREE = 1000


def conservation_laws(
    equations: Any,
    over: Over,
    degree: int | None = None,
    order: int | None = None,
    rank: Any = None,
    *,
    explicit: int = 0,
    candidates: Any = (),
    weights: Mapping[Any, Any] | None = None,
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Laws:
    """A basis of the conservation laws with polynomial densities, the simplest first.

    The densities have at most ``degree`` and ``order`` (shift span on a lattice), or have the
    ``rank``, or one of the ranks, under the scaling symmetry. ``weights`` fixes weights that the
    symmetry leaves free. ``explicit`` is the degree allowed in the variables and the time, and
    ``candidates`` are further terms, polynomial or not.

    >>> for law in conservation_laws("u_t = -6*u*u_x - u_3x", "x", degree=2, order=0):
    ...     print(law)
    density:  u
    flux:     3*u^2 + u_xx
    density:  u^2
    flux:     4*u^3 + 2*u*u_xx - u_x^2
    """

    def work() -> Laws:
        system = given_system(equations, candidates, over, unknowns, reference)
        evolution = system.evolution
        bounds = _bounds(evolution, degree, order, rank, explicit, weights)
        laws, notes = search(
            evolution, monomials(evolution, bounds), system.terms, choose_engine(engine)
        )
        return Laws(map(system.checked, laws), _describe(bounds, evolution.ring.jet), notes)

    laws = run(timeout, work)
    chosen = [f"searched {laws.bounds}; degree, order or rank set other bounds"]
    for note in [*(chosen if rank is None and None in (degree, order) else []), *laws.notes]:
        warnings.warn(note, BridgeWarning, stacklevel=2)
    return laws


def flux(
    density: Expression,
    equations: Any,
    over: Over,
    *,
    engine: EngineChoice = None,
    timeout: float | None = None,
    unknowns: Unknowns = None,
    reference: bool | None = None,
) -> Any:
    """The flux of ``density``. If there is none, `NotExactError` holds the obstruction.

    >>> from bridge import Lattice
    >>> flux("log(u(n))", "u_t = u(n)*(u(n+1) - u(n-1))", Lattice("n"))
    -u(n, t) - u(n - 1, t)
    """

    def work() -> Any:
        system = given_system(equations, [density], over, unknowns, reference)
        law = system.law_of_first_term(engine)
        system.problem.warn_of_domain(law.conditions)
        return law.flux

    return run(timeout, work)


def _bounds(
    evolution: Evolution,
    degree: int | None,
    order: int | None,
    rank: Any,
    explicit: int,
    weights: Mapping[Any, Any] | None,
) -> Bounds:
    checks = (
        ("degree", degree, _LARGEST_DEGREE),
        ("order", order, limits.ORDER),
        ("explicit", explicit, _LARGEST_DEGREE),
    )
    for name, value, limit in checks:
        if value is not None:
            if whole(value, name) < 0:
                raise UnsupportedError(f"{name} cannot be negative")
            limits.require(f"the search's {name}", int(value), limit)
    degree, order = (None if value is None else int(value) for value in (degree, order))
    if rank is None:
        jet = evolution.ring.jet
        usual = (3, 2) if jet.discrete else (4, 2) if len(jet.variables) == 1 else (3, 1)
        return Bounds(
            usual[0] if degree is None else degree,
            usual[1] if order is None else order,
            int(explicit),
        )
    ranks = _numbers(rank if isinstance(rank, Iterable) and not isinstance(rank, str) else [rank])
    names = [getattr(key, "name", key) for key in weights or {}]
    chosen = dict(zip(names, _numbers((weights or {}).values())))
    return Bounds(degree, order, int(explicit), sorted(set(ranks)), scaling_of(evolution, chosen))


def _numbers(values: Iterable[Any]) -> Sequence[Fraction]:
    found = []
    for value in values:
        try:
            if "e" in str(value).lower():
                raise ValueError
            found.append(Fraction(str(value)))
        except (ValueError, ZeroDivisionError):
            raise UnsupportedError(
                f"a rank or weight is a rational number, not {value!r}"
            ) from None
    return found


def _describe(bounds: Bounds, jet: Jet) -> str:
    parts = []
    if bounds.scaling:
        weights = ", ".join(f"{name}: {w}" for name, w in bounds.scaling.weights.items())
        parts.append(f"rank {', '.join(map(str, bounds.ranks))} (weights {weights})")
    if bounds.degree is not None:
        parts.append(f"degree <= {bounds.degree}")
    if bounds.order is not None:
        parts.append(f"order <= {bounds.order}" + " (shift span)" * jet.discrete)
    if bounds.explicit:
        parts.append(f"degree <= {bounds.explicit} in the variables")
    return ", ".join(parts)
