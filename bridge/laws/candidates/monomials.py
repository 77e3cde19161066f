"""The products of coordinates, variables and functions that lie within given bounds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement, product
from operator import add

from bridge import limits
from bridge.algebra.ring import Atom, Element
from bridge.errors import LimitError, UnsupportedError
from bridge.inversion.split.normal_form import ordered
from bridge.jet.polynomial import PolynomialJet
from bridge.jet.space import Coordinate, Unknown
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.candidates.scaling import Scaling

# Most monomials are exact up to lower ones, so more may be listed than can be kept.
_ENUMERATED = 6
_MOST_STEPS_OF_WEIGHT = 10_000

# Places in a list of coordinates that has the highest first, in ascending order.
Indices = tuple[int, ...]


@dataclass(frozen=True)
class Ansatz:
    """What the candidates are made of: the coordinates of ``unknowns``, and ``variables``.

    With ``modulo_exact`` they are densities, of which one in each class modulo exact terms will
    do. ``reach`` is the greatest shift in the equations, and ``functions`` are their own.
    """

    ring: PolynomialJet
    unknowns: Sequence[Unknown]
    variables: Sequence[Atom]
    functions: Callable[[], Sequence[Element]]
    modulo_exact: bool
    reach: int = 1
    # If given, the only coordinates, whatever their order.
    coordinates: Sequence[Coordinate] | None = None

    def monomials(self, bounds: Bounds, most: int, offset: Fraction = Fraction(0)) -> list[Element]:
        """Simplest first, and at most ``most``. ``offset`` is taken off each rank.

        In several variables, and with functions, a few may be dependent.
        """
        ring, found = self.ring, []
        count = len(self.variables)
        refuse_if_many(math.comb(count + bounds.explicit, bounds.explicit), most)
        coordinates = self._coordinates(self._order(bounds, offset))
        is_least = self._least(coordinates)
        for number, (function, weight) in enumerate(self._factors(bounds)):
            for powers in product(range(bounds.explicit + 1), repeat=count):
                if sum(powers) > bounds.explicit:
                    continue
                for indices in self._choices(bounds, coordinates, powers, weight, offset, most):
                    if weight or is_least(indices):
                        order = abs(coordinates[indices[0]].order) if indices else 0
                        simplicity = [-i for i in indices]
                        key = bool(number), order, len(indices), sum(powers), simplicity, powers
                        found.append(((*key, number), indices, function))
                refuse_if_many(len(found), most)
        found.sort(key=lambda item: item[0])
        used = {i for _, indices, _ in found for i in indices}
        names = {i: ring.leaf(coordinates[i]).index for i in sorted(used)}
        monomials = []
        for (*_, powers, number), indices, function in found:
            factors = [(names[i], k) for i, k in Counter(indices).items()]
            factors += [(x.index, k) for x, k in zip(self.variables, powers) if k]
            monomial = ring.monomial(tuple(factors))
            monomials.append(monomial * function if number else monomial)
        return monomials

    def size(self, bounds: Bounds) -> int:
        """About how many monomials there are of a given degree and order."""
        counts = (len(self._coordinates(bounds.order or 0)), len(self.variables))
        sizes = map(math.comb, map(add, counts, (bounds.degree or 0, bounds.explicit)), counts)
        return math.prod(sizes) * len(self._factors(bounds))

    def _factors(self, bounds: Bounds) -> list[tuple[Element, int]]:
        """1, and the products of functions. Each function of an unknown counts as degree 1."""
        ring, found = self.ring, {self.ring.one: 0}
        functions = self.functions() if bounds.functions else []
        if ring.jet.discrete:
            shifts = (
                ring.shift(f, k) for f in functions for k in self._shifts(f, bounds.order or 0)
            )
            functions = list(dict.fromkeys(shifts))
        for size in range(1, bounds.functions + 1):
            for chosen in combinations_with_replacement(functions, size):
                found.setdefault(ring.product(chosen), sum(bool(ring.leaves(f)) for f in chosen))
        return list(found.items())

    def _shifts(self, f: Element, order: int) -> range:
        """Those that keep ``f`` within the span, or that start it there if it is too wide."""
        shifts = [c.order for c in self.ring.coordinates(f)]
        if not shifts:
            return range(1)
        first = -min(shifts) - (0 if self.modulo_exact else order)
        return range(first, max(order - max(shifts), first) + 1)

    def _coordinates(self, order: int) -> list[Coordinate]:
        if self.coordinates is not None:
            return list(ordered(self.coordinates))
        jet = self.ring.jet
        dimension = len(jet.variables)
        refuse_if_many(math.comb(order + dimension, dimension), limits.GENERATORS, "coordinates")
        places = [p for p in product(range(order + 1), repeat=dimension) if sum(p) <= order]
        coordinates = list(ordered([Coordinate(u, p) for u in self.unknowns for p in places]))
        if jet.discrete and not self.modulo_exact:
            coordinates += [Coordinate(u, (-p[0],)) for u, p in coordinates if p[0]]
            coordinates.sort(key=lambda c: -abs(c.order))
        return coordinates

    def _least(self, coordinates: Sequence[Coordinate]) -> Callable[[Indices], bool]:
        """Whether a monomial cannot be traded for lower ones, by parts or by a shift."""
        if not self.modulo_exact:
            return lambda _: True
        if self.ring.jet.discrete:
            return lambda m: bool(m) and not coordinates[m[-1]].order
        place = {c: i for i, c in enumerate(coordinates)}
        # The highest factor can be integrated unless the next one ranks above its integral.
        integral = [
            min((place[c.moved(axis, -1)] for axis, k in enumerate(c.place) if k), default=None)
            for c in coordinates
        ]
        return lambda m: bool(m) and ((z := integral[m[0]]) is None or (len(m) > 1 and m[1] < z))

    def _order(self, bounds: Bounds, offset: Fraction) -> int:
        """The caller's, or the highest that the rank allows."""
        scaling = bounds.scaling
        if scaling is None or (bounds.order is not None and bounds.degree is not None):
            return bounds.order or 0
        lightest, slowest = self._least_weights(scaling)
        if lightest <= 0 or slowest <= 0:
            raise UnsupportedError(
                "a weight is not positive, so one rank has endless terms; give degree and order too"
            )
        if bounds.order is not None:
            return bounds.order
        heaviest = max(scaling.weights.get(x.expr.name, 0) for x in self.variables)
        rank = max(bounds.ranks) - offset + bounds.explicit * max(heaviest, 0)
        return self._order_at(rank, bounds, scaling)

    def _order_at(self, rank: Fraction, bounds: Bounds, scaling: Scaling) -> int:
        lightest, slowest = self._least_weights(scaling)
        if self.ring.jet.discrete:  # Each factor reaches as far as the equation does.
            degree = min(int(rank / lightest), bounds.degree or limits.EXPONENT)
            return max(degree - self.modulo_exact, 0) * self.reach
        if not self.modulo_exact:
            return max(int((rank - lightest) / slowest), 0)
        # By parts, the highest derivative of a monomial can be shared with another factor.
        order = max(math.ceil((rank - 2 * lightest) / slowest / 2), 0)
        return order * 2 if len(scaling.axes) > 1 or len(self.unknowns) > 1 else order

    def _least_weights(self, scaling: Scaling) -> tuple[Fraction, Fraction]:
        """Of an unknown, and of a derivative."""
        lightest = min(scaling.of(Coordinate(u, self.ring.jet.origin)) for u in self.unknowns)
        return lightest, min((scaling.weights[x] for x in scaling.axes), default=Fraction(1))

    def _choices(
        self,
        bounds: Bounds,
        coordinates: Sequence[Coordinate],
        powers: Sequence[int],
        weight: int,
        offset: Fraction,
        most: int,
    ) -> Iterator[Indices]:
        """The monomials to go with ``powers`` of the variables, and a function's ``weight``."""
        scaling, places, most = bounds.scaling, range(len(coordinates)), _ENUMERATED * most
        if scaling is None:
            yield from _by_degree(places, (bounds.degree or 0) - weight, most)
            return
        weights = list(map(scaling.of, coordinates))
        offset -= sum(
            k * scaling.weights.get(x.expr.name, 0) for x, k in zip(self.variables, powers)
        )
        if min(self._least_weights(scaling)) <= 0:
            for m in _by_degree(places, bounds.degree or 0, most):
                yield from [m] * scaling.fills(bounds.ranks, offset + sum(weights[i] for i in m))
            return
        ranks = [r - offset for r in bounds.ranks]
        for rank in scaling.ranks_below(ranks):
            # A shift has no weight, so on a lattice a law's lower terms reach as far as the others.
            whole = max(r for r in ranks if scaling.fills([r], rank))
            order, reaching = bounds.order, whole if self.ring.jet.discrete else rank
            order = self._order_at(reaching, bounds, scaling) if order is None else order
            own = [i for i in places if abs(coordinates[i].order) <= order]
            yield from _by_rank(own, weights, rank, bounds.degree, most)


