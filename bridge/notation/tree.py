"""Text to a syntax tree. Nothing is looked up or evaluated here."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, v_args

from bridge import parsing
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


class Node(NamedTuple):
    """In a sum or a product, ``text`` has the operator before each child; a space for none."""

    kind: str
    start: int
    text: str = ""
    children: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.children)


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

    def items(self, *items: Node) -> tuple[Node, ...]:
        return items


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("notation.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", transformer=_Nodes())


class Source(str):
    """Text that is parsed once, however often it is asked for its tree."""

    @cached_property
    def plain(self) -> str:
        """The text with typographic signs in ASCII, and lines that end in ``\\`` joined."""
        text = re.sub(r"\r\n?", "\n", str(self)).replace("\\\n", "").translate(_PLAIN)
        return re.sub("[₊₋₀-₉ₓₜₙ]+", lambda m: "_{" + m[0].translate(_SUBSCRIPTS) + "}", text)

    @cached_property
    def tree(self) -> Node:
        return parsing.run(_parser(), self.plain)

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
