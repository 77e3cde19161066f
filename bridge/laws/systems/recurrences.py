"""Equations solved for the highest coordinate of each unknown, with shifts, derivatives or both."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from operator import neg, sub

from bridge.algebra.fractions import as_one_fraction, cancel, inverse, lowest_terms
from bridge.algebra.maps import Substitution, substituted
from bridge.algebra.ring import Element, Generator
from bridge.calculus.grid import prolonged
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.laws.systems.evolution import NotSolvable, Solved, solve_for

Place = tuple[int, ...]


class Recurrence:
    """``solved`` gives each leading coordinate. They are the highest in the variable ``axis``.

    If each ``is_explicit``, alone at its height, it gives that whole level of the lattice.
    Otherwise it gives the corner beyond it, as for an equation on a square.
    """

    def __init__(self, equations: Sequence[Element], axis: int) -> None:
        self._ring = ring = ring_of(equations[0])
        self.axis, self._equations = axis, equations
        leaves = sorted({z for e in equations for z in ring.leaves(e)}, key=self._rank)
        tops = {z.coordinate.unknown: z for z in leaves}
        self.is_explicit = all(
            z is top or z.coordinate.place[axis] < top.coordinate.place[axis]
            for z in leaves
            for top in [tops[z.coordinate.unknown]]
        )
        scales = [ring.one for _ in equations]
        try:
            solved = solve_for(equations, list(tops.values()))
        except NotSolvable:
            numerators, below = zip(*map(lowest_terms, equations))
            scales = [ring.product(q.denominator**k for q, k in own.items()) for own in below]
            solved = solve_for(numerators, list(tops.values()))
        self.solved = {
            z: Solved(s.value, tuple(a * b for a, b in zip(s.shares, scales)))
            for z, s in solved.items()
        }
        self.on_solutions = Substitution(self._value)

    def steps_to(self, z: JetLeaf) -> tuple[JetLeaf, Place] | None:
        """The leading coordinate that ``z`` is a shift or a derivative of, and by how much."""
        for top in self.solved:
            steps = tuple(map(sub, z.coordinate.place, top.coordinate.place))
            free = [s and self.is_explicit and i != self.axis for i, s in enumerate(z.jet.shifts)]
            reached = all(k >= 0 or is_free for k, is_free in zip(steps, free))
            if reached and top.coordinate.unknown == z.coordinate.unknown:
                return top, steps
        return None

    def combination(self, f: Element) -> tuple[list[Element], list[Element]]:
        """``(Λ, C)`` with ``f = Σ Λ_i Δ_i + total(C)``, for an ``f`` that is zero on solutions.

        One site after another gets its value. For shifts only.
        """
        ring = self._ring
        multipliers, current = (
            [ring.zero for _ in self._equations],
            [ring.zero for _ in ring.jet.origin],
        )
        while principal := [(z, s) for z in ring.leaves(f) if (s := self.steps_to(z))]:
            z, (top, steps) = max(principal, key=lambda pair: self._height(*pair))
            value = ring.translate(self.solved[top].value, steps)
            lower = cancel(substituted(f, {z: value}))
            if not any(map(self.steps_to, ring.leaves(lower))):
                lower = ring.zero
            share = _quotient(f - lower, z.element - value)
            share, f = ring.translate(share, tuple(map(neg, steps))), lower
            multipliers = [m + share * a for m, a in zip(multipliers, self.solved[top].shares)]
            term = share * (top.element - self.solved[top].value)
            for axis, k in enumerate(steps):
                moved = (ring.shift(term, j, axis) for j in range(min(k, 0), max(k, 0)))
                current[axis] += ring.sum(moved) * (1 if k > 0 else -1)
                term = ring.shift(term, k, axis)
        return [_quotient(m, ring.one) for m in multipliers], current

    def characteristic(self, f: Element) -> list[Element]:
        """The multipliers of such an ``f``, up to terms that vanish on solutions."""
        ring, found = self._ring, [self._ring.zero for _ in self._equations]
        slopes = {z: ring.partial(f, z) for z in ring.leaves(f)}
        while principal := [(z, s) for z in slopes if (s := self.steps_to(z))]:
            z, (top, steps) = max(principal, key=lambda pair: self._height(*pair))
            slope, value = slopes.pop(z), ring.translate(self.solved[top].value, steps)
            for y in ring.leaves(value):
                slopes[y] = slopes.get(y, ring.zero) + slope * ring.partial(value, y)
            slope = ring.translate(slope, tuple(map(neg, steps)))
            found = [m + slope * a for m, a in zip(found, self.solved[top].shares)]
        return found

    def _rank(self, z: JetLeaf) -> tuple[int, Place, object]:
        return z.coordinate.place[self.axis], z.coordinate.place, z.rank

    def _height(self, z: JetLeaf, source: tuple[JetLeaf, Place]) -> tuple[int, Place, object]:
        return source[1][self.axis], source[1], z.rank

    def _value(self, g: Generator) -> Element | None:
        if not isinstance(g, JetLeaf) or not (source := self.steps_to(g)):
            return None
        return cancel(
            self.on_solutions(prolonged(self._ring, self.solved[source[0]].value, source[1]))
        )


def _quotient(f: Element, d: Element) -> Element:
    return as_one_fraction(f * inverse(d))


def recurrence(equations: Sequence[Element]) -> Recurrence | None:
    """An explicit one if there is any, in the last variable that has one."""
    found = []
    for axis in reversed(range(len(ring_of(equations[0]).jet.variables))):
        with suppress(NotSolvable, ZeroDivisionError):
            found.append(Recurrence(equations, axis))
    return min(found, key=lambda r: not r.is_explicit, default=None)


def extent(elements: Sequence[Element]) -> tuple[Place, Place]:
    """The lowest and the highest shift or derivative in each variable."""
    ring = ring_of(elements[0])
    places = [c.place for f in elements for c in ring.coordinates(f)] or [ring.jet.origin]
    return tuple(map(min, zip(*places))), tuple(map(max, zip(*places)))


def raising(elements: Sequence[Element], equations: Sequence[Element]) -> Place:
    """The least shift after which ``elements`` reach no lower than the equations do."""
    steps = map(sub, extent(equations)[0], extent(elements)[0])
    return ring_of(equations[0]).jet.site([max(k, 0) for k in steps])


def modulo(f: Element, equations: Sequence[Element], top: Place) -> Element:
    """A remainder of ``f`` by those shifts of the equations that reach no higher than ``top``.

    It is linear in ``f``, and zero only if ``f`` vanishes on solutions.
    """
    ring = ring_of(f)
    for e in equations:
        numerator = lowest_terms(e)[0]
        spans = (range(k - j + 1) for k, j in zip(top, extent([e])[1]))
        for steps in sorted(product(*spans), reverse=True):
            divisor = lowest_terms(prolonged(ring, numerator, steps))[0]
            f = Element(ring, f.poly % divisor.poly)
    return f
