"""Complex unknowns in evolution equations. The conjugate of each becomes a further unknown.

So ``i*u_t + u_xx + 2*|u|^2*u = 0`` becomes two equations that are polynomials in ``u`` and its
conjugate. Parameters and given functions are taken to be real.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from bridge.algebra.zero.bounds import is_declared_complex
from bridge.errors import UnsupportedError

_NOT_ANALYTIC = (sp.Abs, sp.sign, sp.conjugate, sp.re, sp.im)


class Conjugates:
    """``heads`` are the complex unknowns."""

    def __init__(self, heads: Collection[UndefinedFunction]) -> None:
        self.heads = frozenset(heads)
        self._partners = {head: sp.Function(f"conjugate({head.name})") for head in heads}
        self._originals = {partner: head for head, partner in self._partners.items()}

    @property
    def names(self) -> list[str]:
        """Of the further unknowns."""
        return [partner.name for partner in self._originals]

    def analytic(self, e: sp.Expr) -> sp.Expr:
        """``e`` with the further unknowns in the place of conjugates and absolute values."""

        def rewritten(part: sp.Expr) -> sp.Expr:
            (b,) = part.args
            if isinstance(part, sp.Abs | sp.sign) and not b.has(*self.heads, *self._originals):
                return part
            other = self.conjugate(b)
            size = sp.sqrt(b * other)
            forms = [size, b / size, other, (b + other) / 2, (b - other) / (2 * sp.I)]
            return forms[_NOT_ANALYTIC.index(part.func)]

        return e.replace(lambda part: isinstance(part, _NOT_ANALYTIC), rewritten)

    def conjugate(self, e: sp.Expr) -> sp.Expr:
        """Of an expression that is `analytic`."""
        for symbol in filter(is_declared_complex, e.free_symbols):
            raise UnsupportedError(
                f"{symbol} is complex, beside a complex unknown; write it as a + I*b"
            )
        swap = self._partners | self._originals
        images = {u: swap[u.func](*u.args) for u in e.atoms(AppliedUndef) if u.func in swap}
        return e.xreplace(images | {sp.I: -sp.I})

    def system(self, equations: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The equations, and the conjugates of those that are not real."""
        own = list(map(self.analytic, equations))
        return own + [self.conjugate(e) for e in own if not self.is_real(e)]

    def is_real(self, equation: sp.Expr) -> bool:
        """Whether an analytic ``equation = 0`` says the same as its conjugate."""
        other = self.conjugate(equation)
        return any(sp.expand(equation + sign * other) == 0 for sign in (1, -1))

    def restored(self, e: sp.Expr) -> sp.Expr:
        """``e`` with ``conjugate(u)`` for the further unknown of ``u``."""
        if not self.heads:
            return e
        own = {
            u: self._originals[u.func](*u.args)
            for u in e.atoms(AppliedUndef)
            if u.func in self._originals
        }
        parts = [*own, *(d for d in e.atoms(sp.Derivative) if d.expr in own)]
        return e.xreplace({part: sp.conjugate(part.xreplace(own)) for part in parts})


def conjugates_for(
    equations: Sequence[sp.Expr], terms: Sequence[sp.Expr], space: Sequence[sp.Symbol]
) -> Conjugates | None:
    """``None`` where it makes no difference whether the unknowns are real.

    An unknown is complex if it is declared so, is conjugated, or has an equation that is not real.
    """
    parts = {p for e in (*equations, *terms) for p in e.atoms(*_NOT_ANALYTIC)}
    if not parts:
        return None
    evolving = [_evolving(equation, space) for equation in equations]
    unknowns = {u for found in evolving for u in found if not u.is_real}
    conjugated = [part for part in parts if not isinstance(part, sp.Abs | sp.sign)]
    heads = {
        u.func for u in unknowns if is_declared_complex(u) or sp.Tuple(*conjugated).has(u.func)
    }
    while True:
        conjugates = Conjugates(heads)
        more = {
            u.func
            for equation, found in zip(equations, evolving)
            if not conjugates.is_real(conjugates.analytic(equation))
            for u in found & unknowns
        }
        if more <= heads:
            return conjugates if heads and sp.Tuple(*parts).has(*heads) else None
        heads |= more


def _evolving(equation: sp.Expr, space: Sequence[sp.Symbol]) -> set[sp.Expr]:
    """The unknowns whose time derivatives are in ``equation``."""
    return {
        d.expr
        for d in equation.atoms(sp.Derivative)
        if isinstance(d.expr, AppliedUndef)
        and d.expr.has(*space)
        and any(x.is_Symbol and x not in space for x in d.variables)
    }
