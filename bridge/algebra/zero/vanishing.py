"""Is an element zero as a function? Exactly where a normal form exists, else at random points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import sympy as sp

from bridge.algebra.fractions import Inverse, cancel, together
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.opaque import Opaque
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.unevaluated import Integral
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.points import Point, Undefined
from bridge.algebra.zero.sampling import DIGITS, MOST_DIGITS, Sampler
from bridge.errors import LimitError, VerificationError, brief
from bridge.literals import Proof

# A quantity this far below the others still shows at the usual precision.
_SPARE_BITS = 80
# Far from the origin there are many points, and one that needs more digits is passed over.
_MOST_DIGITS_FAR_OUT = 500
# A span of this many digits needs no more precision. More is added in steps, to reuse contexts.
_SPARE_DIGITS, _DIGITS_STEP = 10, 50
# What ordinary rounding may cost in a sum of terms.
_ROUNDING_BITS = 50
# With DIGITS more, a true value keeps this many digits, and rounding error shrinks by that many.
_STABLE_DIGITS, _SHRUNK_DIGITS = 8, 20
# Quadrature is ten times faster at this precision, which shows a value above this share of a term.
_ROUGH_DIGITS, _ROUGH_SHARE = 18, 0.001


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
        rough = point.sharper(_ROUGH_DIGITS).terms(f)
        if abs(sum(rough)) > max(1, *map(abs, rough)) * _ROUGH_SHARE:
            return False
    if not _rounds_to_zero(point, f):
        return False
    # The smallest quantity must show, or exp(-1000)*u would hide behind an identity.
    sizes = [point.mp.mag(term) for term in point.terms(f) if term] or [0]
    span = int(max(max(sizes) - min(sizes), point.hidden - _SPARE_BITS)) * 3 // 10
    if span > (MOST_DIGITS if point.is_near else _MOST_DIGITS_FAR_OUT):
        raise Undefined
    more = _DIGITS_STEP * (span // _DIGITS_STEP + 1)
    return span <= _SPARE_DIGITS or _rounds_to_zero(point.sharper(point.mp.dps + more), f)


def _rounds_to_zero(point: Point, f: Element) -> bool:
    """Whether ``f`` is zero to the precision of ``point``."""
    mp, terms = point.mp, point.terms(f)
    value = mp.fsum(terms)
    if not value or mp.mag(value) < max(map(mp.mag, terms)) - mp.prec + _ROUNDING_BITS:
        return True
    # Rounding inside a kernel can be larger than that. It changes with the precision.
    hidden = min(point.hidden * 3 // 10, _MOST_DIGITS_FAR_OUT) // _DIGITS_STEP * _DIGITS_STEP
    sharper = point.sharper(mp.dps + DIGITS + hidden).value(f)
    if abs(value - sharper) <= abs(value) / 10**_STABLE_DIGITS:
        return False
    if abs(sharper) <= abs(value) / 10**_SHRUNK_DIGITS:
        return True
    raise Undefined
