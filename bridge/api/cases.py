"""A ``Piecewise`` whose conditions are in parameters alone, taken one case at a time."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from bridge import limits
from bridge.api.problem import Problem, parts_in
from bridge.errors import NotExactError, UnsupportedError
from bridge.notation.printers import render

T = TypeVar("T")

# Each case is a problem of its own.
_MOST_CASES = 64
# Values of the parameters, among which a point of a case is sought, and how many points are tried.
_VALUES = (0, 1, -1, 2, -2, sp.S.Half, -sp.S.Half, 5, -5, 100, -100)
_TRIES = 2000


class Cases(list[T]):
    """A result for each case. As in a ``Piecewise``, the first of ``conditions`` to hold counts."""

    def __init__(self) -> None:
        super().__init__()
        self.conditions: list[Boolean] = []

    def joined(self, part: Callable[[T], sp.Expr]) -> sp.Expr:
        if self.conditions == [sp.true]:
            return part(self[0])
        return sp.Piecewise(*zip(map(part, self), self.conditions))

    def all_joined(self, parts: Callable[[T], Sequence[sp.Expr]]) -> tuple[sp.Expr, ...]:
        count = len(parts(self[0]))
        return tuple(self.joined(lambda case: parts(case)[i]) for i in range(count))  # noqa: B023


def by_cases(
    problem: Problem, work: Callable[[Problem], T], holds: Callable[[T], bool] = lambda _: True
) -> Cases[T]:
    """``work`` on each case of ``problem``, or on the whole if it has none.

    A verdict that does not ``hold``, like a `NotExactError`, is given only for a case that occurs.
    """
    results: Cases[T] = Cases()
    if not (problem.may_have_cases and any(_choices(e, problem) for e in problem.values)):
        results.append(work(problem))
        results.conditions.append(sp.true)
        return results
    for values, condition, region in _cases(sp.Tuple(*problem.values), sp.true, sp.true, problem):
        limits.require("the number of cases", len(results) + 1, _MOST_CASES)
        special, complete = _specialized(values, region)
        try:
            results.append(work(problem.with_values(list(special))))
            results.conditions.append(condition)
            if not holds(results[-1]):
                _require_a_point(region, problem, complete=complete)
        except NotExactError as error:
            _require_a_point(region, problem, complete=complete)
            error.args = (f"where {render(region, problem.jet)}: {error}",)
            raise
    if not results:
        raise UnsupportedError("no case of this Piecewise can hold")
    return results


def _choices(value: object, problem: Problem) -> list[sp.Piecewise]:
    """Each ``Piecewise`` in ``value`` whose conditions hold no variable, bound or free."""
    if isinstance(value, tuple):
        return [e for item in value for e in _choices(item, problem)]
    if not isinstance(value, sp.Basic) or not (found := parts_in([value], (sp.Piecewise,))):
        return []
    fixed = value.free_symbols - set(problem.jet.variables)
    return [e for e in found if all(pair.cond.free_symbols <= fixed for pair in e.args)]


def _cases(
    values: sp.Tuple, condition: Boolean, region: Boolean, problem: Problem
) -> Iterator[tuple[sp.Tuple, Boolean, Boolean]]:
    """The values in each case, its condition, and the region where it is the first to hold."""
    if not (choices := _choices(values, problem)):
        yield values, condition, region
        return
    for value, own in choices[0].args:
        if not _is_empty(here := sp.And(region, own)):
            needed = condition if _is_empty(sp.And(region, ~own)) else sp.And(condition, own)
            yield from _cases(values.xreplace({choices[0]: value}), needed, here, problem)
        region = sp.And(region, sp.to_nnf(~own, simplify=False))


def _is_empty(region: Boolean) -> bool:
    """True only if that is proved. An inequality is of real numbers, and an equation is not."""
    if region is sp.false or sp.satisfiable(region) is False:
        return True
    relations = region.atoms(sp.Rel)
    if len(region.free_symbols) != 1 or not all((e.lhs - e.rhs).is_polynomial() for e in relations):
        return False
    linear = all(sp.degree(e.lhs - e.rhs) <= 1 and not e.has(sp.I) for e in relations)
    if not (
        linear
        or any(e.rel_op not in ("==", "!=") for e in sp.And.make_args(region) if e.is_Relational)
    ):
        return False
    try:
        return region.as_set() is sp.S.EmptySet
    except (NotImplementedError, ValueError, TypeError):
        return False


def _specialized(values: sp.Tuple, region: Boolean) -> tuple[sp.Tuple, bool]:
    """``values`` with what ``region`` says put in, and whether all its equations were."""
    for e in values.atoms(sp.Abs, sp.sign):
        if (a := e.args[0]).free_symbols <= region.free_symbols and not a.has(sp.I):
            for sign in (1, -1):
                wrong = sign * a < 0 if isinstance(e, sp.Abs) else sign * a <= 0
                if region.has(sp.Lt, sp.Le, sp.Gt, sp.Ge) and _is_empty(sp.And(region, wrong)):
                    values = values.xreplace({e: sign * a if isinstance(e, sp.Abs) else sign})
    for equation in (e for e in sp.And.make_args(region) if isinstance(e, sp.Eq)):
        difference = equation.lhs - equation.rhs
        for symbol in sorted(difference.free_symbols, key=str):
            if (slope := difference.diff(symbol)).is_number and slope != 0:
                value = sp.expand(symbol - difference / slope)
                return _specialized(values.subs(symbol, value), region.subs(symbol, value))
    return values, not region.has(sp.Eq)


def _require_a_point(region: Boolean, problem: Problem, *, complete: bool) -> None:
    """Refuse unless the case holds on more than a boundary, once its equations are put in."""
    remaining = _specialized(sp.Tuple(region), region)[0][0]
    strict = remaining.replace(sp.Le, sp.Lt).replace(sp.Ge, sp.Gt)
    symbols = sorted(strict.free_symbols, key=str)
    ends = {n + d for n in strict.atoms(sp.Rational) for d in (sp.S(1) / 1000, -sp.S(1) / 1000)}
    values = [*map(sp.S, _VALUES), *sorted(ends)]
    for point in itertools.islice(itertools.product(values, repeat=len(symbols)), _TRIES):
        try:
            if complete and strict.xreplace(dict(zip(symbols, point))) == sp.true:
                return
        except TypeError:  # A side is not real there.
            continue
    raise UnsupportedError(
        f"cannot decide the case {render(region, problem.jet)}; put its parameters' values in"
    )
