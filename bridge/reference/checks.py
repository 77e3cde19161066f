"""The checks. Each returns if it confirms a result, and raises `Disagreement` or `Inconclusive`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice

import mpmath
import sympy as sp

from bridge.reference.arithmetic import DividesByZero, Number, Undefined
from bridge.reference.comparison import Comparison, Disagreement, Inconclusive, Quantity, Terms
from bridge.reference.evaluation import Point
from bridge.reference.sampling import aimed_trials, can_hide, random_trials
from bridge.reference.solutions import Solution, System
from bridge.reference.trials import Calculus, Survey, Trial
from bridge.reference.variation import change_of_total, euler_terms

# Before it is said that there is no witness, the search is repeated with this many digits.
_DEEP_DIGITS = 400
# One variation may miss a kink, so several are tried.
_FINITE_VARIATIONS = 12


def equal(calculus: Calculus, left: sp.Expr, right: sp.Expr) -> None:
    """``left = right``."""
    terms = _less(lambda point: [point(left)], right)
    _require_zero(Survey(calculus, [left, right]), terms, "the two values differ")


def zero_sum(calculus: Calculus, terms: Sequence[sp.Expr], *, holds: bool) -> None:
    """``terms`` add up to zero, or there is a point at which they do not."""
    survey = Survey(calculus, terms)

    def values(point: Point) -> list[Number]:
        return list(map(point, terms))

    if holds:
        _require_zero(survey, values, "the claim fails on solutions")
    elif not Comparison(survey, values).first_residual():
        _search_deeply(survey, [values], "it finds the claim true at every point that it tries")


def total(calculus: Calculus, components: Sequence[sp.Expr], f: sp.Expr) -> None:
    """``f`` is the derivative, difference or divergence of ``components``, where they have one."""
    terms = _less(_total(calculus, components), f)
    _require_zero(Survey(calculus, [*components, f]), terms, "the total differs")


def inverse(calculus: Calculus, components: Sequence[sp.Expr], f: sp.Expr, R: sp.Expr) -> None:
    """``f`` is ``R`` plus the total of ``components``, which lack no value that ``f`` has."""
    survey = Survey(calculus, [*components, f, R])
    terms = _less(_less(_total(calculus, components), f), -R)
    _require_zero(survey, terms, "the total of the answer differs from the problem")
    for F, n in zip(components, calculus.variables):
        if n in calculus.shifted:
            _require_values(survey, F, _of(f), n)


def no_inverse(calculus: Calculus, components: Sequence[sp.Expr], f: sp.Expr) -> None:
    """There is a point at which the total of ``components`` is not ``f``."""
    survey, terms = Survey(calculus, [*components, f]), _less(_total(calculus, components), f)
    if not Comparison(survey, terms).first_residual():
        _search_deeply(survey, [terms], "it finds the claim true at every point that it tries")


def euler(calculus: Calculus, f: sp.Expr, expressions: Mapping[sp.Expr, sp.Expr]) -> None:
    """``expressions`` are the Euler expressions of ``f``."""
    for unknown, expression in expressions.items():
        terms = _less(euler_terms(_of(f), unknown, calculus), expression)
        survey = Survey(calculus, [f, expression])
        _require_zero(survey, terms, f"its Euler expression for {unknown} differs")


def not_exact(
    calculus: Calculus, f: sp.Expr, unknowns: Sequence[sp.Expr], *, by_jump: bool
) -> None:
    """``f`` has a nonzero Euler expression, or ``by_jump`` is exact only branch by branch."""
    (_require_jump if by_jump else _require_obstruction)(Survey(calculus, [f]), _of(f), unknowns)


def conserved(
    calculus: Calculus, system: System, density: sp.Expr, flux: Sequence[sp.Expr]
) -> None:
    """``D_t density + total(flux) = 0`` on the solutions of ``system``."""
    survey = Survey(calculus, [*system.equations, density, *flux])
    rate, outflow = _rate(calculus, system, density), _total(calculus, flux)
    _require_zero(survey, lambda point: [rate(point), *outflow(point)], "the law fails")


def current(
    calculus: Calculus,
    components: Mapping[sp.Symbol, sp.Expr],
    products: Sequence[tuple[sp.Expr, sp.Expr]],
) -> None:
    """The total of ``components``, the time's included, is the sum of ``products``."""
    outflow = _total(calculus, [components[x] for x in calculus.variables])
    in_time = [(F, t) for t, F in components.items() if t not in calculus.variables and F != 0]

    def terms(point: Point) -> list[Number]:
        rates = [point.derivative(_of(F), t, 1) for F, t in in_time]
        sources = [point.numbers.product([-1, point(m), point(e)]) for m, e in products]
        return [*outflow(point), *rates, *sources]

    survey = Survey(calculus, [*components.values(), *(e for pair in products for e in pair)])
    _require_zero(survey, terms, "the identity of the current fails")


