"""What depends on ``x`` or ``n`` alone, which the homotopy operator does not see."""

from __future__ import annotations

from bridge.algebra.ring import Element
from bridge.integration import integrals
from bridge.integration.blocks import unrelated_terms
from bridge.integration.sums import antidifference
from bridge.integration.workspace import Entry, Workspace, total


def integrate_explicit(work: Workspace, f: Element) -> list[Element]:
    """Components whose total is ``f``, which holds no unknown.

    In several variables, each block of terms is integrated in the one that gives it the least form.
    """
    ring = work.ring
    variables = [ring.atom(x) for x in ring.jet.variables]
    result = [ring.zero for _ in variables]
    if ring.is_zero(f):
        return result
    if ring.jet.is_grid:
        return _on_a_grid(work, f)
    if ring.jet.discrete:
        return [antidifference(work, f, variables[0])]
    if len(variables) > 1:
        for block in unrelated_terms(f):
            options = [
                (len(G := total(entries)), x not in block.below, len(G.key), i, entries)
                for i, x in enumerate(variables)
                if (entries := integrals.closed_form(work, block, x, block.below, ask_engine=False))
            ]
            if options:
                *_, axis, entries = min(options)
                result[axis] += work.record(entries)
                f -= block
        for axis, x in enumerate(variables):
            if f and x in f.below and (entries := integrals.closed_form(work, f, x)):
                result[axis] += work.record(entries)
                f = ring.zero
    if f:
        axis = next((i for i, x in enumerate(variables) if x in f.below), 0)
        result[axis] += work.record(
            integrals.with_unevaluated(work, f, variables[axis], definite=False)
        )
    return result


def _on_a_grid(work: Workspace, f: Element) -> list[Element]:
    """The shorter of: the whole in one variable, and each block in the variable that suits it."""
    ring = work.ring
    variables = [ring.atom(x) for x in ring.jet.variables]

    def in_one(part: Element) -> tuple[list[Element], list[Entry]]:
        options = []
        for axis, x in enumerate(variables):
            trial = Workspace(ring, work.engine)
            if x not in part.below:
                G = part * x.element
            elif ring.jet.shifts[axis]:
                G = antidifference(trial, part, x)
                G -= G.without(g for g in G.generators if x in g.below)
            else:
                G = trial.record(integrals.with_unevaluated(trial, part, x, definite=False))
            options.append(([G if y is x else ring.zero for y in variables], trial.log))
        return min(options, key=size)

    def size(option: tuple[list[Element], list[Entry]]) -> tuple[int, int, int]:
        components, log = option
        unevaluated = sum(entry.by == "unevaluated" for entry in log)
        return unevaluated, sum(map(len, components)), sum(len(F.key) for F in components)

    options = [in_one(f)]
    if len(blocks := unrelated_terms(f)) > 1:
        parts, logs = zip(*map(in_one, blocks))
        options.append((list(map(ring.sum, zip(*parts))), [entry for log in logs for entry in log]))
    components, log = min(options, key=size)
    work.log += log
    return components
