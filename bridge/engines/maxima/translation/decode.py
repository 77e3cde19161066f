"""Maxima's expression trees to SymPy."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import sympy as sp
from mpmath.libmp import from_man_exp
from sympy.logic.boolalg import Boolean

from bridge import guarded
from bridge.engines.maxima.process import Node, Tree
from bridge.engines.maxima.translation import matrices
from bridge.engines.maxima.translation.dependencies import dependencies
from bridge.engines.maxima.translation.encode import Named
from bridge.engines.maxima.translation.functions import (
    CONSTANTS,
    FUNCTIONS,
    POLYNOMIALS,
    SUBSCRIPTED,
    VARIADIC,
)
from bridge.engines.maxima.translation.names import NUMBERED, reserved, unescape
from bridge.engines.maxima.translation.trees import bare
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


def _frozen(value: Any) -> sp.Basic:
    """``value`` as it can stand inside a SymPy object."""
    if isinstance(value, list):
        return sp.Tuple(*map(_frozen, value))
    return sp.ImmutableMatrix(value) if isinstance(value, sp.MatrixBase) else value


def _sum(*terms: sp.Expr) -> sp.Expr:
    return sp.MatAdd(*terms) if any(e.is_Matrix for e in terms) else sp.Add(*terms)


def _product(*factors: sp.Expr) -> sp.Expr:
    matrices.require_scalars("*", *factors, spare=1)
    return sp.MatMul(*factors) if any(e.is_Matrix for e in factors) else sp.Mul(*factors)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    matrices.require_scalars("^", base, exponent)
    return guarded.power(base, exponent)


def _cases(*parts: Any) -> sp.Basic:
    """``if``, from conditions and values in turn. Without ``else``, no case holds there."""
    cases = list(zip(map(_frozen, parts[1::2]), parts[::2], strict=True))
    if isinstance(cases[-1][0], sp.Piecewise) and cases[-1][1] is sp.true:  # else if
        cases[-1:] = cases[-1][0].args
    elif cases[-1] == (sp.false, sp.true) and not all(_is_truth(e) for e, _ in cases):
        cases.pop()
    return sp.Piecewise(*cases)


def _is_truth(e: sp.Basic) -> bool:
    return isinstance(e, Boolean) and not isinstance(e, sp.Expr)


def _genfact(x: sp.Expr, count: sp.Expr, step: sp.Expr) -> sp.Expr:
    if step == 2 and (2 * count - x).expand() == 0:  # How Maxima reads x!!.
        return guarded.apply(sp.factorial2, x)
    count = sp.floor(count)
    return guarded.power(step, count) * guarded.apply(sp.FallingFactorial, x / step, count)


def _applied(function: type[sp.Function], *args: sp.Expr) -> sp.Expr:
    """``function(*args)``, left as it is where SymPy's own rules would change its value."""
    if function in POLYNOMIALS and not all(e.is_integer for e in args[: POLYNOMIALS[function]]):
        return function(*args, evaluate=False)  # The rules are for a whole degree.
    if function is sp.conjugate and args[0].has(sp.uppergamma, sp.lowergamma, sp.loggamma):
        return function(*args, evaluate=False)  # The rules overlook the branch cut.
    if function in (sp.Min, sp.Max) and any(e.has(sp.I, sp.nan, sp.zoo) for e in args):
        return function(*args, evaluate=False)
    return guarded.apply(function, *args)


def _regularized(above: list[sp.Expr], below: list[sp.Expr], z: sp.Expr) -> sp.Expr:
    if any(b.is_integer and b.is_nonpositive for b in below):
        raise ValueError("a lower parameter is a pole of gamma")
    return sp.hyper(above, below, z) / sp.Mul(*(guarded.apply(sp.gamma, b) for b in below))


