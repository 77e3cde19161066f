"""Integrands that are rational in ``x`` and in the square root ``y`` of a quadratic.

An engine's answers to these assume a sign for ``x``, or hold its absolute value. The classical
reduction to ``∫ dx/y`` and ``∫ dx/((x - p) y)`` needs neither.
"""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from bridge.integration.rewriting.changes import Change, roots_in, simple, with_root


def over_the_root(h: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """``(A, B, q)`` with ``h = A + B/sqrt(q)``, for a quadratic ``q``."""
    roots, y = roots_in(h, x), sp.Dummy()
    q = next(iter(roots), None)
    if q is None or list(roots.values()) != [2] or not q.is_polynomial(x) or sp.degree(q, x) != 2:
        return None
    g = with_root(h, q, 2, y)
    if not g.is_rational_function(x, y):
        return None
    other = g.xreplace({y: -y})
    even, odd = (sp.cancel(e).xreplace({y: sp.sqrt(q)}) for e in (g + other, (g - other) * y))
    return sp.factor(even / 2), sp.factor(odd / 2), q


def changes(B: sp.Expr, q: sp.Expr, x: sp.Symbol, t: sp.Symbol) -> Iterator[Change]:
    """``t = x/sqrt(q)``, if both ``B`` and ``q`` are even, and ``B`` has poles apart from 0."""
    a, b, c = sp.Poly(q, x).all_coeffs()
    poles = not sp.Poly(sp.denom(B), x).is_monomial
    if b == 0 and poles and sp.cancel(B - B.xreplace({x: -x})) == 0:
        g = sp.cancel(B).xreplace({x: sp.sqrt(c * t**2 / (1 - a * t**2))}) / (1 - a * t**2)
        yield simple(sp.factor(g), t, x / sp.sqrt(q))


def reduced(B: sp.Expr, q: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """``∫ B/sqrt(q)`` by Ostrogradsky's undetermined coefficients, if its poles are linear."""
    above, below = sp.fraction(sp.cancel(B))
    known, lowered = {sp.S.One: _of_the_root(q, x)}, sp.S.One
    for factor, k in sp.factor_list(below, x)[1]:
        if sp.rem(q, factor, x) == 0:
            lowered *= factor**k
        elif sp.degree(factor, x) == 1:
            p = sp.cancel(-factor.subs(x, 0) / factor.diff(x))
            known[1 / (x - p)] = _of_a_pole(q, p, x)
            lowered *= factor ** (k - 1)
        else:
            return None
    degree = sp.degree(lowered, x) + max(sp.degree(above, x) - sp.degree(below, x), 0)
    unknowns = sp.symbols(f"k:{degree + len(known)}", cls=sp.Dummy)
    R = sp.Add(*(k * x**i for i, k in enumerate(unknowns[:degree]))) / lowered
    weights = dict(zip(known, unknowns[degree:]))
    left = q * R.diff(x) + q.diff(x) * R / 2 + sp.Add(*(k * e for e, k in weights.items())) - B
    equations = sp.Poly(sp.numer(sp.together(left)), x).coeffs()
    for solution in sp.linsolve(equations, unknowns):
        G = R * sp.sqrt(q) + sp.Add(*(k * known[e] for e, k in weights.items()))
        return G.xreplace(dict(zip(unknowns, solution)))
    return None


def any_root(e: sp.Expr) -> tuple[int, sp.Expr]:
    """The sign that ``e`` has or seems to have, and a square root of ``e`` times that."""
    negative = (
        e.is_negative
        if e.is_number
        else all(
            term.could_extract_minus_sign() for term in sp.Add.make_args(sp.expand(sp.numer(e)))
        )
    )
    sign = -1 if negative else 1
    if e.is_number:
        return sign, sp.sqrt(sp.expand(sign * e))
    outside, inside = sp.S.One, sp.S.One
    for base, k in sp.factor(sign * e).as_powers_dict().items():
        outside, inside = outside * base ** (k // 2), inside * base ** (k % 2)
    return sign, outside * sp.sqrt(inside)


def _of_the_root(q: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """``∫ dx/sqrt(q)``."""
    a, b, c = sp.Poly(q, x).all_coeffs()
    (sign, root), slope, spread = any_root(a), q.diff(x), sp.expand(b**2 - 4 * a * c)
    if a.is_number and spread.is_number and (sign * spread).is_negative:
        function = sp.asinh if sign > 0 else sp.asin
        return sign * function(sp.factor(slope) / sp.sqrt(abs(spread))) / root
    if sign > 0:
        return sp.log(slope / (2 * root) + sp.sqrt(q)) / root
    return -sp.atan(slope / (2 * root * sp.sqrt(q))) / root


def _of_a_pole(q: sp.Expr, p: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """``∫ dx/((x - p) sqrt(q))``."""
    sign, root = any_root(sp.cancel(q.subs(x, p)))
    tangent = sp.factor(q.subs(x, p) + q.diff(x).subs(x, p) * (x - p) / 2)
    ratio = tangent / (root * sp.sqrt(q))
    return -sp.atanh(ratio) / root if sign > 0 else sp.atan(ratio) / root
