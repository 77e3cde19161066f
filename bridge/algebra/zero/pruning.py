"""Removing a dependence that is only apparent."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flint import fmpq

from bridge.algebra.fractions import apart, cancel, inverses, together
from bridge.algebra.kernels import trigonometry
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator, Rational
from bridge.algebra.zero.vanishing import vanishes
from bridge.errors import LimitError

# Values to give a leaf, tried in turn until the expression is finite at one.
BASE_POINTS: tuple[Rational, ...] = (0, 1, 2, fmpq(1, 2), 3, -1, fmpq(7, 3))
# Partial fractions of more terms than this cost more than a substitution does.
_MOST_TERMS_APART = 2000


def pruned(f: Element, leaves: Iterable[Generator]) -> Element:
    """``f`` without ``leaves``, on which it is known not to depend, whatever it looks like."""
    ring, leaves = f.ring, frozenset(leaves)
    for form in _forms(f):
        present = [g for g in form.generators if g.below & leaves]
        if not present:
            return form
        free = form.without(present)
        if not any(g.below & leaves for g in inverses(form)) and vanishes(form - free):
            return free
    f = cancel(f)
    for leaf in sorted(leaves & f.below, key=lambda g: g.index):
        for point in BASE_POINTS:
            try:
                f = substituted(f, {leaf: ring.number(point)})
                break
            except ZeroDivisionError:
                continue
    return f


def _forms(f: Element) -> Iterator[Element]:
    yield f
    if inverses(f):
        yield (f := cancel(f))
        if len(f) < _MOST_TERMS_APART:
            yield apart(f)
    if any(map(trigonometry.is_trigonometric, f.below)):
        try:
            f = cancel(trigonometry.pythagoras(trigonometry.expanded([f])[0]))
        except LimitError:
            return
        yield f if together(f)[0] else f.ring.zero
