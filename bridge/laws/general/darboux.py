"""Darboux polynomials: those that divide their own derivative along a polynomial vector field.

G. Darboux (1878). Their logarithms and powers make up the elementary first integrals, and their
integrating factors (M. J. Prelle and M. F. Singer, 1983).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

import sympy as sp

from bridge.algebra.fractions import factors, inverse, over_common_denominator
from bridge.algebra.kernels.powers import power
from bridge.algebra.ring import Element, Generator
from bridge.budget import Budget
from bridge.jet.polynomial import ring_of
from bridge.laws.linear.branches import Branch, Brancher
from bridge.laws.linear.elimination import Elimination, element_of
from bridge.laws.linear.matrix import Varies, rows_of
from bridge.overdetermined.ordinary import sign_of


class VectorField:
    """``Σ rates[z] ∂/∂z``, times ``scale``, the common denominator of the rates."""

    def __init__(self, rates: Mapping[Generator, Element], varies: Varies) -> None:
        self._ring, self._varies = ring_of(next(iter(rates))), varies
        numerators = over_common_denominator([self._ring.one, *rates.values()])[0]
        self.scale, self.rates = numerators[0], dict(zip(rates, numerators[1:]))

    def __call__(self, f: Element) -> Element:
        return self._ring.sum(rate * self._ring.partial(f, z) for z, rate in self.rates.items())

    def evident_polynomials(self) -> list[Element]:
        """Those among the variables and the factors of the rates."""
        own = [*(z.element for z in self.rates), *filter(None, self.rates.values()), self.scale]
        return self._darboux_factors(own)

    def polynomials(self, degree: int, budget: Budget) -> list[Element]:
        """Those of at most that degree, for generic parameters.

        ``X F = K F`` is linear in ``F``, and the coefficients of ``K`` are its special parameters.
        """
        ring, rates = self._ring, self.rates.values()
        if any(g.operands and self._varies(g) for e in rates for g in e.generators):
            return []
        top = max(sum(k for _, k in m) for e in rates for m in e.grouped(self._varies))
        terms = self._monomials(top - 1)
        unknowns = [ring.atom(sp.Dummy(f"k{i}")) for i in range(len(terms))]
        cofactor = ring.sum(k.element * m for k, m in zip(unknowns, terms))
        monomials = self._monomials(degree)
        rows = rows_of(
            [(m,) for m in monomials],
            lambda parts: {None: self(parts[0]) - cofactor * parts[0]},
            self._varies,
            budget,
        )
        solutions = Brancher(ring, unknowns, [], [], budget).solutions(
            rows, len(monomials), Branch()
        )
        found = [ring.sum(monomials[j] * c for j, c in v.items()) for _, v in solutions]
        return self._darboux_factors([F for F in found if F.below.isdisjoint(unknowns)])

    def last_multiplier(self, polynomials: Sequence[Element], budget: Budget) -> Element | None:
        """A product ``μ`` of their powers for which ``μ X`` has no divergence."""
        ring = self._ring
        columns = [(Element(ring, self(F).poly / F.poly),) for F in polynomials]
        columns.append((ring.sum(ring.partial(rate, z) for z, rate in self.rates.items()),))
        rows = rows_of(columns, lambda parts: {None: parts[0]}, self._varies, budget)
        for vector in Elimination(rows, ring, budget).null_space(range(len(columns))):
            if last := vector.pop(len(polynomials), None):
                scale = inverse(element_of(last, ring))
                return ring.product(power(polynomials[j], scale * c) for j, c in vector.items())
        return None

    def _monomials(self, degree: int) -> list[Element]:
        variables = [self._ring.one, *(z.element for z in self.rates)]
        choices = combinations_with_replacement(variables, max(degree, 0))
        return sorted(map(self._ring.product, choices), key=lambda m: m.poly.total_degree())

    def _darboux_factors(self, elements: Sequence[Element]) -> list[Element]:
        parts = (d * sign_of(d) for f in elements for d, _ in factors(f)[1])
        plain = (d for d in parts if not any(g.operands and self._varies(g) for g in d.generators))
        varying = (d for d in plain if any(map(self._varies, d.generators)))
        return [d for d in dict.fromkeys(varying) if not self(d).poly % d.poly]
