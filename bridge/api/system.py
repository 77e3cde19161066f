"""From the equations that a caller gives to an `Evolution`, and its laws back in their terms."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from bridge.algebra.ring import Element
from bridge.api.arguments import EngineChoice, Equation, Equations, Over, Unknowns
from bridge.api.problem import Problem
from bridge.api.referee import Referee
from bridge.engines.choose import choose_engine
from bridge.errors import BridgeWarning, NotExactError, UnsupportedError
from bridge.inversion.derivation import unwrapped
from bridge.laws.conjugates import Conjugates, conjugates_for, needs_complex_parameters
from bridge.laws.evolution import Evolution, solved
from bridge.laws.law import Law
from bridge.laws.search import law_of, not_conserved
from bridge.notation.operators import Parsed
from bridge.notation.reading import statements
from bridge.reference.solutions import System


@dataclass(frozen=True)
class GivenSystem:
    """``terms`` are densities or candidates on solutions, and ``given_terms`` those as written."""

    problem: Problem
    evolution: Evolution
    terms: Sequence[Element]
    given: System
    given_terms: Sequence[sp.Expr]
    conjugates: Conjugates
    referee: Referee

    def checked(self, law: Law, density: sp.Expr | None = None) -> Law:
        """``law`` in the caller's terms, checked with the caller's own ``density`` if given."""
        restored = self.conjugates.restored
        flux = tuple(map(restored, law.flux if isinstance(law.flux, tuple) else (law.flux,)))
        conditions = tuple(
            dict.fromkeys([*map(restored, law.conditions), *self.problem.conditions])
        )
        law = replace(
            law, density=restored(law.density), flux=unwrapped(flux), conditions=conditions
        )
        density = law.density if density is None else density
        return replace(law, reference=self.referee.law(self.given, density, flux, conditions))

    def all_checked(self, laws: Iterable[Law]) -> list[Law]:
        """Beside a complex unknown the parameters are real, and laws for others are dropped."""
        real = bool(self.conjugates.heads)
        return [
            self.checked(law)
            for law in laws
            if not (real and needs_complex_parameters(law.conditions))
        ]

    def law_of_first_term(self, engine: EngineChoice) -> Law:
        density, restored = self.given_terms[0], self.conjugates.restored
        try:
            law = law_of(self.evolution, self.terms[0], choose_engine(engine))
        except NotExactError as error:
            obstruction = {restored(u): restored(e) for u, e in error.euler.items()}
            verdict = not_conserved(obstruction, self.problem.jet)
            verdict.reference = self.referee.no_law(self.given, density, obstruction)
            raise verdict from None
        return self.checked(law, density)


def given_system(
    equations: Equations,
    terms: Equations,
    over: Over,
    unknowns: Unknowns,
    *,
    reference: bool | None,
) -> GivenSystem:
    equations, terms = _items(equations), _items(terms)
    if not equations:
        raise UnsupportedError("give at least one equation")
    problem = Problem([equations, terms], over, unknowns)
    # One text may hold a list, as Mathematica and Maple write a system.
    listed = (item if isinstance(item, tuple) else (item,) for item in problem.values[0])
    problem.values[0] = tuple(e for item in listed for e in item)
    differences = [_difference(problem, e) for e in problem.values[0]]
    given_terms = list(map(problem.expression, problem.values[1]))
    conjugates = conjugates_for(differences, given_terms, problem.jet.variables)
    if conjugates:
        names = (
            None if problem.names is None else [*problem.names, *map(sp.Function, conjugates.names)]
        )
        analytic = [conjugates.system(differences), list(map(conjugates.analytic, given_terms))]
        problem = Problem(analytic, over, names)
        problem.conditions += conjugates.conditions([*differences, *given_terms])
    evolution = solved([problem.read(_difference(problem, e)) for e in problem.values[0]])
    conjugates = conjugates or Conjugates(())
    evolving = [u for u in evolution.rates if u.name not in conjugates.names]
    if _has_coefficients(problem, evolution):
        return given_system(equations, terms, over, [u.name for u in evolving], reference=reference)
    _notice_of_complex_numbers(differences, conjugates)
    return GivenSystem(
        problem,
        evolution,
        [evolution.without_time_derivatives(problem.read(e)) for e in problem.values[1]],
        System(differences, list(map(problem.jet.base, evolving)), evolution.time.expr),
        given_terms,
        conjugates,
        Referee(
            problem.ring,
            reference=reference,
            conditions=problem.conditions,
            complex=conjugates.heads,
        ),
    )


def _items(value: Equations) -> list[Equation]:
    if isinstance(value, Mapping):
        raise UnsupportedError("give equations as Eq objects or text, not as a dict")
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return [
        part for item in items for part in (statements(item) if isinstance(item, str) else [item])
    ]


def _difference(problem: Problem, equation: Parsed) -> sp.Expr:
    if isinstance(equation, sp.Eq):
        return problem.expression(equation.lhs) - problem.expression(equation.rhs)
    return problem.expression(equation)


def _has_coefficients(problem: Problem, evolution: Evolution) -> bool:
    """Whether a function of the space variables alone has been taken for an unknown."""
    others = {u for u in problem.jet.unknowns if not u.further} - set(evolution.rates)
    for unknown in sorted(others):
        if problem.names is not None or problem.jet.base(unknown).has(evolution.time.expr):
            problem.refuse_other_shifts()
            raise UnsupportedError(
                f"no equation gives {unknown.name}_t; add one, or leave {unknown.name} out of a "
                "list of the unknowns"
            )
    return bool(others)


def _notice_of_complex_numbers(equations: Sequence[sp.Expr], conjugates: Conjugates) -> None:
    names = {str(symbol) for e in equations for symbol in e.free_symbols}
    notices = [
        f"{name} is a parameter here; the imaginary unit is %i in text, and sympy.I in Python"
        for name in sorted(names & {"I", "i"})
        if not any(
            u.has(sp.Symbol(name)) for e in equations for u in e.atoms(AppliedUndef, sp.Indexed)
        )
    ]
    if conjugates.heads:
        heads = " and ".join(sorted(map(str, conjugates.heads)))
        notices.append(f"taking {heads} to be complex, and everything else to be real")
    for notice in notices:
        warnings.warn(notice, BridgeWarning, stacklevel=2)
