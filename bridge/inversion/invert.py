"""From an expression to its checked inverse, in any calculus.

Steps 1 to 3 are the paper's. The others go past it, to terms free of the unknowns, to kinks, and to
an answer that is short and checked.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import get_args

import sympy as sp

from bridge.algebra.fractions import cancel
from bridge.algebra.ring import Element
from bridge.algebra.zero.pruning import pruned
from bridge.algebra.zero.sampling import has_branches, kink_of
from bridge.calculus.operators import calculus_of, euler_expressions, unknowns_in
from bridge.errors import NotExactError, UnsupportedError, VerificationError
from bridge.integration.explicit import integrate_explicit
from bridge.integration.workspace import Workspace
from bridge.inversion.check import check
from bridge.inversion.exactness import not_exact, require_exact
from bridge.inversion.flux import divergence
from bridge.inversion.flux.grid import grid_flux
from bridge.inversion.flux.translates import Translates
from bridge.inversion.primitives import by_primitives, primitives
from bridge.inversion.ray import Diverges, along_ray
from bridge.inversion.staircase import potential, staircase
from bridge.inversion.telescoping import telescope, telescope_in_pairs
from bridge.inversion.tidy import tidy
from bridge.jet import jumps
from bridge.jet.polynomial import ring_of
from bridge.literals import Path, Proof


@dataclass(frozen=True)
class Answer:
    """One expression for each variable, and how their total is known to be the problem."""

    components: tuple[sp.Expr, ...]
    check: Proof


def invert(work: Workspace, f: Element, path: Path = "auto", *, expanded: bool = False) -> Answer:
    """The checked inverse of ``f``. With ``expanded``, a polynomial is never factored."""
    if path not in get_args(Path):
        raise UnsupportedError(f"path is 'auto', 'ray' or 'staircase', not {path!r}")
    ring = work.ring
    work.path = "staircase" if path == "staircase" else "ray"
    work.given_kernels = f.below
    for components in _attempts(work, f, path):  # Steps 1 to 4.
        # 5. Remove jumps at the kinks of absolute values.
        smooth = _without_jumps(components, f)
        # 6. Write the answer in a short form.
        tidied = tuple(tidy(work, F, drop_constant=True, expanded=expanded) for F in smooth)
        # 7. Differentiate or difference it back.
        for candidate in _on_each_branch(work, tidied):
            if proof := check(work, candidate, f):
                return Answer(candidate, proof)
    may_jump = ring.jet.discrete or jumps.kinks(f)
    if may_jump and _is_piecewise(work, list(map(ring.read, tidied)), f):
        raise not_exact(f, {}, "it is one only on some of its branches")
    raise VerificationError(
        f"the answer found with {work.engine.name} failed the check, and is withheld"
    )


def _in_one_variable(work: Workspace, f: Element, path: Path) -> list[Element]:
    """Steps 1 to 4, for a derivative (section 2 of the paper) or a difference (section 4)."""
    ring, F, rest = work.ring, work.ring.zero, f
    in_kernels = any(g.operands and ring.leaves(g.element) for g in f.generators)
    if ring.jet.discrete and in_kernels and path != "ray":
        # Terms that cancel against their own shifts need no integral.
        F, rest = telescope_in_pairs(f)
        work.path = "staircase" if F else work.path

    # 1. Test exactness: the Euler operator of each unknown must give zero.
    parts = {u: work.calculus.by_parts(rest, u) for u in unknowns_in(ring, rest)}
    euler = {u: part.euler for u, part in parts.items()}
    if not all(map(ring.is_zero, euler.values())):
        raise not_exact(f, euler)

    # 2. Build the integrand I f = Σ u_i P_i. Its coefficients came with the Euler operator.
    form = {ring.leaf(c): cancel(P) for part in parts.values() for c, P in part.forms[0].items()}

    # 3. Integrate: (I f)[λu] dλ/λ from 0 to 1, or Σ P_i du_i along another path.
    if path == "ray":
        integrand = ring.sum(z.element * P for z, P in form.items())
        G = along_ray(work, [cancel(integrand)], ring.leaves(integrand))[0]
    else:
        G = (potential if path == "auto" else staircase)(work, form)

    # 4. Integrate or sum what depends on the variable alone.
    return [F + _with_explicit_part(work, [G], rest, path)[0]]


def _in_several_variables(work: Workspace, f: Element, path: Path) -> list[Element]:
    """Steps 1 to 4 for a divergence."""
    if path == "ray":
        require_exact(work, f, f)
        components = divergence.by_ray(work, f)
    elif work.ring.jet.is_grid:
        return grid_flux(work, f, _as_elements)
    else:
        components = divergence.concise_flux(work, f)
    return _with_explicit_part(work, components, f, path)


def _as_elements(work: Workspace, f: Element) -> list[Element]:
    return list(map(work.ring.read, invert(work, f).components))


def _attempts(work: Workspace, f: Element, path: Path) -> Iterator[list[Element]]:
    """Unchecked answers. Each after the first mends one way in which that can fail the check."""
    several = len(work.ring.jet.variables) > 1
    solve = partial(_in_several_variables if several else _in_one_variable, work, path=path)
    yield solve(f)
    if path != "ray" and not work.ring.jet.discrete and primitives(f):
        # A logarithm may have come out on another branch than the problem's.
        work.log.clear()
        yield by_primitives(work, f, solve)
    if any(entry.by == "unevaluated" for entry in work.log):
        # The constant of an indefinite integral may have come to stand beside a variable.
        work.log.clear()
        work.indefinite = False
        yield solve(f)


def _without_jumps(components: list[Element], f: Element) -> list[Element]:
    shifts = ring_of(f).jet.shifts
    smooth = [F if shifts[i] else jumps.without_jumps(F, i) for i, F in enumerate(components)]
    if any(F is None for F in smooth):
        raise not_exact(f, {}, "it is one only on each side of the kink of an absolute value")
    return [F for F in smooth if F is not None]


def _with_explicit_part(
    work: Workspace, components: list[Element], f: Element, path: Path
) -> list[Element]:
    """``components``, plus the inverse of what they leave of ``f``, which holds no unknown."""
    ring = work.ring
    left = f - work.calculus.total(components)
    leaves = ring.leaves(left)
    if path == "ray" and not all(ring.is_zero(ring.partial(left, z)) for z in leaves):
        raise Diverges
    return [F + G for F, G in zip(components, integrate_explicit(work, pruned(left, leaves)))]


def _on_each_branch(
    work: Workspace, components: tuple[sp.Expr, ...]
) -> Iterator[tuple[sp.Expr, ...]]:
    """The answer, and on a lattice its logarithms on other branches: Δ does not remove 2πi."""
    yield components
    if work.ring.jet.discrete and any(F.has(sp.log) for F in components):
        yield tuple(sp.logcombine(sp.expand_mul(F), force=True) for F in components)
        yield tuple(
            F.replace(sp.log, lambda a: sp.log(sp.Abs(a, evaluate=False), evaluate=False))
            for F in components
        )


def _is_piecewise(work: Workspace, F: list[Element], f: Element) -> bool:
    """Whether ``f − ΔF`` is constant on each branch of ``f``, as a sum of ``atan`` can be."""
    ring, left = work.ring, f - work.calculus.total(F)
    flat = all(ring.is_zero(ring.partial(left, z)) for z in ring.leaves(left))
    if not ring.jet.discrete and any(has_branches(g) and not kink_of(g) for g in left.below):
        return False  # A logarithm or root of ``F`` may be on the wrong branch.
    return flat and bool(ring.leaves(left)) and any(map(has_branches, f.below))


def is_exact(f: Element, workspace: Callable[[], Workspace]) -> bool:
    """The Euler test. It is local, so an expression with kinks or branches is inverted too."""
    ring = ring_of(f)
    if ring.jet.discrete:
        f = Translates(f).cancel().rest if ring.jet.is_grid else telescope(f)[1]
    if not all(map(ring.is_zero, euler_expressions(calculus_of(ring), f).values())):
        return False
    branching = any(has_branches(g) and ring.leaves(g.element) for g in f.below)
    if (branching and ring.jet.discrete) or (not all(ring.jet.shifts) and jumps.kinks(f)):
        try:
            invert(workspace(), f)
        except NotExactError:
            return False
    return True
