"""Linear ordinary differential equations and recurrences, ``Σ a_k y^(k) = r``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

import sympy as sp
from flint import fmpq

from bridge.algebra.fractions import (
    Inverse,
    as_one_fraction,
    cancel,
    factors,
    inverse,
    inverses,
    lowest_terms,
)
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.powers import logarithm, power
from bridge.algebra.maps import replaced, substituted
from bridge.algebra.ring import Element, Generator, Monomial
from bridge.errors import LimitError, UnsupportedError
from bridge.integration import integrals
from bridge.integration.sums import antidifference
from bridge.integration.workspace import Workspace, total
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Unknown
from bridge.overdetermined.assumptions import holds_arbitrary_functions
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Function, Term, is_lattice_variable

_ROOT = sp.Dummy("r")
_SHARES = sorted({fmpq(j, k) for k in range(1, 7) for j in range(1, k + 1)}, reverse=True)
# What a `Budget` is charged for an integral that is no polynomial, and for the engine's search.
_INTEGRAL, _SEARCH = 2000, 40_000


class Unsolved(Exception):
    """No closed form was found."""


class Ordinary:
    """Equations in ``z``, with ``a_0`` first. If ``z`` is the lattice variable, ``y^(k)`` is
    ``y(z + k)``."""

    def __init__(self, work: Workspace, coefficients: Coefficients, z: Generator) -> None:
        self._work, self._coefficients, self._z = work, coefficients, z
        self._ring, self._is_discrete = work.ring, is_lattice_variable(z)
        self.integral = cache(self._integral)

    def next(self, y: Element) -> Element:
        ring = self._ring
        return ring.shift(y, 1) if self._is_discrete else ring.partial(y, self._z)

    def term(self, f: Function, k: int) -> Term:
        if self._is_discrete:
            return f.term._replace(shift=k)
        return f.term.raised(f.arguments.index(self._z), k)

    def factored(self, a: Sequence[Element]) -> tuple[list[Element], list[Element]]:
        """Two operators with the product ``a``. The second has numbers for coefficients, and
        roots that are not written out: of degree over two, or on a lattice over one."""
        ring, root = self._ring, self._ring.atom(_ROOT)
        if any(c.constant is None for c in a):
            return list(a), [ring.one]
        whole = self._characteristic(a)
        highest = 1 if self._is_discrete else 2
        hard = ring.product(d**k for d, k in factors(whole)[1] if d.degree(root) > highest)
        return self._listed(Element(ring, whole.poly / hard.poly)), self._listed(hard)

    def polynomial_solution(self, a: Sequence[Element], r: Element) -> Element:
        """For numbers ``a``, and a polynomial ``r``, each step lowers the degree of the rest."""
        if not a[1:]:
            return r
        if any(self._z in g.below for g in r.generators if g.operands):
            raise Unsolved
        ring, y = self._ring, self._ring.zero
        scale = inverse(ring.sum(a) if self._is_discrete else a[0])
        while rest := r - ring.sum(c * d for c, d in zip(a, self._jet(y, len(a)))):
            y += rest * scale
        return y

    def _characteristic(self, a: Sequence[Element]) -> Element:
        return self._ring.sum(c * self._ring.atom(_ROOT).element ** k for k, c in enumerate(a))

    def _listed(self, f: Element) -> list[Element]:
        parts = f.coefficients(self._ring.atom(_ROOT))
        return [parts.get(k, self._ring.zero) for k in range(max(parts) + 1)]

    def solve(self, a: Sequence[Element]) -> tuple[list[Element], list[Element]]:
        """A fundamental system ``y_i``, and ``w_i`` such that ``Σ y_i ∫ w_i r`` is a solution.

        This is Lagrange's variation of constants. Whatever the engine gave is checked here.
        """
        try:
            basis = list(map(_simplified, self._basis(a)))
            rows = [basis]
            for _ in a[1:]:
                rows.append(list(map(self.next, rows[-1])))
            residuals = (self._ring.sum(c * y for c, y in zip(a, own)) for own in zip(*rows))
            if len(basis) != len(a) - 1 or not all(map(self._coefficients.is_zero, residuals)):
                raise Unsolved
            weights = self._last_column_of_inverse(rows[1:] if self._is_discrete else rows[:-1])
        except (UnsupportedError, LimitError, ZeroDivisionError):
            raise Unsolved from None
        for y in basis:
            self._coefficients.assumptions.add_denominators(y)
        return basis, [_simplified(w * inverse(a[-1])) for w in weights]

    def _last_column_of_inverse(self, matrix: Sequence[Sequence[Element]]) -> list[Element]:
        ring = self._ring
        rows = [[*row, ring.number(int(row is matrix[-1]))] for row in matrix]
        done: list[list[Element]] = []
        wronskian = ring.one
        for j in range(len(matrix)):
            pivot = next((row for row in rows if not self._coefficients.is_zero(row[j])), None)
            if pivot is None:
                raise Unsolved
            rows.remove(pivot)
            wronskian, scale = _simplified(wronskian * pivot[j]), inverse(pivot[j])
            pivot = [_simplified(e * scale) for e in pivot]
            for row in (*rows, *done):
                row[:] = [_simplified(e - row[j] * p) for e, p in zip(row, pivot)]
            done.append(pivot)
        self._coefficients.assumptions.add(wronskian)
        return [row[-1] for row in done]

    def _integral(self, f: Element) -> Element:
        """With an arbitrary function in ``f``, it may be unevaluated."""
        ring, work, z, budget = self._ring, self._work, self._z, self._coefficients.budget
        if self._is_discrete:
            F = antidifference(work, f, z)
        elif not any(z in g.below for g in f.generators if g.operands):
            return Element(ring, f.poly.integral(ring.position(z)))
        else:
            budget.spend(_INTEGRAL)
            if not (entries := integrals.closed_form(work, f, z, f.below, ask_engine=False)):
                budget.spend(_SEARCH)
                if any(holds_arbitrary_functions(g.element) for g in f.generators if z in g.below):
                    entries = integrals.with_arbitrary_functions(work, f, z)
                elif not (entries := integrals.closed_form(work, f, z, f.below)):
                    raise Unsolved
            F = total(entries)
            logarithms = (g for g in F.generators if function_of(g) is sp.log and g not in f.below)
            plain = replaced(F, {g: _logarithm(g.operands[0]) for g in logarithms})
            F = plain if plain != F and ring.is_zero(ring.partial(plain, z) - f) else F
        self._coefficients.assumptions.add_denominators(F)
        return F

    def _basis(self, a: Sequence[Element]) -> list[Element]:
        z = self._z
        if all(z not in c.below for c in a):
            return list(self._with_constant_coefficients(a))
        if self._is_discrete:
            raise Unsolved
        if not a[0]:
            lower = self._basis(a[1:]) if a[2:] else []
            return [self._ring.one, *(self.integral(_simplified(y)) for y in lower)]
        if len(a) == 2:
            return [power(None, self.integral(_simplified(-a[0] * inverse(a[1]))))]
        with suppress(Unsolved):
            return self._of_eulers_type(a)
        return self._reduced_by(a, y) if (y := self._guess(a)) else self._by_engine(a)

    def _with_constant_coefficients(self, a: Sequence[Element]) -> Iterator[Element]:
        """Each irreducible factor of the characteristic polynomial by itself."""
        z = self._z.element
        for part, times in factors(lowest_terms(self._characteristic(a))[0])[1]:
            b = self._listed(part)
            if len(b) == 2:
                r = _simplified(-b[0] * inverse(b[1]))
                own = [power(r, z) if self._is_discrete else power(None, r * z)]
            else:
                own = self._by_engine(b) if b[1:] else []
            yield from (y * z**k for k in range(times) for y in own)

    def _of_eulers_type(self, a: Sequence[Element]) -> list[Element]:
        """``Σ c_k b^k y^(k)`` for a linear ``b``, whose solutions are powers of ``b``."""
        ring, z, root = self._ring, self._z, self._ring.atom(_ROOT)
        for b in (d * sign_of(d) for d, _ in factors(a[-1])[1] if z in d.below):
            if z in (slope := ring.partial(b, z)).below:
                continue
            scale = inverse(a[0])
            c = [_simplified(e * scale * (slope * inverse(b)) ** k) for k, e in enumerate(a)]
            if all(z not in e.below for e in c):
                falling = (ring.product(root.element - j for j in range(k)) for k in range(len(c)))
                indicial = self._listed(ring.sum(e * p for e, p in zip(c, falling)))
                basis = self._with_constant_coefficients(indicial)
                return [substituted(y, {z: ring.apply(sp.log, b)}) for y in basis]
        raise Unsolved

    def _guess(self, a: Sequence[Element]) -> Element | None:
        """A solution among small powers: of ``z``, of a leading factor, or of the Wronskian."""
        ring, z = self._ring, self._z
        bases = [z.element, *(d for d, _ in factors(a[-1])[1] if z in d.below)]
        rates = [ring.partial(b, z) * inverse(b) * k for k in (1, -1, 2, -2) for b in bases]
        rates += [-a[-2] * inverse(a[-1]) * share for share in _SHARES if a[-2]]
        for rate in map(_simplified, rates):
            ratios = [ring.one]
            for _ in a[1:]:
                ratios.append(self.next(ratios[-1]) + ratios[-1] * rate)
            if self._coefficients.is_zero(ring.sum(c * r for c, r in zip(a, ratios))):
                return power(None, self.integral(rate))
        return None

    def _jet(self, y: Element, count: int) -> list[Element]:
        return [y, *self._jet(self.next(y), count - 1)] if count else []

    def _reduced_by(self, a: Sequence[Element], y: Element) -> list[Element]:
        """D'Alembert's reduction of the order, by the solution ``y``."""
        jet, count = self._jet(y, len(a)), len(a)
        b = [
            self._ring.sum(a[k] * jet[k - j] * math.comb(k, j) for k in range(j, count))
            for j in range(1, count)
        ]
        scale = inverse(b[-1])
        b = [_simplified(c * scale) for c in b]
        common = self._ring.product(
            q.denominator ** max(c.degree(q) for c in b)
            for q in dict.fromkeys(q for c in b for q in inverses(c))
        )
        lower = self._basis([_simplified(c * common) for c in b])
        return [y, *(y * self.integral(_simplified(w)) for w in lower)]

    def _by_engine(self, a: Sequence[Element]) -> list[Element]:
        work, z = self._work, self._z
        if len(a) != 3 or self._is_discrete:
            raise Unsolved
        self._coefficients.budget.spend(_SEARCH)
        replies = work.engine.solve_ode([work.for_engine(c, z) for c in a], work.symbol(z))
        return [y for y in map(work.from_engine, replies) if y]


def _simplified(f: Element) -> Element:
    if any(map(trigonometry.is_trigonometric, f.generators)):
        f = trigonometry.pythagoras(f)
    return as_one_fraction(cancel(f))


def sign_of(f: Element) -> int:
    """That of the term with the lowest derivatives and then the highest degree in the unknowns.

    People write that term with a plus, as in ``u − u_xx`` and ``u^3 − 3 u_x^2``.
    """
    ring = ring_of(f)

    def place(monomial: Monomial) -> tuple[int, int, list[Unknown]]:
        leaves = [(z.coordinate, k) for i, k in monomial for z in leaves_of(ring.generators[i])]
        order = max((abs(c.order) for c, _ in leaves), default=0)
        return order, -sum(k for _, k in leaves), sorted(c.unknown for c, _ in leaves)

    leaves_of = cache(lambda g: ring.leaves(g.element))
    terms = f.terms()
    first = min(terms, key=place)
    below = [(g, k) for i, k in first if isinstance(g := ring.generators[i], Inverse)]
    return math.prod(
        (sign_of(q.denominator) ** k for q, k in below), start=1 if terms[first] > 0 else -1
    )


def _logarithm(f: Element) -> Element:
    """``log(f)`` up to a constant, as a sum over the irreducible factors."""
    ring, (numerator, denominator) = f.ring, lowest_terms(f)
    parts = [*factors(numerator)[1], *((q.denominator, -k) for q, k in denominator.items())]
    return ring.sum(logarithm(d * sign_of(d)) * k for d, k in parts)
