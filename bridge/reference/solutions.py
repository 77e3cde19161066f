"""Solutions of evolution equations, as Taylor polynomials in the time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from bridge.reference.arithmetic import Number, Undefined
from bridge.reference.concrete import Bump, Request, is_nearby, offset, parts_of
from bridge.reference.evaluation import Point


@dataclass(frozen=True)
class System:
    """``equations = 0``, linear in the first derivatives of ``unknowns`` in ``time``."""

    equations: Sequence[sp.Expr]
    unknowns: Sequence[sp.Expr]
    time: sp.Symbol


class Solution:
    """The functions that start as those of ``start``, and satisfy the system to ``degree``.

    Their time derivatives come from the equations as the caller wrote them, solved numerically.
    ``reserve`` is the highest derivative in space that is likely to be asked of those.
    """

    def __init__(
        self, system: System, start: Point, space: Sequence[sp.Symbol], degree: int, reserve: int
    ) -> None:
        self._system, self._start, self._numbers = system, start, start.numbers
        self._variables, self._degree, self._reserve = (*space, system.time), degree, reserve
        self._rougher = Solution(system, start, space, degree - 1, reserve) if degree else self
        self._sites = [start.request(u) for u in system.unknowns]
        self._slots = [
            [next(i for i, a in enumerate(parts_of(u)[1]) if a.has(x)) for x in self._variables]
            for u in system.unknowns
        ]
        self._rates: dict[tuple[int, tuple[Number, ...]], list[Number]] = {}

    def __call__(self, request: Request) -> Number:
        numbers, index = self._numbers, self._unknown_of(request)
        if index is None:
            return self._start.functions(request)
        site, slots = self._sites[index], self._slots[index]
        *steps, elapsed = (offset(request.args[i], site.args[i], numbers) for i in slots)
        *orders, in_time = (request.orders[i] for i in slots)
        terms = []
        for m in range(in_time, self._degree + 1 if elapsed else min(in_time, self._degree) + 1):
            if m:
                coefficient = self._rate(index, [*steps, 0], [*orders, m - 1])
            else:
                args = [site.args[i] if i == slots[-1] else a for i, a in enumerate(request.args)]
                coefficient = self._start.functions(request._replace(args=tuple(args)))
            scale = Fraction(1, math.factorial(m - in_time))
            terms.append(numbers.product([coefficient, scale, numbers.power(elapsed, m - in_time)]))
        return terms[0] if len(terms) == 1 else numbers.add(*terms)

    def _unknown_of(self, request: Request) -> int | None:
        for index, (site, slots) in enumerate(zip(self._sites, self._slots)):
            if request.head == site.head and len(request.args) == len(site.args):
                pairs = (
                    pair for i, pair in enumerate(zip(request.args, site.args)) if i not in slots
                )
                if all(is_nearby(offset(*pair, self._numbers)) for pair in pairs):
                    return index
        return None

    def _rate(self, index: int, steps: list[Number], orders: list[int], axis: int = 0) -> Number:
        """A derivative of ``u_t``, at ``steps`` from the start."""
        numbers = self._numbers
        if axis == len(steps):
            if (key := (numbers.mp.prec, tuple(steps))) not in self._rates:
                self._rates[key] = self._solve(steps)
            return self._rates[key][index]

        def at(step: Fraction) -> Number:
            moved = [*steps[:axis], numbers.add(steps[axis], step), *steps[axis + 1 :]]
            return self._rate(index, moved, orders, axis + 1)

        return numbers.derivative(at, orders[axis], self._reserve)

    def _solve(self, steps: Sequence[Number]) -> list[Number]:
        """Each ``u_t``. The equations are linear in these, so a unit change shows their matrix."""
        numbers, mp, point = self._numbers, self._numbers.mp, self._start
        for x, step in zip(self._variables, steps):
            point = point.stepped(x, step)
        point = point.with_functions(self._rougher)
        rates = [point.request(sp.Derivative(u, self._system.time)) for u in self._system.unknowns]

        def residuals(at: Point) -> list[Number]:
            return [numbers.inexact(at(equation)) for equation in self._system.equations]

        before = residuals(point)
        columns = [residuals(point.bumped(Bump.at(rate, 1))) for rate in rates]
        matrix = [[column[i] - r for column in columns] for i, r in enumerate(before)]
        try:
            errors = mp.lu_solve(matrix, before) if len(rates) > 1 else [before[0] / matrix[0][0]]
        except ZeroDivisionError:
            raise Undefined("the equations cannot be solved for the time derivatives") from None
        return [numbers.inexact(self._rougher(r)) - error for r, error in zip(rates, errors)]
