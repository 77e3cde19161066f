"""Text to a syntax tree. Nothing is looked up or evaluated here."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, v_args

from bridge import limits, parsing
from bridge.errors import ParseError

_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑﹣－", "-")
    | dict.fromkeys("·×⋅∗∙•", "*")
    | dict.fromkeys("’′‘", "'")
    | dict.fromkeys("\u200b\u2060\ufeff", " ")
    | {"÷": "/", "∕": "/", "″": "''", "‴": "'''", "µ": "μ", "√": " sqrt "}
)
_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_SUBSCRIPTS = str.maketrans("₊₋₀₁₂₃₄₅₆₇₈₉ₓₜₙ", "+-0123456789xtn")
# In characters. From here on, a plain sum is parsed factor by factor, which is faster.
_LONG_TEXT = 2000
_FACTOR = re.compile(
    r"\s*+([-+*/])?\s*+(-)?"
    r"((?:[0-9]+|[A-Za-z]\w*(?:\([-+\w, ]*\)|\[[-+\w ]*\])?)(?:(?:\^|\*\*)[0-9]+)?)"
)


class Node(NamedTuple):
    """In a sum or a product, ``text`` has the operator before each child; a space for none."""

    kind: str
    start: int
    text: str = ""
    children: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        """Each node once, though a long sum shares those of its factors."""
        pending, seen = [self], set()
        while pending:
            if id(node := pending.pop()) not in seen:
                seen.add(id(node))
                yield node
                pending += reversed(node.children)

    def moved(self, offset: int) -> Node:
        children = tuple(child.moved(offset) for child in self.children)
        return Node(self.kind, self.start + offset, self.text, children)


def _leaf(kind: str, token: Token, children: tuple[Node, ...] = ()) -> Node:
    return Node(kind, token.start_pos or 0, sys.intern(str(token)), children)


@v_args(inline=True)
class _Nodes(Transformer[Token, Node]):
    def relation(self, left: Node, right: Node) -> Node:
        return Node("equation", left.start, "", (left, right))

    def sum(self, first: Node, *rest: Any) -> Node:
        return Node("sum", first.start, "+" + "".join(rest[::2]), (first, *rest[1::2]))

    def product(self, first: Node, *rest: Any) -> Node:
        operators, factors, operator = ["*"], [first], " "
        for item in rest:
            if isinstance(item, Token):
                operator = str(item)
            else:
                operators.append(operator)
                factors.append(item)
                operator = " "
        return Node("product", first.start, sys.intern("".join(operators)), tuple(factors))

    def signed(self, sign: Token, operand: Node) -> Node:
        if operand.kind == "signed":
            same = "+" if sign == operand.text else "-"
            return Node("signed", sign.start_pos or 0, same, operand.children)
        return _leaf("signed", sign, (operand,))

    def power(self, base: Node, exponent: Node) -> Node:
        return Node("power", base.start, "^", (base, exponent))

    def superscripted(self, base: Node, token: Token) -> Node:
        exponent = Node("number", token.start_pos or 0, token.translate(_SUPERSCRIPTS))
        return Node("power", base.start, "", (base, exponent))

    def number(self, token: Token) -> Node:
        return _leaf("number", token)

    def name(self, token: Token) -> Node:
        return _leaf("name", token)

    def call(self, token: Token, items: tuple[Node, ...]) -> Node:
        return _leaf("call", token, items)

    def index(self, token: Token, items: tuple[Node, ...]) -> Node:
        return _leaf("index", token, items)

    def group(self, token: Token, items: tuple[Node, ...]) -> Node:
        return _leaf("group", token, items)

    def primed(self, group: Node, primes: Token) -> Node:
        return Node("primed", group.start, str(primes), (group,))

    def factorial(self, operand: Node) -> Node:
        return Node("call", operand.start, "factorial", (operand,))

    def items(self, *items: Node) -> tuple[Node, ...]:
        return items


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("notation.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", transformer=_Nodes())


def _flat_sum(text: str) -> Node | None:
    """The tree of a long sum of plain products, with each distinct factor parsed once.

    For any other text, or a faulty one, ``None``: the grammar then reads it whole.
    """
    known: dict[str, Node] = {}
    signs: list[str] = []
    terms: list[tuple[list[str], list[Node]]] = []
    end = 0
    while match := _FACTOR.match(text, end):
        operator, minus, factor = match.groups("")
        if factor not in known:
            try:
                known[factor] = parsing.run(_parser(), factor).moved(match.start(3))
            except ParseError:
                return None
        if bool(terms) != bool(operator) and (terms or operator in "*/"):
            return None
        node = known[factor]
        node = Node("signed", match.start(2), minus, (node,)) if minus else node
        if operator in ("*", "/"):
            terms[-1][0].append(operator)
            terms[-1][1].append(node)
        else:
            signs.append(operator or "+")
            terms.append((["*"], [node]))
        end = match.end()
    if len(terms) < 2 or text[end:].strip() not in ("", ";", "$"):
        return None
    products = (Node("product", row[0].start, "".join(ops), tuple(row)) for ops, row in terms)
    return Node("sum", 0, "".join(signs), tuple(products))


class Source(str):
    """Text that is parsed once, however often it is asked for its tree."""

    @cached_property
    def plain(self) -> str:
        """The text with typographic signs in ASCII, and lines that end in ``\\`` joined."""
        text = re.sub(r"\r\n?", "\n", str(self)).replace("\\\n", "").translate(_PLAIN)
        return re.sub("[₊₋₀-₉ₓₜₙ]+", lambda m: "_{" + m[0].translate(_SUBSCRIPTS) + "}", text)

    @cached_property
    def tree(self) -> Node:
        long = _LONG_TEXT < len(self.plain) <= limits.CHARACTERS
        return (long and _flat_sum(self.plain)) or parsing.run(_parser(), self.plain)

    @cached_property
    def unraised(self) -> set[str]:
        """The names that occur other than as the base of a power."""
        parents = (node for node in self.tree.walk() if node.children)
        children = (c for node in parents for c in node.children[node.kind == "power" :])
        return {child.text for child in children if child.kind == "name"}

    def error(self, node: Node, reason: str) -> ParseError:
        return ParseError.at(reason, self.plain, node.start)

    def two_ways(self, node: Node, first: str, second: str, advice: str = "") -> ParseError:
        how = advice or "write the one that you mean"
        return self.error(node, f"this can be read two ways, as {first} or as {second}; {how}")
