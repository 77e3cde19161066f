"""The values of the parameters at which a linear system gains solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp

from bridge.algebra.fractions import (
    cancel,
    factors,
    inverse,
    inverses,
    lowest_terms,
    over_common_denominator,
)
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator
from bridge.laws.kernel import Elimination, Row

# Each case costs an elimination. Those beyond this many are reported as unfinished.
_BRANCHES = 400


@dataclass(frozen=True)
class Branch:
    """Some parameters as rational functions of the others, and at most one further equation."""

    values: dict[Generator, Element] = field(default_factory=dict)
    modulus: Element | None = None

    @property
    def equations(self) -> list[Element]:
        solved = [lowest_terms(g.element - value)[0] for g, value in self.values.items()]
        return solved if self.modulus is None else [*solved, self.modulus]

    @property
    def denominators(self) -> list[Element]:
        return list(
            {q.denominator: None for value in self.values.values() for q in inverses(value)}
        )

    @property
    def conditions(self) -> list[sp.Rel]:
        found = [sp.Eq(g.expr, g.ring.write_concisely(value)) for g, value in self.values.items()]
        if self.modulus is not None:
            found.append(sp.Eq(self.modulus.ring.write(self.modulus), 0))
        return sorted(found, key=str) + [sp.Ne(d.ring.write(d), 0) for d in self.denominators]

    def normal(self, f: Element) -> Element:
        """``f`` reduced by the further equation."""
        return f if self.modulus is None else f.ring.reduced(f.poly % self.modulus.poly)

    def vanishes(self, f: Element) -> bool:
        return not self.normal(lowest_terms(substituted(f, self.values))[0])

    def specialised(self, row: Row) -> Row:
        entries = [substituted(entry, self.values) for entry in row.values()]
        return dict(zip(row, over_common_denominator(entries)[0]))

    def lies_in(self, other: Branch) -> bool:
        """Whether this case is a special case of ``other``."""
        return all(map(self.vanishes, other.equations)) and not any(
            map(self.vanishes, other.denominators)
        )


class Brancher:
    """Solves a linear system case by case in its parameters, splitting where a pivot vanishes.

    ``unfinished`` collects the conditions that could not be followed up.
    """

    def __init__(self, parameters: Sequence[Generator], nonzero: Sequence[Element]) -> None:
        self._parameters, self._nonzero = parameters, nonzero
        self.unfinished: list[list[Element]] = []

    def solutions(
        self, rows: Sequence[Row], columns: Sequence[int], one: Element
    ) -> list[tuple[Branch, Row]]:
        """The generic solutions, and for each special case those that no wider case gives."""
        rows = Elimination(rows, Branch().normal).by_numbers()
        found: list[tuple[Branch, Row]] = []
        for branch in self._cases(rows):
            known = [branch.specialised(vector) for wider, vector in found if branch.lies_in(wider)]
            taken = Elimination(known, branch.normal).complete(last_column_first=True)
            system = [
                branch.specialised({j: e for j, e in r.items() if j not in taken}) for r in rows
            ]
            free = [j for j in columns if j not in taken]
            found += [(branch, v) for v in Elimination(system, branch.normal).null_space(free, one)]
        return found

    def _cases(self, rows: Sequence[Row]) -> list[Branch]:
        """Every case in which the rank may differ, the widest first."""
        cases = [Branch()]
        for branch in cases:
            elimination = Elimination([branch.specialised(row) for row in rows], branch.normal)
            elimination.complete()
            suspects = {d: None for suspect in elimination.suspects for d, _ in factors(suspect)[1]}
            for suspect in suspects:
                equations = [suspect] if branch.modulus is None else [suspect, branch.modulus]
                for case in self._solve(equations, branch.values):
                    if any(case.lies_in(other) and other.lies_in(case) for other in cases):
                        continue
                    if len(cases) < _BRANCHES:
                        cases.append(case)
                    else:
                        self.unfinished.append(case.equations)
        return sorted(cases, key=lambda case: len(case.equations))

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
        if not any(map(branch.vanishes, [*self._nonzero, *branch.denominators])):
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
