"""The line integral of the closed form ``Σ P_i du_i``, along a path that suits it."""

from __future__ import annotations

from collections.abc import Iterable

from bridge.algebra.fractions import cancel
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.pruning import pruned
from bridge.integration import integrals
from bridge.integration.workspace import Entry, Workspace
from bridge.inversion.ray import along_ray
from bridge.inversion.scaling import weighted_part
from bridge.jet.leaves import JetLeaf

Form = dict[JetLeaf, Element]


def potential(work: Workspace, form: Form) -> Element:
    """One ray for the coordinates that occur only polynomially, and a staircase for the rest."""
    ring = work.ring
    in_kernels = {h for P in form.values() for g in P.generators if g.operands for h in g.below}
    straight = {z for z in form if z not in in_kernels}
    integrand = ring.sum(z.element * form[z] for z in straight)
    (F,) = along_ray(work, [integrand], straight)
    form = {z: P.without(straight) for z, P in form.items() if z not in straight}
    if G := weighted_part(work, form):
        form = {z: cancel(P - ring.partial(G, z)) for z, P in form.items()}
    return F + G + staircase(work, form)


def staircase(work: Workspace, form: Form) -> Element:
    """One coordinate at a time. Any order is right, so an easy integral goes first."""
    ring, F = work.ring, work.ring.zero
    extra_kernels = work.given_kernels.union(*(P.below for P in form.values()))
    done: list[Generator] = []
    while True:
        done += [z for z, P in form.items() if ring.is_zero(P)]
        form = {z: cancel(pruned(P, done)) for z, P in form.items() if z not in done}
        if not form:
            return F
        work.path = "staircase"
        z, entries = _step(work, form, extra_kernels)
        G = work.record(entries)
        F += G
        done.append(z)
        form = {y: P - ring.partial(G, y) for y, P in form.items() if y is not z}


def _step(
    work: Workspace, form: Form, extra_kernels: Iterable[Generator]
) -> tuple[JetLeaf, list[Entry]]:
    """The coordinate to integrate in next, and its integral: the first with a closed form."""

    def difficulty(z: JetLeaf) -> tuple[int, int]:
        return sum(z in g.below for g in form[z].generators if g is not z), len(form[z])

    order = sorted(sorted(form, key=lambda z: z.coordinate.rank, reverse=True), key=difficulty)
    for ask_engine in (False, True):
        for z in order:
            if (
                entries := integrals.closed_form(
                    work, form[z], z, extra_kernels, ask_engine=ask_engine
                )
            ) is not None:
                return z, entries
    return order[0], integrals.with_unevaluated(work, form[order[0]], order[0])
