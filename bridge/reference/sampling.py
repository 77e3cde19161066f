"""Which trials a check makes: random ones, and ones aimed at what those would miss.

``1 + erf(10*(x - 4))`` is below 10^-170 for small ``x``, and ``binomial(n, 17)`` is zero for small
``n``. So each argument of a function is also steered to where it is of order one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise

import sympy as sp
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from bridge.reference.arithmetic import EXACT, Number, Undefined
from bridge.reference.concrete import APPLICATIONS, Bump, Request, assumptions_of
from bridge.reference.trials import Survey, Trial

# The sizes of the values in successive random trials, on both sides of 1.
_SIZES = (1.5, 0.6, 3.0, 1.0, 8.0, 0.3)
# One random point settles an identity between analytic functions; the second is a safeguard.
_ANALYTIC_TRIALS = 2
_BRANCHING_TRIALS = 8
# Many random trials fall outside the domain. The aimed ones are bounded for the sake of time.
_MOST_RANDOM_TRIALS = 60
_MOST_AIMED_TRIALS = 24
_FAR_TRIALS = 4
_SMALL_WHOLE_NUMBERS = (0, 1, 2, -1)
# An argument is of order one between these sizes, and is steered to these values.
_ORDER_ONE = (0.02, 4.0)
_TARGETS = (0.6, -0.6)
# Where an argument is looked at, in search of a change of sign: from 2^-256 to 2^512, and minus.
_SCAN = sorted(
    sign * Fraction(2) ** power
    for sign in (1, -1)
    for power in (-256, -64, -16, -4, -1, 0, 1, 2, 4, 8, 16, 32, 64, 128, 512)
)
# Enough to come down from the ends of the scan; and one quantity nearly always serves.
_BISECTIONS = 600
_KNOBS = 3
# A value that outgrows both ends of a bracket by this factor shows a pole there, and no root.
_POLE = 1000
_FALLING = (sp.binomial, sp.FallingFactorial)
_ALIKE_EVERYWHERE = (*APPLICATIONS, TrigonometricFunction, sp.exp)

Steering = Callable[[Fraction], Trial]


def random_trials(survey: Survey) -> Iterator[Trial]:
    return (Trial(survey, seed, _SIZES[seed % len(_SIZES)]) for seed in range(_MOST_RANDOM_TRIALS))


def trials_wanted(survey: Survey) -> int:
    """How many of the random trials should give values."""
    return _BRANCHING_TRIALS if _arguments(survey) else _ANALYTIC_TRIALS


def aimed_trials(survey: Survey, made: list[Trial]) -> Iterator[Trial]:
    """Small whole numbers, each argument where the trials ``made`` have not been, and far out."""
    base = made[0] if made else Trial(survey, 0)
    for symbol in _whole_symbols_in_functions(survey):
        for value in _SMALL_WHOLE_NUMBERS:
            if _allows(symbol, value):
                yield replace(base, pinned={symbol: value})
    aimed = (
        trial
        for e, is_kink in _arguments(survey)
        for trial in _aimed_at(e, is_kink=is_kink, base=base, made=made)
    )
    yield from islice(aimed, _MOST_AIMED_TRIALS)
    if (_arguments(survey) or _whole_symbols(survey)) and survey.far > 10 * max(_SIZES):
        yield from (Trial(survey, seed, survey.far) for seed in range(_FAR_TRIALS))


def can_hide(survey: Survey) -> bool:
    """Whether the expressions could be zero at every trial and yet not everywhere."""
    return bool(_whole_symbols(survey)) or any(is_kink for _, is_kink in _arguments(survey))


def _whole_symbols(survey: Survey) -> list[sp.Expr]:
    """Those that occur other than as the place of an unknown."""
    places = {arg for e in survey.nodes if isinstance(e, APPLICATIONS) for arg in e.args}
    outer = (e for e in survey.nodes if e not in places and not isinstance(e, APPLICATIONS))
    symbols = (arg for e in outer for arg in e.args if isinstance(arg, sp.Symbol))
    return list(filter(survey.is_whole, dict.fromkeys(symbols)))


def _whole_symbols_in_functions(survey: Survey) -> list[sp.Expr]:
    """Those that occur other than as a polynomial, or as the place of an unknown."""
    found = (
        symbol
        for e in survey.nodes
        if isinstance(e, sp.Function | sp.Sum) or (e.is_Pow and not _is_natural(e.exp))
        if not isinstance(e, APPLICATIONS)
        for symbol in sp.ordered(
            e.xreplace(dict.fromkeys(e.atoms(*APPLICATIONS), sp.pi)).free_symbols
        )
    )
    return list(filter(survey.is_whole, dict.fromkeys(found)))


def _is_natural(e: sp.Expr) -> bool:
    return bool(e.is_Integer and e.p >= 0)


def _arguments(survey: Survey) -> list[tuple[sp.Expr, bool]]:
    """What decides the branch or the size of a function, and whether it has a kink at zero."""
    found: dict[sp.Expr, bool] = {}
    for e in survey.nodes:
        if e.is_Pow and not e.exp.is_Integer:
            found.setdefault(e.base, False)
            squares = (f for f in sp.Mul.make_args(e.base) if f.is_Pow and f.exp.is_even)
            found |= dict.fromkeys((square.base for square in squares), True)
        elif isinstance(e, sp.Abs | sp.sign):
            found[e.args[0]] = True
        elif isinstance(e, _FALLING):
            found[e.args[0] - e.args[1]] = True
        elif isinstance(e, sp.RisingFactorial):
            found[e.args[0]] = True
        elif isinstance(e, sp.Function) and not isinstance(e, _ALIKE_EVERYWHERE):
            found = dict.fromkeys(e.args, False) | found
    return [item for item in found.items() if isinstance(item[0], sp.Expr) and item[0].free_symbols]


def _allows(symbol: sp.Expr, value: int | Fraction) -> bool:
    number = sp.Rational(value.numerator, value.denominator)
    facts = symbol.assumptions0.items()
    return all(getattr(number, f"is_{fact}") == truth for fact, truth in facts)


def _value(e: sp.Expr, trial: Trial) -> Number | None:
    try:
        point = trial.point(trial.survey.digits)
        return point.numbers.inexact(point(e)).real
    except Undefined:
        return None


def _aimed_at(e: sp.Expr, *, is_kink: bool, base: Trial, made: list[Trial]) -> Iterator[Trial]:
    seen = [value for trial in made if (value := _value(e, trial)) is not None]
    seen = [value for value in seen if _ORDER_ONE[0] < abs(value) < _ORDER_ONE[1]]
    targets = [t for t in _TARGETS if not any(value * t > 0 for value in seen)]
    knobs = list(islice(_knobs(e, base), _KNOBS))
    if any(is_whole for _, is_whole in knobs):
        targets = list(_TARGETS)
    elif seen and not is_kink:
        return
    for target in targets:
        for steer, is_whole in knobs:
            root = _solve(lambda k: _value(e, steer(k)), target, is_whole=is_whole)  # noqa: B023
            if root is not None:
                yield from map(steer, [root + k for k in (-1, 0, 1, 2)] if is_whole else [root])
                break


def _knobs(e: sp.Expr, base: Trial) -> Iterator[tuple[Steering, bool]]:
    """Ways to change the value of ``e``, and for each whether it takes only whole numbers."""
    survey = base.survey
    requests: list[Request] = []

    def recorded(request: Request) -> Number:
        requests.append(request)
        return point.functions(request)

    with suppress(Undefined):
        point = base.point(survey.digits)
        point.with_functions(recorded)(e)
    for request in dict.fromkeys(requests):
        if all(type(arg) in EXACT for arg in request.args):
            yield partial(_bumped, base, request), False
    plain = e.xreplace(dict.fromkeys(e.atoms(sp.Derivative, *APPLICATIONS), sp.pi))
    for symbol in sp.ordered(plain.free_symbols - set(survey.solved)):
        yield partial(_pinned, base, symbol), survey.is_whole(symbol)


def _pinned(base: Trial, symbol: sp.Expr, value: Fraction) -> Trial:
    return replace(base, pinned={symbol: value}) if _allows(symbol, value) else base


def _bumped(base: Trial, request: Request, height: Fraction) -> Trial:
    """``base`` itself if the change could break an assumption on the function."""
    known = assumptions_of(request.head)
    signs = [s for s, fact in ((1, "nonnegative"), (-1, "nonpositive")) if known.get(fact)]
    keeps_sign = all(s * height > 0 and not any(request.orders) for s in signs)
    if not keeps_sign or known.get("integer") or known.get("imaginary"):
        return base
    return replace(base, bumps=(Bump.at(request, height, local=base.survey.calculus.lattice),))


def _solve(
    function: Callable[[Fraction], Number | None], target: float, *, is_whole: bool
) -> Fraction | None:
    """A place where ``function`` is near ``target``: a scan for a bracket, and then bisection."""
    places = [k for k in _SCAN if not is_whole or k.denominator == 1]
    values = [(k, value) for k in places if (value := function(k)) is not None]
    brackets = [(p, q) for p, q in pairwise(values) if (p[1] > target) != (q[1] > target)]
    if not brackets:
        return None
    (low, first), (high, last) = min(brackets, key=lambda bracket: abs(bracket[0][0]))
    for _ in range(_BISECTIONS):
        if is_whole and high - low <= 1:
            return low
        # Off centre, so as not to land on a special value.
        middle = Fraction((low + high) // 2) if is_whole else low + (high - low) * Fraction(33, 64)
        if (value := function(middle)) is None:
            return None
        if abs(value - target) < abs(target) / 2 and not is_whole:
            return middle
        if abs(value) > _POLE * max(abs(first), abs(last)) and not is_whole:
            return None
        low, high = (middle, high) if (value > target) == (first > target) else (low, middle)
    return None
