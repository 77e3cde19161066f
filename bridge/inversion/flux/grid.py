"""Inverting a divergence in which some variables, or all, have shifts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import permutations

from bridge.algebra.fractions import Inverse, as_one_fraction, cancel, inverses
from bridge.algebra.kernels import trigonometry
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.pruning import pruned
from bridge.calculus.grid import total_in
from bridge.calculus.operators import euler_expressions
from bridge.convert.ring import ProblemRing
from bridge.errors import LimitError, NotExactError, UnsupportedError
from bridge.integration import integrals
from bridge.integration.blocks import unrelated_terms
from bridge.integration.explicit import integrate_explicit
from bridge.integration.workspace import Workspace, total
from bridge.inversion.exactness import require_exact
from bridge.inversion.flux.divergence import by_ray
from bridge.inversion.flux.sparse import SparseFlux
from bridge.inversion.flux.translates import Translates
from bridge.inversion.ray import Diverges
from bridge.jet.jumps import kinks, without_idle_leaves
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Jet

# The inverse in the continuous variables alone, or `NotExactError`.
Inverter = Callable[[Workspace, Element], Sequence[Element]]
# Separating terms can bring out others of a smaller stencil, seldom more often than this.
_ROUNDS = 4
# A longer numerator is not put in lowest terms before it is integrated.
_LONGEST_REDUCED = 3000
_LONGEST_UNCURLED = 40


class Slice:
    """The same unknowns as functions of the continuous variables alone, each site by itself."""

    def __init__(self, work: Workspace) -> None:
        jet, self._outer = work.ring.jet, work.ring
        own = Jet(jet.continuous, discrete=False, names={u.name for u in jet.unknowns})
        own.complex = jet.complex
        self.work = Workspace(ProblemRing(own), work.engine)

    def inside(self, f: Element) -> Element:
        for z in reversed(self._outer.leaves(f)):  # So that the sites rank alike in any problem.
            self.work.ring.read(z.expr)
        return self.work.ring.read(self._outer.write(f))

    def outside(self, f: Element) -> Element:
        return self._outer.read(self.work.ring.write(f))


def grid_flux(work: Workspace, f: Element, inverse: Inverter) -> list[Element]:
    """Components whose total is ``f``."""
    flux, rest = _some_flux(work, f, inverse)
    # A term of a flux gives at least two of its total, unless they cancel.
    if len(f) / 2 < sum(map(len, flux)) <= _LONGEST_UNCURLED:
        flux = _without_curls(flux)
    explicit = integrate_explicit(work, pruned(rest, work.ring.leaves(rest)))
    return [F + G for F, G in zip(flux, explicit)]


def _without_curls(flux: list[Element]) -> list[Element]:
    """Subtracts ``(Δ_j H, −D_i H)`` for terms ``H`` of the flux, while that shortens it."""
    ring = ring_of(flux[0])

    def others() -> Iterator[list[Element]]:
        for i, j in permutations(range(len(flux)), 2):
            groups = (
                flux[i].grouped(lambda g: bool(ring.leaves(g.element)))
                if ring.jet.shifts[j]
                else {}
            )
            for monomial, c in groups.items():
                factors = [
                    c,
                    *(ring.from_terms({m: k}) for m, k in c.terms().items() if len(c) > 1),
                ]
                for term in (ring.monomial(monomial) * factor for factor in factors):
                    for H in (-term, ring.shift(term, -1, j)):
                        changed = {
                            i: flux[i] - total_in(ring, H, j),
                            j: flux[j] + total_in(ring, H, i),
                        }
                        yield [changed.get(k, F) for k, F in enumerate(flux)]

    def size(own: list[Element]) -> int:
        return sum(map(len, own))

    while shorter := next((own for own in others() if size(own) < size(flux)), None):
        flux = shorter
    return flux


def _some_flux(work: Workspace, f: Element, inverse: Inverter) -> tuple[list[Element], Element]:
    """With what it leaves of ``f``, which depends on no unknown."""
    work.path = "staircase"
    start = _Attempt(work, f)
    if work.ring.jet.continuous and kinks(f):
        start.gather_kinks()
    start.cancel()
    if start.is_done:
        return start.flux, start.rest
    require_exact(work, start.rest, f)
    for attempt in (start, _Attempt(work, f))[: 1 + bool(inverses(f) and any(start.flux))]:
        with suppress(LimitError, ZeroDivisionError):
            if attempt.finish(inverse):
                return attempt.flux, attempt.rest
    try:
        more, work.path = by_ray(work, start.rest), "ray"
    except Diverges:
        raise UnsupportedError(
            "the expression is a divergence, but no flux was found: summation by parts stalls, "
            "and the homotopy integral diverges"
        ) from None
    return [F + G for F, G in zip(start.flux, more)], start.rest - work.calculus.total(more)


def grid_remainder(work: Workspace, f: Element) -> Element:
    """What summation by parts leaves of ``f``. For a polynomial on a lattice, its normal form."""
    ring, origin = work.ring, work.ring.jet.origin
    found = [Translates(form).gather(origin).rest for form in (f, separated(work, f))]
    R = cancel(min(found, key=len))
    R = without_idle_leaves(R)
    return R - R.without(g for g in R.generators if ring.leaves(g.element))


class _Attempt:
    """``f`` is always the total of ``flux``, plus ``rest``."""

    def __init__(self, work: Workspace, f: Element) -> None:
        self._work, self._ring = work, work.ring
        self.flux, self.rest = [work.ring.zero for _ in work.ring.jet.variables], f

    @property
    def is_done(self) -> bool:
        ring = self._ring
        return all(ring.is_zero(ring.partial(self.rest, z)) for z in ring.leaves(self.rest))

    def cancel(self) -> None:
        """Takes out the differences, and the derivatives, that can be seen term by term."""
        self._take(Translates(self.rest).cancel())
        if self._ring.jet.continuous and self.rest:
            sparse, terms = SparseFlux([self.rest]), self.rest.terms()
            self._add(sparse.components(sparse.peel(terms)), self._ring.from_terms(terms))
            self._take(Translates(self.rest).cancel())

    def gather_kinks(self) -> None:
        """Moves each term until its kink lies at the origin. Integrated apart, two shifts of one
        kink would each give a jump."""
        ring = self._ring
        for g, b in kinks(self.rest):
            part = self.rest - self.rest.without([g])
            site = map(min, zip(*(ring.jet.site(c.place) for c in ring.coordinates(b))))
            moved = ring.translate(part, tuple(-k for k in site))
            steps = Translates(part - moved).cancel()
            self._add(steps.flux, self.rest - part + moved + steps.rest)

    def finish(self, inverse: Inverter) -> bool:
        return any(self.is_done or self._by_derivatives(inverse) for _ in self._steps())

    def _steps(self) -> Iterator[None]:
        """Each leaves a rest that may be easier."""
        yield
        if self._ring.jet.continuous:
            self._take(Translates(self.rest).cancel(neighbours_only=True))
            yield
        if inverses(self.rest):
            self.rest = _with_kernels_apart(self._work, self.rest)
            self.cancel()
            yield
        for turn in range(_ROUNDS):
            self.rest = separated(self._work, self.rest)
            self.cancel()
            yield
            self._take(Translates(self.rest).gather(self._ring.jet.origin if turn else None))
            self.rest = cancel(self.rest)
            yield
            if trigonometry.has_relations(self.rest):
                self.rest = trigonometry.pythagoras(trigonometry.expanded([self.rest])[0])

    def _by_derivatives(self, inverse: Inverter) -> bool:
        jet = self._ring.jet
        if not jet.continuous:
            return False
        view = Slice(self._work)
        f = view.inside(self.rest)
        if not all(map(f.ring.is_zero, euler_expressions(view.work.calculus, f).values())):
            return False
        try:
            found = dict(zip(jet.continuous, map(view.outside, inverse(view.work, f))))
        except (NotExactError, UnsupportedError):
            return False
        self._add([found.get(x, self._ring.zero) for x in jet.variables], self._ring.zero)
        return True

    def _take(self, moved: Translates) -> None:
        self._add(moved.flux, moved.rest)

    def _add(self, flux: Sequence[Element], rest: Element) -> None:
        self.flux, self.rest = [F + G for F, G in zip(self.flux, flux)], rest


def _with_kernels_apart(work: Workspace, f: Element) -> Element:
    """``f`` with each function that is no fraction out of the common denominator.

    This leaves ``log(u/v)`` whole. As ``log(u) − log(v)`` it would hold only for some signs.
    """
    ring = work.ring
    parts = f.grouped(lambda g: bool(g.operands) and not isinstance(g, Inverse))
    rational = parts.pop((), ring.zero)
    others = (ring.monomial(m) * as_one_fraction(c) for m, c in parts.items())
    return ring.sum(others) + separated(work, rational) if parts else f


def separated(work: Workspace, f: Element) -> Element:
    """``f`` as a sum of terms that each hold as few coordinates as they can.

    A common denominator, or the logarithm of a product, hides the site of a term. The integral of
    ``∂f/∂z`` for the lowest coordinate ``z`` is just the part that holds ``z``.
    """
    ring = ring_of(f)
    kernels = [g for g in f.generators if g.operands and ring.leaves(g.element)]
    found = f.without(kernels)
    for block in unrelated_terms(f - found) if kernels else ():
        rest = cancel(block)
        while len(leaves := ring.leaves(rest)) > 1:
            z = leaves[-1]
            if ring.is_zero(P := cancel(ring.partial(rest, z))):
                part = ring.zero
            else:
                part = _part_with(work, rest, P, z, f)
            found, rest = found + part, cancel(pruned(cancel(rest - part), [z]))
            if z in rest.below:
                break
        found += rest
    return found


def _part_with(work: Workspace, f: Element, P: Element, z: Generator, whole: Element) -> Element:
    """The part of ``f`` whose derivative in ``z`` is ``P``."""
    ring = work.ring
    holding = f - f.without(g for g in f.generators if z in g.below)
    reduced = as_one_fraction(P) if len(P) < _LONGEST_REDUCED else P
    if len(ring.leaves(reduced)) == len(ring.leaves(holding)) and len(inverses(reduced)) >= len(
        inverses(holding)
    ):
        return holding
    entries = integrals.closed_form(work, reduced, z, whole.below, ask_engine=False)
    entries = entries or integrals.by_substitution(work, reduced, z, closed=True)
    return total(entries) if entries else holding
