"""By parts: a polynomial times a derivative or an integral of an arbitrary function."""

from __future__ import annotations

from bridge.algebra.kernels.arbitrary import Arbitrary, arbitrary
from bridge.algebra.kernels.unevaluated import Integral
from bridge.algebra.ring import Element, Generator


def by_parts(P: Element, z: Generator) -> tuple[Element, Element]:
    """``(F, R)`` with ``P = ∂F/∂z + R``. In such terms ``R`` has just the function itself."""
    ring, F = P.ring, P.ring.zero
    while step := _step(P, z):
        F, P = F + step, P - ring.partial(step, z)
    return F, P


def _step(P: Element, z: Generator) -> Element | None:
    ring = P.ring
    for monomial, c in P.grouped(lambda g: bool(g.operands) and z in g.below).items():
        if [k for _, k in monomial] != [1]:
            continue
        g = ring.generators[monomial[0][0]]
        if isinstance(g, Arbitrary) and g.operands == (z.element,) and g.orders[0]:
            return c * arbitrary(g.head, (g.orders[0] - 1,), g.operands).element
        if isinstance(g, Integral) and g.upper == z.element and z not in g.body.below:
            return Element(ring, c.poly.integral(ring.position(z))) * g.element
    return None
