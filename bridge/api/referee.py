"""Puts each result of a problem before the reference check, `bridge.reference`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy.core.function import AppliedUndef

from bridge import deadline
from bridge.algebra.ring import Element
from bridge.calculus.operators import calculus_of, euler_expressions
from bridge.convert.ring import ProblemRing
from bridge.engines.protocol import attempt
from bridge.errors import (
    BridgeError,
    BridgeWarning,
    NotExactError,
    UnsupportedError,
    VerificationError,
)
from bridge.jet.leaves import JetLeaf
from bridge.reference import checks
from bridge.reference.comparison import Disagreement, Inconclusive
from bridge.reference.concrete import Head
from bridge.reference.solutions import System
from bridge.reference.trials import Calculus

# The most numbers, symbols and coordinates in a problem that is checked whole by default. That is
# about 80 terms: more than anyone types, and checked in some 30 ms.
WHOLE_CHECK_SIZE = 500
# The same for the current of a law: about 700 terms, as in the twelfth of KdV.
_WHOLE_LAW_SIZE = 6000
# By default the check gives up after this many seconds, or this share of the time that is left.
_PATIENCE, _SHARE_OF_TIME = 5.0, 0.8

Check = Callable[[Calculus], None]


class Referee:
    """Each method returns whether the whole result was confirmed, or raises `VerificationError`.

    ``reference`` is the caller's argument. ``conditions`` are those under which the problem was
    read, and ``complex`` its complex functions.
    """

    def __init__(
        self,
        ring: ProblemRing,
        *,
        reference: bool | None,
        conditions: Sequence[sp.Rel],
        complex: frozenset[Head] = frozenset(),
    ) -> None:
        if not isinstance(reference, bool | None):
            raise UnsupportedError(f"reference is True, False or None, not {reference!r}")
        self._ring, self._reference = ring, reference
        jet = ring.jet
        self._calculus = Calculus(
            jet.variables, jet.discrete, ring.reader.floats, conditions, complex, jet.continuous
        )

    def inverse(
        self, components: Sequence[sp.Expr], f: sp.Expr, conditions: Sequence[sp.Rel] = ()
    ) -> bool:
        """``f`` is the total of ``components``."""
        return self._confirm([f], lambda c: checks.inverse(c, components, f, sp.S.Zero), conditions)

    def split(
        self, components: Sequence[sp.Expr], f: sp.Expr, R: sp.Expr, conditions: Sequence[sp.Rel]
    ) -> bool:
        """``f`` is the total of ``components`` plus ``R``, and is not exact unless ``R`` is 0."""

        def check(calculus: Calculus) -> None:
            checks.inverse(calculus, components, f, R)
            if R != 0:
                self._check_not_exact(f, calculus)

        return self._confirm([f], check, conditions)

    def claim(self, components: Sequence[sp.Expr], f: sp.Expr, *, holds: bool) -> bool:
        """The total of ``components`` is ``f``, or is not."""

        def check(calculus: Calculus) -> None:
            if holds:
                checks.total(calculus, components, f)
            else:
                checks.no_inverse(calculus, components, f)

        return self._confirm([*components, f], check)

    def equal(self, left: sp.Expr, right: sp.Expr) -> bool:
        return self._confirm([left], lambda calculus: checks.equal(calculus, left, right))

    def sums_to_zero(
        self, terms: Sequence[sp.Expr], conditions: Sequence[sp.Rel], *, holds: bool = True
    ) -> bool:
        return self._confirm(terms, partial(checks.zero_sum, terms=terms, holds=holds), conditions)

    def euler(
        self, f: sp.Expr, expressions: Mapping[sp.Expr, sp.Expr], conditions: Sequence[sp.Rel] = ()
    ) -> bool:
        return self._confirm([f], lambda c: checks.euler(c, f, expressions), conditions)

    def exactness(self, f: sp.Expr, *, exact: bool) -> bool:
        if exact:
            return self.euler(f, dict.fromkeys(self._unknowns(), sp.S.Zero))
        return self._confirm([f], partial(self._check_not_exact, f))

    def reading(self) -> bool:
        """Only that the problem was read rightly, for results that have no check of their own."""
        return self._confirm([], self._check_parts)

    def law(
        self,
        system: System,
        density: sp.Expr,
        flux: Sequence[sp.Expr],
        conditions: Sequence[sp.Rel],
    ) -> bool:
        return self._confirm(
            system.equations, lambda c: checks.conserved(c, system, density, flux), conditions
        )

    def current(
        self,
        current: Mapping[sp.Symbol, sp.Expr],
        products: Sequence[tuple[sp.Expr, sp.Expr]],
        conditions: Sequence[sp.Rel],
    ) -> bool:
        """The total of ``current`` is the sum of ``products``, of multiplier and equation."""
        if self._reference is None and not _is_small(list(current.values()), _WHOLE_LAW_SIZE):
            return False
        equations = [equation for _, equation in products]
        return self._confirm(equations, lambda c: checks.current(c, current, products), conditions)

    def no_law(
        self, system: System, density: sp.Expr, obstruction: Mapping[sp.Expr, sp.Expr]
    ) -> bool:
        check = partial(
            checks.not_conserved, system=system, density=density, by_jump=_all_zero(obstruction)
        )
        return self._confirm([*system.equations, density], check)

    @contextmanager
    def if_not_exact(self, f: sp.Expr) -> Iterator[None]:
        """Lets a `NotExactError` for ``f`` pass only once it has been checked."""

        def check(calculus: Calculus) -> None:
            checks.euler(calculus, f, expressions)
            self._check_not_exact(f, calculus)

        try:
            yield
        except NotExactError as error:
            expressions = error.euler
            error.reference = self._confirm([f], check)
            raise

    def _check_not_exact(self, f: sp.Expr, calculus: Calculus) -> None:
        ring = self._ring
        euler = euler_expressions(calculus_of(ring), ring.read(f))
        unknowns = [ring.jet.base(u) for u, e in euler.items() if not ring.is_zero(e)]
        try:
            checks.not_exact(calculus, f, unknowns or self._unknowns(), by_jump=not unknowns)
        except Inconclusive:
            if unknowns or len(ring.jet.variables) == 1 or all(ring.jet.shifts):
                raise
            # In several variables, another flux may do without the jump.
            raise UnsupportedError(
                "cannot tell if this is exact: it is so between its kinks, and the one flux that "
                "was found jumps there"
            ) from None

    @property
    def is_off(self) -> bool:
        return self._reference is False

    def _unknowns(self) -> list[sp.Expr]:
        return list(map(self._ring.jet.base, self._ring.jet.unknowns))

    def _confirm(
        self, given: Sequence[sp.Expr], check: Check, conditions: Sequence[sp.Rel] = ()
    ) -> bool:
        if self.is_off:
            return False
        whole = self._reference or _is_small(given)
        if not whole and not any(self._parts()):
            return False
        calculus = replace(self._calculus, conditions=[*self._calculus.conditions, *conditions])
        try:
            self._run(check if whole else self._check_parts, calculus)
        except Disagreement as error:
            message = f"the reference check disagrees, so the result is withheld: {error}"
            raise VerificationError(message) from None
        except Inconclusive as error:
            message = f"the reference check could not confirm this result: {error}"
            warnings.warn(message, BridgeWarning, stacklevel=2)
            return False
        return whole

    def _run(self, check: Check, calculus: Calculus) -> None:
        def work() -> bool:
            try:
                check(calculus)
            except (Disagreement, Inconclusive, BridgeError):
                raise
            except Exception as error:  # SymPy and mpmath give up with errors of every type.
                raise Inconclusive(f"{type(error).__name__}: {error}") from None
            return True

        patience = min(_PATIENCE, _SHARE_OF_TIME * deadline.remaining())
        if self._reference:
            work()
        elif patience <= 0 or not attempt(lambda seconds: deadline.within(seconds, work), patience):
            raise Inconclusive("it takes too long; reference=True, or --reference, waits for it")

    def _parts(self) -> Iterator[tuple[sp.Expr, Element]]:
        """Each distinct subexpression that is no polynomial, and what it was read as."""
        for e, value in list(self._ring.reader.known.items()):
            polynomial = e.is_Atom or e.is_Mul or (e.is_Pow and e.exp.is_Integer and e.exp.p > 0)
            if not polynomial and not _is_coordinate(e, value) and not _has_free_dummy(e):
                yield e, value

    def _check_parts(self, calculus: Calculus) -> None:
        ring = self._ring
        for e, value in self._parts():
            checks.equal(calculus, e, ring.write(value))
            for axis in range(len(calculus.variables)):
                row = [i == axis for i in range(len(calculus.variables))]
                total = calculus_of(ring).total([value if here else ring.zero for here in row])
                checks.total(
                    calculus, [e if here else sp.S.Zero for here in row], ring.write(total)
                )


def _all_zero(expressions: Mapping[sp.Expr, sp.Expr]) -> bool:
    return all(e == 0 for e in expressions.values())


def _is_coordinate(e: sp.Expr, value: Element) -> bool:
    plain = isinstance(e.expr if e.is_Derivative else e, AppliedUndef | sp.Indexed)
    return plain and all(isinstance(g, JetLeaf) for g in value.generators)


def _has_free_dummy(e: sp.Expr) -> bool:
    """Whether ``e`` is from an engine's reply or the inside of an integral."""
    return any(symbol.is_Dummy for symbol in e.free_symbols)


def _is_small(expressions: Sequence[sp.Expr], most: int = WHOLE_CHECK_SIZE) -> bool:
    size, pending = 0, list(expressions)
    while pending and size + len(pending) <= most:
        e = pending.pop()
        if not e.args or isinstance(e.expr if e.is_Derivative else e, AppliedUndef | sp.Indexed):
            size += 1
        else:
            pending += e.args
    return not pending
