"""Elements of the ring back into SymPy, term by term."""

from __future__ import annotations

from collections.abc import Hashable

import sympy as sp
from flint import fmpq

from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.kernels.powers import Power, merged_powers
from bridge.algebra.ring import Atom, Element, Generator, Monomial
from bridge.convert.assemble import assemble, plain_power
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet


def rational(number: fmpq) -> sp.Rational:
    p, q = int(number.p), int(number.q)
    return sp.Integer(p) if q == 1 else sp.Rational.from_coprime_ints(p, q)


class Writer:
    def __init__(self, ring: PolynomialJet) -> None:
        self._ring = ring
        self._factors: dict[tuple[int, int], sp.Expr] = {}

    def write(self, f: Element) -> sp.Expr:
        terms = f.terms()
        if not all(map(self._is_plain, f.generators)):
            return sp.Add(*(sp.Mul(rational(c), *self._merged(m)) for m, c in terms.items()))
        factors: dict[Hashable, sp.Expr] = {}
        for factor in {factor for monomial in terms for factor in monomial}:
            if factor not in self._factors:
                g, k = self._ring.generators[factor[0]], factor[1]
                simple = isinstance(g, JetLeaf | Atom)
                self._factors[factor] = plain_power(g.expr, k) if simple else g.expr**k
            factors[factor] = self._factors[factor]
        rows = []
        for monomial, c in terms.items():
            if (number := str(c)) not in factors and number != "1":
                factors[number] = rational(c)
            rows.append(monomial if number == "1" else (number, *monomial))
        return assemble(rows, factors)

    def _merged(self, monomial: Monomial) -> list[sp.Expr]:
        powers, others = merged_powers(self._ring.generators, monomial)
        merged = [sp.Pow(p.base_expr, self.write(exponent)) for p, exponent in powers]
        return merged + [generator.expr**k for generator, k in others]

    def _is_plain(self, g: Generator) -> bool:
        """Whether SymPy leaves every product of such generators as it is."""
        if isinstance(g, Inverse):
            return self._is_plain(g.reciprocal) if g.reciprocal else g.expr.base.is_Add
        if isinstance(g, Power):
            leaves = g.exponent.generators
            simple = len(leaves) == 1 and isinstance(leaves[0], JetLeaf | Atom)
            return g.base is None and not g.order and simple and isinstance(g.expr, sp.exp)
        if isinstance(g, Atom):
            return g.expr.is_Symbol
        return isinstance(g, JetLeaf | Applied | Arbitrary) and not g.order
