"""Changes of variable for functions of sines and cosines, with answers that do not jump.

The tangent has poles at which the integrand is smooth. What would jump there is rectified, after
D. J. Jeffrey, "Rectifying transformations for the integration of rational trigonometric
functions", J. Symbolic Computation 24 (1997).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, reduce

import sympy as sp
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from bridge.integration.rewriting.changes import Change, simple

# Higher multiples of an angle give rational functions that no engine finishes.
_LARGEST_MULTIPLE = 8
_s, _c = sp.symbols("s c", cls=sp.Dummy)


def changes(h: sp.Expr, x: sp.Symbol, t: sp.Symbol) -> Iterator[Change]:
    """To the cosine, the sine or the tangent, by Bioche's rules; else to that of half the angle."""
    if not (found := _in_one_angle(h, x)):
        return
    R, angle = found
    rules = [
        (-R / _s, _s, sp.sqrt(1 - t**2), _c, sp.cos),
        (R / _c, _c, sp.sqrt(1 - t**2), _s, sp.sin),
        (R.xreplace({_s: t * _c}) * _c**2, _c, 1 / sp.sqrt(1 + t**2), _s, sp.tan),
    ]
    applies = False
    for g, other, value, own, function in rules:
        if sp.cancel(g - g.xreplace({other: -other})) == 0:
            applies, g = True, sp.factor(sp.cancel(g).xreplace({other: value, own: t}))
            back = partial(_from_tangent, t, angle)
            yield Change(g, back) if function is sp.tan else simple(g, t, function(angle))
    if not applies and R.is_rational_function(_s, _c):
        halves = {_s: 2 * t / (1 + t**2), _c: (1 - t**2) / (1 + t**2)}
        g = sp.factor(R.xreplace(halves) * 2 / (1 + t**2))
        yield Change(g, partial(_from_tangent, t, angle / 2))


def _in_one_angle(h: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """``h dx`` as ``R(s, c) dθ``, where ``s`` and ``c`` are the sine and cosine of ``θ``."""
    waves = [e for e in sp.ordered(h.atoms(TrigonometricFunction)) if e.has(x)]
    ratios = [sp.cancel(e.args[0] / waves[0].args[0]) for e in waves]
    if not waves or not all(r.is_Rational for r in ratios) or waves[0].args[0].diff(x).has(x):
        return None
    unit, theta = reduce(sp.gcd, ratios), sp.Dummy()
    if max(abs(r / unit) for r in ratios) > _LARGEST_MULTIPLE:
        return None
    angle = sp.expand_mul(waves[0].args[0] * unit)
    sine, cosine = sp.sin(theta), sp.cos(theta)
    images = {}
    for e, ratio in zip(waves, ratios):
        s, c = (sp.expand_trig(f(ratio / unit * theta)) for f in (sp.sin, sp.cos))
        forms = {sp.sin: s, sp.cos: c, sp.tan: s / c, sp.cot: c / s, sp.sec: 1 / c, sp.csc: 1 / s}
        images[e] = forms.get(e.func, e).xreplace({sine: _s, cosine: _c})
    R = h.xreplace(images)
    return None if R.has(x) else (R / angle.diff(x), angle)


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