def not_conserved(calculus: Calculus, system: System, density: sp.Expr, *, by_jump: bool) -> None:
    """``D_t density`` is not exact on the solutions of ``system``."""
    survey = Survey(calculus, [*system.equations, density])
    require = _require_jump if by_jump else _require_obstruction
    conjugates = [sp.conjugate(u) for u in system.unknowns if u.has(*calculus.complex)]
    require(survey, _rate(calculus, system, density), [*system.unknowns, *conjugates])


def _of(e: sp.Expr) -> Quantity:
    return lambda point: point(e)


def _less(terms: Terms, e: sp.Expr) -> Terms:
    return lambda point: [*terms(point), -point(e)]


def _total(calculus: Calculus, components: Sequence[sp.Expr]) -> Terms:
    shifted = calculus.shifted

    def terms(point: Point) -> list[Number]:
        found = []
        for F, x in zip(components, calculus.variables, strict=True):
            if x in shifted:
                found += [point.stepped(x, 1)(F), -point(F)]
            elif F != 0:
                found.append(point.derivative(_of(F), x, 1))
        return found

    return terms


def _rate(calculus: Calculus, system: System, density: sp.Expr) -> Quantity:
    """``D_t density`` at the start of the solution whose initial values are the point's."""
    derivatives = density.atoms(sp.Derivative)
    in_time = sum(k for d in derivatives for x, k in d.variable_count if x == system.time)
    reserve = max((d.derivative_count for d in derivatives), default=0)

    def rate(point: Point) -> Number:
        solution = Solution(system, point, calculus.variables, int(in_time) + 1, int(reserve))
        return point.with_functions(solution).derivative(_of(density), system.time, 1)

    return rate


def _require_zero(survey: Survey, terms: Terms, fault: str) -> None:
    if residual := Comparison(survey, terms).first_residual():
        raise Disagreement(f"at a sample point, {fault} by {mpmath.nstr(residual, 6)}")


def _require_obstruction(survey: Survey, f: Quantity, unknowns: Sequence[sp.Expr]) -> None:
    expressions = [euler_terms(f, unknown, survey.calculus) for unknown in unknowns]
    if not any(Comparison(survey, terms).first_residual() for terms in expressions):
        finding = "it finds the Euler expressions zero at every point that it tries"
        _search_deeply(survey, expressions, finding)


def _require_jump(survey: Survey, f: Quantity, unknowns: Sequence[sp.Expr]) -> None:
    for trial in islice(random_trials(survey), _FINITE_VARIATIONS):
        try:
            point = trial.point(survey.digits)
            if any(change_of_total(f, unknown, survey.calculus, point) for unknown in unknowns):
                return
        except Undefined:
            continue
    raise Inconclusive("it finds no jump between the branches")


def _search_deeply(survey: Survey, residuals: Sequence[Terms], finding: str) -> None:
    """Returns if one of ``residuals`` is not zero in very high precision.

    If none is, that refutes the result only where a witness could not have been missed.
    """
    comparisons = [Comparison(survey, terms) for terms in residuals]
    if not any(comparison.first_residual(_DEEP_DIGITS) for comparison in comparisons):
        blind = can_hide(survey) or any(comparison.is_incomplete for comparison in comparisons)
        raise Inconclusive(f"{finding}, and cannot try all") if blind else Disagreement(finding)


def _require_values(survey: Survey, F: sp.Expr, f: Quantity, n: sp.Symbol) -> None:
    """A sum must not be 0/0 at a whole number at which its terms have values, as ``|n|/n`` is."""
    if not any(e.is_Pow and e.exp.is_negative and e.base.has(n) for e in survey.nodes):
        return
    for trial in aimed_trials(survey, []):
        if n in trial.pinned and _is_removable_pole(F, f, trial, n):
            raise Disagreement(f"the answer has no value at {n} = {trial.pinned[n]}")


def _is_removable_pole(F: sp.Expr, f: Quantity, trial: Trial, n: sp.Symbol) -> bool:
    try:
        point = trial.point(trial.survey.digits)
        f(point), f(point.stepped(n, -1))
        near, nearer = (abs(point.stepped(n, Fraction(1, 2**k))(F)) for k in (20, 60))
    except Undefined:
        return False
    try:
        point(F)
    except Undefined as error:
        return isinstance(error, DividesByZero) and point.numbers.inexact(
            nearer
        ) <= 2 * point.numbers.inexact(near)
    return False
