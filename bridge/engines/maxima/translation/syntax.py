"""Maxima's expression syntax, read without Maxima and without evaluating anything."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpz
from lark import Lark, Token, Transformer, v_args
from mpmath.libmp import from_rational

from bridge import deadline, limits, parsing
from bridge.engines.maxima.process import Node, Tree
from bridge.engines.maxima.translation.decode import Value, decode
from bridge.errors import UnsupportedError

_GRAMMAR = r"""
?start: choice (";" | "$")?
?choice: either | _IF conditions -> cases
conditions: choice _THEN either (_ELSEIF choice _THEN either)* (_ELSE choice)?
?either: both (_OR both)*
?both: negation (_AND negation)*
?negation: relation | _NOT negation -> negated
?relation: sum | sum RELATION sum -> compare
?sum: product (SIGN product)*
?product: unary (TIMES unary)*
?unary: dotted | SIGN unary -> signed
?dotted: power (_DOT factor)*
?factor: power | SIGN factor -> signed
?power: postfix | postfix _POWER factor -> raised | postfix _DOT_POWER factor -> dot_raised
?postfix: atom | postfix _FACTORIAL -> factorial | postfix _DOUBLE_FACTORIAL -> double_factorial
?atom: NUMBER -> number
     | STRING -> string
     | ("'" | _LISP_NOUN)? reference
     | "'"? "(" choice ")"
     | "[" items "]" -> listed
     | "{" items "}" -> collected
     | "block" "(" "[" "fpprec" ":" NUMBER "]" "," "bfloat" "(" relation ")" ")" -> bigfloat
?reference: NAME -> name
     | reference "(" items ")" -> call
     | reference "[" items "]" -> subscript
items: (choice ("," choice)*)?

