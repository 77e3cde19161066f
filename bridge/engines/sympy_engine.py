"""SymPy as an engine: for cross-checks, and where there is no Maxima."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import sympy as sp

from bridge import deadline
from bridge.engines.protocol import PATIENCE, SIMPLIFYING_PATIENCE, Reply, attempt
from bridge.errors import MaximaTimeout
from bridge.literals import EngineName

T = TypeVar("T")

_INTEGRATORS: dict[str, Callable[[sp.Expr, sp.Symbol], sp.Expr]] = {
    "plain": lambda f, z: sp.integrate(f, z, conds="none"),
    "positive": lambda f, z: _with_positive_symbols(f, z),
    "manual": lambda f, z: sp.integrate(f, z, manual=True, conds="none"),
}


class SympyEngine:
    name: EngineName = "sympy"
    methods: Sequence[str] = tuple(_INTEGRATORS)
    is_slow = True

    def integrate(
        self,
        integrands: Sequence[sp.Expr],
        variable: sp.Symbol,
        method: str,
        seconds: float = PATIENCE,
    ) -> list[Reply]:
        return [
            Reply(
                _closed_form(partial(_INTEGRATORS[method], f, variable), seconds),
                partial("integrate({}, {})".format, f, variable),
            )
            for f in integrands
        ]

    def moments(self, exponents: Sequence[int], variable: sp.Symbol) -> list[Reply]:
        replies = self.integrate([variable**k for k in exponents], variable, "plain")
        return [
            Reply(r.value and r.value.subs(variable, 1) - r.value.subs(variable, 0), r.code)
            for r in replies
        ]

    def sum(self, term: sp.Expr, variable: sp.Symbol) -> list[Reply]:
        k = sp.Dummy("k", integer=True)
        total = sp.Sum(term.xreplace({variable: k}), (k, 1, variable - 1))
        return [Reply(_closed_form(total.doit), total.__str__)]

    def solve_ode(self, coefficients: Sequence[sp.Expr], variable: sp.Symbol) -> list[sp.Expr]:
        y = sp.Function("y")(variable)
        left = sp.Add(*(a * y.diff(variable, k) for k, a in enumerate(coefficients)))
        general = _closed_form(lambda: sp.dsolve(left, y).rhs)
        if general is None or general.has(sp.Order):
            return []
        return [general.diff(c) for c in sp.ordered(general.free_symbols - left.free_symbols)]

    def simplify(self, expression: sp.Expr) -> list[sp.Expr]:
        form = _closed_form(partial(sp.trigsimp, expression), patience=SIMPLIFYING_PATIENCE)
        return [] if form is None else [form]


def _with_positive_symbols(f: sp.Expr, z: sp.Expr) -> sp.Expr:
    positive = {s: sp.Dummy(s.name, positive=True) for s in f.free_symbols | {z}}
    result = sp.integrate(f.xreplace(positive), positive[z], conds="none")
    return result.xreplace({new: old for old, new in positive.items()})


def patiently(work: Callable[[], T], seconds: float | None = None) -> T | None:
    """What SymPy's ``work`` gives, or ``None`` if it gives up or takes too long."""
    try:
        return attempt(lambda limit: deadline.within(limit, work), seconds)
    except MaximaTimeout:
        raise
    except Exception:  # SymPy's algorithms give up with errors of every type.
        return None


def _closed_form(work: Callable[[], sp.Expr], patience: float | None = None) -> sp.Expr | None:
    value = patiently(work, patience)
    if value is None:
        return None
    value = value.replace(sp.Piecewise, _generic_branch)
    return None if value.has(sp.Integral, sp.Sum, sp.RootSum) else value


def _generic_branch(*branches: sp.Tuple) -> sp.Expr:
    return next(value for value, condition in branches if not condition.has(sp.Eq))
