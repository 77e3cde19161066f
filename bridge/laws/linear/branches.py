"""The values of the parameters at which a linear system gains solutions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import sympy as sp

from bridge.algebra.fractions import (
    cancel,
    factors,
    inverse,
    inverses,
    lowest_terms,
    over_common_denominator,
)
from bridge.algebra.linear import components
from bridge.algebra.maps import Substitution, substituted
from bridge.algebra.ring import Element, Generator, Ring
from bridge.budget import Budget
from bridge.laws.linear.elimination import Elimination, Normal, Row, element_of, entry_of
from bridge.progress import progress

# Each case costs an elimination. Those beyond this many are reported as unfinished.
_BRANCHES = 400
# What a `Budget` is charged for an entry's values, for comparing two cases, and for finding one.
_SPECIALISING, _COMPARING, _SPLITTING = 4, 20, 1000


@dataclass(frozen=True, eq=False)
class Branch:
    """Some parameters as rational functions of the others, and at most one further equation."""

    values: dict[Generator, Element] = field(default_factory=dict)
    modulus: Element | None = None

    @cached_property
    def equations(self) -> list[Element]:
        solved = [lowest_terms(g.element - value)[0] for g, value in self.values.items()]
        return solved if self.modulus is None else [*solved, self.modulus]

    @cached_property
    def denominators(self) -> list[Element]:
        return list(
            {q.denominator: None for value in self.values.values() for q in inverses(value)}
        )

    @property
    def size(self) -> tuple[int, list[str]]:
        """Sorts simpler cases first."""
        return sum(map(len, self.equations)), sorted(g.expr.name for g in self.values)

    @property
    def conditions(self) -> list[sp.Rel]:
        found = [sp.Eq(g.expr, g.ring.write_concisely(value)) for g, value in self.values.items()]
        if self.modulus is not None:
            found.append(sp.Eq(self.modulus.ring.write(self.modulus), 0))
        nonzero = (sp.Ne(d.ring.write(d), 0) for d in self.denominators)
        return sorted(found, key=str) + [c for c in nonzero if c is not sp.true]

    def normal(self, f: Element) -> Element:
        """``f`` reduced by the further equation."""
        return f if self.modulus is None else f.ring.reduced(f.poly % self.modulus.poly)

    def vanishes(self, f: Element) -> bool:
        return not self.normal(lowest_terms(self.at(f))[0])

    @property
    def reduction(self) -> Normal | None:
        return None if self.modulus is None else self.normal

    def at(self, f: Element) -> Element:
        return self._substitution(f) if self.values else f

    @cached_property
    def _substitution(self) -> Callable[[Element], Element]:
        return cache(Substitution(self.values.get))

    def specialised(self, row: Row, ring: Ring) -> Row:
        """A new row, with the values put in and the denominators cleared."""
        entries = [self.at(e) if isinstance(e, Element) else e for e in row.values()]
        if self.denominators:
            entries = [*over_common_denominator([element_of(e, ring) for e in entries])[0]]
        return {j: entry_of(e) if isinstance(e, Element) else e for j, e in zip(row, entries) if e}

    def lies_in(self, other: Branch) -> bool:
        """Whether this case is a special case of ``other``."""
        return all(map(self.vanishes, other.equations)) and not any(
            map(self.vanishes, other.denominators)
        )

    def is_same(self, other: Branch) -> bool:
        as_wide = len(self.equations) == len(other.equations)
        return self is other or (as_wide and self.lies_in(other) and other.lies_in(self))


class Brancher:
    """Solves a linear system case by case in its parameters, splitting where a pivot vanishes.

    Cases that lie in ``skipped`` are left out. ``unfinished`` collects the conditions that could
    not be followed up.
    """

    def __init__(
        self,
        ring: Ring,
        parameters: Sequence[Generator],
        nonzero: Sequence[Element],
        skipped: Sequence[Branch],
        budget: Budget,
    ) -> None:
        self._ring, self._parameters, self._nonzero = ring, parameters, nonzero
        self._skipped, self._budget = skipped, budget
        self._splits: dict[tuple[Element, ...], list[Branch]] = {}
        self.unfinished: list[list[Element]] = []

    def solutions(self, rows: Iterable[Row], count: int, start: Branch) -> list[tuple[Branch, Row]]:
        """The solutions in the case ``start``, and in each narrower one those that are new."""
        common = Elimination(rows, self._ring, self._budget)
        common.by_numbers()
        if not common.pending:
            return [(start, vector) for vector in common.null_space(range(count))]
        solved = {j: row for j, row in common.pivots.items() if len(row) > 1}
        free = [j for j in range(count) if j not in common.pivots]
        items: list[tuple[Row | int, Collection[int]]] = [(j, [j]) for j in free]
        items += solved.items()
        items += [(row, row) for row in common.pending.values()]
        found = []
        for block in progress(components(items), "solving"):
            columns = [j for j in block if isinstance(j, int)]
            core = [row for row in block if isinstance(row, dict)]
            found += self._of_block(
                core, [solved[j] for j in columns if j in solved], columns, start
            )
        return found

    def cases_where(self, zeros: Sequence[Element], branch: Branch) -> list[Branch]:
        """The components of ``zeros = 0`` in ``branch``."""
        equations = zeros if branch.modulus is None else [*zeros, branch.modulus]
        if (key := (*zeros, *branch.equations)) not in self._splits:
            self._budget.spend(_SPLITTING)
            self._splits[key] = list(self._solve(equations, branch.values))
        return self._splits[key]

    def _of_block(
        self, core: Sequence[Row], solved: Sequence[Row], columns: Sequence[int], start: Branch
    ) -> list[tuple[Branch, Row]]:
        """``solved`` gives some columns in terms of the others, which ``core`` restricts."""
        found: list[tuple[Branch, Row]] = []
        for branch, rank in self._cases(core, start):
            if not (nullity := len(columns) - len(solved) - rank):
                continue
            known = [vector for wider, vector in found if branch.lies_in(wider)]
            taken = self._elimination([], branch).echelon(self._specialised(known, branch))
            if len(taken) < nullity:
                rows = [{j: e for j, e in r.items() if j not in taken} for r in (*solved, *core)]
                free = [j for j in columns if j not in taken]
                found += [(branch, v) for v in self._elimination(rows, branch).null_space(free)]
        return found

    def _cases(self, rows: Sequence[Row], start: Branch) -> list[tuple[Branch, int]]:
        """Every case in which the rank may differ, the widest first, and the rank in it."""
        cases, ranks = [start], []
        for branch in cases:
            elimination = self._elimination(rows, branch)
            ranks.append(elimination.rank())
            for case in (c for d in elimination.suspects for c in self.cases_where([d], branch)):
                self._budget.spend(_COMPARING * len(cases))
                if any(case.is_same(other) for other in cases):
                    continue
                if len(cases) < _BRANCHES:
                    cases.append(case)
                else:
                    self.unfinished.append(case.equations)
        return sorted(zip(cases, ranks), key=lambda item: len(item[0].equations))

    def _specialised(self, rows: Sequence[Row], branch: Branch) -> list[Row]:
        self._budget.spend(_SPECIALISING * sum(map(len, rows)))
        return [branch.specialised(row, self._ring) for row in rows]

    def _elimination(self, rows: Sequence[Row], branch: Branch) -> Elimination:
        rows = self._specialised(rows, branch)
        return Elimination(rows, self._ring, self._budget, branch.reduction)

    def _solve(
        self, equations: Sequence[Element], values: dict[Generator, Element], depth: int = 0
    ) -> Iterator[Branch]:
        """The components of ``equations = 0``, on top of ``values``."""
        reduced = (lowest_terms(substituted(e, values))[0] for e in equations)
        left = sorted({e: None for e in reduced if e}, key=lambda e: (self._hardness(e), e.key))
        if any(e.below.isdisjoint(self._parameters) for e in left):
            return
        if not left:
            yield from self._admitted(Branch(values))
            return
        first, *rest = left
        parts = [d for d, _ in factors(first)[1]]
        if len(parts) > 1 or parts[0].poly.total_degree() < first.poly.total_degree():
            for part in parts:
                yield from self._solve([part, *rest], values, depth)
        elif (g := self._linear_in(first)) is not None:
            coefficients = first.coefficients(g)
            A, B = coefficients[1], coefficients.get(0, first.ring.zero)
            value = {g: cancel(-B * inverse(A))}
            yield from self._solve([A, B, *rest], values, depth)
            try:
                updated = {h: cancel(substituted(e, value)) for h, e in values.items()} | value
            except ZeroDivisionError:
                return  # The case in which that denominator vanishes has its own branch.
            yield from self._solve(rest, updated, depth)
        elif not (rest := [e for e in rest if e.poly % first.poly]):
            yield from self._admitted(Branch(values, parts[0]))
        elif depth < 2 and (
            shared := [g for g in self._parameters if g in first.below & rest[0].below]
        ):
            resultant = first.poly.resultant(rest[0].poly, first.ring.position(shared[0]))
            for part, _ in factors(Element(first.ring, resultant))[1]:
                yield from self._solve([part, first, *rest], values, depth + 1)
        else:
            self.unfinished.append([*Branch(values).equations, first, *rest])

    def _admitted(self, branch: Branch) -> Iterator[Branch]:
        impossible = any(map(branch.vanishes, [*self._nonzero, *branch.denominators]))
        if not impossible and not any(map(branch.lies_in, self._skipped)):
            # The parameters' own assumptions may rule the case out.
            yield from [branch] if all(c is not sp.false for c in branch.conditions) else []

    def _hardness(self, f: Element) -> tuple[bool, int, int]:
        return self._linear_in(f) is None, int(f.poly.total_degree()), len(f)

    def _linear_in(self, f: Element) -> Generator | None:
        """A parameter to solve for: if possible, one that needs no division."""
        linear = [g for g in self._parameters if f.degree(g) == 1]
        return min(
            linear, key=lambda g: int(f.coefficients(g)[1].poly.total_degree()), default=None
        )
