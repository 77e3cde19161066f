"""Reading the texts of one problem together, so that a name means the same in all of them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from bridge.jet.space import USUAL_UNKNOWNS
from bridge.notation.builder import Builder
from bridge.notation.names import Names, function_of, spell
from bridge.notation.tree import Source
from bridge.notation.vocabulary import DERIVATIVES, OPERATORS, USUAL_VARIABLES


def read_texts(
    texts: Sequence[str],
    variables: Sequence[Any],
    discrete: bool,
    unknowns: Collection[str] | None = None,
    examples: Sequence[Any] = (),
    further: Sequence[str] = (),
    raw: bool = False,
) -> list[Any]:
    sources = [text if isinstance(text, Source) else Source(text) for text in texts]
    names = Names(sources, variables, discrete, unknowns, examples, further)
    return [Builder(source, names, raw).whole() for source in sources]


def variables_in(sources: Sequence[Source], lattice: str = "n") -> tuple[list[str], bool]:
    """Which of x, y, z and t unknowns depend on, and whether any is shifted in ``lattice``."""
    found: set[str] = set()
    shifted = False
    seen = set()
    for node in (node for source in sources for node in source.tree.walk()):
        if node.kind == "name" and node.text not in seen:
            seen.add(node.text)
            spelling = spell(node.text, (), lattice)
            found.update(letter for letter, _ in spelling.orders)
            shifted |= spelling.shift is not None
        elif node.kind in ("call", "index") and not function_of(node):
            name = node.text.lstrip("'")
            arguments = node.children[name in OPERATORS :]
            plain = {(a.children[0] if a.kind == "group" else a).text for a in arguments}
            if name in DERIVATIVES or name in USUAL_UNKNOWNS:
                found |= plain
            if name not in OPERATORS:
                found.update(letter for letter, _ in spell(name, (), lattice).orders)
                sums = (c.text for a in arguments if a.kind == "sum" for c in a.children)
                shifted |= lattice in (sums if lattice in USUAL_VARIABLES else {*plain, *sums})
    return [x for x in USUAL_VARIABLES if x in found], shifted
