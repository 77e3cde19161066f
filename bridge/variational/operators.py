"""Linear operators in derivatives and shifts: the Fréchet derivative, and formal adjoints."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import TypeAlias

from bridge.algebra.fractions import cancel
from bridge.algebra.ring import Element
from bridge.calculus.grid import prolonged
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Unknown

Place: TypeAlias = tuple[int, ...]
# ``Σ a_K D^K``, with ``S`` for ``D`` in a lattice variable. No coefficient is zero.
Entry: TypeAlias = dict[Place, Element]
Matrix: TypeAlias = list[list[Entry]]

# All orders and signs of the equations are tried for at most this many.
_MOST_REARRANGED = 5


def frechet(expressions: Sequence[Element], unknowns: Sequence[Unknown]) -> Matrix:
    """``Σ_K ∂f_i/∂u_K D^K``, with a row for each ``f_i`` and a column for each unknown."""

    def entry(f: Element, unknown: Unknown) -> Entry:
        ring = ring_of(f)
        own = (c for c in ring.coordinates(f) if c.unknown == unknown)
        return _pruned({c.place: ring.partial(f, c) for c in own})

    return [[entry(f, unknown) for unknown in unknowns] for f in expressions]


def adjoint(matrix: Matrix) -> Matrix:
    """The transpose, with each ``a D^K S^J`` turned into ``(−D)^K S^(−J) ∘ a``."""
    return [list(map(_adjoint, column)) for column in zip(*matrix)]


def _adjoint(entry: Entry) -> Entry:
    found: Entry = {}
    for place, a in entry.items():
        ring = ring_of(a)
        back = tuple(-k for k in ring.jet.site(place))
        orders = [k + j for k, j in zip(place, back)]
        for kept in product(*(range(k + 1) for k in orders)):  # Leibniz's rule.
            weight = (-1) ** sum(orders) * math.prod(map(math.comb, orders, kept))
            term = prolonged(ring, a, [k - i + j for k, i, j in zip(orders, kept, back)]) * weight
            key = tuple(i + j for i, j in zip(kept, back))
            found[key] = found.get(key, ring.zero) + term
    return _pruned(found)


def applied(matrix: Matrix, values: Sequence[Element]) -> list[Element]:
    ring = ring_of(values[0])
    return [
        ring.sum(
            a * prolonged(ring, q, K) for entry, q in zip(row, values) for K, a in entry.items()
        )
        for row in matrix
    ]


def difference(first: Entry, second: Entry, sign: int = 1) -> Entry:
    """``first − sign * second``."""
    found = dict(first)
    for place, a in second.items():
        found[place] = found.get(place, a.ring.zero) - a * sign
    return _pruned(found)


def helmholtz(matrix: Matrix) -> dict[tuple[int, int], Entry]:
    """The entries of ``L − L*`` that are not zero, on the diagonal and above it.

    Equations are Euler expressions exactly if there are none (H. Helmholtz, 1887; P. J. Olver,
    Applications of Lie Groups to Differential Equations, section 5.4).
    """
    other, count = adjoint(matrix), len(matrix)
    pairs = ((i, j) for i in range(count) for j in range(i, count))
    return {(i, j): e for i, j in pairs if (e := difference(matrix[i][j], other[i][j]))}


def rearrangements(matrix: Matrix) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """The orders of the rows, and their signs in that order, that make it self-adjoint."""
    count, other = len(matrix), adjoint(matrix)
    known: dict[tuple[int, ...], bool] = {}

    def agree(*key: int) -> bool:
        a, b, i, j, sign = key
        if key not in known:
            known[key] = not difference(matrix[a][j], other[i][b], sign)
        return known[key]

    for order in permutations(range(count)) if count <= _MOST_REARRANGED else ():
        for signs in product([1], *[(1, -1)] * (count - 1)):
            pairs = ((i, j) for i in range(count) for j in range(i, count))
            if all(agree(order[i], order[j], i, j, signs[i] * signs[j]) for i, j in pairs):
                yield order, signs


def _pruned(entry: Entry) -> Entry:
    return {place: cancel(a) for place, a in entry.items() if not a.ring.is_zero(a)}
