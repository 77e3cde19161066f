"""SymPy to Maxima code. This printer is the only way by which an expression reaches Maxima."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterable
from typing import TypeAlias, cast

import sympy as sp
from flint import fmpz
from mpmath.libmp import repr_dps, to_str
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.core.relational import Relational
from sympy.core.symbol import Str
from sympy.logic.boolalg import BooleanFunction

from bridge.engines.maxima.translation import names
from bridge.engines.maxima.translation.functions import CONSTANTS, FUNCTIONS, SUBSCRIPTED, VARIADIC
from bridge.engines.maxima.translation.matrices import OF_A_MATRIX, is_scalar
from bridge.errors import UnsupportedError

Named: TypeAlias = sp.Symbol | sp.IndexedBase | sp.MatrixSymbol | UndefinedFunction

KEYWORDS = ("plus", "minus")

_RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_CONSTANTS = {value: name for name, value in CONSTANTS.items()}
_FUNCTIONS = {(function, count): name for (name, count), function in FUNCTIONS.items()}
_SUBSCRIPTED = {function: name for name, function in SUBSCRIPTED.items()}
_VARIADIC = {function: name for name, function in VARIADIC.items()}
_OF_A_MATRIX = {function: name for name, function in OF_A_MATRIX.items()}
_TRANSFORMS = {sp.LaplaceTransform: "'laplace", sp.InverseLaplaceTransform: "'ilt"}
_OPERATORS = {"==": "=", "!=": "#"}
_PREDICATES = {sp.Eq: "equal", sp.Ne: "notequal"}
_SIGNS = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<="}
_KINDS = ("even", "odd", "integer", "rational", "imaginary")
_GENERATED = re.compile(r"\bhb\d+")
# The bits of a machine float, and of a bigfloat at Maxima's default precision.
_FLOAT_BITS, _BIGFLOAT_BITS = 53, 56
# Safely inside the range of machine floats.
_LARGEST_FLOAT = 1e300


class Encoder:
    """Prints expressions under one table of names.

    With ``naming``, every symbol and function gets the name that it makes up, and ``originals``
    maps those back. Otherwise names are kept, escaped where Maxima would give them a meaning.
    """

    def __init__(self, naming: Callable[[Named], str] | None = None) -> None:
        self.originals: dict[str, Named] = {}
        self._naming = naming
        self._names: dict[Named, str] = {}
        self._complex: set[sp.Symbol] = set()
        self._printed: dict[sp.Expr, tuple[str, int]] = {}

    @classmethod
    def anonymous(cls) -> Encoder:
        """For an engine: names that no fact or definition in the session is about."""
        serial = itertools.count()
        return cls(lambda _: f"hb{next(serial)}")

    def encode(self, value: object) -> str:
        return self._print(value, _RELATION)

    def condition(self, value: object) -> str:
        """``value`` as a claim about numbers. Maxima's ``=`` would compare only their forms."""
        if isinstance(value, sp.Eq | sp.Ne):
            return f"{_PREDICATES[type(value)]}({self._join(value.args)})"
        return self.encode(value)

    def under_assumptions(self, code: str, *, positive: bool = False) -> str:
        """``code`` under the assumptions of the symbols printed so far.

        With ``positive``, symbols of unknown sign are taken to be positive.
        """
        facts = []
        for symbol, name in self._names.items():
            if isinstance(symbol, sp.Symbol | sp.MatrixSymbol) and not is_scalar(symbol):
                facts.append(f"declare({name},nonscalar)")
            if not isinstance(symbol, sp.Symbol):
                continue
            known = symbol.assumptions0
            sign = next((sign for word, sign in _SIGNS.items() if known.get(word)), None)
            if sign or positive:
                facts.append(f"assume({name}{sign or '>'}0)")
            elif known.get("zero") is False:
                facts.append(f"assume(notequal({name},0))")
            if kind := next((kind for kind in _KINDS if known.get(kind)), None):
                facts.append(f"declare({name},{kind})")
            elif symbol in self._complex and not known.get("real"):
                # Maxima takes a symbol to be real, and would drop conjugate(z).
                facts.append(f"declare({name},complex)")
        return f"bridge_with([{','.join(facts)}],{code})" if facts else code

    def restore_names(self, text: str) -> str:
        """``text`` with the caller's names in place of the generated ones."""
        return _GENERATED.sub(lambda match: str(self.originals.get(match[0], match[0])), text)

    def _name(self, owner: Named, *, applied: bool = False) -> str:
        if owner not in self._names:
            if self._naming:
                name = self._naming(owner)
            else:
                name = names.escape(str(owner.name), applied=applied)
                # Two symbols may share a name; in Maxima they would become one.
                while isinstance(owner, sp.Dummy) and name in self.originals:
                    name += "0"
                if isinstance(self.originals.get(name), sp.Symbol) and owner.is_Symbol is True:
                    raise UnsupportedError(f"two different symbols are both named {owner.name}")
            self._names[owner], self.originals[name] = name, owner
        return self._names[owner]

    def _join(self, items: Iterable[object]) -> str:
        return ",".join(map(self.encode, items))

    def _print(self, value: object, context: int) -> str:
        if isinstance(value, sp.Expr) and not (value.is_Number or isinstance(value, sp.MatrixBase)):
            found = self._printed.get(value) or self._printed.setdefault(value, self._expr(value))
        else:
            found = self._other(value)
        return f"({found[0]})" if found[1] < context else found[0]

    def _other(self, value: object) -> tuple[str, int]:
        if isinstance(value, bool | int | float | complex):
            return self._print(sp.S(value), _SUM), _SUM
        if isinstance(value, sp.MatrixBase):
            return f"matrix({self._join(value.tolist())})", _ATOM
        if isinstance(value, list | tuple | sp.Tuple):
            return f"[{self._join(value)}]", _ATOM
        if isinstance(value, set | frozenset | sp.FiniteSet) or value is sp.S.EmptySet:
            return f"{{{self._join(cast(Iterable[object], value))}}}", _ATOM
        if isinstance(value, UndefinedFunction):
            return self._name(value, applied=True), _ATOM
        if isinstance(value, BooleanFunction):
            return self._logic(value), _ATOM
        if isinstance(value, str) and value in KEYWORDS:
            return "'" + value, _ATOM
        if isinstance(value, str | Str):
            return '"' + re.sub(r'(["\\])', r"\\\1", str(value)) + '"', _ATOM
        if isinstance(value, sp.Rational):
            text = str(fmpz(value.p)) + (f"/{fmpz(value.q)}" if value.q > 1 else "")
            return text, _SUM if value.p < 0 else _PRODUCT if value.q > 1 else _ATOM
        if isinstance(value, sp.Float):
            return _float(value), _SUM if value < 0 else _ATOM
        if isinstance(value, Relational):
            operator = _OPERATORS.get(value.rel_op, value.rel_op)
            return f" {operator} ".join(self._print(a, _SUM) for a in value.args), _RELATION
        if isinstance(value, sp.Poly):
            return f"rat({self._join([value.as_expr(), *reversed(value.gens)])})", _ATOM
        if isinstance(value, sp.Basic) and not value.is_Matrix and value in _CONSTANTS:
            return _CONSTANTS[value], _ATOM
        raise UnsupportedError(f"{type(value).__name__} has no translation to Maxima")

    def _logic(self, e: BooleanFunction) -> str:
        if isinstance(e, sp.Not):
            return f"(not {self.condition(e.args[0])})"
        if not isinstance(e, sp.And | sp.Or):
            return self.condition(e.to_nnf(simplify=False))
        word = " and " if isinstance(e, sp.And) else " or "
        return f"({word.join(map(self.condition, e.args))})"

    def _cases(self, e: sp.Piecewise) -> str:
        branches = [
            self.encode(value)
            if c is sp.true
            else f"if {self.condition(c)} then {self.encode(value)}"
            for value, c in e.args
        ]
        return f"({' else '.join(branches)})"

    def _noncommuting(self, e: sp.Expr) -> tuple[str, int]:
        """A product or power in a matrix algebra, or of symbols that do not commute."""
        if isinstance(e, sp.Pow | sp.MatPow):
            return f"({self._print(e.base, _ATOM)}^^{self._print(e.exp, _ATOM)})", _ATOM
        scalars = sp.Mul(*(factor for factor in e.args if is_scalar(factor)))
        others = " . ".join(self._print(f, _ATOM) for f in e.args if not is_scalar(f))
        return f"{self._print(scalars, _POWER)}*({others})" if scalars != 1 else others, _SUM

    def _expr(self, e: sp.Expr) -> tuple[str, int]:
        if isinstance(e, sp.Symbol | sp.MatrixSymbol):
            return self._name(e), _ATOM
        if isinstance(e, sp.Mul | sp.Pow | sp.MatPow) and not all(map(is_scalar, e.args)):
            return self._noncommuting(e)
        if isinstance(e, sp.Add):
            terms = [self._print(term, _SUM) for term in sorted(e.args, key=lambda t: t.is_Number)]
            return "".join(t if t[0] == "-" else "+" + t for t in terms).lstrip("+"), _SUM
        if e.is_Mul or (e.is_Pow and e.exp.is_Rational and e.exp.p < 0):
            return self._product(e)
        if e.is_Pow:
            return self._power(e.base, e.exp)
        if e in _CONSTANTS:
            return _CONSTANTS[e], _ATOM
        return self._application(e), _ATOM

    def _product(self, e: sp.Expr) -> tuple[str, int]:
        above, below, sign = [], [], ""
        for factor in sp.Mul.make_args(e):
            if factor.is_Rational:
                sign = "-" if (factor.p < 0) != bool(sign) else ""
                above += [str(fmpz(abs(factor.p)))] * (abs(factor.p) != 1)
                below += [str(fmpz(factor.q))] * (factor.q != 1)
            elif factor.is_Pow and factor.exp is sp.S.NegativeOne:
                below.append(self._print(factor.base, _POWER))
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
                below.append(self._power(factor.base, -factor.exp)[0])
            else:
                above.append(self._print(factor, _POWER))
        text = sign + ("*".join(above) or "1")
        if below:
            text += f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"
        return text, _SUM if sign else _PRODUCT

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, int]:
        if exponent is sp.S.Half:
            return f"sqrt({self.encode(base)})", _ATOM
        if exponent.is_Rational and exponent.q > 2 and base.is_negative:
            # Maxima takes the real root of a negative number, and SymPy the principal one.
            phase = self.encode(sp.I * sp.pi * exponent)
            return f"({self.encode((-base) ** exponent)}*exp({phase}))", _ATOM
        text = self._print(base, _ATOM)
        # Without brackets, the text notation would read these two as the exponential function.
        text = f"({text})" if text in ("e", "E") else text
        return f"{text}^{self._print(exponent, _ATOM)}", _POWER

    def _application(self, e: sp.Expr) -> str:
        function, args = e.func, e.args
        if isinstance(e, AppliedUndef) and (match := names.NUMBERED.fullmatch(e.name)):
            base = self._name(sp.IndexedBase(match[1]), applied=True)
            return f"{base}{match[2]}({self._join(args)})"
        if isinstance(e, AppliedUndef) and (match := names.SLOTTED.fullmatch(e.name)):
            base, count = self._name(sp.IndexedBase(match[1]), applied=True), len(match[2]) + 1
            return f"{base}[{self._join(args[:count])}]({self._join(args[count:])})"
        if isinstance(e, AppliedUndef):
            return f"{self._name(function, applied=True)}({self._join(args)})"
        if isinstance(e, sp.Indexed):
            return f"{self._name(e.base, applied=True)}[{self._join(e.indices)}]"
        if isinstance(e, sp.Piecewise):
            return self._cases(e)
        if isinstance(e, sp.RootSum):
            (s,) = e.fun.variables
            roots = f"rootsof({self._join([e.poly.as_expr(s), s])})"
            return f"'lsum({self._join([e.fun.expr, s])},{roots})"
        if isinstance(e, sp.Lambda):
            return f"lambda({self._join(args)})"
        if isinstance(e, sp.AccumBounds) and e.min.is_finite and e.max.is_finite:
            return "ind"
        if function in _OF_A_MATRIX:
            return f"{_OF_A_MATRIX[function]}({self.encode(args[0])})"
        if function in _TRANSFORMS:
            return f"{_TRANSFORMS[function]}({self._join(args[:3])})"
        if isinstance(e, sp.Derivative):
            pairs = [item for pair in e.variable_count for item in pair]
            return f"'diff({self._join([e.expr, *pairs])})"
        if isinstance(e, sp.Subs):
            point = (f"{self.encode(v)}={self.encode(p)}" for v, p in zip(e.variables, e.point))
            return f"'at({self.encode(e.expr)},[{','.join(point)}])"
        if isinstance(e, sp.Integral | sp.Sum | sp.Product):
            noun = "integrate" if isinstance(e, sp.Integral) else function.__name__.lower()
            text = self.encode(e.function)
            for limit in e.limits:
                if len(limit) == 2:  # An indefinite integral, taken at a point.
                    s, end = map(self.encode, limit)
                    text = f"'at('integrate({text},{s}),[{s}={end}])"
                else:
                    text = f"'{noun}({text},{self._join(limit)})"
            return text
        if isinstance(e, sp.Limit):
            side = {"+": ",plus", "-": ",minus"}.get(str(args[3]), "") if args[2].is_finite else ""
            return f"'limit({self._join(args[:3])}{side})"
        if function in (sp.re, sp.im, sp.arg, sp.conjugate):
            self._complex |= e.free_symbols
        if function in (sp.betainc, sp.betainc_regularized) and args[2] == 0:
            suffix = "" if function is sp.betainc else "_regularized"
            return f"beta_incomplete{suffix}({self._join([*args[:2], args[3]])})"
        if function is sp.betainc_regularized:
            return f"({self.encode(sp.betainc(*args) / sp.beta(*args[:2]))})"
        if function is sp.FallingFactorial:
            return f"pochhammer({self._join([args[0] - args[1] + 1, args[1]])})"
        if name := _FUNCTIONS.get((function, len(args))) or _VARIADIC.get(function):
            return f"{name}({self._join(args)})"
        if function in _SUBSCRIPTED:
            return f"{_SUBSCRIPTED[function]}[{self.encode(args[0])}]({self.encode(args[1])})"
        if function is sp.LambertW:
            return f"generalized_lambert_w({self._join(args[::-1])})"
        if function is sp.elliptic_pi:
            return f"elliptic_pi({self._join([args[0], sp.pi / 2, args[1]])})"
        if function is sp.hyper:
            return f"hypergeometric({self._join(args)})"
        if function is sp.Heaviside and args[1] == 0:
            return f"unit_step({self.encode(args[0])})"
        if function is sp.Heaviside and args[1] == sp.S.Half:
            return f"((signum({self.encode(args[0])})+1)/2)"
        raise UnsupportedError(f"{type(e).__name__} has no translation to Maxima, in {str(e)[:80]}")


