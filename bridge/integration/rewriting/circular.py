"""Changes of variable for circular and hyperbolic functions, with answers that do not jump.

The tangent has poles at which the integrand is smooth. What would jump there is rectified, after
D. J. Jeffrey, "Rectifying transformations for the integration of rational trigonometric
functions", J. Symbolic Computation 24 (1997).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, reduce
from typing import NamedTuple

import sympy as sp

from bridge.integration.rewriting.changes import Change

# Higher multiples of an angle give rational functions that no engine finishes.
_LARGEST_MULTIPLE = 8
_s, _c = sp.symbols("s c", cls=sp.Dummy)


class _Family(NamedTuple):
    """The circular functions or the hyperbolic ones, for which ``c^2 + sign*s^2 = 1``."""

    sign: int
    functions: tuple[type[sp.Function], ...]


_FAMILIES = [
    _Family(1, (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)),
    _Family(-1, (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)),
]


def changes(h: sp.Expr, x: sp.Symbol, t: sp.Symbol) -> Iterator[Change]:
    """To the cosine, the sine or the tangent, by Bioche's rules; else to that of half the angle."""
    for sign, functions in _FAMILIES:
        if not (found := _in_one_angle(h, x, functions)):
            continue
        R, angle = found
        sine, cosine = (function(angle) for function in functions[:2])
        from_tangent = _from_tangent if sign > 0 else _from_hyperbolic_tangent
        in_cosine, in_sine = sign * (1 - t**2), 1 - sign * t**2
        rules = [
            (-sign * R / _s, _s, in_cosine, partial(_from_wave, t, cosine, in_cosine, sine)),
            (R / _c, _c, in_sine, partial(_from_wave, t, sine, in_sine, cosine)),
            (
                R.subs(_s, t * _c) * _c**2,
                _c,
                1 / (1 + sign * t**2),
                partial(from_tangent, t, angle),
            ),
        ]
        even = [rule for rule in rules if sp.cancel(rule[0] - rule[0].subs(rule[1], -rule[1])) == 0]
        for g, other, square, back in even:
            g = sp.cancel(g).xreplace({_s: t, _c: t, other: sp.sqrt(square)})
            yield Change(sp.factor(g), back)
        if not even and R.is_rational_function(_s, _c):
            below = 1 + sign * t**2
            g = R.xreplace({_s: 2 * t / below, _c: (1 - sign * t**2) / below}) * 2 / below
            yield Change(sp.factor(g), partial(from_tangent, t, angle / 2))


def in_sines(h: sp.Expr) -> sp.Expr:
    """``h`` without the tangent, the secant and their like."""
    for _, (sine, cosine, *others) in _FAMILIES:
        for e in h.atoms(*others):
            forms = _quotients(sine(*e.args), cosine(*e.args))[2:]
            h = h.xreplace({e: forms[others.index(e.func)]})
    return h


def _quotients(s: sp.Expr, c: sp.Expr) -> list[sp.Expr]:
    """The six functions of a family, in its order."""
    return [s, c, s / c, c / s, 1 / c, 1 / s]


def _in_one_angle(
    h: sp.Expr, x: sp.Symbol, functions: tuple[type[sp.Function], ...]
) -> tuple[sp.Expr, sp.Expr] | None:
    """``h dx`` as ``R(s, c) dθ``, where ``s`` and ``c`` are the sine and cosine of ``θ``."""
    waves = [e for e in sp.ordered(h.atoms(*functions)) if e.has(x)]
    ratios = [sp.cancel(e.args[0] / waves[0].args[0]) for e in waves]
    if not waves or not all(r.is_Rational for r in ratios) or waves[0].args[0].diff(x).has(x):
        return None
    unit, theta = reduce(sp.gcd, ratios), sp.Dummy()
    if max(abs(r / unit) for r in ratios) > _LARGEST_MULTIPLE:
        return None
    angle = sp.expand_mul(waves[0].args[0] * unit)
    names, images = {functions[0](theta): _s, functions[1](theta): _c}, {}
    for e, ratio in zip(waves, ratios):
        s, c = (sp.expand_trig(f(ratio / unit * theta)).xreplace(names) for f in functions[:2])
        images[e] = _quotients(s, c)[functions.index(e.func)]
    R = h.xreplace(images)
    return None if R.has(x) else (R / angle.diff(x), angle)


