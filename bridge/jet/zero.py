"""Is an element zero as a function? Exactly where a normal form exists, else at random points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Literal

import sympy as sp

from bridge.errors import LimitError, VerificationError, brief
from bridge.jet import trigonometry
from bridge.jet.fractions import Inverse, cancel, together
from bridge.jet.kernels import Applied, Opaque
from bridge.jet.numeric import Point, Undefined
from bridge.jet.powers import Power
from bridge.jet.ring import Element, Generator
from bridge.jet.sampling import DIGITS, MOST_DIGITS, Sampler
from bridge.jet.unevaluated import Integral

Proof = Literal["exact", "numeric"]

# A quantity this far below the others still shows at the usual precision.
_SPARE_BITS = 80
# Far from the origin there are many points, and one that needs more digits is passed over.
_MOST_DIGITS_FAR_OUT = 500


def vanishes(f: Element, positive: Sequence[Element] = ()) -> Proof | None:
    """How ``f`` is known to be zero, or ``None`` if it is not zero.

    With ``positive``, only points at which those elements are positive count.
    """
    if not f:
        return "exact"
    if all(not g.operands for g in f.generators) and not _has_opaque_number(f):
        return None
    f = cancel(f)
    if not f:
        return "exact"
    if _independent(f):
        return None if together(f)[0] else "exact"
    if any(isinstance(g, Integral) for g in f.generators):  # Quadrature is the slow way.
        parts = f.grouped(lambda g: isinstance(g, Integral))
        plain = parts.pop((), f.ring.zero)
        proofs = [vanishes(part, positive) for part in parts.values()]
        if all(proofs):
            proof = vanishes(plain, positive)
            return "numeric" if proof and "numeric" in proofs else proof
        if _has_a_slope(f):
            return None
    samples = _samples(f, positive)
    first = next(samples, None)
    if first and not first[1]:
        return None
    try:
        if not (numerator := normal_numerator(f)):
            return "exact"
        if _independent(numerator):
            return None
    except (LimitError, ZeroDivisionError):
        pass  # Too large to decide exactly; the points decide.
    if first is None:
        raise VerificationError("cannot decide a zero: no point was found to evaluate it at")
    if not all(is_zero for _, is_zero in samples):
        return None
    # No points can be aimed at the steps of a constant such as floor(a), so it must cancel.
    parts = f.grouped(lambda g: isinstance(g, Opaque))
    if any(parts) and not all(vanishes(part, positive) for part in parts.values()):
        constant = next(g.expr for g in f.generators if isinstance(g, Opaque))
        raise VerificationError(f"cannot decide a zero: it depends on {brief(constant)}")
    return "numeric"


def _has_a_slope(f: Element) -> bool:
    """Whether ``f``, over the coefficient of an integral, has a derivative that is not zero.

    That derivative has fewer integrals, so this ends with none.
    """
    ring, parts = f.ring, f.grouped(lambda g: isinstance(g, Integral))
    top = max(parts)
    kernel = ring.generators[top[0][0]]
    bodies = (g.body for g in f.below if isinstance(g, Integral))
    inside = frozenset().union(*(body.below for body in bodies))
    leaves = (z for z in kernel.below - inside if not z.operands)
    z = min(leaves, key=lambda g: g.index, default=None)
    if z is None or any(isinstance(g, Integral) for g in parts[top].below):
        return False
    c, rest = parts[top], f - parts[top] * ring.monomial(top)
    slope = c * c * ring.partial(ring.monomial(top), z)
    slope += c * ring.partial(rest, z) - rest * ring.partial(c, z)
    return vanishes(slope) is None


def nonzero_point(f: Element) -> Point | None:
    return next((point for point, is_zero in _samples(f, ()) if not is_zero), None)


def normal_numerator(f: Element) -> Element:
    """The numerator of ``f`` after every identity that the ring knows."""
    numerator = together(f)[0]
    if any(map(trigonometry.is_trigonometric, numerator.generators)):
        numerator = trigonometry.pythagoras(together(trigonometry.expanded([numerator])[0])[0])
    return numerator


def _has_opaque_number(f: Element) -> bool:
    """``pi`` is transcendental, but a constant such as the golden ratio obeys a relation."""
    leaves = (g for g in f.below if not g.operands and "expr" in vars(g))
    return any(g.expr.is_number and g.expr is not sp.pi for g in leaves)


def _independent(f: Element) -> bool:
    """Whether the generators obey no relation but ``d * (1/d) = 1``."""

    def free(g: Generator) -> bool:
        if isinstance(g, Power):
            rate = g.exponent.generators
            return g.base is None and not g.order and not any(h.operands for h in rate)
        if isinstance(g, Applied) and g.function in (sp.sin, sp.cos):
            angle = g.operands[0]
            lone = len(angle.generators) == 1 and angle == angle.generators[0].element
            flat = g.function is sp.cos or (g in f.generators and f.degree(g) == 1 and not divides)
            return lone and not angle.generators[0].operands and flat
        return not g.operands or isinstance(g, Inverse)

    divides = any(isinstance(g, Inverse) for g in f.generators)
    return all(map(free, f.below)) and not _has_opaque_number(f)


def _samples(f: Element, positive: Sequence[Element]) -> Iterator[tuple[Point, bool]]:
    """One point after another, and whether ``f`` is zero there."""

    def tested(points: Iterator[Point]) -> Iterator[tuple[Point, bool]]:
        for point in points:
            try:
                if all(is_positive(point, e) for e in positive):
                    yield point, is_zero_at(point, f)
            except Undefined:
                continue

    sampler = Sampler(f)
    yield from islice(tested(sampler.at_random()), sampler.wanted)
    yield from tested(sampler.aimed())
    if b := sampler.unseen_kink():
        raise VerificationError(
            f"cannot decide a zero: it depends on the sign of {f.ring.write(b)}"
        )


def is_positive(point: Point, f: Element) -> bool:
    value = point.value(f)
    return not value.imag and value.real > 0


def is_zero_at(point: Point, f: Element) -> bool:
    """Raises `Undefined` where ``f`` has no value."""
    if point.is_near and point.mp.dps == DIGITS and any(isinstance(g, Integral) for g in f.below):
        rough = point.sharper(18).terms(f)  # Quadrature is ten times faster with few digits.
        if abs(sum(rough)) > max(1, *map(abs, rough)) / 1000:
            return False
    if not _rounds_to_zero(point, f):
        return False
    # The smallest quantity must show, or exp(-1000)*u would hide behind an identity.
    sizes = [point.mp.mag(term) for term in point.terms(f) if term] or [0]
    span = int(max(max(sizes) - min(sizes), point.hidden - _SPARE_BITS)) * 3 // 10
    if span > (MOST_DIGITS if point.is_near else _MOST_DIGITS_FAR_OUT):
        raise Undefined
    return span <= 10 or _rounds_to_zero(point.sharper(point.mp.dps + 50 * (span // 50 + 1)), f)


def _rounds_to_zero(point: Point, f: Element) -> bool:
    """Whether ``f`` is zero to the precision of ``point``."""
    mp, terms = point.mp, point.terms(f)
    value = mp.fsum(terms)
    if not value or mp.mag(value) < max(map(mp.mag, terms)) - mp.prec + 50:
        return True
    # Rounding inside a kernel can be larger than that. It changes with the precision.
    hidden = min(point.hidden * 3 // 10, _MOST_DIGITS_FAR_OUT) // 50 * 50
    sharper = point.sharper(mp.dps + DIGITS + hidden).value(f)
    if abs(value - sharper) <= abs(value) / 10**8:
        return False
    if abs(sharper) <= abs(value) / 10**20:
        return True
    raise Undefined
