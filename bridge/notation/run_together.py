"""``6uu_x``: a name that is made of known unknowns is their product.

So is ``u_n(u_{n+1} - u_{n-1})``, since what has a shift is applied to nothing but the time.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from bridge.notation.syntax.nodes import Node
from bridge.notation.vocabulary import CONSTANTS, ELEMENTARY, GREEK

# A letter, and its derivative or shift. Only the last may have a subscript that runs to the end.
_FACTOR = re.compile(r"[^\W\d_](?:_\{[^{}]*\}|_(?:[0-9]*[xyzt])+|_\w+$)?'*")

_SHIFTED = re.compile(r"[^\W_]+_(n|\{n([-+][0-9]+)?\})")


def factors_of(name: str, unknowns: Collection[str]) -> list[str]:
    """The factors that ``name`` is run together from, or none."""
    factors = _FACTOR.findall(name)
    stem = re.split("[_']", name)[0]
    if len(factors) < 2 or "".join(factors) != name or (len(stem) > 1 and stem in unknowns):
        return []
    # u_xv may be a derivative in v.
    doubtful = len(factors[-1]) == 1 and re.search(r"_\w+$", factors[-2])
    reserved = stem in GREEK or stem in ELEMENTARY or stem in CONSTANTS
    return [] if doubtful or reserved or any(f[0] not in unknowns for f in factors) else factors


def taken_apart(node: Node, unknowns: Collection[str]) -> Node:
    """The tree with each such name replaced by factors that have no sign between them."""
    if node.kind != "product":
        factors = _factors(node, unknowns)
        if len(factors) == 1:
            return factors[0]
        return Node("product", node.start, "*".ljust(len(factors)), tuple(factors))
    rows = [_factors(child, unknowns) for child in node.children]
    operators = "".join(sign.ljust(len(row)) for sign, row in zip(node.text, rows))
    return Node("product", node.start, operators, tuple(e for row in rows for e in row))


def _factors(node: Node, unknowns: Collection[str]) -> list[Node]:
    if node.kind == "name":
        factors, start = [], node.start
        for text in factors_of(node.text, unknowns) or [node.text]:
            factors.append(Node("name", start, text))
            start += len(text)
        return factors
    if node.kind == "call" and _SHIFTED.fullmatch(node.text) and node.children[0].kind == "sum":
        bracket = Node("group", node.children[0].start, "(", node.children)
        return [Node("name", node.start, node.text), taken_apart(bracket, unknowns)]
    if node.kind == "signed":
        first, *others = _factors(node.children[0], unknowns)
        return [node._replace(children=(first,)), *others]
    if node.kind == "product":
        return [taken_apart(node, unknowns)]
    if node.kind == "prefixed" and node.text == "open":  # ∂_x uv stays one name, and is refused.
        return [node]
    if node.kind == "power":
        base, exponent = node.children
        *others, last = _factors(base, unknowns)
        exponent = taken_apart(exponent, unknowns) if exponent.kind == "group" else exponent
        return [*others, Node("power", last.start, node.text, (last, exponent))]
    return [node._replace(children=tuple(taken_apart(e, unknowns) for e in node.children))]
