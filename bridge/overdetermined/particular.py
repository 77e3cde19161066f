"""Particular solutions, which part the constants of a system from its free functions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, islice

import sympy as sp

from bridge.algebra.ring import Element
from bridge.overdetermined import forms
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.completion import Prolongation, System
from bridge.overdetermined.forms import Form, Function

# A polynomial of more terms than this is not looked for.
_MOST_TERMS = 150


def part_a_constant(system: System) -> bool:
    """Where a constant ``c`` drives the equations, puts ``f + c P`` for each function ``f``, with
    ``P`` that solve them for ``c = 1``: polynomials in the arguments and their logarithms."""
    equations = [rule.form for rule in system.rules]
    functions = list(dict.fromkeys(term.function for form in equations for term in form))
    for constant in (f for f in functions if not f.arguments):
        attempts = (_polynomials(equations, constant, system.coefficients, k) for k in (0, 1))
        if solution := next(filter(None, attempts), None):
            for f, P in solution.items():
                system.coefficients.assumptions.add_denominators(P)
                system.substitute(f, Function(f.ring, f.arguments).form | {constant.term: P})
            return True
    return False


def _polynomials(
    equations: Sequence[Form], constant: Function, given: Coefficients, logarithms: int
) -> dict[Function, Element]:
    ring, terms = constant.ring, [term for form in equations for term in form]
    sources = (form[constant.term] for form in equations if constant.term in form)
    degree = max(sum(k for _, k in m) for c in sources for m in c.grouped(given.varies))
    degree += max(sum(term.orders) + abs(term.shift) for term in terms)
    ansatz = {
        f: {Function(ring, ()).term: m for m in _monomials(f, degree, logarithms)}
        for f in dict.fromkeys(term.function for term in terms if term.orders)
    }
    if sum(map(len, ansatz.values())) > _MOST_TERMS:
        return {}
    derived = {f: Prolongation(f.term, value) for f, value in ansatz.items()}
    linear = System(given.afresh(), [])
    for form in equations:
        total: Form = {constant.term: form[constant.term]} if constant.term in form else {}
        for term, c in form.items():
            if term.function in derived:
                forms.add_multiple(total, c, derived[term.function].at(term))
        linear.add(total)
    linear.complete(lambda _: False)
    # The constant is the oldest unknown, so it ranks lowest, and is left unless it must vanish.
    if linear.rules or not linear.evaluated(constant.form):
        return {}
    values = {f: linear.evaluated(value).get(constant.term) for f, value in ansatz.items()}
    return {f: P for f, P in values.items() if P}


def _monomials(f: Function, degree: int, logarithms: int) -> Iterator[Element]:
    """Each times at most that many logarithms of the arguments."""
    ring, variables = f.ring, [z.element for z in f.arguments]
    factors = [ring.one, *(ring.apply(sp.log, z) for z in variables * logarithms)]
    choices = islice(combinations_with_replacement([ring.one, *variables], degree), _MOST_TERMS + 1)
    return (ring.product(choice) * factor for choice in choices for factor in factors)
