"""From an expression to its checked inverse, in any of the three calculi."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp

from bridge.calculus.operators import calculus_of, euler_expressions, unknowns_in
from bridge.errors import NotExactError, UnsupportedError, VerificationError
from bridge.inversion import divergence, jumps
from bridge.inversion.check import check
from bridge.inversion.exactness import not_exact, require_exact
from bridge.inversion.explicit import integrate_explicit
from bridge.inversion.primitives import Inversion, by_primitives, primitives
from bridge.inversion.prune import pruned
from bridge.inversion.ray import Diverges, along_ray
from bridge.inversion.staircase import potential, staircase
from bridge.inversion.telescoping import telescope, telescope_in_pairs
from bridge.inversion.tidy import tidy
from bridge.inversion.workspace import Workspace
from bridge.jet.fractions import cancel
from bridge.jet.ring import Element
from bridge.jet.sampling import has_branches
from bridge.jet.zero import Proof

PATHS = ("auto", "ray", "staircase")


@dataclass(frozen=True)
class Answer:
    components: tuple[Any, ...]
    check: Proof


def invert(work: Workspace, f: Element, path: str = "auto", expanded: bool = False) -> Answer:
    """The checked inverse of ``f``. With ``expanded``, a polynomial is never factored."""
    if path not in PATHS:
        raise UnsupportedError(f"path is 'auto', 'ray' or 'staircase', not {path!r}")
    ring = work.ring
    work.path = "staircase" if path == "staircase" else "ray"
    work.given_kernels = f.below
    solve = partial(_flux if len(ring.jet.variables) > 1 else _primitive, work, path=path)
    for components in _attempts(work, f, solve, path):
        if not ring.jet.discrete:
            smooth = [jumps.without_jumps(F, axis) for axis, F in enumerate(components)]
            if any(F is None for F in smooth):
                cause = "it is one only on each side of the kink of an absolute value"
                raise not_exact(f, {}, cause)
            components = [F for F in smooth if F is not None]
        tidied = tuple(tidy(work, F, drop_constant=True, expanded=expanded) for F in components)
        for candidate in _branches(work, tidied):
            if proof := check(work, candidate, f):
                return Answer(candidate, proof)
    if ring.jet.discrete and _is_piecewise(work, ring.read(tidied[0]), f):
        raise not_exact(f, {}, "it is one only on some of its branches")
    raise VerificationError(
        f"the answer found with {work.engine.name} failed the check, and is withheld"
    )


def _attempts(work: Workspace, f: Element, solve: Inversion, path: str) -> Iterator[list[Element]]:
    yield solve(f)
    if path != "ray" and not work.ring.jet.discrete and primitives(f):
        work.log.clear()
        yield by_primitives(work, f, solve)
    if any(entry.by == "unevaluated" for entry in work.log):
        # The constant of an indefinite integral may have come to stand beside a variable.
        work.log.clear()
        work.indefinite = False
        yield solve(f)


def _primitive(work: Workspace, f: Element, path: str) -> list[Element]:
    ring, F, rest = work.ring, work.ring.zero, f
    in_kernels = any(g.operands and ring.leaves(g.element) for g in f.generators)
    if ring.jet.discrete and in_kernels and path != "ray":
        # Where terms cancel in pairs, each step of the staircase can be read off.
        F, rest = telescope_in_pairs(f)
        work.path = "staircase" if F else work.path
    parts = {u: work.calculus.by_parts(rest, u) for u in unknowns_in(ring, rest)}
    euler = {u: part.euler for u, part in parts.items()}
    if not all(map(ring.is_zero, euler.values())):
        raise not_exact(f, euler)
    form = {ring.leaf(c): cancel(P) for part in parts.values() for c, P in part.forms[0].items()}
    if path == "ray":
        integrand = ring.sum(z.element * P for z, P in form.items())
        G = along_ray(work, [cancel(integrand)], ring.leaves(integrand))[0]
    else:
        G = (potential if path == "auto" else staircase)(work, form)
    return [F + _with_explicit_part(work, [G], rest, path)[0]]


def _flux(work: Workspace, f: Element, path: str) -> list[Element]:
    if path == "ray":
        require_exact(work, f, f)
        components = divergence.by_ray(work, f)
    else:
        components = divergence.concise_flux(work, f)
    return _with_explicit_part(work, components, f, path)


def _with_explicit_part(
    work: Workspace, components: list[Element], f: Element, path: str
) -> list[Element]:
    ring = work.ring
    left = f - work.calculus.total(components)
    leaves = ring.leaves(left)
    if path == "ray" and not all(ring.is_zero(ring.partial(left, z)) for z in leaves):
        raise Diverges
    return [F + G for F, G in zip(components, integrate_explicit(work, pruned(left, leaves)))]


def _branches(work: Workspace, components: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    """The answer, and on a lattice its logarithms on other branches: Δ does not remove 2πi."""
    yield components
    if work.ring.jet.discrete and components[0].has(sp.log):
        F = components[0]
        yield (sp.logcombine(sp.expand_mul(F), force=True),)
        yield (F.replace(sp.log, lambda a: sp.log(sp.Abs(a, evaluate=False), evaluate=False)),)


def _is_piecewise(work: Workspace, F: Element, f: Element) -> bool:
    """Whether ``f − ΔF`` is constant on each branch of ``f``, as a sum of ``atan`` can be."""
    ring, left = work.ring, f - work.calculus.total([F])
    flat = all(ring.is_zero(ring.partial(left, z)) for z in ring.leaves(left))
    return flat and bool(ring.leaves(left)) and any(map(has_branches, f.below))


def is_exact(f: Element, workspace: Callable[[], Workspace]) -> bool:
    """The Euler test. It is local, so an expression with kinks or branches is inverted too."""
    ring = f.ring
    if ring.jet.discrete:
        f = telescope(f)[1]
    if not all(map(ring.is_zero, euler_expressions(calculus_of(ring), f).values())):
        return False
    branching = any(has_branches(g) and ring.leaves(g.element) for g in f.below)
    if branching if ring.jet.discrete else jumps.kinks(f):
        try:
            invert(workspace(), f)
        except NotExactError:
            return False
    return True