def _from_wave(
    t: sp.Symbol, wave: sp.Expr, square: sp.Expr, other: sp.Expr, G: sp.Expr
) -> list[sp.Expr]:
    """``G`` at ``t = wave``, with ``other^2`` for each ``square`` below the line."""
    terms = sp.Add.make_args(G)
    rational = sp.Add(*(term for term in terms if term.is_rational_function(t)))
    above, below = sp.fraction(sp.cancel(rational))
    while below.has(t) and sp.rem(below, square, t) == 0:
        above, below = above / other**2, sp.quo(below, square, t)
    return [(G - rational + above / below).xreplace({t: wave})]


def _from_hyperbolic_tangent(t: sp.Symbol, angle: sp.Expr, G: sp.Expr) -> list[sp.Expr]:
    logarithms = {
        sp.log(sign * (1 + side * t)): side * angle - sp.log(sp.cosh(angle))
        for sign in (1, -1)
        for side in (1, -1)
    }
    return [G.xreplace(logarithms | {sp.atanh(t): angle}).xreplace({t: sp.tanh(angle)})]


def _from_tangent(t: sp.Symbol, angle: sp.Expr, G: sp.Expr) -> list[sp.Expr]:
    """``G`` at ``t = tan(angle)``: with logarithms of sines and cosines, and of the tangent."""
    arctangents = {e: _rectified(e, t, angle) for e in G.atoms(sp.atan)}
    logarithms = {e: _homogeneous(e, t, angle) for e in G.atoms(sp.log)}
    forms = [G.xreplace(arctangents | logarithms), G.xreplace(arctangents), G]
    return [form.xreplace({t: sp.tan(angle)}) for form in dict.fromkeys(forms)]


def _rectified(e: sp.atan, t: sp.Symbol, angle: sp.Expr) -> sp.Expr:
    """``atan(a tan φ + b)`` is ``φ + arg(1 + k exp(-2iφ))`` with ``|k| < 1``, up to a constant."""
    a, b = sp.factor(e.args[0].diff(t)), sp.factor(e.args[0].subs(t, 0))
    if a.has(t) or a == 0:
        return _less_a_turn(e, t, angle)
    sign = -1 if (a.is_negative if a.is_number else a.could_extract_minus_sign()) else 1
    a, b = sign * a, sign * b
    # The real and imaginary parts of k, over a common denominator, and all divided by a.
    parts = [(1 - a**2 + b**2) / a, 2 * b, (1 + a**2 + b**2) / a + 2]
    p, q, scale = (sp.factor(sp.expand(part)) for part in parts)
    s, c = sp.sin(2 * angle), sp.cos(2 * angle)
    return sign * (angle + sp.atan(sp.cancel((q * c - p * s) / (scale + p * c + q * s))))


def _less_a_turn(e: sp.atan, t: sp.Symbol, angle: sp.Expr) -> sp.Expr:
    """Of a polynomial of odd degree, the arctangent jumps just as that of ``±t`` does."""
    p = e.args[0]
    if p.free_symbols != {t} or not p.is_polynomial(t) or sp.degree(p, t) % 2 == 0:
        return e
    sign = sp.sign(sp.LC(p, t))
    return sign * angle + sp.atan(sp.factor((p - sign * t) / (1 + sign * p * t)))


def _homogeneous(e: sp.log, t: sp.Symbol, angle: sp.Expr) -> sp.Expr:
    """The logarithm of a polynomial in the tangent, as that of one in the sine and cosine."""
    if not (e.has(t) and e.args[0].is_polynomial(t)):
        return e
    polynomial = sp.Poly(e.args[0], t)
    degree, s, c = polynomial.degree(), sp.sin(angle), sp.cos(angle)
    if degree == 2:
        p, q, r = polynomial.all_coeffs()
        if q == 0:
            whole = r + (p - r) * s**2
        else:
            whole = p + r + (r - p) * sp.cos(2 * angle) + q * sp.sin(2 * angle)
    else:
        whole = sp.Add(*(k * s**i * c ** (degree - i) for (i,), k in polynomial.terms()))
    return (0 if whole.is_number else sp.log(whole)) - degree * sp.log(c)