def _float(number: sp.Float) -> str:
    if number._prec <= _FLOAT_BITS and (
        not number or 1 / _LARGEST_FLOAT < abs(number) < _LARGEST_FLOAT
    ):
        return repr(float(number))
    digits = repr_dps(number._prec)
    text = to_str(number._mpf_, digits, min_fixed=0, max_fixed=0, show_zero_exponent=True)
    # A bigfloat literal is rounded as it is read, to whatever fpprec is at that moment.
    if number._prec <= _BIGFLOAT_BITS:
        return text.replace("e", "b")
    exact = sp.Rational(number)
    # Maxima gives d digits the bits of 10^d, and two more.
    digits = math.floor((number._prec - 3) / math.log2(10)) + 1
    return f"block([fpprec:{digits}],bfloat({fmpz(exact.p)}/{fmpz(exact.q)}))"


def to_maxima(expression: object) -> str:
    """Maxima code in the expression's own names."""
    encoder = Encoder()
    if isinstance(expression, sp.Basic):
        # Named first, so that a bound variable is the one that gives way in a clash.
        for symbol in expression.atoms(sp.Symbol) - expression.atoms(sp.Dummy):
            if symbol.is_commutative and not expression.has(sp.IndexedBase):
                encoder.encode(symbol)
    return encoder.encode(expression)
