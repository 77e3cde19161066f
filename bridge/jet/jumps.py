"""``|b|`` has a kink at ``b = 0``, which the Euler operator, working on one side, does not see.

``|u_x|`` is the derivative of ``u*sign(u_x)`` on either side, and yet is not exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import sympy as sp

from bridge.algebra.fractions import cancel, inverse, lowest_terms
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.maps import Substitution, replaced, substituted
from bridge.algebra.ring import Element, Generator
from bridge.algebra.sizes import divides
from bridge.algebra.zero.bounds import has_one_sign
from bridge.algebra.zero.pruning import pruned
from bridge.algebra.zero.sampling import kink_of
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of


def kinks(f: Element) -> list[tuple[Generator, Element]]:
    """Each ``|b|`` or ``sqrt(b^2)`` at which ``f`` may jump, if ``b`` holds an unknown, with ``b``.

    It is a factor of a term, or makes an argument jump, as in ``exp(sign(b))``.
    """
    roots = sorted((g for g in f.below if g.order), key=lambda g: g.index, reverse=True)
    found = ((g, kink_of(g)) for g in roots if ring_of(f).leaves(g.element))
    return [(g, b) for g, b in found if b and (g in f.generators or _jumps_inside(f, g, b))]


def _jumps_inside(f: Element, generator: Generator, b: Element) -> bool:
    """Whether the argument of some function in ``f`` may jump at this kink."""
    arguments = (e for g in f.below for e in g.operands if generator in e.generators)
    try:
        return any(_height(e, generator, b) for e in arguments)
    except UnsupportedError:
        return True


class _OneSide(Substitution):
    """Puts ``b`` or ``-b`` for ``|b|``, inside functions too, and cancels ``b/b`` there."""

    def __init__(self, generator: Generator, value: Element) -> None:
        super().__init__(lambda _: None)
        self._images[generator] = value

    def __call__(self, f: Element) -> Element:
        return cancel(super().__call__(f))


def _signs(f: Element) -> list[Generator]:
    """On a lattice, ``sign(b)`` is not held as ``|b|/b``."""
    return [g for g in f.generators if function_of(g) is sp.sign and ring_of(f).leaves(g.element)]


def leaves_in_kinks(f: Element) -> set[JetLeaf]:
    """``f`` may depend on these though its derivative is zero, as ``sign(u)`` does."""
    arguments = [*(b for _, b in kinks(f)), *(g.operands[0] for g in _signs(f))]
    return {z for b in arguments for z in ring_of(f).leaves(b)}


def have_kinks(elements: Iterable[Element]) -> bool:
    """The modulus of a complex unknown has none."""
    return any(leaves_in_kinks(f) and not ring_of(f).jet.complex for f in elements)


def without_idle_leaves(f: Element, is_zero: Callable[[Element], bool] | None = None) -> Element:
    """``f`` without the coordinates on which it only seems to depend."""
    ring, kept = ring_of(f), leaves_in_kinks(f)
    slopes = ((z, ring.partial(f, z)) for z in ring.leaves(f) if z not in kept)
    idle = [z for z, slope in slopes if (is_zero or ring.is_zero)(slope)]
    return pruned(f, idle) if idle else f


def _height(F: Element, generator: Generator, b: Element) -> Element:
    """Half the jump of ``F`` at one kink."""
    ring = ring_of(F)
    if has_one_sign(b):
        return ring.zero
    if _jumps_inside(F, generator, b):
        try:
            height = cancel(_OneSide(generator, b)(F) - _OneSide(generator, -b)(F)) / 2
        except ZeroDivisionError:
            raise _undecided(b) from None
    else:
        height = cancel(F.coefficients(generator).get(1, ring.zero) * b)
    numerator, denominator = lowest_terms(height)
    zeros = lowest_terms(b)[0]
    has_pole = any(divides(q.denominator.poly, zeros.poly) for q in denominator)
    if has_pole or divides(zeros.poly, numerator.poly):
        return ring.zero
    for z in ring.leaves(b):
        slope = ring.partial(b, z)
        if z not in slope.below:
            try:
                return cancel(substituted(height, {z: z.element - b * inverse(slope)}))
            except ZeroDivisionError:
                return ring.zero  # Singular there, as 1/u is: no value has to agree.
    raise _undecided(b)


def _undecided(b: Element) -> UnsupportedError:
    return UnsupportedError(f"cannot tell if the answer jumps where {b.ring.write(b)} = 0")


def is_continuous(F: Element) -> bool:
    """Across its kinks."""
    for g in _signs(F):
        (b,) = g.operands
        F = replaced(F, {g: ring_of(F).apply(sp.Abs, b) * inverse(b)})
    return all(F.ring.is_zero(_height(F, *kink)) for kink in kinks(F))


def without_jumps(F: Element, axis: int) -> Element | None:
    """``F`` made continuous across its kinks by adding constants, or ``None`` if it cannot be."""
    ring = ring_of(F)
    for generator, b in kinks(F):
        if height := _height(F, generator, b):
            if not ring.is_zero(ring.derivative(height, axis)):
                return None
            F -= height * generator.element * inverse(b)
    return F


def has_jump(F: Element, axis: int) -> bool | None:
    """Whether ``F`` jumps at one of its kinks, or ``None`` if that cannot be told."""
    try:
        smooth = without_jumps(F, axis)
    except UnsupportedError:
        return None
    return smooth is None or smooth != F
