"""Ways of writing an element, each with its size, priced before SymPy builds any of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from flint import fmpq

from bridge.convert.writer import rational


@dataclass(frozen=True)
class Factor:
    """One factor of a term. ``size`` estimates SymPy's ``count_ops``, and ``build`` makes it."""

    size: int
    build: Callable[[], sp.Expr]
    below_the_line: bool = False


@dataclass(frozen=True)
class Term:
    number: fmpq
    factors: Sequence[Factor]
    varies: bool

    @cached_property
    def size(self) -> int:
        above = abs(self.number.p) != 1 or all(f.below_the_line for f in self.factors)
        count = len(self.factors) + above + (self.number.q != 1)
        return count - 1 + sum(f.size for f in self.factors)

    @property
    def expr(self) -> sp.Expr:
        return sp.Mul(rational(self.number), *(factor.build() for factor in self.factors))


class Form:
    """A sum of terms."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms = terms
        self.negative = sum(term.number < 0 for term in terms)
        signs = len(terms) - (self.negative < len(terms))
        self.size = signs + sum(term.size for term in terms)

    @cached_property
    def expr(self) -> sp.Expr:
        return sp.Add(*(term.expr for term in self.terms))

    def __add__(self, other: Form) -> Form:
        return Form([*self.terms, *other.terms])

    def __neg__(self) -> Form:
        return Form([Term(-t.number, t.factors, t.varies) for t in self.terms])

    def without_constant(self) -> Form:
        return Form([term for term in self.terms if term.varies])
