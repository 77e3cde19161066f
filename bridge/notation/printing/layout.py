"""What the printers share: which objects are coordinates, and the order of terms and factors."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from bridge.jet.space import USUAL_UNKNOWNS, Jet, arguments_of, name_of
from bridge.notation.vocabulary import USUAL_VARIABLES


@dataclass(frozen=True)
class Marked:
    """An unknown, with its derivative orders and, on a lattice, its position."""

    name: str
    orders: tuple[tuple[sp.Symbol, int], ...]
    position: tuple[sp.Expr, ...]


class Layout:
    """For printing ``whole``.

    An unknown keeps its arguments if it would read back as a parameter, unless it is in ``bare``.
    With ``None`` for that, none keeps them.
    """

    def __init__(self, jet: Jet, whole: sp.Basic, bare: Container[str] | None = None) -> None:
        self.jet, self.whole, self._bare = jet, whole, bare
        self._dummies: dict[sp.Dummy, str] = {}
        self._keys: dict[sp.Expr, tuple[Any, ...]] = {}
        # Only their arguments tell u(m, n) from u(m + 1, n).
        self._shared_names = {u.name for u in jet.unknowns if u.serial}

    @cached_property
    def _differentiated(self) -> set[str]:
        found = map(self.marked, self.whole.atoms(sp.Derivative))
        return {marked.name for marked in found if marked}

    def is_evident(self, name: str) -> bool:
        """Whether ``name`` reads back as an unknown without its arguments."""
        if self._bare is None:
            return True
        return name in USUAL_UNKNOWNS or name in self._bare or name in self._differentiated

    def dummy_name(self, e: sp.Dummy) -> str:
        """A name that nothing else in the whole has."""
        if e not in self._dummies:
            taken = {s.name for s in self.whole.atoms(sp.Symbol) if not s.is_Dummy}
            taken |= {f.func.__name__ for f in self.whole.atoms(AppliedUndef)}
            taken |= {part for name in taken for part in name.split("_")}  # Subscript[c, s]
            names = (e.name + (str(i) if i else "") for i in count())
            self._dummies[e] = next(n for n in names if n not in {*taken, *self._dummies.values()})
        return self._dummies[e]

    def marked(self, e: sp.Expr) -> Marked | None:
        base = e.expr if e.is_Derivative else e
        if not isinstance(base, AppliedUndef | sp.Indexed):
            return None
        if name_of(base) in self._shared_names:
            return None
        variables, arguments = self.jet.variables, arguments_of(base)
        position = tuple(a for a in arguments if a.has(*self.jet.lattice))
        plain = [a.as_coeff_Add()[1] if a in position else a for a in arguments]
        if not (
            all(type(a) is sp.Symbol or a in variables for a in plain)
            and set(variables) <= set(plain)
        ):
            return None
        # A time may go without saying, but not the m of u(m, n).
        if position and any(a not in variables and a.name not in USUAL_VARIABLES for a in plain):
            return None
        counts = e.variable_count if e.is_Derivative else ()
        if any(x not in plain for x, _ in counts):
            return None
        orders = sorted(((x, int(k)) for x, k in counts), key=lambda pair: plain.index(pair[0]))
        return Marked(name_of(base), tuple(orders), position)

    def key(self, base: sp.Expr) -> tuple[Any, ...]:
        """Numbers, parameters, variables, unknowns by order, brackets, and then functions."""
        if base not in self._keys:
            if marked := self.marked(base):
                shifts = [float(a.as_coeff_Add()[0]) for a in marked.position]
                orders = [x.name for x, k in marked.orders for _ in range(k)]
                key: tuple[Any, ...] = (3, marked.name, len(orders), orders, shifts)
            elif base.is_Symbol and not base.is_Indexed:
                key = (2 if base in self.jet.variables else 1, base.name)
            else:
                key = (
                    0 if base.is_number and base is not sp.E else 4 if base.is_Add else 5,
                    base.sort_key(),
                )
            self._keys[base] = key
        return self._keys[base]

    def fraction(self, term: sp.Expr) -> tuple[sp.Rational, list[sp.Expr], list[sp.Expr]]:
        """The number of a term, and its factors above and below the line, in order."""
        number, above, below = sp.S.One, [], []
        for factor in term.args if term.is_Mul else (term,):
            if factor.is_Rational:
                number = factor if number is sp.S.One else number * factor
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
                inverse = sp.Pow(factor.base, -factor.exp, evaluate=False)
                below.append(factor.base if factor.exp == -1 else inverse)
            else:
                above.append(factor)
        for factors in (above, below):
            factors.sort(key=lambda f: self.key(f.base if f.is_Pow else f))
        return number, above, below

    def terms(self, e: sp.Expr) -> list[sp.Expr]:
        """Lexicographic in the factors that vary, high powers first, constants last."""
        factors = {f for term in e.args for f in sp.Mul.make_args(term) if not f.is_Rational}
        bases = {f: f.base if f.is_Pow else f for f in factors}
        order = sorted(set(bases.values()), key=lambda b: (max(3 - self.key(b)[0], 0), self.key(b)))
        rank = {base: i for i, base in enumerate(order)}
        weight = {
            f: (rank[base], -float(f.exp) if f.is_Pow and f.exp.is_Rational else -1.0)
            for f, base in bases.items()
        }
        last = (len(rank), 0.0)

        def key(term: sp.Expr) -> list[tuple[int, float]]:
            return [*sorted(weight[f] for f in sp.Mul.make_args(term) if not f.is_Rational), last]

        terms = sorted(e.args, key=key)
        if len(terms) == 2 and [t.as_coeff_Mul()[0].is_negative for t in terms] == [True, False]:
            terms.reverse()
        return terms


def with_primes(e: sp.Expr) -> tuple[str, str, sp.Expr] | None:
    """The name, the primes and the argument of a derivative such as ``g''(u*v)``."""
    at = e.point if isinstance(e, sp.Subs) else None
    slope = e.expr if at else e
    if not (slope.is_Derivative and isinstance(slope.expr, AppliedUndef)):
        return None
    args = slope.expr.args
    if len(args) != 1 or set(slope.variables) != set(args) or (at and e.variables != args):
        return None
    return slope.expr.func.__name__, "'" * slope.derivative_count, (at or args)[0]


def in_slots(e: sp.Expr) -> tuple[AppliedUndef, list[int]] | None:
    """A partial derivative of a function as that function, applied, and the order in each slot."""
    point = dict(zip(e.variables, e.point)) if isinstance(e, sp.Subs) else {}
    slope = e.expr if point else e
    if not (slope.is_Derivative and isinstance(slope.expr, AppliedUndef)):
        return None
    args = slope.expr.args
    for x in set(slope.variables):
        # In a symbol, the derivative goes through every argument that holds it.
        if args.count(x) != 1 or (x.is_Symbol and sum(arg.has(x) for arg in args) > 1):
            return None
    return slope.expr.xreplace(point), [slope.variables.count(arg) for arg in args]


def over_roots(e: sp.RootSum) -> tuple[sp.Expr, sp.Symbol, sp.Expr]:
    """The polynomial, the variable and the term."""
    (variable,) = e.fun.variables
    return e.poly.as_expr(variable), variable, e.fun.expr


def is_ambiguous_slot(function: sp.Expr, variable: sp.Expr) -> bool:
    """Whether ``variable`` is one argument and stands in another, as ``u`` in ``g(u, u/v)``."""
    if (
        not isinstance(function, AppliedUndef)
        or variable.is_Symbol
        or variable not in function.args
    ):
        return False
    others = {d: sp.Dummy() for d in function.atoms(sp.Derivative) if d != variable}
    return sum(arg.xreplace(others).has(variable) for arg in function.args) > 1
