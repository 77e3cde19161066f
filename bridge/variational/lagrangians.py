"""A short Lagrangian of least order, for equations that pass Helmholtz's test."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress

import sympy as sp

from bridge.algebra.kernels.unevaluated import Integral
from bridge.algebra.ring import Element
from bridge.algebra.zero.vanishing import vanishes
from bridge.calculus.operators import euler_expressions
from bridge.convert.conjugation import with_absolute_values
from bridge.errors import UnsupportedError, VerificationError
from bridge.integration.workspace import Workspace
from bridge.inversion.split import splitting
from bridge.inversion.tidy import tidy
from bridge.jet.jumps import have_kinks, is_continuous
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Unknown
from bridge.literals import Proof
from bridge.variational.densities import by_homotopy, by_staircase


def lagrangian(work: Workspace, wanted: Mapping[Unknown, Element]) -> tuple[sp.Expr, Proof]:
    """Its Euler expressions are checked to be ``wanted``, as it is written."""
    ring, failed = work.ring, False
    candidates = sorted(_candidates(work, wanted), key=_size)
    if have_kinks(wanted.values()) and not (candidates := list(filter(_is_smooth, candidates))):
        raise UnsupportedError(
            "the equations pass Helmholtz's test between their kinks, but no Lagrangian was found "
            "that holds across them; write them for one side"
        )
    if ring.jet.complex:
        candidates = [*((L + ring.reader.conjugation(L)) / 2 for L in candidates), *candidates]
    for L in candidates:
        L -= L.without(g for g in L.generators if ring.leaves(g.element))
        shown = tidy(work, L, expanded=True)
        shown = with_absolute_values(shown) if ring.jet.complex else shown
        found = euler_expressions(work.calculus, ring.read(shown))
        residuals = (found.get(u, ring.zero) - wanted.get(u, ring.zero) for u in {*found, *wanted})
        if all(proofs := list(map(vanishes, residuals))):
            return shown, "numeric" if "numeric" in proofs else "exact"
        failed = True
    if failed:
        raise VerificationError("the Lagrangian that was found failed the check, and is withheld")
    raise UnsupportedError(
        "these equations are variational, but no Lagrangian was found: integration by parts "
        "stalls, and the homotopy integral diverges"
    )


def _is_smooth(L: Element) -> bool:
    """Whether the Euler operator differentiates nothing that jumps."""
    ring = ring_of(L)
    differentiated = [L]
    for z in ring.leaves(L):
        P, orders = ring.partial(L, z), zip(z.coordinate.place, ring.jet.shifts)
        for axis, (k, is_shift) in enumerate(orders):
            for _ in range(0 if is_shift else k):
                differentiated.append(P)
                P = ring.derivative(P, axis)
    return all(map(is_continuous, differentiated))


def _candidates(work: Workspace, wanted: Mapping[Unknown, Element]) -> Iterator[Element]:
    """A λ-integral of several functions, or of one of derivatives, is hard and may be of
    needlessly high order. It is then taken only if the staircase stalls."""
    ring = work.ring
    kernels = [
        {g for i, _ in monomial if (g := ring.generators[i]).operands and ring.leaves(g.element)}
        for e in wanted.values()
        for monomial in e.terms()
    ]
    inside = [z.coordinate for g in set().union(*kernels) for z in ring.leaves(g.element)]
    is_hard = any(len(own) > 1 for own in kernels) or any(map(ring.jet.derivative_order, inside))
    stepped = by_staircase(work, wanted, ring.is_zero) if inside else None
    if stepped is not None:
        yield stepped
    if stepped is None or not is_hard:
        own = Workspace(ring, work.engine)
        with suppress(UnsupportedError, ZeroDivisionError):
            L = splitting.remainder(own, by_homotopy(own, wanted))
            # With a symbolic power, the integral converges only for some of its values.
            if stepped is None or not own.conditions:
                work.conditions += own.conditions
                yield L


def _size(L: Element) -> tuple[int, int, int]:
    ring = ring_of(L)
    order = max(map(ring.jet.derivative_order, ring.coordinates(L)), default=0)
    return order, sum(isinstance(g, Integral) for g in L.below), len(L)
