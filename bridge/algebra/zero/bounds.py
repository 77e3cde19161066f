"""What can be proved of an element's values, by interval arithmetic."""

from __future__ import annotations

import math
from typing import TypeAlias

import sympy as sp
from mpmath import iv

from bridge.algebra.fractions import Inverse, factors, inverse, together
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.kernels.functions import BOUNDED_ON_INTERVALS, REAL
from bridge.algebra.kernels.opaque import Opaque
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.roots import RootSum
from bridge.algebra.kernels.unevaluated import Unevaluated
from bridge.algebra.ring import Element, Generator

Interval: TypeAlias = "iv.mpf"

_REALS, _NONNEGATIVE = iv.mpf([-math.inf, math.inf]), iv.mpf([0, math.inf])
# Intervals are closed, so a number far below any that can be typed stands for "just above zero".
_POSITIVE = iv.mpf([iv.ldexp(1, -(10**9)).a, math.inf])
_RANGES = {
    **dict.fromkeys((sp.tanh, sp.erf, sp.sign, sp.sinc), iv.mpf([-1, 1])),
    **dict.fromkeys((sp.atan, sp.acot), iv.mpf([-1.571, 1.571])),
    **dict.fromkeys((sp.sin, sp.cos), iv.mpf([-1, 1])),
    sp.cosh: iv.mpf([1, math.inf]),
    sp.sech: _POSITIVE,
    sp.erfc: _POSITIVE,
    sp.Abs: _NONNEGATIVE,
}
# Counting the real roots of a polynomial of higher degree takes too long.
_HIGHEST_DEGREE = 50


def is_declared_complex(e: sp.Expr) -> bool:
    """Whether a symbol or function was made with ``real=False``, ``complex=True`` or the like."""
    e = e.expr if e.is_Derivative else e
    return e.is_real is False or bool(e.is_complex and not e.is_real)


def is_imaginary_unit(g: Generator) -> bool:
    """Whether ``g`` is a root of −1."""
    return isinstance(g, Power) and g.base == -1 and g.exponent.constant is not None


def is_real(g: Generator) -> bool:
    """Whether ``g`` is real wherever its operands are."""
    if isinstance(g, Power):
        whole = not g.order and all(map(g.ring.is_integer, g.exponent.generators))
        alternates = g.order == 2 and g.reduces_to == 1
        return g.base is None or whole or alternates or is_nonnegative(g.base)
    if isinstance(g, Applied):
        return g.function in REAL or (g.function is sp.log and is_nonnegative(g.operands[0]))
    if isinstance(g, RootSum):
        return False
    if isinstance(g, Opaque):
        return bool(with_real_symbols(g.expr).is_extended_real)
    if isinstance(g, Arbitrary) or not g.operands:
        return not (is_declared_complex(g.expr) or is_declared_complex(g.declared))
    return True


def with_real_symbols(e: sp.Expr) -> sp.Expr:
    return e.xreplace({s: sp.Dummy(real=True) for s in e.free_symbols if s.is_complex is None})


def is_nonnegative(f: Element) -> bool:
    return bool(_enclosure(f).a >= 0) or (_has_no_real_root(f) and f.poly.leading_coefficient() > 0)


def has_one_sign(f: Element) -> bool:
    return is_nonnegative(f) or is_nonnegative(-f)


def is_nonzero(f: Element) -> bool:
    """Whether ``f`` is real, and is zero nowhere."""
    return all(map(is_real, f.below)) and (0 not in _enclosure(f) or _has_no_real_root(f))


def singular_places(f: Element, z: Generator) -> list[Element]:
    """Elements at whose zeros ``f`` may be infinite or leave the real numbers, as ``z`` varies."""
    found, reciprocals = [], []
    for g in sorted((g for g in f.below if z in g.below), key=lambda g: g.index):
        if isinstance(g, Inverse):
            found.append(g.denominator)
        elif isinstance(g, Power) and g.base is not None and z in g.base.below:
            if g.exponent.constant is None or not is_nonnegative(g.base):
                found.append(g.base)
        elif isinstance(g, Applied) and g.function not in BOUNDED_ON_INTERVALS:
            if g.function is sp.log:
                found.append(g.operands[0])
            else:
                reciprocals.append(inverse(g.element))
        elif isinstance(g, Unevaluated | RootSum) and singular_places(g.body, z):
            reciprocals.append(inverse(g.element))
    parts = (part for d in found if not is_nonzero(d) for part, _ in factors(together(d)[0])[1])
    return [d for d in dict.fromkeys(parts) if z in d.below and not is_nonzero(d)] + reciprocals


def _has_no_real_root(f: Element) -> bool:
    if len(f.generators) != 1 or f.degree(g := f.generators[0]) > _HIGHEST_DEGREE:
        return False
    if not _complex_leaves(f).isdisjoint(g.below):
        return False
    terms = {(k,): sp.Rational(str(c.constant)) for k, c in f.coefficients(g).items()}
    return not sp.Poly.from_dict(terms, sp.Dummy()).count_roots()


def _complex_leaves(f: Element) -> set[Generator]:
    return {g for g in f.below if not g.operands and is_declared_complex(g.declared)}


def _enclosure(f: Element) -> Interval:
    ranges, total = {g.index: _range(g) for g in f.generators}, iv.mpf(0)
    unreal = {g.index: g for g in _complex_leaves(f).intersection(f.generators)}
    for monomial, c in f.terms().items():
        own = {unreal[index]: k for index, k in monomial if index in unreal}
        paired = {g.conjugate_of: k for g, k in own.items() if g.conjugate_of}
        if paired != {g: k for g, k in own.items() if not g.conjugate_of}:
            return _REALS
        powers = (_NONNEGATIVE if i in unreal else ranges[i] ** k for i, k in monomial)
        total += math.prod(powers, start=iv.mpf(int(c.p)) / int(c.q))
    return total


def _range(g: Generator) -> Interval:
    if isinstance(g, Applied) and _complex_leaves(g.element):
        return _REALS
    if isinstance(g, Inverse):
        if is_nonnegative(g.denominator):
            return _POSITIVE
        return -_POSITIVE if is_nonnegative(-g.denominator) else _REALS
    if isinstance(g, Power):
        if g.base is None or (is_nonnegative(g.base) and is_nonzero(g.base)):
            return _POSITIVE
        return _NONNEGATIVE if is_nonnegative(g.base) else _REALS
    if isinstance(g, Applied):
        return _RANGES.get(g.function, _REALS)
    known = g.declared
    if known in (sp.pi, sp.EulerGamma, sp.GoldenRatio, sp.Catalan):
        return iv.mpf(float(known)) + iv.mpf([-1e-9, 1e-9])
    if isinstance(g, Arbitrary) or not g.operands:
        for sign in (1, -1):
            if (sign * known).is_nonnegative:
                return sign * (_POSITIVE if known.is_nonzero else _NONNEGATIVE)
    return _REALS
