"""Maxima's expression syntax, read without Maxima and without evaluating anything."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpz
from lark import Lark, Token, Transformer, v_args
from mpmath.libmp import dps_to_prec, from_str

from bridge import deadline, limits, parsing
from bridge.engines.maxima.decode import Value, decode
from bridge.engines.maxima.process import Node, Tree
from bridge.errors import UnsupportedError

_GRAMMAR = r"""
?start: relation (";" | "$")?
?relation: sum | sum RELATION sum -> compare
?sum: product (SIGN product)*
?product: unary (TIMES unary)*
?unary: power | SIGN unary -> signed
?power: postfix | postfix _POWER unary -> raised
?postfix: atom | postfix _FACTORIAL -> factorial
?atom: NUMBER -> number
     | STRING -> string
     | "'"? reference
     | "'"? "(" relation ")"
     | "[" items "]" -> listed
     | "{" items "}" -> collected
     | "block" "(" "[" "fpprec" ":" NUMBER "]" "," "bfloat" "(" relation ")" ")" -> bigfloat
?reference: NAME -> name
     | reference "(" items ")" -> call
     | reference "[" items "]" -> subscript
items: (relation ("," relation)*)?

RELATION: "=" | "#" | "<=" | ">=" | "<" | ">"
SIGN: "+" | "-"
TIMES: /\*(?!\*)|\/(?!\*)/
_FACTORIAL: /!(?!!)/
_POWER: "^" | "**"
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


def _float(text: str, bits: int) -> Node:
    sign, mantissa, exponent, _ = from_str(text, bits, "n")
    return ["float", int(-mantissa if sign else mantissa), int(exponent), bits]


@v_args(inline=True)
class _Trees(Transformer[Token, Tree]):
    """Builds the trees that the Lisp side would send."""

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
        digits = max(_DEFAULT_DIGITS, len(mantissa) - 1)
        bits = dps_to_prec(digits) - 1 if "b" in text.lower() else 53
        return _float("e".join([mantissa, *power]), bits)

    def bigfloat(self, digits: str, value: Tree) -> Tree:
        number = decode(value)
        if (
            not digits.isdigit()
            or int(digits[:9]) >= limits.EXPONENT
            or not isinstance(number, sp.Rational)
        ):
            raise UnsupportedError("block is read only around bfloat of a fraction")
        rounded = number.evalf(int(digits))
        sign, mantissa, exponent, _ = rounded._mpf_ if number else (0, 0, 0, 0)
        return ["float", int(-mantissa if sign else mantissa), exponent, dps_to_prec(int(digits))]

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
