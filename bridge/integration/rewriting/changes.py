"""Changes of variable. Each holds for values of both signs, so that no sign must be assumed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce

import sympy as sp


@dataclass(frozen=True)
class Change:
    """The ``integrand`` in a new variable. ``back`` gives forms of its integral in the old one."""

    integrand: sp.Expr
    back: Callable[[sp.Expr], list[sp.Expr]]


def simple(integrand: sp.Expr, t: sp.Symbol, value: sp.Expr) -> Change:
    return Change(integrand, lambda G: [G.xreplace({t: value})])


def roots_in(h: sp.Expr, x: sp.Symbol) -> dict[sp.Expr, int]:
    """Each radicand that holds ``x``, and the least order of a root that gives all its powers."""
    found: dict[sp.Expr, int] = {}
    for e in sp.ordered(h.atoms(sp.Pow)):
        if e.exp.is_Rational and e.exp.q > 1 and e.base.has(x):
            found[e.base] = sp.ilcm(found.get(e.base, 1), e.exp.q)
    return found


def with_root(h: sp.Expr, base: sp.Expr, order: int, root: sp.Expr) -> sp.Expr:
    """``h`` with ``root`` for that root of ``base``."""
    powers = (e for e in h.atoms(sp.Pow) if e.base == base and e.exp.is_Rational)
    return h.xreplace({e: root ** (e.exp * order) for e in powers})


def to_a_power(h: sp.Expr, x: sp.Symbol, t: sp.Symbol) -> Iterator[Change]:
    """``t = x^k``, if ``x h`` is a function of that."""
    g = sp.together(x * h)
    powers = {e: e.exp for e in g.atoms(sp.Pow) if e.base == x}
    if powers and all(k.is_Integer for k in powers.values()):
        k = abs(reduce(sp.igcd, powers.values()))
        g = g.xreplace({e: t ** (exponent / k) for e, exponent in powers.items()})
        if k > 1 and not g.has(x):
            yield simple(g / (k * t), t, x**k)


def to_a_root(h: sp.Expr, x: sp.Symbol, t: sp.Symbol) -> Iterator[Change]:
    """``t`` is a root of ``(a x + b)/(c x + d)``."""
    for base, order in roots_in(h, x).items():
        parts = sp.fraction(sp.together(base))
        if all(e.is_polynomial(x) and sp.degree(e, x) <= 1 for e in parts):
            equation = parts[0] - t**order * parts[1]
            old = sp.factor(-equation.subs(x, 0) / equation.diff(x))
            g = with_root(h, base, order, t).xreplace({x: old}) * sp.factor(old.diff(t))
            yield simple(g, t, base ** sp.Rational(1, order))


def to_a_function(h: sp.Expr, x: sp.Symbol, t: sp.Symbol) -> Iterator[Change]:
    """``t`` is a function or an argument in ``h``, whose derivative is a factor of ``h``."""
    h = h.rewrite(sp.functions.elementary.hyperbolic.HyperbolicFunction, sp.exp)
    functions = [e for e in h.atoms(sp.Function) if e.has(x)]
    arguments = [a for e in functions for a in e.args if a.has(x) and a.diff(x).has(x)]
    for inner in sp.ordered({*functions, *arguments, *roots_in(h, x)} - {x}):
        if isinstance(inner, sp.exp) and inner.exp.as_coeff_Mul()[0] < 0:
            inner = 1 / inner
        g = sp.factor_terms(sp.together(h / inner.diff(x))).subs(inner, t)
        if not g.has(x) and inner.diff(x).has(x):
            yield simple(g, t, inner)
