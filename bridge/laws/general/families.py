"""Families of laws: pieces of the general solution that hold free functions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeGuard

import sympy as sp

from bridge.algebra.fractions import (
    Inverse,
    cancel,
    inverse,
    numeric_content,
    over_common_denominator,
)
from bridge.algebra.kernels.arbitrary import Arbitrary, arbitrary
from bridge.algebra.maps import replaced
from bridge.algebra.ring import Element, Generator
from bridge.errors import UnsupportedError
from bridge.integration.workspace import Workspace
from bridge.jet.leaves import JetLeaf
from bridge.laws.law import Law
from bridge.overdetermined import forms
from bridge.overdetermined.characteristics import characteristics
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.completion import Rule
from bridge.overdetermined.forms import Form, Function, Term
from bridge.overdetermined.solver import Piece


class Family:
    """A piece, with an arbitrary function of the ring for each of its free functions.

    If it is ``lifted``, its one function gives way to a derivative, in the one argument that holds
    an unknown.
    """

    def __init__(
        self,
        piece: Piece,
        names: Iterator[str],
        work: Workspace,
        coefficients: Coefficients,
        *,
        lifted: bool = False,
    ) -> None:
        self._ring, self._coefficients = work.ring, coefficients
        self._names = dict(zip(piece.functions, names))
        self._ring.jet.given |= set(self._names.values())
        self._rules = [Rule(form, coefficients) for form in piece.constraints]
        self._solution = characteristics(piece, work, coefficients)
        self._rules = [] if self._solution else self._rules
        self.is_constrained_in_coordinates = (
            bool(self._rules) and piece.is_constrained_in_coordinates
        )
        self.values = tuple(cancel(self._element(form)) for form in piece.values)
        held = [g for f in self.values for g in f.generators if self._is_free(g)]
        slots = {i for g in held for i, a in enumerate(g.operands) if self._ring.leaves(a)}
        self.can_be_lifted = len(self._names) == len(slots) == 1 and not self._rules
        if lifted:
            slopes: dict[Generator, Element] = {}
            for g in held:
                orders = tuple(k + (i in slots) for i, k in enumerate(g.orders))
                slopes[g] = arbitrary(g.head, orders, g.operands).element
            self.values = tuple(replaced(f, slopes) for f in self.values)
        self.constraints = [self._element(rule.form) for rule in self._rules]

    @property
    def nonzero(self) -> list[Element]:
        """What must not vanish, if its arguments are to be those of all solutions."""
        if not self._solution:
            return []
        below = (g for e in self._solution.invariants.values() for g in forms.in_order(e.below))
        return self._solution.pivots + [g.denominator for g in below if isinstance(g, Inverse)]

    def completed(self, law: Law) -> Law:
        """``law`` with its free functions and their constraints."""
        write = self._ring.write
        return replace(
            law,
            free=tuple(write(self._applied(f)) for f in self._names),
            constraints=tuple(sp.Eq(write(e), 0, evaluate=False) for e in self.constraints),
        )

    def consequences(self, f: Element) -> list[tuple[Element, Element]]:
        """Factors, and derivatives of the constraints, whose products make up all of ``f`` that
        the constraints can remove."""
        found: list[tuple[Element, Element]] = []
        while True:
            kernels = {term: g for g in f.generators if (term := self._term(g))}
            form = {term: f.coefficients(g)[1] for term, g in kernels.items()}
            pairs = [(t, rule) for t in form for rule in self._rules if rule.reduces(t, form)]
            if not pairs:
                return found
            term, rule = max(pairs, key=lambda pair: pair[0].rank)
            derived = rule.at(term)
            factor = cancel(form[term] * inverse(derived[term]))
            found.append((factor, self._element(derived)))
            rest = self._element({t: c for t, c in derived.items() if t != term})
            f = f.without([kernels[term]]) - factor * rest

    def _is_free(self, g: Generator) -> TypeGuard[Arbitrary]:
        return isinstance(g, Arbitrary) and str(g.head) in self._names.values()

    def _element(self, form: Form) -> Element:
        return self._ring.sum(c * self._kernel(term) for term, c in form.items())

    def _applied(self, f: Function) -> Element:
        """The free function itself."""
        if not self._solution:
            return self._kernel(f.term)
        invariants, name = self._solution.invariants, self._names[f]
        shown = (invariants[z] for i in _slots(f) if (z := f.arguments[i]) in invariants)
        operands = list(map(self._without_constant_divisors, shown))
        if not operands:
            return self._ring.atom(sp.Symbol(name)).element
        return arbitrary(sp.Function(name), (0,) * len(operands), operands).element

    def _kernel(self, term: Term) -> Element:
        ring, name = self._ring, self._names[term.function]
        if not term.arguments:
            return ring.atom(sp.Symbol(name)).element
        if self._solution:
            f = self._solution.factor * self._applied(term.function)
            for z, k in zip(term.arguments, term.orders):
                for _ in range(k):
                    f = ring.partial(f, z)
            return f
        slots = _slots(term.function)
        operands = [term.function.arguments[i].element for i in slots]
        operands = [ring.shift(z, term.shift) for z in operands] if term.shift else operands
        return arbitrary(sp.Function(name), tuple(term.orders[i] for i in slots), operands).element

    def _term(self, g: Generator) -> Term | None:
        if not isinstance(g, Arbitrary) or not self._rules:
            return None
        for f in (f for f, name in self._names.items() if name == str(g.head)):
            slots, shift = _slots(f), 0
            for i, operand in zip(slots, g.operands):
                z, moved = f.arguments[i], operand.generators[0]
                if isinstance(z, JetLeaf) and isinstance(moved, JetLeaf):
                    shift = moved.coordinate.order - z.coordinate.order
                elif forms.is_lattice_variable(z):
                    shift = int(operand.constant_term)
            term = Term(f, tuple(g.orders[slots.index(i)] for i in range(len(slots))), shift)
            if self._kernel(term) != g.element:
                raise UnsupportedError(f"its constraints say nothing of {g.expr}")
            return term
        return None

    def _without_constant_divisors(self, f: Element) -> Element:
        (numerator,), below = over_common_denominator([f])
        f = f if any(map(self._coefficients.varies, below)) else numerator
        return f / numeric_content(f)


def _slots(f: Function) -> list[int]:
    """Its arguments in the order in which they are shown: the variables, and then the lowest."""

    def place(i: int) -> tuple[int, object, int]:
        z = f.arguments[i]
        if isinstance(z, JetLeaf):
            return 1, (z.coordinate.order, z.coordinate.unknown), i
        return 0, 0, -i

    return sorted(range(len(f.arguments)), key=place)
