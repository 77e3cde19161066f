"""A sum in blocks of terms that can be integrated apart."""

from __future__ import annotations

from collections.abc import Callable

from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.powers import Power
from bridge.algebra.linear import components
from bridge.algebra.ring import Element, Generator
from bridge.integration.workspace import Entry
from bridge.jet.polynomial import ring_of


def by_blocks(
    P: Element, z: Generator, solve: Callable[[Element], list[Entry] | None]
) -> tuple[list[Entry], Element]:
    """The integrals that ``solve`` finds for blocks of terms, and the terms that are left.

    Unrelated blocks are tried first, and then all the rest at once, which may be integrable whole.
    """
    found: list[Entry] = []
    failed: set[Element] = set()
    for partition in (_unrelated, _whole, _by_functions):
        for block in partition(P, z):
            if block and block not in failed:
                entries = [] if block.ring.is_zero(block) else solve(block)
                if entries is None:
                    failed.add(block)
                else:
                    found, P = found + entries, P - block
    return found, P


def unrelated_terms(f: Element) -> list[Element]:
    """``f`` in blocks of terms that share no kernel."""
    return _blocks(f, lambda g: bool(g.operands))


def _whole(P: Element, z: Generator) -> list[Element]:
    return [P]


def _unrelated(P: Element, z: Generator) -> list[Element]:
    return _blocks(P, lambda g: z in g.below and g is not z)


def _by_functions(P: Element, z: Generator) -> list[Element]:
    return _blocks(P, lambda g: z in g.below and g is not z and not isinstance(g, Inverse))


def _blocks(P: Element, links: Callable[[Generator], bool]) -> list[Element]:
    """``P`` in blocks: terms that share a kernel for which ``links`` holds stay together."""
    ring, terms = ring_of(P), P.terms()

    def families(g: Generator) -> list[object]:
        # A sine goes with its cosine, and g(u) with g'(u).
        inside = (h for h in g.below if links(h))
        return [h if isinstance(h, Inverse | Power) else h.operands for h in inside]

    keys = {g.index: families(g) for g in P.generators}
    groups = components((m, [key for i, _ in m for key in keys[i]]) for m in terms)
    return [P] if len(groups) == 1 else [ring.from_terms({m: terms[m] for m in g}) for g in groups]
