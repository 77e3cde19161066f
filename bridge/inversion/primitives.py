"""Logarithms and inverse functions, kept on the branch that the input has them on.

Integrating ``1/u`` gives ``log(u)``, where the input may hold ``log(u/v)``. The two differ by
``log(v)`` only up to a multiple of 2πi, which matters once they have a coefficient. But the
coefficient of the highest power of such a kernel is exact by itself, as in Risch's algorithm.
"""

from __future__ import annotations

from collections.abc import Callable

from bridge.algebra.fractions import cancel
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.sampling import has_branches
from bridge.errors import NotExactError
from bridge.integration.workspace import Workspace
from bridge.jet.polynomial import ring_of

Inversion = Callable[[Element], list[Element]]


def primitives(f: Element) -> list[Generator]:
    """The kernels with branches in which ``f`` is a polynomial."""
    inner = {h for g in f.generators for h in g.below if h is not g}
    found = (g for g in f.generators if isinstance(g, Applied) and has_branches(g))
    return [g for g in found if not g.order and g not in inner and ring_of(f).varies(g)]


def by_primitives(work: Workspace, f: Element, invert: Inversion) -> list[Element]:
    """Integrate by parts until no primitive is left, and ``invert`` the rest."""
    ring = work.ring
    result = [ring.zero for _ in ring.jet.variables]
    for kernel in primitives(f):
        for k in range(f.degree(kernel), 0, -1):
            coefficient = f.coefficients(kernel).get(k, ring.zero)
            try:
                parts = by_primitives(work, cancel(coefficient), invert)
            except NotExactError:  # The kernel is related to another one.
                break
            parts = [F * kernel.element**k for F in parts]
            f -= work.calculus.total(parts)
            top = f.coefficients(kernel).get(k, ring.zero)
            f -= top * kernel.element**k if ring.is_zero(top) else ring.zero
            result = [F + G for F, G in zip(result, parts)]
    return [F + G for F, G in zip(result, invert(cancel(f)))]
