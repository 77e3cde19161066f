"""Complex unknowns. The conjugate of each is a further unknown, so ``|q|^2`` is a polynomial.

Everything else is real: the variables, the parameters, the given functions and the other unknowns.
"""

from __future__ import annotations

import sympy as sp
from flint import fmpq

from bridge.algebra.fractions import inverse
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.kernels.powers import Power, power
from bridge.algebra.maps import Substitution
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero import bounds
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet, ring_of

NOT_ANALYTIC = (sp.conjugate, sp.re, sp.im, sp.Abs, sp.sign)


class Conjugation(Substitution):
    """Calling it conjugates an element. ``conditions`` grows to hold what that assumed."""

    def __init__(self, ring: PolynomialJet) -> None:
        super().__init__(self._of_coordinate)
        self._ring = ring
        self.conditions: list[sp.Rel] = []

    @property
    def i(self) -> Element:
        return power(-self._ring.one, self._ring.number(fmpq(1, 2)))

    def of(self, generator: Generator) -> Element:
        if generator not in self._images:
            if bounds.is_imaginary_unit(generator) and generator.element == self.i:
                self._images[generator] = -self.i
            elif not isinstance(generator, JetLeaf):
                self._require_real(generator)
        return super().of(generator)

    def applied(self, e: sp.Function, b: Element) -> Element:
        """``e``, which is one of `NOT_ANALYTIC`, for the argument ``b``."""
        other = self(b)
        if not self._ring.varies_in(b):  # The caller has conjugated a parameter.
            self.conditions += [_is_real(s) for s in sp.ordered(e.free_symbols)]
        if e.func is sp.conjugate:
            return other
        if e.func in (sp.re, sp.im):
            return (b + other) / 2 if e.func is sp.re else (other - b) * self.i / 2
        size = power(b * other, self._ring.number(fmpq(1, 2)))
        return size if e.func is sp.Abs else b * inverse(size)

    def _of_coordinate(self, g: Generator) -> Element | None:
        if not isinstance(g, JetLeaf):
            return None
        unknown = self._ring.jet.conjugate(g.coordinate.unknown)
        return self._ring.coordinate(g.coordinate._replace(unknown=unknown))

    def _require_real(self, g: Generator) -> None:
        """Off the real axis a function commutes with conjugation. On it, it must be real."""
        named_complex = isinstance(g, Arbitrary) and str(g.head) in self._ring.jet.complex
        if bounds.is_real(g) and not named_complex:
            return
        arguments = g.operands[:1] if isinstance(g, Power) else g.operands
        if not isinstance(g, Applied | Power) or g.expr.is_number:
            if g.expr.is_number and g.expr.is_real:
                return
            raise UnsupportedError(
                f"{g.expr} need not be real, beside a complex unknown; write it as a + I*b"
            )
        if all(self(a) == a for a in arguments):
            positive = isinstance(g, Power) or g.function is sp.log
            argument = self._ring.write_concisely(arguments[0])
            self.conditions.append(
                sp.Gt(argument, 0, evaluate=False) if positive else _is_real(g.expr)
            )


def is_complex(f: Element) -> bool:
    """Whether ``f`` holds a complex unknown."""
    ring = ring_of(f)
    return any(ring.jet.is_complex(c.unknown) for c in ring.coordinates(f))


def with_absolute_values(e: sp.Expr) -> sp.Expr:
    """``e`` with ``|q|^2`` for each product ``q*conjugate(q)``."""

    def paired(product: sp.Expr) -> sp.Expr:
        powers = dict(factor.as_base_exp() for factor in product.args if factor.func is not sp.exp)
        factors = list(product.args)
        for base, k in powers.items():
            j = powers.get(base.args[0]) if isinstance(base, sp.conjugate) else None
            if j is not None and j.is_Integer and k.is_Integer and j * k > 0:
                q, shared = base.args[0], min(j, k, key=abs)
                factors += [q**-shared, base**-shared, sp.Abs(q, evaluate=False) ** (2 * shared)]
        return sp.Mul(*factors) if len(factors) > len(product.args) else product

    return e.replace(lambda part: part.is_Mul, paired)


def _is_real(e: sp.Expr) -> sp.Rel:
    return sp.Eq(sp.im(e, evaluate=False), 0, evaluate=False)
