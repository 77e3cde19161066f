"""Judging someone else's answer."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from bridge.calculus.operators import calculus_of
from bridge.errors import BridgeWarning, UnsupportedError
from bridge.inversion.exactness import written
from bridge.inversion.jumps import without_jumps
from bridge.jet.fractions import Inverse
from bridge.jet.kernels import Arbitrary
from bridge.jet.numeric import Point, Undefined
from bridge.jet.ring import Element
from bridge.jet.zero import is_zero_at, nonzero_point, vanishes


@dataclass(frozen=True)
class Verdict:
    """True if the claim holds; ``check`` then says ``"exact"`` or ``"numeric"``.

    Otherwise ``residual``, the total of the claim minus ``f``, takes ``value`` at ``point``.
    ``reference`` is true if the reference check confirmed the verdict.
    """

    holds: bool
    check: str | None
    residual: Any
    point: dict[Any, Any]
    value: Any
    reference: bool = False

    def __bool__(self) -> bool:
        return self.holds


def judge(claim: Sequence[Element], f: Element) -> Verdict:
    ring = f.ring
    residual = calculus_of(ring).total(claim) - f
    if proof := vanishes(residual):
        if not ring.jet.discrete and any(map(_jumps, claim, range(len(claim)))):
            message = (
                "the claim holds between the zeros of an absolute value or sign, and jumps there"
            )
            warnings.warn(message, BridgeWarning, stacklevel=2)
        return Verdict(True, proof, sp.S.Zero, {}, sp.S.Zero)
    shown = written(residual)
    residual = ring.read(shown)
    point = _plain_point(residual) or nonzero_point(residual)
    if point is None:
        return Verdict(False, None, shown, {}, None)
    number = point.value(residual)
    value = sp.Float(number.real, 15) + sp.I * sp.Float(number.imag, 15)
    where = {g.expr: sp.Rational(v.numerator, v.denominator) for g, v in point.leaves.items()}
    if all(isinstance(g, Inverse) or not g.operands for g in residual.below):
        value = shown.xreplace(where)
    for g in residual.below:
        if isinstance(g, Arbitrary):
            where[g.expr] = sp.Float(point.value(g.element).real, 15)
    return Verdict(
        False,
        None,
        shown,
        dict(sorted(where.items(), key=lambda i: (len(str(i[0])), str(i[0])))),
        value,
    )


def _jumps(F: Element, axis: int) -> bool:
    try:
        smooth = without_jumps(F, axis)
    except UnsupportedError:
        return False
    return smooth is None or smooth != F


def _plain_point(f: Element) -> Point | None:
    """A point of small numbers, easy to try by hand; one with a real value if there is any."""
    found = None
    for seed in range(60):
        point = Point(seed, 60, spread=3, grain=1 + seed // 20)
        try:
            if not is_zero_at(point, f):
                if not point.value(f).imag:
                    return point
                found = found or point
        except Undefined:
            continue
    return found
