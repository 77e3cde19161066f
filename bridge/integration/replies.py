"""An engine's special functions of imaginary arguments, as the real ones that people know."""

from __future__ import annotations

import sympy as sp


def real_forms(e: sp.Expr) -> sp.Expr:
    """``e`` with ``erfi``, ``Ei``, ``Si`` and ``Ci``, up to constants."""
    if e.is_Pow or e.is_Atom or not e.has(sp.expint, sp.erf):
        return e
    e = e.replace(sp.erf, _error_function)
    if e.has(sp.expint):
        e = e.replace(sp.expint, _exponential_integral)
        e = sp.expand_mul(e.replace(sp.exp, _wave)) if e.has(sp.I) else e
    return e


def _error_function(z: sp.Expr) -> sp.Expr:
    real = sp.factor_terms(z).as_coefficient(sp.I)
    return sp.erf(z) if real is None else sp.I * sp.erfi(real)


def _exponential_integral(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    if order.is_Integer and order > 1:
        return (sp.exp(-z) - z * _exponential_integral(order - 1, z)) / (order - 1)
    if order != 1:
        return sp.expint(order, z)
    if (angle := sp.factor_terms(-z).as_coefficient(sp.I)) is None:
        return -sp.Ei(-z)
    positive = -angle if angle.could_extract_minus_sign() else angle
    return -sp.Ci(positive) - sp.I * sp.Si(angle)


def _wave(z: sp.Expr) -> sp.Expr:
    angle = sp.factor_terms(z).as_coefficient(sp.I)
    return sp.exp(z) if angle is None else sp.cos(angle) + sp.I * sp.sin(angle)
