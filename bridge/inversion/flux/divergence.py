"""Inverting a divergence. A flux is free up to a curl, so the work is in finding a short one."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import count, product

from bridge.algebra.fractions import apart, cancel, inverses
from bridge.algebra.linear import add_multiple
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.pruning import pruned
from bridge.calculus.operators import summed_integrand
from bridge.errors import UnsupportedError
from bridge.integration import integrals
from bridge.integration.blocks import unrelated_terms
from bridge.integration.workspace import Entry, Workspace, total
from bridge.inversion.exactness import require_exact
from bridge.inversion.flux.sparse import Flux, SparseFlux, as_flux
from bridge.inversion.ray import Diverges, along_ray
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of

# The search by parts is given up after this many states: some seconds.
_STATES = 120
# A divergence of up to this many terms is also solved whole, in case peeling misled.
_LONGEST_REDONE = 150
# Candidates for the elimination. With kernels, integration by parts is the better way on.
_CANDIDATES, _CANDIDATES_WITH_KERNELS = 6000, 300
# Curls are sought in all of a flux this short, and otherwise among this many of its new terms.
_SHORT_FLUX, _MOST_SUSPECTS = 1000, 20_000
# A coefficient is shared between two variables along this many of its blocks.
_BLOCKS_SHARED = 4

Step = list[tuple[int, list[Entry]]]


def by_ray(work: Workspace, f: Element) -> list[Element]:
    """The homotopy operator in several variables."""
    integrands = summed_integrand(work.ring, f)
    return along_ray(work, integrands, {z for e in integrands for z in work.ring.leaves(e)})


def concise_flux(work: Workspace, f: Element) -> list[Element]:
    """Components whose divergence is ``f``, up to terms free of the unknowns."""
    ring, work.path = work.ring, "staircase"
    explicit = f.without(g for g in f.generators if ring.leaves(g.element))
    sparse = SparseFlux([f])
    terms = (f - explicit).terms()
    flux = sparse.peel(terms)
    if terms:
        rest = ring.from_terms(terms)
        require_exact(work, rest, f)
        options = [(dict(flux), rest)]
        if flux and len(f) <= _LONGEST_REDONE:  # What was peeled may have been a false lead.
            options.append(({}, f - explicit))
        flux = _best_completion(work, options, f)
    return sparse.components(flux)


def _best_completion(work: Workspace, options: list[tuple[Flux, Element]], f: Element) -> Flux:
    """The shortest flux, from ``options``: each a partial flux, and the divergence that it leaves.

    The rest is solved by elimination, or else by parts, or else by the homotopy operator.
    """
    ring, sparse = work.ring, SparseFlux([f])
    has_kernels = any(g.operands and ring.leaves(g.element) for g in f.generators)
    finished = []
    for flux, rest in options:
        if (
            more := sparse.solve(
                rest.terms(), _CANDIDATES_WITH_KERNELS if has_kernels else _CANDIDATES
            )
        ) is not None:
            finished.append((flux, more))
    for ask_engine, (flux, rest) in product((False, True), options) if not finished else ():
        if (components := _by_parts(work, rest, f.below, ask_engine=ask_engine)) is not None:
            finished.append((flux, as_flux(components)))
            break
    if not finished:
        flux, rest = options[0]
        try:
            finished.append((flux, as_flux(by_ray(work, rest))))
        except Diverges:
            raise UnsupportedError(
                "the expression is a divergence, but no flux was found: integration by parts "
                "stalls, and the homotopy integral diverges"
            ) from None
        work.path = "ray"
    for flux, more in finished:
        add_multiple(flux, 1, more)
        sparse = SparseFlux([f, *sparse.components(more)])
        sparse.uncurl(flux, list(flux if len(flux) < _SHORT_FLUX else more)[:_MOST_SUSPECTS])
    return min((flux for flux, _ in finished), key=len)


def _by_parts(
    work: Workspace, f: Element, extra_kernels: frozenset[Generator], *, ask_engine: bool
) -> list[Element] | None:
    """A best-first search over the variable in which to integrate the highest derivative."""
    ring, ticket = work.ring, count()
    start = [ring.zero for _ in ring.jet.variables]
    queue: list[tuple[float, int, Element, list[Element], list[Entry]]] = [(0, 0, f, start, [])]
    seen = {f}
    for _ in range(_STATES):
        if not queue:
            break
        *_, rest, flux, log = heapq.heappop(queue)
        top = _highest(rest)
        if top is None:
            work.log += log
            return flux
        rest, w, coefficient = top
        for step in _steps(work, w, coefficient, extra_kernels, ask_engine=ask_engine):
            entries = list(log)
            moved = [ring.zero for _ in flux]
            for axis, found in step:
                moved[axis] += total(found)
                entries += found
            left = cancel(rest - work.calculus.total(moved))
            new = [F + G for F, G in zip(flux, moved)]
            if left not in seen:
                seen.add(left)
                order = max((c.order for c in ring.coordinates(left)), default=0)
                score = len(ring.leaves(left)) + 2 * order + len(left) ** 0.5
                heapq.heappush(queue, (score, next(ticket) + 1, left, new, entries))
    return None


def _highest(f: Element) -> tuple[Element, JetLeaf, Element] | None:
    """``f``, the highest coordinate on which it truly depends, and the coefficient of that."""
    ring = ring_of(f)
    while leaves := ring.leaves(f):
        coefficient = ring.partial(f, leaves[0])
        if not ring.is_zero(coefficient):
            return f, leaves[0], cancel(coefficient)
        f = pruned(f, leaves[:1])
    return None


def _steps(
    work: Workspace,
    w: JetLeaf,
    coefficient: Element,
    extra_kernels: frozenset[Generator],
    *,
    ask_engine: bool,
) -> Iterator[Step]:
    """Ways to share the coefficient of ``w`` among the variables, and integrate each share."""
    ring = work.ring
    if w in coefficient.below:
        if not ring.is_zero(ring.partial(coefficient, w)):
            return
        coefficient = pruned(coefficient, [w])
    axes = [i for i, k in enumerate(w.coordinate.place) if k]
    lower = {i: ring.leaf(w.coordinate.moved(i, -1)) for i in axes}
    shares = [{axis: coefficient} for axis in axes]
    if len(axes) > 1:
        separate = apart(coefficient) if inverses(coefficient) else coefficient
        for axis, other in ((i, j) for i in axes for j in axes if i != j):
            rank = lower[axis].coordinate.rank
            high = (
                g
                for g in separate.generators
                for z in ring.leaves(g.element)[:1]
                if z.coordinate.rank > rank
            )
            parts = [separate.without(high), *unrelated_terms(separate)[:_BLOCKS_SHARED]]
            shares += [{axis: p, other: separate - p} for p in parts if p and p != separate]
    for share in shares:
        step = [
            (i, integrals.closed_form(work, P, lower[i], extra_kernels, ask_engine=ask_engine))
            for i, P in share.items()
        ]
        if ask_engine and len(axes) == 1 and step[0][1] is None:
            step = [(axes[0], integrals.with_unevaluated(work, coefficient, lower[axes[0]]))]
        if all(entries is not None for _, entries in step):
            yield [(axis, entries) for axis, entries in step if entries]
