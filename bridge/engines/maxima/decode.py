"""Maxima's expression trees to SymPy.

A tree is an integer, a Lisp symbol's name (``"$x"``, ``"%sin"``), or a list of a head and its
arguments, as maxima_lisp/bridge.lisp writes it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import sympy as sp
from mpmath.libmp import from_man_exp

from bridge import guarded
from bridge.engines.maxima.encode import Named
from bridge.engines.maxima.functions import CONSTANTS, FUNCTIONS, SUBSCRIPTED, VARIADIC
from bridge.engines.maxima.names import reserved, unescape
from bridge.engines.maxima.process import Tree
from bridge.errors import UnsupportedError

# What a Maxima value becomes. A function definition has none.
Value: TypeAlias = "sp.Basic | sp.MatrixBase | str | list[Value] | None"


def _relation(kind: type[sp.Rel]) -> Callable[..., sp.Rel]:
    return lambda left, right: kind(left, right, evaluate=False)


def _derivative(expression: sp.Expr, *rest: sp.Expr) -> sp.Expr:
    pairs = zip(rest[::2], (*rest, 1)[1::2], strict=len(rest) != 1)
    # Sorted as ``diff`` sorts them, so that equal derivatives compare equal.
    return sp.Derivative(expression, *sp.Derivative._sort_variable_count(list(pairs)))


def _at(expression: sp.Expr, point: sp.Eq | list[sp.Eq]) -> sp.Expr:
    equations = point if isinstance(point, list) else [point]
    return sp.Subs(expression, [e.lhs for e in equations], [e.rhs for e in equations])


def _limit(expression: sp.Expr, variable: sp.Expr, point: sp.Expr, side: sp.Expr = None) -> sp.Expr:
    return sp.Limit(expression, variable, point, {"plus": "+", "minus": "-"}.get(str(side), "+-"))


_BUILDERS: dict[str, Callable[..., Value]] = {
    "mplus": sp.Add,
    "mtimes": sp.Mul,
    "mexpt": guarded.power,
    "rat": lambda p, q=1, *_: sp.Rational(p, q) if q.is_Integer and p.is_Integer else p,
    "mminus": lambda a: -a,
    "mquotient": lambda a, b: a / b,
    "sqrt": sp.sqrt,
    "mabs": sp.Abs,
    "mfactorial": lambda a: guarded.apply(sp.factorial, a),
    "mlist": lambda *items: list(items),
    "set": sp.FiniteSet,
    "matrix": lambda *rows: sp.Matrix(rows),
    "mequal": _relation(sp.Eq),
    "equal": _relation(sp.Eq),
    "mnotequal": _relation(sp.Ne),
    "notequal": _relation(sp.Ne),
    "mlessp": _relation(sp.Lt),
    "mleqp": _relation(sp.Le),
    "mgreaterp": _relation(sp.Gt),
    "mgeqp": _relation(sp.Ge),
    "mand": sp.And,
    "mor": sp.Or,
    "mnot": sp.Not,
    "derivative": _derivative,
    "diff": _derivative,
    "at": _at,
    "limit": _limit,
    "integrate": lambda f, *limit: sp.Integral(f, limit),
    "sum": lambda f, *limit: sp.Sum(f, limit),
    "product": lambda f, *limit: sp.Product(f, limit),
    "unit_step": lambda a: sp.Heaviside(a, 0),
    "hstep": sp.Heaviside,
    "expintegral_e1": lambda z: sp.expint(1, z),
    "generalized_lambert_w": lambda k, z: sp.LambertW(z, k),
    "hypergeometric": sp.hyper,
    **VARIADIC,
}
_OPERATORS = {"mnctimes": "dot product", "mncexpt": "^^", "mcond": "if", "mdefine": ":="}
_UNTRANSLATABLE = {"ind", "zeroa", "zerob"}


def decode(tree: Tree, originals: Mapping[str, Named] | None = None) -> Value:
    """The SymPy value of ``tree``. ``originals`` maps generated names to what they stand for."""
    if isinstance(tree, list) and tree[0] in ("mdefine", "mdefmacro"):
        return None
    return _Decoder(originals or {}, _dependencies(tree)).value(tree)


def _dependencies(tree: Tree) -> dict[str, dict[str, None]]:
    """The variables of each bare name that is differentiated, as after ``depends(u, x)``."""
    found: dict[str, dict[str, None]] = {}
    pending = [tree]
    while pending:
        if isinstance(node := pending.pop(), list):
            pending += node[:0:-1]
            if node[0] in ("%derivative", "$diff") and node[2:] and isinstance(node[1], str):
                variables = [x for x in node[2::2] if isinstance(x, str)]
                if node[1] not in variables:
                    found.setdefault(_bare(node[1]), {}).update(dict.fromkeys(variables))
    return found


class _Decoder:
    def __init__(
        self, originals: Mapping[str, Named], depends: Mapping[str, Iterable[str]]
    ) -> None:
        self._originals, self._depends = originals, depends

    def value(self, tree: Tree) -> Value:
        if isinstance(tree, int):
            return sp.Integer(tree)
        if isinstance(tree, str):
            return self._symbol(_bare(tree))
        head, *rest = tree
        if head == "rat" and all(isinstance(part, int) for part in rest):
            return sp.Rational(*rest)
        if head == "string":
            return rest[0]
        if head == "float":
            return sp.Float._new(from_man_exp(rest[0], rest[1]), rest[2], zero=False)
        if head == "lisp":
            raise UnsupportedError(f"a Lisp {rest[0]} has no translation to SymPy")
        # Lisp's own operators have no sigil; a user's function named mplus has one.
        name = _bare(head)
        try:
            if head in ("array", "mqapply"):
                return self._subscripted(head, rest[0], [self.value(a) for a in rest[1:]])
            return self._application(name, named=head != name, trees=rest)
        except (TypeError, ValueError, AttributeError, IndexError) as error:
            raise UnsupportedError(f"this use of {name} has no translation: {error}") from None

    def _symbol(self, name: str) -> sp.Basic:
        if name in _UNTRANSLATABLE:
            raise UnsupportedError(f"Maxima's {name} has no translation to SymPy")
        known = self._originals.get(name, CONSTANTS.get(name))
        if known is None and name in self._depends:
            # SymPy takes the derivative of a symbol to be zero.
            variables = sorted(map(_bare, self._depends[name]), key=lambda x: (x == "t", x))
            return sp.Function(unescape(name))(*map(sp.Symbol, map(unescape, variables)))
        return sp.Symbol(unescape(name)) if known is None else known

    def _subscripted(self, head: str, owner: Any, args: list[Value]) -> sp.Expr:
        if head == "array" and isinstance(owner, str):
            name = _bare(owner)
            base = self._originals.get(name) or sp.IndexedBase(unescape(name, applied=True))
            return base[tuple(args)]
        if owner[0] == "array" and _bare(owner[1]) in SUBSCRIPTED:
            return SUBSCRIPTED[_bare(owner[1])](*map(self.value, owner[2:]), *args)
        what = _bare(owner[1]) if owner[0] == "array" else "an expression"
        raise UnsupportedError(f"the subscripted function {what} has no translation to SymPy")

    def _application(self, name: str, *, named: bool, trees: list[Tree]) -> Value:
        function = FUNCTIONS.get((name, len(trees)))
        builder = _BUILDERS.get(name) if not named or name in reserved(applied=True) else None
        if not (function or builder) and (not named or name in reserved(applied=True)):
            what = _OPERATORS.get(name) or f"{name} of {len(trees)} argument(s)"
            raise UnsupportedError(f"Maxima's {what} has no translation to SymPy")
        args = [self.value(tree) for tree in trees]
        # SymPy would parse a string that it is handed, and so evaluate it.
        if name != "mlist" and _holds_text(args):
            raise UnsupportedError(f"a string inside {name} has no translation to SymPy")
        if function:
            return guarded.apply(function, *args)
        if builder:
            return builder(*args)
        if any(isinstance(arg, list) for arg in args):
            raise UnsupportedError(f"a list as an argument of {name} has no translation to SymPy")
        return (self._originals.get(name) or sp.Function(unescape(name, applied=True)))(*args)


def _bare(name: str) -> str:
    return name[1:] if name[:1] in "$%" else name


def _holds_text(value: Value) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and any(map(_holds_text, value)))
