"""Judging someone else's answer."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.ring import Element
from bridge.algebra.zero.points import Point, Undefined
from bridge.algebra.zero.sampling import DIGITS
from bridge.algebra.zero.vanishing import is_zero_at, nonzero_point, vanishes
from bridge.calculus.operators import calculus_of
from bridge.errors import BridgeWarning
from bridge.inversion.exactness import written
from bridge.jet.jumps import has_jump
from bridge.jet.polynomial import ring_of
from bridge.literals import Proof

# A point for a person to try is sought among whole numbers, then halves, then thirds.
_TRIES_OF_EACH, _FINEST_GRAIN = 20, 3


@dataclass(frozen=True)
class Verdict:
    """True if the claim holds; ``check`` then says ``"exact"`` or ``"numeric"``.

    Otherwise ``residual``, the total of the claim minus ``f``, takes ``value`` at ``point``;
    the value is ``None`` if no point was found. ``reference`` is true if the reference check
    confirmed the verdict.
    """

    holds: bool
    check: Proof | None
    residual: sp.Expr
    point: dict[sp.Expr, sp.Expr]
    value: sp.Expr | None
    reference: bool = False

    def __bool__(self) -> bool:
        return self.holds


def judge(claim: Sequence[Element], f: Element) -> Verdict:
    """Whether the total of ``claim`` is ``f``, and if not, a point that shows it."""
    ring = ring_of(f)
    residual = calculus_of(ring).total(claim) - f
    if proof := vanishes(residual):
        found = {has_jump(F, i) for i, F in enumerate(claim) if not ring.jet.shifts[i]}
        if found - {False}:
            does = "jumps" if True in found else "may jump"
            message = (
                f"the claim holds between the zeros of an absolute value or sign, and {does} there"
            )
            warnings.warn(message, BridgeWarning, stacklevel=2)
        return Verdict(holds=True, check=proof, residual=sp.S.Zero, point={}, value=sp.S.Zero)
    shown = written(residual)
    residual = ring.read(shown)
    point = _plain_point(residual) or nonzero_point(residual)
    if point is None:
        return Verdict(holds=False, check=None, residual=shown, point={}, value=None)
    number = point.value(residual)
    value = sp.Float(number.real, 15) + sp.I * sp.Float(number.imag, 15)
    where = {g.expr: sp.Rational(v.numerator, v.denominator) for g, v in point.leaves.items()}
    for g, part in point.imaginary.items():
        where[g.expr] += sp.I * sp.Rational(part.numerator, part.denominator)
    if all(isinstance(g, Inverse) or not g.operands for g in residual.below):
        value = shown.xreplace(where)
        value = sp.expand_complex(value) if point.imaginary else value
    for g in residual.below:
        if isinstance(g, Arbitrary):
            where[g.expr] = sp.Float(point.value(g.element).real, 15)
    where = dict(sorted(where.items(), key=lambda item: (len(str(item[0])), str(item[0]))))
    return Verdict(holds=False, check=None, residual=shown, point=where, value=value)


def _plain_point(f: Element) -> Point | None:
    """A point of small numbers, easy to try by hand; one with a real value if there is any."""
    found = None
    for seed in range(_TRIES_OF_EACH * _FINEST_GRAIN):
        point = Point(seed, DIGITS, spread=3, grain=1 + seed // _TRIES_OF_EACH)
        try:
            if not is_zero_at(point, f):
                if not point.value(f).imag:
                    return point
                found = found or point
        except Undefined:
            continue
    return found
