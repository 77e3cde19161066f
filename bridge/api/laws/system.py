"""From the equations that a caller gives to the method that suits them, and its laws checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import sympy as sp

from bridge.algebra.fractions import factors, lowest_terms
from bridge.algebra.ring import Atom
from bridge.api.arguments import EngineChoice, Equations, Over, Unknowns
from bridge.api.laws.claims import confirmed_on_solutions
from bridge.api.laws.posing import Posed, flattened, notice, pose
from bridge.engines.choose import choose_engine
from bridge.errors import NotExactError, UnsupportedError
from bridge.laws.currents import Currents
from bridge.laws.given import law_of_density
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.methods.densities import Densities
from bridge.laws.methods.differences import Differences
from bridge.laws.methods.integrals import FirstIntegrals
from bridge.laws.methods.method import Method, Request
from bridge.laws.methods.multipliers import LatticeMultipliers, Multipliers
from bridge.laws.systems.evolution import Evolution, NotSolvable, as_evolution
from bridge.laws.systems.recurrences import recurrence
from bridge.reference.solutions import System


class GivenSystem:
    """``posed`` is the system in the caller's variables, among which the time is not.

    With ``ordinary``, the one variable of an equation with no other is its time.
    """

    def __init__(self, posed: Posed, *, ordinary: bool = False) -> None:
        self.posed = posed
        jet = posed.problem.jet
        self.is_ordinary = posed.time is None and len(jet.variables) == 1
        self._time = jet.variables[0] if ordinary and self.is_ordinary else posed.time or posed.step
        self._is_by_differences = jet.discrete and not self._evolution

    @property
    def _evolution(self) -> Evolution | None:
        """As the searches take it. On a grid they seek multipliers, whatever the equations."""
        return None if self.posed.problem.jet.is_grid else self._solved_in_time

    @cached_property
    def _solved_in_time(self) -> Evolution | None:
        posed, time = self.posed, self._time_in(self.posed)
        if time is None or posed.time is None:
            return None
        try:
            return as_evolution(posed.equations, time)
        except NotSolvable:
            return None

    @cached_property
    def _in_all_variables(self) -> Posed:
        """The time is one more variable, except for an evolution on a lattice."""
        posed = self.posed
        stays_apart = posed.problem.jet.discrete and self._evolution
        return posed if stays_apart or posed.time is None else posed.with_time()

    def _time_in(self, posed: Posed) -> Atom | None:
        return None if self._time is None else posed.problem.ring.atom(self._time)

    @cached_property
    def searched(self) -> Posed:
        """The system as `method` has it."""
        first_order = self._evolution and self._evolution.is_first_order
        return self.posed if first_order else self._in_all_variables

    @cached_property
    def method(self) -> Method:
        posed, evolution = self.searched, self._evolution
        if evolution and evolution.is_first_order:
            return Densities(posed.equations, evolution)
        if evolution and posed.problem.jet.discrete:
            return LatticeMultipliers(posed.equations, evolution)
        if self._is_by_differences:
            return Differences(posed.equations, self._time_in(posed))
        kind = FirstIntegrals if self.is_ordinary else Multipliers
        return kind(posed.equations, self._time_in(posed))

    def request(self, engine: EngineChoice) -> Request:
        posed, method = self.searched, self.method
        terms = list(map(posed.problem.read, posed.terms))
        if isinstance(method, Densities):
            terms = list(map(method.evolution.in_states, terms))
        nonzero = []
        used = frozenset().union(*(f.below for f in (*posed.equations, *terms)))
        for e in posed.nonzero:
            f = posed.problem.read(e)
            strangers = [g for g in f.below - used if not g.operands and not g.expr.is_number]
            if not f or strangers or any(map(method.varies, f.generators)):
                raise UnsupportedError(
                    f"nonzero takes the equations' parameters, or expressions in them, and not {e}"
                )
            nonzero += [d for d, _ in factors(lowest_terms(f)[0])[1]]
        return Request(terms, nonzero, choose_engine(engine))

    def of_density(self, engine: EngineChoice) -> Law:
        """The law whose density is the first of the caller's terms."""
        evolution = self._solved_in_time
        posed = self.searched if self._is_by_differences and not evolution else self.posed
        if len(posed.terms) != 1:
            raise UnsupportedError(f"expected one density, and got {len(posed.terms)}")
        problem, given = posed.problem, posed.terms[0]
        density, time = problem.read(given), self._time_in(posed)
        if isinstance(self.method, FirstIntegrals):
            return self.checked(self.method.of_integral(density, choose_engine(engine)), posed)
        if time is None:
            raise UnsupportedError(
                "these equations have no time, and so a law has no density; give its multipliers"
            )
        currents = Currents(problem.workspace(engine), posed.equations, time, Branch())
        if isinstance(self.method, Differences) and not evolution:
            return self.checked(self.method.of_density(currents, density), posed)
        if evolution is None:
            return self.checked(law_of_density(currents, time, density), posed)
        try:
            law = currents.of_density(evolution, evolution.in_states(density))
        except NotExactError as error:
            if system := self._first_order_system(posed):
                error.reference = problem.referee.no_law(system, given, error.euler)
            raise
        return self.checked(law, posed, given)

    def of_multipliers(self, engine: EngineChoice) -> Law:
        """The law whose multipliers are the caller's terms."""
        posed = self._in_all_variables
        problem, given = posed.problem, posed.terms
        multipliers = list(map(problem.read, given))
        if len(given) == len(posed.given):  # Those of the conjugate equations are implied.
            multipliers += [problem.conjugate(multipliers[i]) for i in posed.conjugated]
            given = [*given, *map(problem.ring.write, multipliers[len(given) :])]
        if len(multipliers) != len(posed.equations):
            raise UnsupportedError(
                f"expected one multiplier for each equation, {len(posed.given)} in all, and got "
                f"{len(given)}"
            )
        currents = Currents(
            problem.workspace(engine), posed.equations, self._time_in(posed), Branch()
        )
        try:
            law = currents.of_multipliers(multipliers)
        except NotExactError as error:
            if not problem.jet.discrete or self._is_by_differences:
                f = sp.Add(*(m * e for m, e in zip(given, posed.all_given)))
                error.reference = problem.referee.exactness(f, exact=False)
            raise
        return self.checked(law, posed, multipliers=given)

    def checked(
        self,
        law: Law,
        posed: Posed,
        density: sp.Expr | None = None,
        multipliers: Sequence[sp.Expr] | None = None,
    ) -> Law:
        """``law`` after the reference check, with the caller's density or multipliers if given."""
        problem = posed.problem
        conditions = tuple(dict.fromkeys([*law.conditions, *problem.conditions]))
        products = [*zip(multipliers or law.multipliers, posed.all_given), *law._spare]
        confirmed = problem.referee.current(law.current, products, conditions)
        flux = law.flux if isinstance(law.flux, tuple) else (law.flux,)
        density = law.density if density is None else density
        # Where the law on solutions is the current itself, the identity has confirmed it.
        differs = [*flux, density] != list(law.current.values())
        if confirmed and differs and (system := self._first_order_system(posed)):
            # Its functions are random ones, which satisfy no constraints.
            confirmed = not law._spare and problem.referee.law(system, density, flux, conditions)
        by_components = posed is self.searched and not law._shows_multipliers
        if confirmed and by_components and isinstance(self.method, Differences):
            # Any current has multipliers, if they may divide by the equations.
            components = [*flux, *[law.density] * (self._time is not None)]
            confirmed = confirmed_on_solutions(
                posed, self.method.recurrence, components, conditions
            )
        return replace(law, conditions=conditions, reference=confirmed)

    def _first_order_system(self, posed: Posed) -> System | None:
        evolution, jet = self._solved_in_time, posed.problem.jet
        if posed is not self.posed or not (evolution and evolution.is_first_order):
            return None
        unknowns = [jet.base(u) for u in evolution.rates if not u.is_conjugate]
        return System(posed.given, unknowns, evolution.time.expr)


