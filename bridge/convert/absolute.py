"""Absolute values and signs. The ring has ``|b|^2 = b^2``, which needs a real ``b``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy as sp
from flint import fmpq

from bridge.algebra.fractions import cancel, inverse, lowest_terms
from bridge.algebra.kernels.applied import Applied, apply, function_of
from bridge.algebra.kernels.functions import FOR_POSITIVE_ARGUMENTS
from bridge.algebra.kernels.opaque import Opaque
from bridge.algebra.kernels.powers import Power, power
from bridge.algebra.ring import Element, Generator
from bridge.algebra.sizes import divides
from bridge.algebra.zero import bounds
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet, ring_of


def absolute(b: Element, expr: sp.Expr | None) -> Element:
    """``|b|``. ``expr`` is that in SymPy, if it may serve in an answer."""
    unit = next((g for g in b.generators if bounds.is_imaginary_unit(g) and g.order == 2), None)
    if unit is None or unit.reduces_to != -1:
        _require_no_complex_part(b)
        return apply(sp.Abs, [b], expr)
    parts = b.coefficients(unit).values()
    for part in parts:
        _require_no_complex_part(part)
    return power(b.ring.sum(part**2 for part in parts), b.ring.number(fmpq(1, 2)))


def sign(b: Element, expr: sp.Expr | None) -> Element:
    """Where ``b`` varies continuously, ``|b|/b``, whose kink the inversion understands.

    Elsewhere ``b`` may well be zero, and then so is its sign.
    """
    ring = ring_of(b)
    is_complex = any(map(bounds.is_imaginary_unit, b.generators))
    if is_complex:
        return b * inverse(absolute(b, None))
    if ring.varies_in(b) and not all(ring.jet.shifts):
        return absolute(
            b, sp.Abs(*expr.args, evaluate=False) if expr is not None else None
        ) * inverse(b)
    _require_no_complex_part(b)
    return apply(sp.sign, [b], expr)


def with_signs(f: Element) -> Element:
    """``f`` with ``sign(b)`` in the place of ``|b|/b``, which has no value at ``b = 0``."""
    for g in f.generators:
        if isinstance(g, Applied) and g.function is sp.Abs and f.degree(g):
            (b,), coefficient = g.operands, f.coefficients(g)[1]
            height = cancel(coefficient * b)
            if _has_pole_on(coefficient, b) and not _has_pole_on(height, b):
                expr = sp.sign(g.expr.args[0], evaluate=False)
                f += height * apply(sp.sign, [b], expr) - coefficient * g.element
    return f


def _has_pole_on(f: Element, b: Element) -> bool:
    zeros = lowest_terms(b)[0]
    return any(divides(q.denominator.poly, zeros.poly) for q in lowest_terms(f)[1])


def _require_no_complex_part(b: Element) -> None:
    for g in sorted(b.below, key=lambda g: g.index):
        constant = isinstance(g, Power) and g.base is not None and g.base.constant is not None
        if (constant or not isinstance(g, Applied | Power | Opaque)) and not bounds.is_real(g):
            raise UnsupportedError(
                f"abs and sign are handled for real arguments, and {g.expr} need not be real; "
                "write the real and imaginary parts apart"
            )


def realness(ring: PolynomialJet, arguments: Sequence[Element]) -> list[sp.Rel]:
    """The conditions under which these ``arguments`` of ``abs`` and ``sign`` are real.

    An unknown goes without saying, unless the problem holds the imaginary unit.
    """
    inside = frozenset().union(*(b.below for b in arguments))
    has_i = bool(inside) and any(map(bounds.is_imaginary_unit, ring.generators))
    conditions = []
    for g in sorted(inside, key=lambda g: g.index):
        if isinstance(g, JetLeaf):
            base = ring.jet.base(g.coordinate.unknown._replace(further=()))
            conditions += [_is_real(base)] if has_i and not base.is_real else []
        elif not bounds.is_real(g) and not bounds.is_imaginary_unit(g):
            conditions += [] if any(map(ring.is_bound, g.below)) else [_condition(g)]
    return list(dict.fromkeys(conditions))


def _condition(g: Generator) -> sp.Rel:
    if isinstance(g, Power):
        return sp.Ge(g.base_expr, 0, evaluate=False)
    if isinstance(g.expr, sp.log):
        return sp.Gt(g.expr.args[0], 0, evaluate=False)
    return _is_real(g.expr)


def _is_real(e: sp.Expr) -> sp.Rel:
    return sp.Eq(sp.im(e, evaluate=False), 0, evaluate=False)


def positive_arguments(kernels: Iterable[Generator]) -> list[sp.Rel]:
    """The conditions for those of ``kernels`` that are handled at positive arguments only."""
    found = (g for g in kernels if function_of(g) in FOR_POSITIVE_ARGUMENTS)
    return [
        sp.Gt(g.expr.args[0], 0, evaluate=False)
        for g in sorted(found, key=lambda g: g.index)
        if ring_of(g).varies(g) and not bounds.is_nonnegative(g.operands[0])
    ]
