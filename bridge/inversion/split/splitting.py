"""``f = total(F) + R``: find a small remainder ``R``, and then invert ``f − R``."""

from __future__ import annotations

import sympy as sp

from bridge.algebra.fractions import apart, cancel
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.pruning import pruned
from bridge.calculus.operators import euler_expressions
from bridge.errors import NotExactError
from bridge.integration import integrals
from bridge.integration.blocks import unrelated_terms
from bridge.integration.workspace import Workspace, total
from bridge.inversion.exactness import written
from bridge.inversion.flux.grid import Slice, grid_remainder
from bridge.inversion.flux.sparse import SparseFlux
from bridge.inversion.invert import Answer, invert
from bridge.inversion.ray import along_ray
from bridge.inversion.split.normal_form import normal_form
from bridge.inversion.telescoping import telescope
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate
from bridge.literals import Path


def split(work: Workspace, f: Element, path: Path = "auto") -> tuple[Answer, sp.Expr]:
    """``(F, R)`` with ``f = total(F) + R``."""
    ring = work.ring
    R = written(remainder(work, f))
    work.log.clear()
    try:
        return invert(work, f - ring.read(R), path), R
    except NotExactError:
        # What is exact only between its kinks or branches stays whole in the remainder.
        kernels = _kernels(f)
        if not kernels:
            raise
        R = written(f - f.without(kernels) + remainder(work, f.without(kernels)))
        return invert(work, f - ring.read(R), path), R


def remainder(work: Workspace, f: Element) -> Element:
    """An expression with the same Euler expressions as ``f``; zero if those are."""
    if not _kernels(f):
        return _of_polynomial(work, f)
    if (R := _from_euler(work, f)) is not None:
        return R
    if work.ring.jet.is_grid:
        return _on_a_grid(work, f)
    if len(work.ring.jet.variables) > 1:
        terms = f.terms()
        SparseFlux([f]).peel(terms)
        f = work.ring.from_terms(terms)
    options = {f: None, apart(cancel(f)): None}
    return min((_by_blocks(work, option) for option in options), key=len)


def _on_a_grid(work: Workspace, f: Element) -> Element:
    """Sums by parts, and then integrates by parts with each site as an unknown of its own."""
    R = grid_remainder(work, f)
    if work.ring.jet.continuous and R:
        view = Slice(work)
        R = grid_remainder(work, view.outside(remainder(view.work, view.inside(R))))
    return R


def _by_blocks(work: Workspace, f: Element) -> Element:
    """Drop the exact blocks of terms, integrate the others by parts, and drop again."""
    ring = work.ring
    for reduce in (_by_parts, lambda _, e: e):
        euler = [cancel(e) for e in euler_expressions(work.calculus, f).values()]
        shown = {_shape(g) for e in euler for g in _kernels(e)}
        hidden = f - f.without(g for g in _kernels(f) if _shape(g) not in shown)
        for block in [hidden, *unrelated_terms(f - f.without(_kernels(f)))]:
            if block and block.terms().items() <= f.terms().items():
                R = _from_euler(work, block)
                f += ring.zero if R is None else R - block
        f = cancel(reduce(work, f))
    polynomial = f.without(_kernels(f))
    return f - polynomial + _of_polynomial(work, polynomial)


def _shape(g: Generator) -> Generator | Element:
    """The kernel, apart from its place on the lattice."""
    return telescope(g.element)[1] if ring_of(g).jet.discrete else g


def _kernels(f: Element) -> list[Generator]:
    return [g for g in f.generators if g.operands and ring_of(f).leaves(g.element)]


def _from_euler(work: Workspace, f: Element) -> Element | None:
    """The normal form of ``M⁻¹ Σ u L(f)``, if the Euler expressions are polynomials."""
    ring, terms = work.ring, []
    for unknown, euler in euler_expressions(work.calculus, f).items():
        polynomial = _polynomial_in_disguise(cancel(euler))
        if polynomial is None:
            return None
        terms.append(ring.coordinate(Coordinate(unknown, ring.jet.origin)) * polynomial)
    integrand = ring.sum(terms)
    return _of_polynomial(work, along_ray(work, [integrand], ring.leaves(integrand))[0])


def _polynomial_in_disguise(f: Element) -> Element | None:
    if not _kernels(f):
        return f
    for form in (f, f.ring.read(written(f))):
        if f.ring.is_zero(form - (polynomial := form.without(_kernels(form)))):
            return polynomial
    return None


def _of_polynomial(work: Workspace, f: Element) -> Element:
    ring = work.ring
    f -= f.without(g for g in f.generators if isinstance(g, JetLeaf))
    if ring.jet.is_grid:
        R = _on_a_grid(work, f)
    elif len(ring.jet.variables) == 1:
        R = _by_parts(work, f)
    elif not any(g.operands and ring.varies(g) for g in f.generators):
        terms = f.terms()
        SparseFlux([f]).peel(terms)
        R = normal_form(ring.from_terms(terms))
    else:
        # No finite list of monomials covers sin(x)*u_x*u_y. Starting from the Euler expressions
        # still makes the remainder the same for all inputs that differ by a divergence.
        euler = euler_expressions(work.calculus, f).items()
        I = ring.sum(ring.coordinate(Coordinate(u, ring.jet.origin)) * e for u, e in euler)  # noqa: E741
        R = _by_parts(work, along_ray(work, [I], ring.leaves(I))[0])
    R -= R.without(g for g in R.generators if isinstance(g, JetLeaf))
    return ring.zero if ring.is_zero(R) else R


def _by_parts(work: Workspace, f: Element) -> Element:
    """Trade each term that is linear in its highest derivative for lower ones."""
    ring = work.ring
    if ring.jet.discrete:
        return telescope(f)[1]
    done: set[JetLeaf] = set()
    while w := next((z for z in ring.leaves(f) if z not in done and z.coordinate.order), None):
        done.add(w)
        for axis in (i for i, k in enumerate(w.coordinate.place) if k):
            z = ring.leaf(w.coordinate.moved(axis, -1))
            slope = ring.partial(f.without(g for g in _kernels(f) if w in g.below), w)
            A = slope.without(g for g in slope.generators if _outranks(g, z))
            f -= ring.derivative(_integral(work, A, z), axis)
    explicit = f.without(g for g in f.generators if ring.leaves(g.element))
    return pruned(f - explicit, [w for w in done if ring.is_zero(ring.partial(f, w))])


def _outranks(g: Generator, z: JetLeaf) -> bool:
    return any(isinstance(h, JetLeaf) and h.coordinate.rank > z.coordinate.rank for h in g.below)


def _integral(work: Workspace, A: Element, z: JetLeaf) -> Element:
    """As much of the integral as has a closed form, or is that of a function of ``z`` alone."""
    ring = work.ring
    if not any(z in g.below for g in _kernels(A)):
        return Element(ring, A.poly.integral(ring.position(z)))
    entries, left = integrals.partial_closed_form(work, A, z, A.below, ask_engine=True)
    alone = left.without(g for g in left.generators if ring.leaves(g.element) not in ([], [z]))
    entries += integrals.with_unevaluated(work, alone, z) if alone else []
    return total(entries) if entries else ring.zero
