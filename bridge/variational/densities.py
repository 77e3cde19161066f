"""A density of low order whose Euler expressions are given."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import combinations, product
from math import inf
from operator import sub

from bridge.algebra.fractions import cancel
from bridge.algebra.ring import Element
from bridge.calculus.operators import euler_expressions
from bridge.errors import UnsupportedError
from bridge.integration import integrals
from bridge.integration.workspace import Workspace, total
from bridge.inversion.ray import Diverges, along_ray
from bridge.inversion.split import splitting
from bridge.inversion.staircase import potential
from bridge.jet.jumps import without_idle_leaves
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate, Unknown

IsZero = Callable[[Element], bool]
# Each step removes one second derivative of the density, and few densities have more.
_MOST_STEPS = 200


def density_with(
    work: Workspace, wanted: Mapping[Unknown, Element], is_zero: IsZero | None = None
) -> Element:
    """``wanted`` must be Euler expressions, where ``is_zero`` says what counts as zero."""
    ring = work.ring
    in_kernels = any(
        g.operands and ring.leaves(g.element) for e in wanted.values() for g in e.below
    )
    if in_kernels and (found := by_staircase(work, wanted, is_zero or ring.is_zero)) is not None:
        return found
    try:
        return splitting.remainder(work, by_homotopy(work, wanted))
    except Diverges:
        raise UnsupportedError(
            "no density was found for these Euler expressions: integration by parts stalls, and "
            "the homotopy integral diverges"
        ) from None


def by_homotopy(work: Workspace, wanted: Mapping[Unknown, Element]) -> Element:
    """``∫ Σ u E_u[λu] dλ`` from 0 to 1 (V. Volterra, 1913; M. M. Vainberg, 1964)."""
    ring = work.ring
    f = ring.sum(ring.coordinate(Coordinate(u, ring.jet.origin)) * e for u, e in wanted.items())
    return along_ray(work, [cancel(f)], ring.leaves(f))[0]


def by_staircase(
    work: Workspace, wanted: Mapping[Unknown, Element], is_zero: IsZero
) -> Element | None:
    """One second derivative of the density at a time, from the highest or the widest inwards.

    The coefficient of ``v_(I+J)`` in ``E_u`` is that derivative in ``u_I`` and ``v_J``, up to its
    sign. This needs no value at zero, so it serves for singular expressions.
    """
    ring, left, density = work.ring, dict(wanted), work.ring.zero
    seen: set[tuple[Unknown, JetLeaf | None]] = set()
    for _ in range(_MOST_STEPS):
        left = {
            u: without_idle_leaves(cancel(e), is_zero) for u, e in left.items() if not is_zero(e)
        }
        if not left:
            return density
        unknown, z = _highest(left)
        if (unknown, z) in seen:
            return None
        seen.add((unknown, z))
        if z is None and (form := _closed_form(left)):
            term = potential(work, form)
        elif z is None:
            term = _integral(work, left[unknown], Coordinate(unknown, ring.jet.origin))
        else:
            term = _term_for(work, left, unknown, z, is_zero)
        density += term
        for u, e in euler_expressions(work.calculus, term).items():
            left[u] = left.get(u, ring.zero) - e
    return None


def _closed_form(left: Mapping[Unknown, Element]) -> dict[JetLeaf, Element] | None:
    """``Σ E_u du``, if that is closed for all functions and parameters."""
    ring = ring_of(next(iter(left.values())))
    form = {ring.leaf(Coordinate(u, ring.jet.origin)): e for u, e in left.items()}
    curls = (ring.partial(form[y], z) - ring.partial(form[z], y) for y, z in combinations(form, 2))
    own = all(z in form for e in form.values() for z in ring.leaves(e))
    return form if len(form) > 1 and own and all(map(ring.is_zero, curls)) else None


def _highest(left: Mapping[Unknown, Element]) -> tuple[Unknown, JetLeaf | None]:
    """The coordinate that is furthest from the origin, and an expression that holds it.

    Of equals, ``u_xx`` in ``E_u`` comes first: its coefficient is just one second derivative of the
    density, where that of a mixed derivative is a sum of several.
    """

    def priority(pair: tuple[Unknown, JetLeaf]) -> tuple[object, ...]:
        unknown, z = pair
        return _height(z), z.coordinate.unknown == unknown, max(z.coordinate.place)

    pairs = [(u, z) for u, e in sorted(left.items()) for z in ring_of(e).leaves(e)]
    pairs = [(u, z) for u, z in pairs if _height(z) > (z.jet.origin, 0)]
    return max(pairs, key=priority, default=(min(left), None))


def _height(z: JetLeaf) -> tuple[tuple[int, ...], int]:
    return z.jet.site(z.coordinate.place), z.jet.derivative_order(z.coordinate)


def _term_for(
    work: Workspace, left: Mapping[Unknown, Element], unknown: Unknown, z: JetLeaf, is_zero: IsZero
) -> Element:
    """Of the terms whose Euler expression for ``unknown`` depends on ``z`` as the wanted one does,
    that which leaves least."""
    ring = work.ring
    P = without_idle_leaves(cancel(ring.partial(left[unknown], z)), is_zero)
    rated = []
    for near, far in _shares(unknown, z, P):
        # At an odd order, the density is linear in the higher of the two.
        term = _integral(work, _integral(work, P * (-1) ** near.order, near), far)
        # The coefficient of u_xy in E_u holds the derivative in u_x and u_y twice.
        is_twice = near != far and near.unknown == far.unknown and near.order == far.order
        term = term / 2 if is_twice and not any(_height(z)[0]) else term
        euler = work.calculus.by_parts(term, unknown).euler
        higher = (y for y in ring.leaves(euler) if _height(y) > _height(z))
        slopes = [ring.partial(euler, z) - P, *(ring.partial(euler, y) for y in higher)]
        fits = all(map(is_zero, slopes))
        rated.append((len(cancel(left[unknown] - euler)) if fits else inf, term))
    return min(rated, key=lambda pair: pair[0])[1]


def _shares(unknown: Unknown, z: JetLeaf, P: Element) -> list[tuple[Coordinate, Coordinate]]:
    """The ways to share the derivatives of ``z`` with ``unknown``: first those whose coordinates
    ``P`` holds, and then the most even. At one site, only the most even."""
    ring, (site, order) = ring_of(P), _height(z)
    other, place = z.coordinate
    pairs = [
        (Coordinate(unknown, own), Coordinate(other, tuple(map(sub, place, own))))
        for own in product(*(range(k - j + 1) for k, j in zip(place, site)))
        if any(site) or sum(own) == order // 2
    ]
    held = ring.coordinates(P)
    return sorted(pairs, key=lambda p: (-sum(c in held for c in p), abs(order - 2 * p[0].order)))


def _integral(work: Workspace, P: Element, coordinate: Coordinate) -> Element:
    ring = work.ring
    z = ring.leaf(coordinate)
    if not any(z in g.below for g in P.generators if g.operands):
        return Element(ring, P.poly.integral(ring.position(z)))
    return total(integrals.with_arbitrary_functions(work, cancel(P), z))
