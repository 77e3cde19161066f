"""First integrals that are no polynomials.

Here the determining equation is as hard as the problem, so several forms are tried in its place.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from bridge.algebra.fractions import cancel, inverse, numeric_content
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.powers import power
from bridge.algebra.ring import Element, Generator
from bridge.budget import Budget, OutOfWork
from bridge.integration.workspace import Workspace
from bridge.jet.jumps import have_kinks
from bridge.laws.basis import Basis
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.currents import Currents
from bridge.laws.general import determining
from bridge.laws.general.classification import Case, Classification, Effort, NewFunction
from bridge.laws.general.darboux import VectorField
from bridge.laws.general.families import Family
from bridge.laws.general.normal import normalised, shortened, single, upright
from bridge.laws.linear.branches import Branch
from bridge.laws.methods.integrals import FirstIntegrals
from bridge.laws.methods.method import Allowance, Found, Method, Request
from bridge.overdetermined import forms
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Form
from bridge.overdetermined.solver import FAILURES, Piece

# The degree of the integrals and of the Darboux polynomials, unless the caller gives one: in a
# search that was not asked for, and in one that was.
_DEGREES, _DARBOUX_DEGREES = (2, 4), (1, 2)
_CANDIDATES, _ENTRIES = 2500, 100_000


class OrdinarySearch:
    """Adds to ``basis``. Afterwards ``searched`` names the forms that were tried in full."""

    def __init__(self, basis: Basis, request: Request, degree: int | None, effort: Effort) -> None:
        assert isinstance(basis.method, FirstIntegrals)
        self._basis, self._method, self._ring = basis, basis.method, basis.method.ring
        self._request, self._effort = request, replace(effort, degenerate=True)
        self._degrees = [*range(1, 1 + (_DEGREES[effort.thorough] if degree is None else degree))]
        if degree is None and (energy := self._method.degree + 1) > self._degrees[-1]:
            self._degrees += [energy] * (effort.thorough or len(self._method.states) <= 2)
        self._darboux_degree = _DARBOUX_DEGREES[effort.thorough] if degree is None else degree
        (self._time,) = self._method.variables
        self._has_a_family = False
        self.searched: list[str] = []

    @property
    def is_complete(self) -> bool:
        """A system of order ``n`` has just ``n`` independent integrals, if they may hold ``t``."""
        count = sum(not law.free for law in self._basis.laws)
        plain = self._method.is_explicit and not self._method.parameters
        return plain and count == self._method.most_laws

    def run(self) -> None:
        t = self._time.expr
        if have_kinks(self._method.equations):
            self._basis.notes += [
                "a general search takes no equations with a kink"
            ] * self._effort.thorough
            return
        if self._method.is_explicit:
            reached = 0
            for degree in self._degrees:
                what = f"the integrals of degree {degree} with any functions of {t}"
                if not self._try(what, partial(self._by_functions_of_time, degree)):
                    break
                reached = degree
            self.searched += [f"degree <= {reached} with any functions of {t}"] * bool(reached)
            words = (
                f"logarithms and powers of Darboux polynomials of degree <= {self._darboux_degree}"
            )
            self.searched += [words] * self._try(f"the {words}", self._by_darboux_polynomials)
        words = "integrating factors of simple forms"
        self.searched += [words] * self._try(f"the {words}", self._by_integrating_factors)

    def _try(self, what: str, search: Callable[[], None]) -> bool:
        if self._has_a_family or self._basis.count(Branch()) >= self._method.most_laws:
            return False
        try:
            search()
        except FAILURES as error:
            if self._effort.thorough:
                cause = str(error) or "that takes too much work"
                self._basis.notes.append(f"{what} were not all searched: {cause}")
            return False
        return True

    def _add(self, found: Sequence[Found]) -> None:
        """One at a time, so that an integral with no closed form costs no other its place."""
        for solution in (real for e in found for real in self._method.real_forms(e)):
            new = self._basis.new([solution], Bounds(None, None), optional=True)
            self._basis.add(new, optional=True)

    def _by_functions_of_time(self, degree: int) -> None:
        """Polynomials whose coefficients are functions of the time obey a linear system."""

        def pose(
            method: Method, _: Coefficients, new: NewFunction
        ) -> tuple[list[Form], list[Form]]:
            assert isinstance(method, FirstIntegrals)
            bounds = Bounds(degree, None, 0, int(bool(method.functions)))
            integral = new([self._time]).form
            for (f,) in method.candidates(bounds, [], _CANDIDATES):
                if all(ring.leaves(g.element) for g in f.generators):
                    integral[new([self._time]).term] = f
            return [forms.chained(integral, method.rate)], [integral]

        ring, cases = self._ring, Classification(self._method, self._request, self._effort)
        for case in cases.cases(pose):
            singles = shortened([single(p, case) for p in case.pieces if p.is_single])
            integrals = [upright(f, case) for (f,) in singles if ring.leaves(f)]
            integrals.sort(key=lambda f: (self._time in f.below, len(f)))
            self._add([Found(case.branch, (f,)) for f in integrals])
            for piece in (p for p in case.pieces if p.constraints and not case.branch.equations):
                self._add_family(normalised(piece, case), case)
        self._basis.notes += cases.open * (self._effort.thorough and degree == self._degrees[-1])

    def _add_family(self, piece: Piece, case: Case) -> None:
        method = self._method
        family = Family(piece, self._basis.free_names(), case.work, case.coefficients)
        found = Found(case.branch, family.values)
        if self._basis.new([found], Bounds(None, None), optional=True):
            work = Workspace(method.ring, case.work.engine)
            currents = Currents(
                work, method.equations, method.time, case.branch, family.consequences
            )
            self._basis.append(family.completed(method.law_by(currents, found.parts)), case.branch)
            self._has_a_family = True

    def _by_darboux_polynomials(self) -> None:
        method, ring, effort = self._method, self._ring, self._effort
        rates: dict[Generator, Element] = {z: method.rate(z.element) for z in method.states}
        if any(self._time in rate.below for rate in rates.values()) or len(rates) == 1:
            rates[self._time] = ring.one
        field = VectorField(rates, method.varies)
        known, budget = field.evident_polynomials(), Budget(effort.all_special // 4)
        try:
            for degree in range(1, self._darboux_degree + 1):
                known += [F for F in field.polynomials(degree, budget) if F not in known]
        except OutOfWork:
            self._by_logarithms(known, field)
            raise
        self._by_logarithms(known, field)

    def _by_logarithms(self, polynomials: Sequence[Element], field: VectorField) -> None:
        """Their logarithms, and fractions over them, as candidates. Then Prelle and Singer's
        integrating factor, where the field is one of a plane."""
        method, ring, effort = self._method, self._ring, self._effort
        above = [ring.one, *(z.element for z in field.rates)]
        logarithms = [ring.apply(sp.log, F) for F in polynomials]
        fractions = [a * inverse(F) for F in polynomials for a in above]
        for terms in (logarithms, logarithms + fractions) if polynomials else ():
            request = replace(self._request, terms=[self._time.element, *terms])
            for branching in (True, False):
                allowance = Allowance(_CANDIDATES, _ENTRIES, Budget(effort.special), (), branching)
                with suppress(OutOfWork):
                    found = method.solve_directly(Bounds(2, None), request, allowance)[0]
                    self._add([self._as_product(e) for e in found if ring.leaves(e.parts[0])])
                    break
        if len(field.rates) != 2 or len(method.equations) != len(method.states):
            return
        if mu := field.last_multiplier(polynomials, Budget(effort.special)):
            (first, P), (second, Q) = field.rates.items()
            gradient = {first: mu * Q, second: -mu * P}
            self._add([Found(Branch(), (ring.zero, *method.factors_of(gradient)))])

    def _as_product(self, found: Found) -> Found:
        """The exponential of a sum of logarithms with rational weights, and a multiple of ``t``."""
        (f,) = found.parts
        logarithms = [g for g in f.generators if function_of(g) is sp.log]
        rest = f.without(logarithms)
        weights = (f.coefficients(g)[1].constant for g in logarithms)
        if not logarithms or self._ring.leaves(rest) or any(c is None for c in weights):
            return found
        return replace(found, parts=(cancel(power(None, f / numeric_content(f - rest))),))

    def _by_integrating_factors(self) -> None:
        """The determining equations are overdetermined for factors without the two highest
        derivatives, and for those that are linear in the second highest, as Noether's are."""
        ring, states = self._ring, [z.coordinate for z in self._method.states]
        lower = [c for c in states if c.moved(0) in states]
        plain = determining.as_arguments(ring, lower, [self._time])
        slopes = [ring.coordinate(c) for c in states if c not in lower]
        choices = [(plain, [ring.one])]
        choices += [([ring.leaf(states[0])], [ring.one])] * (len(states) == 1)
        if lower and (self._effort.thorough or len(slopes) == 1):
            choices.append((plain, [ring.one, *slopes]))

        def pose(
            arguments: Sequence[Generator],
            terms: Sequence[Element],
            method: Method,
            coefficients: Coefficients,
            new: NewFunction,
        ) -> tuple[list[Form], list[Form]]:
            unknowns = [{new(arguments).term: f for f in terms} for _ in method.equations]
            product = determining.product_of(unknowns, method.equations)
            euler = determining.euler_forms(ring, product, None, coefficients.budget)
            return list(euler.values()), unknowns

        for choice in choices:
            cases = Classification(self._method, self._request, self._effort)
            for case in cases.cases(partial(pose, *choice)):
                singles = shortened([single(p, case) for p in case.pieces if p.is_single])
                self._add([Found(case.branch, (ring.zero, *parts)) for parts in singles])
