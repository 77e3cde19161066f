"""``|b|`` has a kink at ``b = 0``, which the Euler operator, working on one side, does not see.

``|u_x|`` is the derivative of ``u*sign(u_x)`` on either side, and yet is not exact.
"""

from __future__ import annotations

from bridge.algebra.fractions import cancel, inverse, lowest_terms
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.sampling import kink_of
from bridge.errors import UnsupportedError
from bridge.jet.polynomial import ring_of


def kinks(f: Element) -> list[tuple[Generator, Element]]:
    """Each factor ``|b|`` or ``sqrt(b^2)`` in ``f`` whose ``b`` holds an unknown, with ``b``."""
    found = ((g, kink_of(g)) for g in f.generators if g.order and ring_of(f).leaves(g.element))
    return [(g, b) for g, b in found if b]


def without_jumps(F: Element, axis: int) -> Element | None:
    """``F`` made continuous across its kinks by adding constants, or ``None`` if it cannot be."""
    ring = ring_of(F)
    for generator, b in kinks(F):
        height = cancel(F.coefficients(generator).get(1, ring.zero) * b)
        numerator, denominator = lowest_terms(height)
        zeros = lowest_terms(b)[0]
        has_pole = any(not zeros.poly % q.denominator.poly for q in denominator)
        if has_pole or not numerator.poly % zeros.poly:
            continue
        for z in ring.leaves(b):
            slope = ring.partial(b, z)
            if z not in slope.below:
                try:
                    height = cancel(substituted(height, {z: z.element - b * inverse(slope)}))
                except ZeroDivisionError:
                    height = ring.zero  # Singular there, as 1/u is: no value has to agree.
                break
        else:
            raise UnsupportedError(f"cannot tell if the answer jumps where {ring.write(b)} = 0")
        if not ring.is_zero(ring.derivative(height, axis)):
            return None
        F -= height * generator.element * inverse(b)
    return F


def has_jump(F: Element, axis: int) -> bool:
    """Whether ``F`` is known to jump at one of its kinks."""
    try:
        smooth = without_jumps(F, axis)
    except UnsupportedError:
        return False
    return smooth is None or smooth != F