_BUILDERS: dict[str, Callable[..., Value]] = {
    "mplus": _sum,
    "mtimes": _product,
    "mexpt": _power,
    "rat": lambda p, q=1, *_: sp.Rational(p, q) if q.is_Integer and p.is_Integer else p,
    "mminus": lambda a: -a,
    "mquotient": lambda a, b: _product(a, _power(b, sp.S.NegativeOne)),
    "sqrt": lambda a: _power(a, sp.S.Half),
    "mabs": sp.Abs,
    "mfactorial": lambda a: guarded.apply(sp.factorial, a),
    "genfact": _genfact,
    "mlist": lambda *items: list(items),
    "matrix": matrices.matrix,
    "mnctimes": matrices.dot,
    "mncexpt": lambda a, b: _frozen(a) ** b if a.is_Matrix else guarded.power(a, b),
    **{name: lambda a, f=f: f(_frozen(a)) for name, f in matrices.OF_A_MATRIX.items()},
    **dict.fromkeys(["set", "%union"], lambda *items: sp.FiniteSet(*map(_frozen, items))),
    **dict.fromkeys(["mequal", "equal"], _relation(sp.Eq)),
    **dict.fromkeys(["mnotequal", "notequal"], _relation(sp.Ne)),
    "mlessp": _relation(sp.Lt),
    "mleqp": _relation(sp.Le),
    "mgreaterp": _relation(sp.Gt),
    "mgeqp": _relation(sp.Ge),
    **dict.fromkeys(["mand", "and", "%and"], sp.And),
    **dict.fromkeys(["mor", "or", "%or"], sp.Or),
    "mnot": sp.Not,
    "isnonnegative_p": lambda a: sp.Ge(a, 0),
    "isreal_p": lambda a: sp.Eq(sp.im(a), 0),
    "mcond": _cases,
    "%if": lambda condition, a, b: sp.Piecewise((_frozen(a), condition), (_frozen(b), True)),
    "lambda": lambda variables, body: sp.Lambda(tuple(variables), _frozen(body)),
    **dict.fromkeys(["derivative", "diff"], _derivative),
    "at": _at,
    "limit": _limit,
    "integrate": lambda f, *limit: sp.Integral(f, limit),
    "sum": lambda f, *limit: sp.Sum(f, limit),
    "product": lambda f, *limit: sp.Product(f, limit),
    "laplace": lambda f, t, s: sp.LaplaceTransform(f, t, s),
    "ilt": lambda f, s, t: sp.InverseLaplaceTransform(f, s, t, None),
    "specint": lambda f, t: sp.Integral(f, (t, 0, sp.oo)),
    "charfun": lambda condition: sp.Piecewise((1, condition), (0, True)),
    "truncate": lambda a: sp.sign(a) * guarded.apply(sp.floor, sp.Abs(a)),
    "unit_step": lambda a: sp.Heaviside(a, 0),
    "hstep": sp.Heaviside,
    "expintegral_e1": lambda z: sp.expint(1, z),
    "generalized_lambert_w": lambda k, z: sp.LambertW(z, k),
    "hypergeometric": sp.hyper,
    "hypergeometric_regularized": _regularized,
    **dict.fromkeys(["mbox", "box"], lambda content: content),
    "beta_incomplete": lambda a, b, z: sp.betainc(a, b, 0, z),
    "beta_incomplete_regularized": lambda a, b, z: sp.betainc_regularized(a, b, 0, z),
    "gamma_incomplete_generalized": lambda a, y, z: sp.uppergamma(a, y) - sp.uppergamma(a, z),
    "gamma_incomplete_regularized": lambda a, z: sp.uppergamma(a, z) / guarded.apply(sp.gamma, a),
    **{name: partial(_applied, function) for name, function in VARIADIC.items()},
}
# The builders that take a list as an argument. Any other would take it for something else.
_OF_LISTS = {"mlist", "matrix", "set", "%union", "mcond", "%if", "lambda", "at", "mbox"}
_OF_LISTS |= {"hypergeometric", "hypergeometric_regularized"}
# For each operator that binds names, the argument that holds them.
_BINDERS = {"lambda": 0, "sum": 1, "product": 1}
_OPERATORS = {"mdefine": ":=", "msetq": ":", "mprog": "block", "mprogn": "(a, b)", "mdo": "do"}
_OF_TO_POLY_SOLVE = {"isnonnegative_p", "isreal_p"}
_UNTRANSLATABLE = {"zeroa", "zerob"}


