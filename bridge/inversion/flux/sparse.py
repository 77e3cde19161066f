"""Fluxes of few terms: monomials whose total derivatives make up the divergence."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from flint import fmpq

from bridge.algebra.linear import Echelon, Vector, add_multiple
from bridge.algebra.ring import Element, Monomial, Terms
from bridge.integration.related import related_kernels
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of

# A monomial in the component of one variable.
FluxTerm = tuple[int, Monomial]
Flux = dict[FluxTerm, fmpq]

# An elimination is given up after this many steps: a few seconds.
_WORK = 3_000_000
# Each term of the divergence earns this many further candidates.
_CANDIDATES_A_TERM = 30


class SparseFlux:
    """Finds a flux term by term. The ``image`` of a term of a flux is its divergence."""

    def __init__(self, known: Sequence[Element]) -> None:
        self._ring = ring = ring_of(known[0])
        self._axes = [i for i, is_shift in enumerate(ring.jet.shifts) if not is_shift]
        self._rules = {i: ring.total_rule(ring.jet.variables[i]) for i in self._axes}
        self._steps: dict[tuple[int, int], list[tuple[Monomial, fmpq]]] = {}
        self._images: dict[FluxTerm, Terms] = {}
        self._lower: dict[tuple[int, int], Monomial | None] = {}
        kernels = related_kernels(g for f in known for g in f.below if g.operands)
        self._kernel_steps = {
            axis: [_reverse(step) for g in kernels for step, _ in self._rate(axis, g.index)]
            for axis in self._axes
        }

    def _rate(self, axis: int, index: int) -> list[tuple[Monomial, fmpq]]:
        """The terms of ``g / D g``: dividing a monomial by them differentiates its ``g``."""
        if (axis, index) not in self._steps:
            rate = self._rules[axis].of(self._ring.generators[index])
            steps = []
            for monomial, c in rate.terms().items():
                exponents = {i: -k for i, k in monomial}
                exponents[index] = exponents.get(index, 0) + 1
                steps.append((tuple(exponents.items()), c))
            self._steps[axis, index] = steps
        return self._steps[axis, index]

    def image(self, flux_term: FluxTerm) -> Terms:
        if flux_term not in self._images:
            self._images[flux_term] = self._image(flux_term)
        return self._images[flux_term]

    def _image(self, flux_term: FluxTerm) -> Terms:
        axis, monomial = flux_term
        ring, result = self._ring, Terms()
        for index, k in monomial:
            generator = ring.generators[index]
            if generator.order:  # Products of roots must be reduced.
                return self._rules[axis](ring.monomial(monomial)).terms()
            for step, c in self._rate(axis, index):
                term = ring.quotient(monomial, step) or ()  # The step holds the generator itself.
                result[term] = result[term] + c * k if term in result else c * k
        return {term: c for term, c in result.items() if c}

    def sources(self, term: Monomial) -> Iterator[FluxTerm]:
        """The terms of a flux whose image may hold ``term``."""
        ring = self._ring
        for axis in self._axes:
            steps = [step for index, _ in term if (step := self._lowering(axis, index))]
            for step in steps + self._kernel_steps[axis]:
                source = ring.quotient(term, step)
                if source and not any(0 < ring.generators[i].order <= k for i, k in source):
                    yield axis, source

    def _lowering(self, axis: int, index: int) -> Monomial | None:
        """The factor ``u_x/u`` by which a derivative raised this generator, if a coordinate."""
        if (axis, index) not in self._lower:
            g, step = self._ring.generators[index], None
            if isinstance(g, JetLeaf) and g.coordinate.place[axis]:
                step = (index, 1), (self._ring.leaf(g.coordinate.moved(axis, -1)).index, -1)
            self._lower[axis, index] = step
        return self._lower[axis, index]

    def peel(self, terms: Terms) -> Flux:
        """Remove each total derivative whose terms are among ``terms``, and return the flux."""
        flux: Flux = {}
        # First those that cancel whole; then those that share terms; last, single terms.
        for whole, least in ((True, 2), (False, 2), (False, 2), (True, 2), (True, 1)):
            for term in list(terms):
                for flux_term in self.sources(term) if term in terms else ():
                    image = self.image(flux_term)
                    if term not in image or not all(m in terms for m in image):
                        continue
                    ratio = terms[term] / image[term]
                    cancelled = sum(terms[m] == ratio * c for m, c in image.items())
                    if cancelled >= max(least, len(image) if whole else len(image) / 2):
                        add_multiple(terms, -ratio, image)
                        add_multiple(flux, ratio, {flux_term: 1})
                        break
        return flux

    def solve(self, terms: Terms, budget: int) -> Flux | None:
        """A flux for all of ``terms``, by elimination over candidates ever further from them."""
        echelon, left, combination = Echelon(), dict(terms), Vector()
        seen, frontier = set(terms), list(terms)
        tried: set[FluxTerm] = set()
        budget += _CANDIDATES_A_TERM * len(terms)
        while frontier and len(tried) < budget:
            flux_terms = {
                flux_term for term in frontier for flux_term in self.sources(term)
            } - tried
            tried |= flux_terms
            images = {
                flux_term: self.image(flux_term) for flux_term in sorted(flux_terms)[: 2 * budget]
            }
            novelty = {
                flux_term: sum(m not in seen for m in image) for flux_term, image in images.items()
            }
            frontier = []
            for flux_term in sorted(
                images, key=lambda flux_term: (novelty[flux_term], self.size(flux_term))
            ):
                if echelon.work > _WORK:
                    return None
                frontier += [m for m in images[flux_term] if m not in seen]
                seen.update(images[flux_term])
                echelon.add(flux_term, images[flux_term])
            if echelon.reduce(left, combination) is None:
                return {flux_term: -c for flux_term, c in combination.items()}
        return None

    def size(self, flux_term: FluxTerm) -> tuple[int, int]:
        generators = [self._ring.generators[i] for i, _ in flux_term[1]]
        order = sum(g.coordinate.order**2 for g in generators if isinstance(g, JetLeaf))
        return sum(len(g.below) for g in generators), order

    def uncurl(self, flux: Flux, suspects: Sequence[FluxTerm]) -> None:
        """Subtract curls ``(D_y H, −D_x H)`` from ``flux`` while that shortens it."""
        pending = list(suspects)
        while pending:
            flux_term = pending.pop()
            for curl in self._curls(flux_term) if flux_term in flux else ():
                ratios = Counter(flux[m] / c for m, c in curl.items() if m in flux)
                ratio = ratios.most_common(1)[0][0]
                gone = [m for m, c in curl.items() if flux.get(m) == ratio * c]
                new = [m for m in curl if m not in flux]
                if self._weight(new) < self._weight(gone):
                    add_multiple(flux, -ratio, curl)
                    pending += [m for m in curl if m in flux]
                    break

    def _weight(self, flux_terms: Sequence[FluxTerm]) -> tuple[int, int]:
        sizes = [self.size(flux_term) for flux_term in flux_terms]
        return sum(2 + size for size, _ in sizes), sum(order for _, order in sizes)

    def _curls(self, flux_term: FluxTerm) -> Iterator[Flux]:
        axis, monomial = flux_term
        for other, H in self.sources(monomial):
            if other != axis and monomial in (forward := self.image((other, H))):
                curl = {(axis, m): c for m, c in forward.items()}
                yield curl | {(other, m): -c for m, c in self.image((axis, H)).items()}

    def components(self, flux: Flux) -> list[Element]:
        axes = range(len(self._ring.jet.variables))
        parts = ({m: c for (i, m), c in flux.items() if i == axis} for axis in axes)
        return [self._ring.from_terms(terms) for terms in parts]


def as_flux(components: Sequence[Element]) -> Flux:
    return {(axis, m): c for axis, F in enumerate(components) for m, c in F.terms().items()}


def _reverse(step: Monomial) -> Monomial:
    return tuple((i, -k) for i, k in step)