def refuse_if_many(size: int, limit: int, what: str = "candidate terms") -> None:
    if size > limit:
        shown = f"{size:,}" if size < 10**15 else f"about 10^{math.log10(size):.0f}"
        raise LimitError(
            f"the search is too large: it has {shown} {what}, and the limit is {limit:,}; lower "
            "the degree or the order, or search one rank at a time"
        )


def _by_degree(places: Sequence[int], degree: int, most: int) -> Iterator[Indices]:
    size = math.comb(len(places) + max(degree, 0), len(places)) - 1
    refuse_if_many(size, most, "monomials, before exact terms are removed")
    for k in range(degree + 1):
        yield from combinations_with_replacement(places, k)


def _by_rank(
    places: Sequence[int],
    rational: Sequence[Fraction],
    rank: Fraction,
    bound: int | None,
    most: int,
) -> Iterator[Indices]:
    unit = math.lcm(rank.denominator, *(w.denominator for w in rational))
    weights, target = [int(rational[i] * unit) for i in places], int(rank * unit)
    refuse_if_many(target, _MOST_STEPS_OF_WEIGHT, "steps of weight")
    degree = min(target // min(weights), limits.EXPONENT if bound is None else bound)
    # ways[i][w] counts the monomials of weight w in the coordinates from the i-th on.
    ways = [[1] + [0] * target]
    for weight in reversed(weights):
        row = list(ways[0])
        for w in range(weight, target + 1):
            row[w] += row[w - weight]
        ways.insert(0, row)
    if bound is None or math.comb(len(places) + degree, degree) > most:
        refuse_if_many(ways[0][target], most, "monomials, before exact terms are removed")
    pending: list[tuple[Indices, int, int]] = [((), 0, target)]
    while pending:
        factors, start, left = pending.pop()
        if not left:
            yield factors
        for i in range(start, len(places) if left and len(factors) < degree else 0):
            if weights[i] <= left and ways[i][left - weights[i]]:
                pending.append(((*factors, places[i]), i, left - weights[i]))