def decode(
    tree: Tree,
    originals: Mapping[str, Named] | None = None,
    declared: Node | None = None,
    constants: Collection[str] | None = None,
) -> Value:
    """The SymPy value of ``tree``.

    ``originals`` maps generated names to what they stand for, and ``declared`` is the reply's
    list of dependencies. ``constants`` are the names that were sent as symbols, and stay so even
    under a derivative; by default, the ``originals``.
    """
    if isinstance(tree, list) and tree[0] in ("mdefine", "mdefmacro"):
        return None
    originals = originals or {}
    rows = {bare(row[1]): row[2:] for row in (declared or [])[1:]}
    depends = dependencies(tree, rows, originals if constants is None else constants)
    return _Decoder(originals, depends, matrices.nonscalars(tree)).value(tree)


class _Decoder:
    def __init__(
        self,
        originals: Mapping[str, Named],
        depends: Mapping[str, Sequence[Tree]],
        nonscalars: Mapping[str, bool],
    ) -> None:
        self._originals, self._depends, self._nonscalars = originals, depends, nonscalars

    def value(self, tree: Tree) -> Value:
        if isinstance(tree, int):
            return sp.Integer(tree)
        if isinstance(tree, str):
            return self._symbol(bare(tree))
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
        name = bare(head)
        try:
            if head == "factored":
                return self._factored(rest[0])
            if head in ("array", "mqapply"):
                return self._subscripted(head, rest[0], rest[1:])
            if name == "lsum" and isinstance(rest[2], list) and bare(rest[2][0]) == "rootsof":
                polynomial, *own = self._arguments(name, rest[2][1:])
                term, s = self._arguments(name, rest[:2])
                return guarded.root_sum(polynomial.xreplace(dict.fromkeys(own, s)), s, term)  # type: ignore[union-attr]
            return self._application(name, named=head != name, trees=rest)
        except (TypeError, ValueError, AttributeError, IndexError, NotImplementedError) as error:
            raise UnsupportedError(f"this use of {name} has no translation: {error}") from None

    def _without(self, names: Collection[str]) -> _Decoder:
        """The decoder in which ``names`` depend on nothing."""
        depends = {name: xs for name, xs in self._depends.items() if name not in names}
        return _Decoder(self._originals, depends, self._nonscalars)

    def _symbol(self, name: str) -> sp.Basic:
        if name in _UNTRANSLATABLE:
            raise UnsupportedError(f"Maxima's {name} has no translation to SymPy")
        known = self._originals.get(name, CONSTANTS.get(name))
        if name in self._depends:
            variables = map(self._without([name]).value, self._depends[name])
            return self._function(name, applied=False)(*variables)
        if known is not None:
            return known
        if self._nonscalars.get(name):
            return sp.MatrixSymbol(unescape(name), matrices.SIZE, matrices.SIZE)
        return sp.Symbol(unescape(name), commutative=name not in self._nonscalars)

    def _function(self, name: str, *, applied: bool = True) -> Any:
        if isinstance(known := self._originals.get(name), sp.Symbol):
            return sp.Function(known.name, **known.assumptions0)
        assumptions = {"commutative": False} if name in self._nonscalars else {}
        return known or sp.Function(unescape(name, applied=applied), **assumptions)

    def _factored(self, tree: Node) -> Value:
        """The result of ``factor``, where SymPy would multiply numbers together and into sums."""
        value = self.value(tree)
        factors = []
        for part in tree[1:] if tree[0] == "mtimes" else [tree]:
            part = part[1] if isinstance(part, list) and part[0] == "factored" else part
            whole = isinstance(part, list) and all(isinstance(e, int) for e in part[1:])
            if whole and part[0] == "mexpt" and part[2] != 1:
                factors.append(sp.Pow(*map(sp.Integer, part[1:]), evaluate=False))
            else:
                factors.append(self.value(part))
        if isinstance(value, sp.Expr) and (value.is_Rational or value.is_Add):
            return sp.Mul(*factors, evaluate=False)
        return value

    def _subscripted(self, head: str, owner: Any, rest: list[Tree]) -> sp.Expr:
        if head == "array" and isinstance(owner, str):
            name = bare(owner)
            if owner.startswith("%"):
                raise UnsupportedError(f"the quoted array {name} has no translation to SymPy")
            args = self._arguments(name, rest)
            if name in self._depends:
                variables = map(self._without([name]).value, self._depends[name])
                return self._member(name, args, list(variables))
            base = self._originals.get(name) or sp.IndexedBase(unescape(name, applied=True))
            return base[tuple(args)]
        what = bare(owner[1]) if owner[0] == "array" else "an expression"
        if head == "mqapply" and what in SUBSCRIPTED:
            return guarded.apply(SUBSCRIPTED[what], *self._arguments(what, owner[2:] + rest))
        if head == "mqapply" and what == "%f":
            return sp.hyper(*self._arguments("hypergeometric", rest))
        if head != "mqapply" or owner[0] != "array" or what.startswith("%"):
            raise UnsupportedError(f"the subscripted function {what} has no translation to SymPy")
        return self._member(what, self._arguments(what, owner[2:]), self._arguments(what, rest))

    def _member(self, name: str, subscripts: list[Value], args: list[Value]) -> sp.Expr:
        """SymPy has no subscripted functions. ``f[1]`` becomes a name, and so does ``f[]``."""
        known = self._originals.get(name)
        name = str(known.name) if known else unescape(name, applied=True)
        if NUMBERED.fullmatch(whole := f"{name}[{','.join(map(str, subscripts))}]"):
            return sp.Function(whole)(*args)
        return sp.Function(f"{name}[{',' * (len(subscripts) - 1)}]")(*subscripts, *args)

    def _arguments(self, name: str, trees: list[Tree], *, lists: bool = False) -> list[Value]:
        decoder = self
        if self._depends and name in _BINDERS:
            bound = trees[_BINDERS[name]]
            decoder = self._without(
                [bare(str(e)) for e in (bound if isinstance(bound, list) else [bound])]
            )
        args = [decoder.value(tree) for tree in trees]
        # SymPy would parse a string that it is handed, and so evaluate it.
        if name != "mlist" and _holds_text(args):
            raise UnsupportedError(f"a string inside {name} has no translation to SymPy")
        if not (lists or name in _OF_LISTS) and any(isinstance(arg, list) for arg in args):
            raise UnsupportedError(f"a list as an argument of {name} has no translation to SymPy")
        return args

    def _application(self, name: str, *, named: bool, trees: list[Tree]) -> Value:
        function = FUNCTIONS.get((name, len(trees)))
        maximas = not named or name in reserved(applied=True) or name.startswith("%")
        builder = _BUILDERS.get(name) if maximas or name in _OF_TO_POLY_SOLVE else None
        if not (function or builder) and maximas:
            what = _OPERATORS.get(name) or f"{name} of {len(trees)} argument(s)"
            raise UnsupportedError(f"Maxima's {what} has no translation to SymPy")
        args = self._arguments(name, trees, lists=not (function or builder))
        if function:
            matrices.require_scalars(name, *args)
            return _applied(function, *args)
        return builder(*args) if builder else self._function(name)(*map(_frozen, args))


def _holds_text(value: Value) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and any(map(_holds_text, value)))