RELATION: "=" | "#" | "<=" | ">=" | "<" | ">"
SIGN: "+" | "-"
TIMES: /\*(?!\*)|\/(?!\*)/
_FACTORIAL: /!(?!!)/
_DOUBLE_FACTORIAL: "!!"
_POWER: /\^(?!\^)|\*\*/
_DOT_POWER: "^^"
_LISP_NOUN: /\?%(?=at\(|hypergeometric\()/
_DOT: /\.(?![0-9])/
_IF.2: /if(?![\w%])/
_THEN.2: /then(?![\w%])/
_ELSEIF.2: /elseif(?![\w%])/
_ELSE.2: /else(?![\w%])/
_OR.2: /or(?![\w%])/
_AND.2: /and(?![\w%])/
_NOT.2: /not(?![\w%])/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEbBdD][+-]?[0-9]+)?/
NAME: /(?!\d)([\w%]|\\.)+/
STRING: /"([^"\\]|\\.)*"/s
%ignore /\s+|\/\*.*?\*\//s
"""
_RELATIONS = dict(
    zip(
        ["=", "#", "<", "<=", ">", ">="],
        ["mequal", "mnotequal", "mlessp", "mleqp", "mgreaterp", "mgeqp"],
    )
)
# Maxima's default fpprec.
_DEFAULT_DIGITS = 16
_MACHINE_BITS = 53


def _bits(digits: int) -> int:
    """The precision of a bigfloat when fpprec is ``digits``."""
    return (10**digits).bit_length() + 2


def _float(value: sp.Rational, bits: int) -> Node:
    sign, mantissa, exponent, _ = from_rational(value.p, value.q, bits, "n")
    return ["float", int(-mantissa if sign else mantissa), int(exponent), bits]


@v_args(inline=True)
class _Trees(Transformer[Token, Tree]):
    """Builds the trees that the Lisp side would send."""

    def conditions(self, *parts: Tree) -> list[Tree]:
        return [*parts[:-1], "$true", parts[-1]] if len(parts) % 2 else [*parts, "$true", "$false"]

    def cases(self, parts: list[Tree]) -> Tree:
        return ["mcond", *parts]

    def either(self, *parts: Tree) -> Tree:
        return ["mor", *parts]

    def both(self, *parts: Tree) -> Tree:
        return ["mand", *parts]

    def negated(self, value: Tree) -> Tree:
        return ["mnot", value]

    def dotted(self, *factors: Tree) -> Tree:
        return ["mnctimes", *factors]

    def dot_raised(self, base: Tree, exponent: Tree) -> Tree:
        return ["mncexpt", base, exponent]

    def double_factorial(self, value: Tree) -> Tree:
        return ["$double_factorial", value]

    def compare(self, left: Tree, operator: str, right: Tree) -> Tree:
        return [_RELATIONS[operator], left, right]

    def sum(self, first: Tree, *rest: Any) -> Tree:
        return ["mplus", first, *map(self.signed, rest[::2], rest[1::2])]

    def product(self, first: Tree, *rest: Any) -> Tree:
        pairs = zip(rest[::2], rest[1::2])
        return ["mtimes", first, *(f if sign == "*" else ["mexpt", f, -1] for sign, f in pairs)]

    def signed(self, sign: str, value: Tree) -> Tree:
        return value if sign == "+" else ["mminus", value]

    def raised(self, base: Tree, exponent: Tree) -> Tree:
        return ["mexpt", base, exponent]

    def factorial(self, value: Tree) -> Tree:
        return ["mfactorial", value]

    def number(self, text: str) -> Tree:
        if text.rstrip(".").isdigit():
            return int(fmpz(text.rstrip(".")))
        mantissa, *power = re.split("[a-z]", text.lower())
        limits.require("the length of a float", len(text), 4000)
        limits.require("a float's exponent", abs(int(power[0])) if power else 0, limits.EXPONENT)
        digits = max(_DEFAULT_DIGITS, len(mantissa.replace(".", "").lstrip("0")))
        value = sp.Rational(mantissa) * sp.Integer(10) ** int(power[0] if power else 0)
        return _float(value, _bits(digits) if "b" in text.lower() else _MACHINE_BITS)

    def bigfloat(self, digits: str, value: Tree) -> Tree:
        number = decode(value)
        if (
            not digits.isdigit()
            or int(digits[:9]) >= limits.EXPONENT
            or not isinstance(number, sp.Rational)
        ):
            raise UnsupportedError("block is read only around bfloat of a fraction")
        return _float(number, _bits(int(digits)))

    def string(self, text: str) -> Tree:
        return ["string", _unquoted(text[1:-1])]

    def name(self, text: str) -> Tree:
        return "$" + _unquoted(text)

    def items(self, *items: Tree) -> list[Tree]:
        return list(items)

    def listed(self, items: list[Tree]) -> Tree:
        return ["mlist", *items]

    def collected(self, items: list[Tree]) -> Tree:
        return ["$set", *items]

    def call(self, head: Tree, items: list[Tree]) -> Tree:
        return [head, *items] if isinstance(head, str) else ["mqapply", head, *items]

    def subscript(self, head: Tree, items: list[Tree]) -> Tree:
        return ["array", head, *items]


def _unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text, flags=re.DOTALL)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", transformer=_Trees())


def from_maxima(text: str) -> Value:
    """Read an expression in Maxima's syntax. No Maxima runs, and nothing is evaluated.

    Parameters
    ----------
    text : str
        One expression.

    Returns
    -------
    SymPy object, list, or str
        A bare name that is differentiated becomes a function of those variables.

    Raises
    ------
    ParseError
        If the text is not an expression in Maxima's syntax.
    UnsupportedError
        If something has no translation. The message names it.

    Examples
    --------
    >>> from_maxima("'diff(u(x),x,2) + gamma*e^2 + %e^u[n+1]")
    e**2*gamma + exp(u[n + 1]) + Derivative(u(x), (x, 2))
    """
    return deadline.within(None, lambda: decode(parsing.run(_parser(), text)))
