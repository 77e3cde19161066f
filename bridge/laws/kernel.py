"""Null spaces of sparse matrices whose entries are numbers or polynomials in the parameters."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import reduce

from flint import fmpq, fmpq_mat

from bridge.algebra.fractions import numeric_content
from bridge.algebra.linear import components
from bridge.algebra.ring import Element

Row = dict[int, Element]


def blocks(rows: Sequence[Row], count: int) -> list[tuple[list[int], list[Row]]]:
    """Independent subsystems, after the columns that a lone number forces to zero are gone."""
    dead: set[int] = set()
    while forced := {
        column
        for row in rows
        if len(row) == 1
        for column, entry in row.items()
        if entry.constant is not None
    }:
        dead |= forced
        rows = [
            kept
            for row in rows
            if (
                kept := row
                if forced.isdisjoint(row)
                else {j: e for j, e in row.items() if j not in forced}
            )
        ]
    items: list[tuple[Row | int, Collection[int]]] = [(row, row) for row in rows]
    items += [(j, [j]) for j in range(count) if j not in dead]
    return [
        ([j for j in group if isinstance(j, int)], [row for row in group if isinstance(row, dict)])
        for group in components(items)
    ]


def rational_null_space(rows: Sequence[Row], columns: Sequence[int], one: Element) -> list[Row]:
    """One vector for each column that depends on the columns before it."""
    width, place = len(columns), {j: i for i, j in enumerate(columns)}
    basis: list[list[fmpq]] = []
    # There are many more rows than columns, so they go to FLINT a few at a time.
    for start in range(0, len(rows), width + 50):
        for row in rows[start : start + width + 50]:
            basis.append([fmpq(0)] * width)
            for j, entry in row.items():
                basis[-1][place[j]] = entry.poly.leading_coefficient()
        echelon, rank = fmpq_mat(basis).rref()
        if rank == width:
            return []
        basis = echelon.tolist()[:rank]
    pivots = {next(i for i, c in enumerate(row) if c): row for row in basis}
    return [
        {columns[free]: one}
        | {columns[i]: -one * row[free] for i, row in pivots.items() if row[free]}
        for free in range(width)
        if free not in pivots
    ]


class Elimination:
    """Gauss-Jordan elimination without fractions, for generic values of the parameters.

    ``suspects`` lists the polynomials that were taken to be nonzero: the rank can fall only
    where one of them vanishes.
    """

    def __init__(self, rows: Sequence[Row], normal: Callable[[Element], Element]) -> None:
        self._normal = normal
        self.pivots: dict[int, Row] = {}
        self.suspects: list[Element] = []
        self.pending = [kept for row in rows if (kept := self._cleaned(row))]

    def by_numbers(self) -> list[Row]:
        """An equivalent system for all parameters: only numbers serve as pivots."""
        while choices := [
            (len(row), -j, i)
            for i, row in enumerate(self.pending)
            for j, entry in row.items()
            if entry.constant is not None
        ]:
            _, j, i = min(choices)
            self._pivot(i, -j)
        return [*self.pivots.values(), *self.pending]

    def complete(self, *, last_column_first: bool = False) -> dict[int, Row]:
        if not last_column_first:
            self.by_numbers()
        while self.pending:
            *_, j, i = min(
                (-j * last_column_first, int(entry.poly.total_degree()), len(entry), len(row), j, i)
                for i, row in enumerate(self.pending)
                for j, entry in row.items()
            )
            self.suspects.append(self.pending[i][j])
            self.pending[i] = primitive(self.pending[i])
            self._pivot(i, j)
        return self.pivots

    def null_space(self, columns: Sequence[int], one: Element) -> list[Row]:
        """A basis in which each vector ends at a column that no other one has."""
        pivots, vectors = self.complete(), []
        for free in (j for j in columns if j not in pivots):
            used = {j: row for j, row in pivots.items() if free in row}
            common = reduce(
                lambda a, b: a * b / a.gcd(b), (r[j].poly for j, r in used.items()), one.poly
            )
            vector = {j: -r[free] * Element(one.ring, common / r[j].poly) for j, r in used.items()}
            vectors.append(vector | {free: Element(one.ring, common)})
        return list(Elimination(vectors, self._normal).complete(last_column_first=True).values())

    def _pivot(self, i: int, j: int) -> None:
        pivot = self.pending.pop(i)

        def without(row: Row) -> Row:
            if j not in row:
                return row
            a, b = pivot[j], row[j]
            if a.constant is None:
                common = a.poly.gcd(b.poly)
                a, b = Element(a.ring, a.poly / common), Element(a.ring, b.poly / common)
                row = {k: e * a for k, e in row.items()}
            else:
                b = b / a.constant
            zero = a.ring.zero
            return self._cleaned(row | {k: row.get(k, zero) - b * e for k, e in pivot.items()})

        self.pending = [kept for row in self.pending if (kept := without(row))]
        self.pivots = {k: without(row) for k, row in self.pivots.items()} | {j: pivot}

    def _cleaned(self, row: Row) -> Row:
        return {j: kept for j, entry in row.items() if (kept := self._normal(entry))}


def primitive(row: Row) -> Row:
    """``row`` with no common factor, whole coefficients, and a positive first entry."""
    first = row[min(row)]
    ring = first.ring
    common = reduce(lambda a, b: a.gcd(b), (entry.poly for entry in row.values()), first.poly * 0)
    row = {j: Element(ring, entry.poly / common) for j, entry in row.items()}
    scale = numeric_content(*row.values())
    scale *= 1 if row[min(row)].poly.leading_coefficient() > 0 else -1
    return {j: entry / scale for j, entry in row.items()}
