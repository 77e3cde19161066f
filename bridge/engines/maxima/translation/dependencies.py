"""Which bare names in a Maxima expression are functions, and of what.

SymPy takes the derivative of a symbol to be zero, so these names must become applied functions.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from bridge.engines.maxima.process import Node, Tree
from bridge.engines.maxima.translation.functions import CONSTANTS
from bridge.engines.maxima.translation.trees import bare, nodes
from bridge.errors import UnsupportedError

_USUAL_UNKNOWNS = {"u", "v", "w"}


def dependencies(
    tree: Tree, declared: Mapping[str, Sequence[Tree]], constants: Collection[str]
) -> dict[str, list[Tree]]:
    """The variables of each name: those ``declared`` by ``depends``, and those in derivatives.

    ``constants`` were sent as symbols. They come back so, unless they are declared and ``tree``
    holds a derivative.
    """
    derivatives = [e for e in nodes(tree) if bare(e[0]) in ("derivative", "diff") and e[2:]]
    found = {
        name: list(xs) for name, xs in declared.items() if derivatives or name not in constants
    }
    # 'diff(y,x) settles what y is, before 'diff(a*y,x) is looked at.
    for derivative in sorted(derivatives, key=lambda e: not isinstance(e[1], str)):
        for x in (x for x in derivative[2::2] if isinstance(x, str)):
            for name in _differentiated(derivative, bare(x), found, constants):
                variables = found.setdefault(name, [])
                variables.append(x)
                if name not in declared:
                    variables.sort(key=lambda v: (bare(str(v)) == "t", bare(str(v))))
    return found


def _differentiated(
    derivative: Node, x: str, found: Mapping[str, Sequence[Tree]], constants: Collection[str]
) -> set[str]:
    """The names in ``derivative`` that depend on ``x``, and are not yet known to."""
    operand = derivative[1]
    variables = {bare(v) for v in derivative[2::2] if isinstance(v, str)}
    names = set(_names(operand)) - CONSTANTS.keys()
    varying = {name for name in names if x in _reach(name, found)}
    others = names - varying - variables - set(constants)
    if varying:
        return others & _USUAL_UNKNOWNS if varying == {x} and not _applies(operand, x) else set()
    if not others and not names & set(constants):
        others = {bare(e[1]) for e in nodes(operand) if e[0] == "array"} - set(constants)
    likely = {name for name in others if name in found} | (others & _USUAL_UNKNOWNS)
    if len(others) > 1 and not likely:
        raise UnsupportedError(
            f"nothing says which of {', '.join(sorted(others))} depend on {x} in this derivative; "
            f"use depends, or write {min(others)}({x})"
        )
    return likely or others


def _names(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield bare(tree)
    for node in nodes(tree):
        first = 2 if node[0] == "array" else 1
        yield from (bare(e) for e in node[first:] if isinstance(e, str))


def _applies(tree: Tree, x: str) -> bool:
    """Whether ``tree`` holds an ``f(x)``: its author then writes dependencies out."""
    return any(e[0][0] == "$" and x in map(bare, map(str, e[1:])) for e in nodes(tree))


def _reach(name: str, found: Mapping[str, Sequence[Tree]]) -> set[str]:
    """``name``, and all that it depends on, directly or not."""
    reached, pending = set(), [name]
    while pending:
        if (current := pending.pop()) not in reached:
            reached.add(current)
            pending += (n for variable in found.get(current, ()) for n in _names(variable))
    return reached