def given_system(
    equations: Equations,
    over: Over,
    *,
    terms: Equations = (),
    nonzero: Equations = (),
    unknowns: Unknowns,
    complex: Unknowns,
    reference: bool | None,
    ordinary: bool = False,
    find_step: bool = False,
) -> GivenSystem:
    """With no variables in ``over``, the equations are ordinary ones in ``t``.

    With ``find_step``, difference equations are given a time.
    """
    if isinstance(over, list | tuple) and not over:
        over, ordinary = "t", True
    items = [equations, terms, nonzero]
    posed = pose(items, over, unknowns=unknowns, complex=complex, reference=reference)
    jet = posed.problem.jet
    if find_step and jet.is_grid and not jet.continuous and not (posed.time or posed.step):
        posed = posed.with_step(step := _likely_step(posed))
        notice(f"taking {step} to be the time; --vars names the other variables")
    return GivenSystem(posed, ordinary=ordinary)


def _likely_step(posed: Posed) -> sp.Symbol:
    """The one variable in which a left side is a step ahead, or else one in which the equations are
    explicit, or else the last."""
    problem, variables = posed.problem, posed.problem.jet.variables
    first = flattened(problem.values[0])[0]
    left = problem.ring.coordinates(problem.read(first.lhs)) if isinstance(first, sp.Eq) else []
    if len(left) == 1 and len(ahead := [n for n, k in zip(variables, left[0].place) if k]) == 1:
        return ahead[0]
    solved = recurrence(posed.equations)
    return variables[solved.axis if solved else -1]
