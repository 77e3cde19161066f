"""Maxima's expression trees, as maxima_lisp/bridge.lisp writes them.

A tree is an integer, a Lisp symbol's name (``"$x"``, ``"%sin"``), or a list of a head and its
arguments.
"""

from __future__ import annotations

from collections.abc import Iterator

from bridge.engines.maxima.process import Node, Tree

# These nodes hold data, and no trees.
_LITERALS = ("string", "float", "lisp")


def bare(name: str) -> str:
    """A Lisp symbol's name without the sign of a verb or a noun."""
    return name[1:] if name[:1] in "$%" else name


def nodes(tree: Tree) -> Iterator[Node]:
    """Each application in ``tree``, from the outside in."""
    pending = [tree]
    while pending:
        if isinstance(node := pending.pop(), list) and node[0] not in _LITERALS:
            yield node
            pending += node[:0:-1]
