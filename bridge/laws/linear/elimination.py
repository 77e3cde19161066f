"""Sparse exact elimination, for entries that are numbers or polynomials in the parameters.

The shortest row is always the next pivot (H. M. Markowitz, 1957). The systems of conservation laws
are nearly triangular, by degree or by span of shifts, and this order finds that out by itself.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import TypeAlias

from flint import fmpq

from bridge.algebra.fractions import factors, numeric_content
from bridge.algebra.ring import Element, Ring
from bridge.budget import Budget

# A number is never an `Element`, since arithmetic on an ``fmpq`` is many times faster.
Entry: TypeAlias = fmpq | Element
Row: TypeAlias = dict[int, Entry]
Normal: TypeAlias = Callable[[Element], Element]

# An operation on polynomials takes about as long as this many on numbers, whatever their size.
_POLYNOMIAL_STEP = 10


def entry_of(f: Element) -> Entry:
    number = f.constant
    return f if number is None else number


def element_of(entry: Entry, ring: Ring) -> Element:
    return entry if isinstance(entry, Element) else ring.number(entry)


class Elimination:
    """Gauss-Jordan elimination without fractions, for generic values of the parameters.

    ``suspects`` lists the irreducible polynomials that were taken to be nonzero: the rank can fall
    only where one of them vanishes. ``normal`` reduces a polynomial by a relation among them.
    """

    def __init__(
        self, rows: Iterable[Row], ring: Ring, budget: Budget, normal: Normal | None = None
    ) -> None:
        """The rows are used up."""
        self._ring, self._budget, self._normal = ring, budget, normal
        self.pending = {i: kept for i, row in enumerate(rows) if (kept := self._reduced(row))}
        self.pivots: dict[int, Row] = {}
        self.suspects: dict[Element, None] = {}
        self._holders: defaultdict[int, set[int]] = defaultdict(set)
        for i, row in self.pending.items():
            for j in row:
                self._holders[j].add(i)

    def by_numbers(self) -> None:
        """Only numbers serve as pivots, so the system stays equivalent for all parameters."""
        self._forward(numbers_only=True)
        self._backward()

    def rank(self) -> int:
        self._forward(numbers_only=False)
        return len(self.pivots)

    def null_space(self, columns: Iterable[int]) -> list[Row]:
        """A basis in which each vector ends at a column that no other one has."""
        self._forward(numbers_only=False)
        self._backward()
        users: dict[int, list[int]] = {j: [] for j in columns if j not in self.pivots}
        for j, row in self.pivots.items():
            for free in row.keys() - {j}:
                users[free].append(j)
        return list(self.echelon([self._solution(*item) for item in users.items()]).values())

    def echelon(self, vectors: Iterable[Row]) -> dict[int, Row]:
        """A basis of their span, by last column. No vector holds the last column of another."""
        basis: dict[int, Row] = {}
        for vector in map(self._reduced, vectors):
            while vector and (last := max(vector)) in basis:
                self._cancel(vector, basis[last], last)
            if vector:
                basis[last] = self._primitive(vector)
        basis = dict(sorted(basis.items()))
        for last, vector in basis.items():
            for j in [j for j in vector if j in basis and j != last]:
                self._cancel(vector, basis[j], j)
        return basis

    def _solution(self, free: int, users: Sequence[int]) -> Row:
        ring, pivots = self._ring, self.pivots
        below = [a.poly for j in users if isinstance(a := pivots[j][j], Element)]
        if not below and all(isinstance(pivots[j][free], fmpq) for j in users):
            return {j: -pivots[j][free] * _inverse(pivots[j][j]) for j in users} | {free: fmpq(1)}
        common = reduce(lambda a, b: a * b / a.gcd(b), below, ring.one.poly)
        vector = {free: Element(ring, common)}
        for j in users:
            share = Element(ring, common / element_of(pivots[j][j], ring).poly)
            vector[j] = share * -pivots[j][free]
        return {j: entry_of(e) for j, e in vector.items()}

    def _forward(self, *, numbers_only: bool) -> None:
        pending, holders = self.pending, self._holders
        # A row enters the queue as if it had the best of pivots, and is put back if it has not.
        queue: list[tuple[int, int, int]] = []
        changed, lone = set(pending), [i for i, row in pending.items() if len(row) == 1]
        while lone or changed or queue:
            if lone:
                cost, length, i = 0, 1, lone.pop()
            else:
                for i in changed & pending.keys():
                    heapq.heappush(queue, (0, len(pending[i]), i))
                changed.clear()
                if not queue:
                    break
                cost, length, i = heapq.heappop(queue)
            row = pending.get(i)
            if row is None or len(row) != length:
                continue
            least, _, j = min([(_cost(e), len(holders[k]), -k) for k, e in row.items()])
            if least > cost and (numbers_only or least > 1):
                if not numbers_only:
                    heapq.heappush(queue, (least, length, i))
                continue
            touched = self._pivot(i, -j)
            changed |= touched
            lone += [k for k in touched if len(pending.get(k, ())) == 1]

    def _pivot(self, i: int, j: int) -> set[int]:
        """Removes column ``j`` from the other pending rows, and returns those."""
        pending, holders = self.pending, self._holders
        pivot = pending.pop(i)
        if isinstance(a := pivot[j], Element):
            self.suspects |= {d: None for d, _ in factors(a)[1]}
            pivot = self._primitive(pivot)
        for k in pivot:
            holders[k].discard(i)
        self.pivots[j], touched = pivot, holders.pop(j)
        others = [k for k in pivot if k != j]
        self._budget.spend(len(touched))
        for r in touched:
            row = pending[r]
            if others:
                self._cancel(row, pivot, j)
                for k in others:
                    (holders[k].add if k in row else holders[k].discard)(r)
            else:
                del row[j]
            if not row:
                del pending[r]
        return touched

    def _backward(self) -> None:
        pivots = self.pivots
        for j, row in reversed(pivots.items()):
            for k in [k for k in row if k in pivots and k != j]:
                self._cancel(row, pivots[k], k)

    def _cancel(self, row: Row, pivot: Row, j: int) -> None:
        """Subtracts from ``row``, in place, what leaves it without column ``j``."""
        a, b, ring = pivot[j], row.pop(j), self._ring
        if len(pivot) == 1:
            return
        if isinstance(a, Element):
            above = element_of(b, ring).poly
            common = a.poly.gcd(above)
            scale, factor = Element(ring, a.poly / common), entry_of(Element(ring, -above / common))
            for k, e in row.items():
                row[k] = self._entry(scale * e)
        else:
            factor = -b * _inverse(a)
        self._budget.spend(len(pivot))
        for k, e in pivot.items():
            if k != j:
                value = factor * e + row[k] if k in row else factor * e
                if isinstance(value, Element):
                    value = self._entry(value)
                if value:
                    row[k] = value
                else:
                    row.pop(k, None)
        if isinstance(a, Element) and row:
            self._divide_by_suspects(row)

    def _divide_by_suspects(self, row: Row) -> None:
        """This keeps entries short. Any other common factor may vanish, and so must stay."""
        entries = [e for e in row.values() if isinstance(e, Element)]
        if len(entries) < len(row):
            return
        common, divisor = reduce(lambda a, b: a.gcd(b), (e.poly for e in entries)), self._ring.one
        for d in () if common.is_constant() else self.suspects:
            while not common % d.poly:
                common, divisor = common / d.poly, Element(self._ring, divisor.poly * d.poly)
        if divisor != 1:
            for k, e in zip(row, entries):
                row[k] = entry_of(Element(self._ring, e.poly / divisor.poly))

    def _entry(self, f: Element) -> Entry:
        self._budget.spend(_POLYNOMIAL_STEP + len(f))
        return entry_of(self._normal(f) if self._normal else f)

    def _reduced(self, row: Row) -> Row:
        if not self._normal:
            return row
        entries = ((j, self._entry(e) if isinstance(e, Element) else e) for j, e in row.items())
        return {j: e for j, e in entries if e}

    def _primitive(self, row: Row) -> Row:
        if any(isinstance(e, fmpq) for e in row.values()):
            return row
        return {j: entry_of(e) for j, e in primitive(row, self._ring).items()}


def _inverse(number: Entry) -> fmpq:
    assert isinstance(number, fmpq)
    return 1 / number


def _cost(entry: Entry) -> int:
    """0 for a number, 1 for a monomial, and more for a pivot that makes other entries grow."""
    if isinstance(entry, fmpq):
        return 0
    return 1 if len(entry) == 1 else len(entry) * int(entry.poly.total_degree())


def primitive(row: Row, ring: Ring) -> dict[int, Element]:
    """``row`` with no common factor, whole coefficients, and a positive first entry."""
    polys = {j: element_of(entry, ring).poly for j, entry in row.items()}
    common = reduce(lambda a, b: a.gcd(b), polys.values(), ring.zero.poly)
    entries = {j: Element(ring, poly / common) for j, poly in polys.items()}
    scale = numeric_content(*entries.values())
    scale *= 1 if entries[min(row)].poly.leading_coefficient() > 0 else -1
    return {j: entry / scale for j, entry in entries.items()}
