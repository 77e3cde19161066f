"""Complex unknowns in evolution equations. The conjugate of each becomes a further unknown.

So ``i*u_t + u_xx + 2*|u|^2*u = 0`` becomes two equations that are polynomials in ``u`` and its
conjugate. Parameters and given functions are taken to be real.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from bridge.algebra.kernels.functions import REAL
from bridge.algebra.zero.bounds import is_declared_complex, with_real_symbols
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
            raise _not_real(symbol)
        swap = self._partners | self._originals
        images = {u: swap[u.func](*u.args) for u in e.atoms(AppliedUndef) if u.func in swap}
        return e.xreplace(images | {sp.I: -sp.I})

    def conditions(self, expressions: Sequence[sp.Expr]) -> list[sp.Rel]:
        """Where `conjugate` is right: each function of real arguments must be real there."""
        found = []
        for e in sp.ordered(sp.Tuple(*expressions).atoms(sp.Pow, sp.Function)):
            if isinstance(e, AppliedUndef):
                if is_declared_complex(e) and e.func not in self.heads:
                    raise _not_real(e)
            elif (condition := self._condition(e)) is not None:
                found.append(condition)
        return list(dict.fromkeys(found))

    def _condition(self, e: sp.Expr) -> sp.Rel | None:
        if isinstance(e, (*_NOT_ANALYTIC, sp.exp, *REAL)) or (e.is_Pow and e.exp.is_integer):
            return None
        args = [e.base] if e.is_Pow else e.args
        if any(sp.expand(a - self.conjugate(a)) != 0 for a in map(self.analytic, args)):
            return None  # Off the real axis, a function commutes with conjugation.
        if (is_real := with_real_symbols(e).is_extended_real) or (
            e.is_Pow and with_real_symbols(e.base).is_extended_nonnegative
        ):
            return None
        if is_real is False or e.is_number:
            raise _not_real(e)
        if e.is_Pow or isinstance(e, sp.log):
            return sp.Gt(e.args[0], 0, evaluate=False)
        return sp.Eq(sp.im(e, evaluate=False), 0, evaluate=False)

    def system(self, equations: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The equations, and the conjugates of those that are not real."""
        own = list(map(self.analytic, equations))
        return own + [self.conjugate(e) for e in own if not self.is_real(e)]

    def is_real(self, equation: sp.Expr) -> bool:
        """Whether an analytic ``equation = 0`` says the same as its conjugate."""
        other = self.conjugate(equation)
        return any(
            sp.expand((equation + sign * other).doit(integrals=False)) == 0 for sign in (1, -1)
        )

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
    if sp.Tuple(*parts).has(sp.Indexed) and sp.Tuple(*equations).has(sp.I):
        raise UnsupportedError("a complex unknown must be a Function, as q(n, t), and not Indexed")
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


def _not_real(e: sp.Expr) -> UnsupportedError:
    return UnsupportedError(f"{e} need not be real, beside a complex unknown; write it as a + I*b")


def needs_complex_parameters(conditions: Sequence[sp.Rel]) -> bool:
    """Whether the equations among ``conditions`` have no curve of real solutions."""
    differences = (c.lhs - c.rhs for c in conditions if isinstance(c, sp.Eq) and not c.has(sp.im))
    return any(d.has(sp.I) or with_real_symbols(d).is_nonnegative for d in differences)
