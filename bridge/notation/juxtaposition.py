"""Factors with no sign between them: products, ``cos u``, and what could be either."""

from __future__ import annotations

from bridge.engines.maxima.translation.functions import SUBSCRIPTED
from bridge.notation.names import Names
from bridge.notation.source import Source
from bridge.notation.syntax.nodes import Node
from bridge.notation.vocabulary import CONSTANTS, ELEMENTARY, GREEK, USUAL_VARIABLES

Factors = list[tuple[str, Node]]


def resolve(source: Source, names: Names, factors: Factors) -> Factors:
    """``factors`` with each function applied to its argument. Raises if a reading is in doubt."""
    result: Factors = []
    pending = factors[::-1]
    while pending:
        operator, node = pending.pop()
        if operator == " ":
            _check(source, names, *result[-1], node)
        node = _subscripted(source, node, pending)
        result.append((operator, _applied(source, names, node, pending)))
    return result


def _subscripted(source: Source, node: Node, pending: Factors) -> Node:
    """Maxima's ``li[2](u)``, which the grammar takes for two factors."""
    if node.kind == "signed":
        return node._replace(children=(_subscripted(source, node.children[0], pending),))
    if node.kind != "index" or not pending or pending[-1][0] != " ":
        return node
    right = pending[-1][1]
    group = right.children[0] if right.kind == "power" else right
    if group.kind != "group" or source.plain[right.start - 1] != "]":
        return node
    if node.text in SUBSCRIPTED:
        pending.pop()
        name = SUBSCRIPTED[node.text].__name__
        call = Node("call", node.start, name, node.children + group.children)
        return call if group is right else right._replace(children=(call, right.children[1]))
    if all(e.kind == "number" for e in node.children) or all(
        e.text in USUAL_VARIABLES for e in group.children
    ):
        advice = f"add a *, or write {node.text}(n, t), or a plain name such as {node.text}1"
        raise source.two_ways(node, "a subscripted function", "a product", advice)
    return node


def _function(node: Node) -> Node | None:
    """The name in ``sin``, ``-sin`` or ``sin^2``."""
    while node.kind in ("signed", "power"):
        node = node.children[0]
    return node if node.kind == "name" and node.text in ELEMENTARY else None


def _applied(source: Source, names: Names, node: Node, pending: Factors) -> Node:
    name = _function(node)
    if name is None or not pending or pending[-1][0] != " ":
        return node
    if node.kind == "signed":
        return node._replace(children=(_applied(source, names, node.children[0], pending),))
    if node.kind == "power":
        exponent = node.children[1]
        if exponent.kind != "number" or exponent.text.startswith("-"):
            raise source.two_ways(node, f"a{name.text}(...)", f"a power of {name.text}(...)")
        return node._replace(children=(_applied(source, names, name, pending), exponent))
    argument = pending.pop()[1]
    if argument.kind == "power" and argument.children[0].kind == "group":
        group, exponent = argument.children
        return argument._replace(children=(_call(name, group.children), exponent))
    if argument.kind == "group":
        return _call(name, argument.children)
    if argument.kind == "number" and pending and pending[-1][0] == " ":
        argument = Node("product", argument.start, "**", (argument, pending.pop()[1]))
    argument = _applied(source, names, argument, pending)
    if pending and pending[-1][0] != "*":
        operator, following = pending[-1]
        head = following.children[0] if following.kind == "power" else following
        if head.text not in ELEMENTARY:
            sign = "/" if operator == "/" else "*"
            raise source.two_ways(name, f"{name.text}(a){sign}b", f"{name.text}(a{sign}b)")
    return _call(name, (argument,))


def _call(name: Node, arguments: tuple[Node, ...]) -> Node:
    return Node("call", name.start, name.text, arguments)


def _check(source: Source, names: Names, operator: str, left: Node, right: Node) -> None:
    text = source.plain
    head = right.children[0] if right.kind == "power" else right
    if is_word(names, left) and (is_word(names, head) or head.kind == "number"):
        raise source.error(left, "these are words, not an expression; a comment starts with #")
    if text[right.start - 1] == "\n":
        advice = "end the line above with * or +, or indent this one to continue the product"
        raise source.two_ways(right, "a second expression", "a factor of the one above", advice)
    if left.kind == "number" and "\n" in text[left.start : right.start]:
        advice = "end the line with *; in Maxima, set display2d: false"
        raise source.two_ways(left, "an exponent of the line below", "a factor", advice)
    if left.kind == "call" and left.text == "D" and text[right.start - 1 : right.start + 1] == ")(":
        raise source.two_ways(
            left, "Maple's derivative", "a product", "write diff(...), or add a *"
        )
    operand = left.children[0] if left.kind in ("signed", "power") else left
    spelling = names.spelling(operand) if operand.kind == "name" else None
    if spelling and spelling.base == "D" and spelling.orders and not names.is_declared("D"):
        readings = "a derivative of what follows", "a factor"
        raise source.two_ways(operand, *readings, "add brackets after it, or a *")
    if head.kind == "number":
        raise source.error(right, "an operator is missing before this number")
    if operator == "/":
        raise source.two_ways(left, "(a/b)*c", "a/(b*c)", "add brackets, or a *")
    while left.kind == "signed":
        left = left.children[0]
    if left.kind == "power" and left.text and not text[right.start - 1].isspace():
        base, exponent = left.children
        constant = base.kind == "number" or base.text in ("e", "E", "%e")
        if constant and exponent.kind != "group":
            raise source.two_ways(left, "(a^b)*c", "a^(b*c)", "add brackets, or a *")
    if left.kind == "name" and head.kind == "group":
        inner = [node for node in head.walk() if node.kind == "name"]
        shifted = names.spelling(left).base in names.functions and all(
            names.is_variable(node.text) for node in inner
        )
        if inner and (shifted or head.children[0].kind == "name"):
            first, second = f"{left.text}(...), applied", f"{left.text}*(...), a product"
            raise source.two_ways(left, first, second, "remove the space, or add a *")


def is_word(names: Names, node: Node) -> bool:
    text = node.text
    plain = node.kind == "name" and len(text) > 1 and text.isalpha() and text.lower() not in GREEK
    return plain and text not in names.functions and text not in ELEMENTARY | CONSTANTS
