"""Ordinary integrals in one leaf of the ring. Each is differentiated back before it is used."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeGuard

from bridge.algebra.kernels import unevaluated
from bridge.algebra.maps import substituted
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero import bounds
from bridge.algebra.zero.pruning import BASE_POINTS
from bridge.integration.blocks import by_blocks
from bridge.integration.composition import in_inner_arguments
from bridge.integration.direct import differentiates_back, directly
from bridge.integration.rewriting.by_parts import by_parts
from bridge.integration.search.routes import polish, search
from bridge.integration.workspace import Entry, Workspace, total
from bridge.jet.polynomial import ring_of


def closed_form(
    work: Workspace,
    P: Element,
    z: Generator,
    extra_kernels: Iterable[Generator] = (),
    *,
    ask_engine: bool = True,
) -> list[Entry] | None:
    """Integrals that add up to that of ``P``, or ``None``.

    The engine gets what a table would list, and the ansatz what is built of several kernels. With
    ``ask_engine``, the engine's slower methods then get whatever is left.
    """
    found, left = partial_closed_form(work, P, z, extra_kernels, ask_engine=ask_engine)
    return None if left else found


def partial_closed_form(
    work: Workspace,
    P: Element,
    z: Generator,
    extra_kernels: Iterable[Generator],
    *,
    ask_engine: bool,
) -> tuple[list[Entry], Element]:
    """Integrals of parts of ``P``, and the part that is left."""

    def cheaply(f: Element) -> list[Entry] | None:
        entries = directly(work, f, z, extra_kernels) or _under_the_integral(work, f, z)
        return entries and [polish(work, entry) for entry in entries]

    def thoroughly(f: Element) -> list[Entry] | None:
        return _composed(work, f, z) or search(work, f, z)

    found, left = by_blocks(P, z, cheaply)
    if ask_engine and left:
        more, left = by_blocks(left, z, thoroughly)
        found += more
    return found, left


def _composed(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """An integral whose functions hold other unknowns too, as a plain one in their argument."""
    ring = work.ring
    inside = frozenset().union(*(g.below for g in P.generators if z in g.below))
    if z is ring.bound or not any(ring.varies(g) for g in inside if not g.operands and g is not z):
        return None
    return by_substitution(work, P, z, closed=True)


def _under_the_integral(work: Workspace, P: Element, z: Generator) -> list[Entry] | None:
    """``∫∫ h(s, z) ds dz`` in the other order, if each term is an integral over one fixed range."""
    ring, kernels = work.ring, [g for g in P.generators if isinstance(g, unevaluated.Integral)]
    ranges = {(g.variable, g.lower, g.upper) for g in kernels}
    if len(ranges) != 1 or any(sum(k for _, k in m) != 1 for m in P.grouped(kernels.__contains__)):
        return None
    ((s, lower, upper),) = ranges
    if lower is None or z in lower.below | upper.below or s in P.below:
        return None
    body = ring.sum(P.coefficients(g)[1] * g.body for g in kernels)
    if not (entries := closed_form(work, body, z, body.below, ask_engine=False)):
        return None
    return [Entry(P, z, unevaluated.integral(total(entries), lower, upper, s), "ansatz")]


def by_substitution(
    work: Workspace, P: Element, z: Generator, *, closed: bool = False
) -> list[Entry] | None:
    """``∫ h(a) da`` for an inner argument ``a``, times a factor that is free of ``z``.

    Unless it must be ``closed``, the integral of ``h`` may be unevaluated.
    """
    ring, s = work.ring, work.ring.bound
    for a, body in in_inner_arguments(P, z):
        parts = body.grouped(lambda g: s not in g.below and ring.varies(g))
        found = [closed_form(work, part, s) for part in parts.values()]
        if all(found):
            values = (ring.monomial(m) * total(e or []) for m, e in zip(parts, found))
            G, main = substituted(ring.sum(values), {s: a}), (found[0] or [])[0]
            entry = Entry(P, z, G, main.by, main.reply)
        elif closed:
            return None
        else:
            entry = Entry(P, z, unevaluated_integral(work, body, a), "unevaluated")
        if differentiates_back(entry):
            return [entry]
    return None


def unevaluated_integral(work: Workspace, body: Element, upper: Element) -> Element:
    """``∫ body ds`` up to ``upper``.

    It starts at 0 if the body is finite and real on the whole line. Otherwise no one base point
    serves every ``upper``, and it is indefinite, unless its constant would depend on an unknown.
    """
    ring = ring_of(body)
    indefinite = unevaluated.integral(body, None, upper)
    kernel = next((g for g in indefinite.generators if _is_integral_to(g, upper)), None)
    for g in ring.generators:  # The problem may hold it, with a base point.
        if _is_integral_to(g, upper) and g.lower is not None and kernel and g.body == kernel.body:
            return unevaluated.integral(body, g.lower, upper)
    if not bounds.singular_places(body, ring.bound):
        return unevaluated.integral(body, ring.zero, upper)
    if not kernel or (work.indefinite and not ring.varies_in(kernel.body)):
        return indefinite
    for point in map(ring.number, BASE_POINTS):
        try:
            substituted(body, {ring.bound: point})
        except ZeroDivisionError:
            continue
        return unevaluated.integral(body, point, upper)
    return indefinite


def _is_integral_to(g: Generator, upper: Element) -> TypeGuard[unevaluated.Integral]:
    return isinstance(g, unevaluated.Integral) and g.upper == upper


def with_unevaluated(
    work: Workspace, P: Element, z: Generator, *, definite: bool = True
) -> list[Entry]:
    """The integral of ``P``, with whatever has no closed form left unevaluated."""
    ring = work.ring
    found, left = partial_closed_form(work, P, z, P.below, ask_engine=True)
    more, left = by_blocks(left, z, lambda f: by_substitution(work, f, z))
    found += more
    # One integral for each coefficient, so that it depends on no other coordinate if it can.
    for monomial, part in left.grouped(lambda g: z not in g.below and ring.varies(g)).items():
        body = substituted(part, {z: ring.bound.element})
        value = (
            unevaluated_integral(work, body, z.element)
            if definite
            else unevaluated.integral(body, None, z.element)
        )
        found.append(Entry(part, z, value, "unevaluated", times=ring.monomial(monomial)))
    return found


def with_arbitrary_functions(work: Workspace, P: Element, z: Generator) -> list[Entry]:
    """As `with_unevaluated`, with no integral of a derivative, and none inside another."""
    F, left = by_parts(P, z)
    return [Entry(P - left, z, F, "ansatz"), *(with_unevaluated(work, left, z) if left else ())]
