"""The law of a given density, for equations that do not give their highest time derivatives.

``D_t ρ`` cannot then be reduced to an expression that must be exact. Instead, multipliers are
sought for which ``D_t ρ − Σ Λ_i Δ_i`` is exact in the space variables.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

from bridge.algebra.fractions import cancel, inverse
from bridge.algebra.ring import Atom, Element, Generator
from bridge.budget import Budget, OutOfWork
from bridge.calculus.operators import euler_expressions
from bridge.errors import LimitError, UnsupportedError
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.candidates.functions import own_functions
from bridge.laws.candidates.monomials import Ansatz
from bridge.laws.currents import Currents
from bridge.laws.law import Law
from bridge.laws.linear.elimination import Elimination, element_of
from bridge.laws.linear.exact import are_polynomials, inexact_part
from bridge.laws.linear.matrix import Parts, rows_of
from bridge.laws.systems.evolution import time_order
from bridge.laws.systems.periodic import refute

# The most terms in the multiplier of one equation, and the work of all attempts: a few seconds.
_CANDIDATES, _STEPS = 1500, 5_000_000
_HIGHEST_ORDER = 4


def law_of_density(currents: Currents, time: Atom, density: Element) -> Law:
    """Raises `NotExactError` only with a proof, and `UnsupportedError` if it finds neither."""
    ring, equations = currents.work.ring, list(currents.equations)
    shown = currents.shown(density)
    rate = ring.differentiate(density, time.expr)
    # The time derivative of a density may call on those of the equations.
    derived = [i for i, e in enumerate(equations) if _in_time(e) < _in_time(rate)]
    rows = [*equations, *(ring.differentiate(equations[i], time.expr) for i in derived)]
    budget = Budget(_STEPS)
    for attempt, terms in enumerate(_candidates(currents, time, density)):
        try:
            if (factors := _solved(rows, rate, terms, time, budget)) is not None:
                break
        except OutOfWork:
            raise _undecided() from None
        if not attempt:
            refute(equations, time, density)
    else:
        raise _undecided()
    flux = currents.inverse(ring.sum(m * e for m, e in zip(factors, rows)) - rate)
    multipliers, component = factors[: len(equations)], density
    for i, b in zip(derived, factors[len(equations) :]):
        multipliers[i] -= ring.differentiate(b, time.expr)
        component -= b * equations[i]
    law = currents.law(multipliers, [*flux, currents.shown(component)], [*flux, shown])
    return replace(law, _shows_multipliers=True)


def _in_time(f: Element) -> int:
    return max((time_order(c.unknown) for c in ring_of(f).coordinates(f)), default=0)


def _solved(
    rows: Sequence[Element], rate: Element, terms: Sequence[Element], time: Atom, budget: Budget
) -> list[Element] | None:
    """Combinations ``Λ`` of ``terms``, such that ``Σ Λ_i rows[i] − rate`` is exact."""
    ring, sources = ring_of(rate), [*rows, -rate]
    zeros = (ring.zero,) * len(sources)
    columns: list[Parts] = [
        (*zeros[:i], f, *zeros[i + 1 :]) for f in terms for i in range(len(rows))
    ]
    columns.append((*zeros[1:], ring.one))
    polynomial = are_polynomials([*sources, *terms])
    matrix = rows_of(
        columns,
        lambda parts: inexact_part(
            ring.sum(m * e for m, e in zip(parts, sources)), polynomial=polynomial
        ),
        lambda g: ring.varies(g) or time in g.below,
        budget,
    )
    vectors = Elimination(matrix, ring, budget).null_space(range(len(columns)))
    if not vectors or (last := len(columns) - 1) not in vectors[-1]:
        return None
    scale = inverse(element_of(vectors[-1][last], ring))
    return [
        cancel(ring.sum(columns[j][i] * c for j, c in vectors[-1].items()) * scale)
        for i in range(len(rows))
    ]


def _candidates(currents: Currents, time: Atom, density: Element) -> Iterator[list[Element]]:
    """The terms of the density's own derivatives, and with them ever more monomials."""
    ring, equations = currents.work.ring, currents.equations

    def varies(g: Generator) -> bool:
        return ring.varies(g) or time in g.below

    slopes = [ring.partial(density, z) for z in ring.leaves(density)]
    slopes += euler_expressions(currents.work.calculus, density).values()
    own = [ring.monomial(m) for f in slopes for m in sorted(f.grouped(varies))]
    yield list(dict.fromkeys(own))
    leaves = {z for f in (density, *equations) for z in ring.leaves(f)}
    top = max(time_order(z.coordinate.unknown) for z in leaves)
    unknowns = {z.coordinate.unknown._replace(further=()) for z in leaves}
    plain = [ring.coordinate(Coordinate(u, ring.jet.origin)) for u in sorted(unknowns)]
    variables = [*map(ring.atom, ring.jet.variables), time]
    functions = own_functions([density, *equations], varies)
    degree, explicit = (
        max(sum(k for _, k in m) for m in density.grouped(chosen))
        for chosen in (leaves.__contains__, variables.__contains__)
    )
    lists = []
    for in_time, more, order in product(range(top + 1), range(3), range(_HIGHEST_ORDER + 1)):
        derivatives = [
            ring.differentiate(u, time.expr, k) for k in range(in_time + 1) for u in plain
        ]
        states = [ring.coordinates(u)[0].unknown for u in derivatives]
        ansatz = Ansatz(ring, states, variables, lambda: functions, modulo_exact=False)
        for powers in (explicit, explicit + 1):
            bounds = Bounds(max(degree - 1 + more, 0), order, powers, int(bool(functions)))
            lists.append((ansatz.size(bounds), ansatz, bounds))
    for size, ansatz, bounds in sorted(lists, key=lambda item: item[0]):
        if size <= _CANDIDATES:
            with suppress(LimitError):
                yield list(dict.fromkeys([*ansatz.monomials(bounds, _CANDIDATES), *own]))


def _undecided() -> UnsupportedError:
    return UnsupportedError(
        "no flux was found for this density, and it was not proved that there is none: the "
        "equations do not give their highest time derivatives. Give its multipliers instead, or "
        "search for the laws"
    )
