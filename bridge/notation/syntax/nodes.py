"""The syntax tree, and the arithmetic that all the grammars share."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from importlib.resources import files
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, v_args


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


def leaf(kind: str, token: Token, children: tuple[Node, ...] = ()) -> Node:
    return Node(kind, token.start_pos or 0, sys.intern(str(token)), children)


def call(start: int, name: str, *arguments: Node) -> Node:
    return Node("call", start, name, arguments)


def group(*items: Node) -> Node:
    return Node("group", items[0].start, "(", items)


def derivative(operand: Node, orders: Iterable[tuple[str, int]]) -> Node:
    """``operand`` differentiated so many times in each of the named variables."""
    start = operand.start
    pairs = ((Node("name", start, x), Node("number", start, str(k))) for x, k in orders)
    return call(start, "diff", operand, *(node for pair in pairs for node in pair))


def refused(start: int, reason: str) -> Node:
    """A node that raises a `ParseError` when it is built."""
    return Node("refused", start, reason)


def two_readings(first: str, second: str, advice: str = "") -> str:
    how = advice or "write the one that you mean"
    return f"this can be read two ways, as {first} or as {second}; {how}"


@v_args(inline=True)
class Arithmetic(Transformer[Token, Node]):
    """The rules that have the same name and sense in every grammar."""

    def parser(self, grammar: str) -> Lark:
        text = files(__package__).joinpath(grammar).read_text(encoding="utf-8")
        return Lark(text, parser="lalr", transformer=self)

    def either(self, *parts: Node) -> Node:
        return call(parts[0].start, "Or", *parts)

    def both(self, *parts: Node) -> Node:
        return call(parts[0].start, "And", *parts)

    def compared(self, left: Node, sign: Token, right: Node) -> Node:
        return Node("compared", left.start, sign.replace("<>", "!="), (left, right))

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
        return leaf("signed", sign, (operand,))

    def power(self, base: Node, exponent: Node) -> Node:
        return Node("power", base.start, "^", (base, exponent))

    def number(self, token: Token) -> Node:
        return leaf("number", token)

    def name(self, token: Token) -> Node:
        return leaf("name", token)

    def group(self, token: Token, items: tuple[Node, ...]) -> Node:
        return leaf("group", token, items)

    def factorial(self, operand: Node) -> Node:
        return call(operand.start, "factorial", operand)

    def items(self, *items: Node) -> tuple[Node, ...]:
        return items
