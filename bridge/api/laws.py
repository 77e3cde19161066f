"""Conservation laws."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

from bridge import limits
from bridge.api.problem import EngineChoice, Expression, Over, Problem, Unknowns, run, whole
from bridge.engines.choose import choose_engine
from bridge.errors import BridgeWarning, UnsupportedError
from bridge.jet.space import Jet
from bridge.laws.candidates import Bounds, monomials
from bridge.laws.evolution import Evolution, solved
from bridge.laws.law import Law, Laws
from bridge.laws.scaling import scaling_of
from bridge.laws.search import law_of, search
from bridge.notation.reading import statements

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
        problem, evolution = _system(equations, candidates, over, unknowns)
        bounds = _bounds(evolution, degree, order, rank, explicit, weights)
        extra = [evolution.without_time_derivatives(problem.read(c)) for c in problem.values[1]]
        laws, notes = search(evolution, monomials(evolution, bounds), extra, choose_engine(engine))
        return Laws(laws, _describe(bounds, problem.jet), notes)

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
) -> Any:
    """The flux of ``density``. If there is none, `NotExactError` holds the obstruction.

    >>> from bridge import Lattice
    >>> flux("log(u(n))", "u_t = u(n)*(u(n+1) - u(n-1))", Lattice("n"))
    -u(n, t) - u(n - 1, t)
    """
    return run(timeout, lambda: law_for(density, equations, over, engine, unknowns)).flux


def law_for(
    density: Expression, equations: Any, over: Over, engine: EngineChoice, unknowns: Unknowns
) -> Law:
    problem, evolution = _system(equations, [density], over, unknowns)
    element = evolution.without_time_derivatives(problem.read(problem.values[1][0]))
    return law_of(evolution, element, choose_engine(engine))


def _items(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        raise UnsupportedError("give equations as Eq objects or text, not as a dict")
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return [
        part for item in items for part in (statements(item) if isinstance(item, str) else [item])
    ]


def _system(
    equations: Any, terms: Any, over: Over, unknowns: Unknowns
) -> tuple[Problem, Evolution]:
    equations = _items(equations)
    if not equations:
        raise UnsupportedError("give at least one equation")
    problem = Problem([equations, _items(terms)], over, unknowns)
    sides = [e.args if isinstance(e, sp.Eq) else (e, sp.S.Zero) for e in problem.values[0]]
    evolution = solved([problem.read(left) - problem.read(right) for left, right in sides])
    others = {u for u in problem.jet.unknowns if not u.further} - set(evolution.rates)
    for unknown in sorted(others):
        if unknowns is not None or problem.jet.base(unknown).has(evolution.time.expr):
            raise UnsupportedError(
                f"no equation gives {unknown.name}_t; add one, or leave {unknown.name} out of a "
                "list of the unknowns"
            )
    if others:  # A function that does not depend on the time is a coefficient.
        return _system(equations, terms, over, [u.name for u in evolution.rates])
    return problem, evolution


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
