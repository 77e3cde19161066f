"""The rational functions that the engines leave: those with a denominator of higher degree."""

from __future__ import annotations

import sympy as sp
from sympy.integrals.rationaltools import log_to_real, ratint_logpart, ratint_ratpart

from bridge.integration.rewriting.conics import any_root


def antiderivative(h: sp.Expr, x: sp.Symbol, *, radicals: bool) -> sp.Expr:
    """By Hermite's reduction and partial fractions.

    A factor of degree 3 or more gives a ``RootSum``, or with ``radicals`` square roots, if they do.
    """
    above, below = (sp.Poly(e, x, field=True) for e in sp.fraction(sp.cancel(h)))
    whole, above = above.div(below)
    rational, simple = ratint_ratpart(above, below, x)
    parts = [sp.fraction(sp.cancel(e)) for e in sp.Add.make_args(sp.apart(simple, x)) if e != 0]
    methods = [_quadratic, _biquadratic, _by_residues] if radicals else [_quadratic]
    logarithms = (
        next(filter(None, (method(N, D, x) for method in methods)), None) or _over_roots(N, D, x)
        for N, D in parts
    )
    return whole.integrate().as_expr() + rational + sp.Add(*logarithms)


def _quadratic(N: sp.Expr, D: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    if sp.degree(D, x) > 2:
        return None
    a, b, c = (sp.expand(D).coeff(x, k) for k in (2, 1, 0))
    if a == 0:
        return N / b * sp.log(D)
    multiple = N.diff(x) / (2 * a)
    sign, root = any_root(sp.expand(4 * a * c - b**2))
    angle = sign * (sp.atan if sign > 0 else sp.atanh)(D.diff(x) / root)
    return multiple * sp.log(D) + 2 * (N.subs(x, 0) - multiple * b) * angle / root


def _biquadratic(N: sp.Expr, D: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """``x^4 + p x^2 + q`` has two real quadratic factors."""
    lead, cubic, p, linear, q = [*sp.Poly(D, x).all_coeffs(), 1, 1, 1][:5]
    if sp.degree(D, x) != 4 or cubic != 0 or linear != 0:
        return None
    p, q, N, t = p / lead, q / lead, sp.expand(N / lead), sp.Dummy()
    odd = _quadratic((N.coeff(x, 3) * t + N.coeff(x, 1)) / 2, t**2 + p * t + q, t)
    A, B, result = N.coeff(x, 2), N.coeff(x, 0), (odd or sp.S.Zero).subs(t, x**2)
    sign, spread = any_root(sp.expand(p**2 - 4 * q))
    if sign > 0:
        for side in (1, -1):
            r = (side * spread - p) / 2
            result += _quadratic(side * (A * r + B) / spread, x**2 - r, x)
        return result
    m = any_root(q)[1]
    s, w = sp.sqrt(2 * m - p), sp.sqrt(2 * m + p)
    logarithms = sp.log(x**2 + s * x + m) - sp.log(x**2 - s * x + m)
    angles = sp.atan((2 * x + s) / w) + sp.atan((2 * x - s) / w)
    return result + (B / m - A) * logarithms / (4 * s) + (B / m + A) * angles / (2 * w)


def _by_residues(N: sp.Expr, D: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """By Lazard, Rioboo and Trager, where the residues need no more than a square root."""
    t, total = sp.Dummy(), sp.S.Zero
    for argument, residues in ratint_logpart(N, D, x, t):
        numeric = residues.as_expr().free_symbols == {t}
        if residues.degree() > 2 or not numeric:
            return None
        total += log_to_real(argument.primitive()[1], residues, x, t) or 0
    return total


def _over_roots(N: sp.Expr, D: sp.Expr, x: sp.Symbol) -> sp.Expr:
    r, (scale, D) = sp.Dummy("r"), sp.primitive(D, x)
    outside, residue = sp.factor(N / D.diff(x) / scale).as_independent(x, as_Add=False)
    term = sp.Lambda(r, residue.subs(x, r) * sp.log(x - r))
    return outside * sp.RootSum._new(sp.PurePoly(D.subs(x, r), r), term)
