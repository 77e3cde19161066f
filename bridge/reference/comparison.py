"""Whether some terms add up to zero: at one trial, and at all the trials of a check."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import sympy as sp

from bridge.reference.arithmetic import Number, Undefined
from bridge.reference.evaluation import Point
from bridge.reference.sampling import aimed_trials, random_trials, trials_wanted
from bridge.reference.trials import MOST_DIGITS, Survey, Trial

Quantity: TypeAlias = Callable[[Point], Number]
Terms: TypeAlias = Callable[[Point], Sequence[Number]]

# The digits that ordinary rounding may cost.
_SLACK = 12
# A difference is true if it keeps this many digits when the precision doubles.
_STABLE_DIGITS = 6
# Each costs more than all before it.
_DOUBLINGS = 3
# One value could agree by accident.
_LEAST_TRIALS = 2
# In elementary operations: about a quarter of a second, after which no further trial is begun.
_WORK = 20_000


class Disagreement(Exception):
    """The reference finds the result wrong."""


class Inconclusive(Exception):
    """The reference cannot evaluate what it is to check."""


class Comparison:
    """Whether ``terms`` add up to zero, at random trials and then at aimed ones."""

    def __init__(self, survey: Survey, terms: Terms) -> None:
        self._survey, self._terms = survey, terms
        self._obstacle = ""
        self._work = 0
        # Whether an aimed trial gave no value, or a quantity was too small for any precision.
        self.is_incomplete = False
        self._zero_at: list[Trial] = []

    def first_residual(self, digits: int = 0) -> Number | None:
        """Their sum where it is not zero, or ``None``. ``digits`` is the least precision.

        Raises `Inconclusive` if too few trials gave values.
        """
        for trial in self._trials():
            try:
                if residual := self._residual(trial, max(digits, self._survey.digits)):
                    return residual
            except Undefined as error:
                self._obstacle = str(error)
                self.is_incomplete |= bool(trial.pinned or trial.bumps)
            else:
                self._zero_at.append(trial)
        if len(self._zero_at) < _LEAST_TRIALS:
            raise Inconclusive(self._obstacle)
        return None

    def _trials(self) -> Iterator[Trial]:
        """Two random ones, then the aimed ones, and then more random ones if there are branches."""
        chance = random_trials(self._survey)
        yield from self._until(_LEAST_TRIALS, 10 * _WORK, chance)
        made, wanted = self._zero_at[:], trials_wanted(self._survey)
        yield from self._until(math.inf, _WORK, aimed_trials(self._survey, made))
        yield from self._until(len(self._zero_at) + wanted - len(made), _WORK, chance)

    def _until(self, count: float, work: int, trials: Iterator[Trial]) -> Iterator[Trial]:
        limit = self._work + work
        while len(self._zero_at) < count and self._work < limit:
            if (trial := next(trials, None)) is None:
                return
            yield trial

    def _sum(self, trial: Trial, digits: int) -> tuple[Number, Number, int]:
        """The sum, the largest term, and the digits that the range of all quantities takes up."""
        point = trial.point(digits)
        numbers = point.numbers
        try:
            terms = list(map(numbers.inexact, self._terms(point)))
        finally:
            self._work += numbers.work
        return numbers.mp.fsum(terms), max(map(abs, terms), default=0), int(numbers.range * 0.3)

    def _residual(self, trial: Trial, digits: int) -> Number:
        """Rounding error shrinks when the precision doubles, and a true residual stays."""
        residual, largest, span = self._sum(trial, digits)
        self.is_incomplete |= span > MOST_DIGITS
        if span > MOST_DIGITS and trial.size == self._survey.far:
            raise Undefined("its terms differ too much in size")
        if span > digits // 2:  # Or a small wrong term would hide behind a large right one.
            digits += min(span, MOST_DIGITS)
            residual, largest, _ = self._sum(trial, digits)
        for _ in range(_DOUBLINGS):
            if abs(residual) * 10 ** (digits - _SLACK) <= largest:
                return 0
            before = residual
            residual, largest, _ = self._sum(trial, 2 * digits)
            if abs(residual) * 10 ** (digits // 4) <= abs(before):
                return 0
            if abs(residual - before) * 10**_STABLE_DIGITS <= abs(before):
                self._require_sound_quadrature(trial, 2 * digits)
                return residual
            if (digits := 2 * digits) > MOST_DIGITS:
                break
        raise Undefined("its value changes with the precision")

    def _require_sound_quadrature(self, trial: Trial, digits: int) -> None:
        """A rule that misses a peak misses it at every precision."""
        if any(isinstance(e, sp.Integral) for e in self._survey.nodes):
            point = trial.point(digits)
            point.numbers.doubts_quadrature = True
            self._terms(point)
            if point.numbers.is_rough:
                raise Undefined("an integral does not converge quickly")
