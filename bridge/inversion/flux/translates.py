"""Summation by parts on a lattice in several variables: terms are moved until they cancel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from operator import add, neg, sub

from flint import fmpq

from bridge.algebra.linear import add_multiple, components
from bridge.algebra.ring import Element, Monomial, Terms
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate

Site = tuple[int, ...]
# The coefficient of one monomial at each site.
Weights = dict[Site, fmpq]


class Translates:
    """``f`` as a sum of shifts of monomials whose lowest shift in each variable is zero.

    Moving a weight to the next site changes ``f`` by a difference, which `flux` records. Terms that
    hold no unknown stay where they are.
    """

    def __init__(self, f: Element) -> None:
        self._ring = ring = ring_of(f)
        self._explicit = f.without(g for g in f.generators if ring.leaves(g.element))
        self._moved: defaultdict[tuple[int, Site], Terms] = defaultdict(dict)
        self._weights: defaultdict[Monomial, Weights] = defaultdict(dict)
        sites = {
            g.index: [ring.jet.site(c.place) for c in ring.coordinates(g.element)]
            for g in f.generators
        }
        groups: defaultdict[Site, Terms] = defaultdict(dict)
        for monomial, c in (f - self._explicit).terms().items():
            own = [site for i, _ in monomial for site in sites[i]]
            groups[tuple(map(min, zip(*own)))][monomial] = c
        for site, terms in groups.items():
            for monomial, c in self._translated(terms, tuple(map(neg, site))).items():
                self._weights[monomial][site] = c

    @property
    def flux(self) -> list[Element]:
        return [
            self._sum({site: terms for (i, site), terms in self._moved.items() if i == axis})
            for axis in range(len(self._ring.jet.origin))
        ]

    @property
    def rest(self) -> Element:
        """``f`` less the total of `flux`."""
        groups: defaultdict[Site, Terms] = defaultdict(dict)
        for monomial, weights in self._weights.items():
            for site, c in weights.items():
                groups[site][monomial] = c
        return self._explicit + self._sum(groups)

    def cancel(self, *, neighbours_only: bool = False) -> Translates:
        """Removes opposite weights at neighbouring sites, and monomials whose weights add to 0."""
        for monomial, weights in self._weights.items():
            is_exact = not sum(weights.values())
            if is_exact or neighbours_only:
                self._cancel_neighbours(monomial)
            while is_exact and not neighbours_only and weights:
                top = max(weights)
                others = (site for site in weights if site != top)
                nearest = min(
                    others, key=lambda s: (_distance(s, top), weights[s] != -weights[top])
                )
                self._move(monomial, top, nearest)
        return self

    def gather(self, place: Site | None = None) -> Translates:
        """Moves all to ``place``; or else each group with related kernels to its lowest site."""
        generators = self._ring.generators

        def kernels(monomial: Monomial) -> Iterator[object]:
            inside = (g for i, _ in monomial for g in generators[i].below if g.operands)
            return (frozenset(self._ring.leaves(g.element)) or g for g in inside)

        left = [m for m, weights in self._weights.items() if weights]
        for group in components((m, kernels(m)) for m in left):
            goal = place or min(site for m in group for site in self._weights[m])
            for monomial in group:
                for site in sorted(self._weights[monomial], key=lambda s: -_distance(s, goal)):
                    if site in self._weights[monomial]:
                        self._move(monomial, site, goal)
        return self

    def _cancel_neighbours(self, monomial: Monomial) -> None:
        weights = self._weights[monomial]
        for site in sorted(weights):
            for axis in (i for i, is_shift in enumerate(self._ring.jet.shifts) if is_shift):
                other = _stepped(site, axis, 1)
                if site in weights and weights.get(other) == -weights[site]:
                    self._move(monomial, other, site)

    def _move(self, monomial: Monomial, site: Site, goal: Site) -> None:
        """With whatever lies on the way."""
        weights = self._weights[monomial]
        for axis in range(len(site)):
            while site[axis] != goal[axis] and site in weights:
                c, is_down = weights.pop(site), site[axis] > goal[axis]
                start, site = site, _stepped(site, axis, -1 if is_down else 1)
                lower, sign = (site, 1) if is_down else (start, -1)
                add_multiple(self._moved[axis, lower], sign, {monomial: c})
                add_multiple(weights, 1, {site: c})

    def _sum(self, groups: Mapping[Site, Terms]) -> Element:
        found: Terms = {}
        for site, terms in groups.items():
            add_multiple(found, 1, self._translated(terms, site))
        return self._ring.from_terms(found)

    def _translated(self, terms: Terms, steps: Site) -> Terms:
        """For a polynomial, renaming its few coordinates is faster here than in FLINT."""
        ring, images = self._ring, {}
        if not any(steps):
            return terms
        for i in sorted({i for monomial in terms for i, _ in monomial}):
            if isinstance(g := ring.generators[i], JetLeaf):
                unknown, place = g.coordinate
                images[i] = ring.leaf(Coordinate(unknown, tuple(map(add, place, steps)))).index
            elif ring.varies(g):
                return ring.translate(ring.from_terms(terms), steps).terms()
        return {
            tuple(sorted([(images.get(i, i), k) for i, k in monomial], reverse=True)): c
            for monomial, c in terms.items()
        }


def _stepped(site: Site, axis: int, steps: int) -> Site:
    return (*site[:axis], site[axis] + steps, *site[axis + 1 :])


def _distance(first: Site, second: Site) -> int:
    return sum(map(abs, map(sub, first, second)))
