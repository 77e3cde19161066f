"""The monomials that a density may hold: one for each class modulo exact terms."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement, product

from bridge import limits
from bridge.algebra.ring import Element
from bridge.errors import LimitError, UnsupportedError
from bridge.inversion.split.normal_form import Factors, is_reducible, ordered, simplicity
from bridge.jet.space import Coordinate
from bridge.laws.evolution import Evolution
from bridge.laws.scaling import Scaling

# Most monomials are exact up to lower ones, so more may be listed than can be kept.
_ENUMERATED = 15 * limits.CANDIDATES


@dataclass(frozen=True)
class Bounds:
    """``explicit`` is the degree in the variables and the time. ``ranks`` needs ``scaling``."""

    degree: int | None
    order: int | None
    explicit: int
    ranks: Sequence[Fraction] = ()
    scaling: Scaling | None = None


def monomials(evolution: Evolution, bounds: Bounds) -> list[Element]:
    """Simplest first. In several variables, a few may still be dependent."""
    ring, jet = evolution.ring, evolution.ring.jet
    explicit = [*map(ring.atom, jet.variables), evolution.time]
    refuse_if_many(math.comb(len(explicit) + bounds.explicit, bounds.explicit), limits.CANDIDATES)
    found = []
    for powers in product(range(bounds.explicit + 1), repeat=len(explicit)):
        if sum(powers) > bounds.explicit:
            continue
        if bounds.scaling is None:
            choices = _by_degree(evolution, bounds)
        else:
            weights = bounds.scaling.weights
            offset = sum(k * weights.get(x.expr.name, 0) for x, k in zip(explicit, powers))
            ranks = [rank + offset for rank in bounds.ranks]
            choices = (m for r in ranks for m in _by_rank(evolution, bounds, bounds.scaling, r))
        for factors in choices:
            if factors[-1].order == 0 if jet.discrete else not is_reducible(factors):
                key = factors[0].order, len(factors), sum(powers), simplicity(factors), powers
                found.append((key, factors))
        refuse_if_many(len(found), limits.CANDIDATES)
    return [
        ring.product(x.element**k for x, k in zip(explicit, key[-1]))
        * ring.product(ring.coordinate(c) ** k for c, k in Counter(factors).items())
        for key, factors in sorted(found, key=lambda item: item[0])
    ]


def refuse_if_many(size: int, limit: int, what: str = "candidate terms") -> None:
    if size > limit:
        shown = f"{size:,}" if size < 10**15 else f"about 10^{math.log10(size):.0f}"
        raise LimitError(
            f"the search is too large: it has {shown} {what}, and the limit is {limit:,}; lower "
            "the degree or the order, or search one rank at a time"
        )


def _coordinates(evolution: Evolution, order: int) -> list[Coordinate]:
    dimension = len(evolution.ring.jet.variables)
    refuse_if_many(math.comb(order + dimension, dimension), limits.GENERATORS, "coordinates")
    places = [p for p in product(range(order + 1), repeat=dimension) if sum(p) <= order]
    return list(ordered([Coordinate(u, p) for u in evolution.rates for p in places]))


def _by_degree(evolution: Evolution, bounds: Bounds) -> Iterator[Factors]:
    degree, coordinates = bounds.degree or 0, _coordinates(evolution, bounds.order or 0)
    size = math.comb(len(coordinates) + degree, degree) - 1
    refuse_if_many(size, _ENUMERATED, "monomials, before exact terms are removed")
    for k in range(1, degree + 1):
        yield from combinations_with_replacement(coordinates, k)


def _by_rank(
    evolution: Evolution, bounds: Bounds, scaling: Scaling, rank: Fraction
) -> Iterator[Factors]:
    ring = evolution.ring
    lightest = min(scaling.weights[u.name] for u in evolution.rates)
    slowest = min((scaling.weights[x] for x in scaling.axes), default=Fraction(1))
    if lightest <= 0 or slowest <= 0:
        if bounds.degree is None or bounds.order is None:
            raise UnsupportedError(
                "a weight is not positive, so one rank has endless terms; give degree and order too"
            )
        yield from (m for m in _by_degree(evolution, bounds) if sum(map(scaling.of, m)) == rank)
        return
    degree = min(int(rank / lightest), bounds.degree or limits.EXPONENT)
    if bounds.order is not None:
        order = bounds.order
    elif ring.jet.discrete:  # Each factor reaches as far as the equation does.
        shifts = (abs(c.order) for e in evolution.rates.values() for c in ring.coordinates(e))
        order = max(degree - 1, 0) * max([1, *shifts])
    else:  # By parts, the highest derivative of a monomial can be shared with another factor.
        order = max(math.ceil((rank - 2 * lightest) / slowest / 2), 0)
        order *= 2 if len(scaling.axes) > 1 or len(evolution.rates) > 1 else 1
    unit = math.lcm(rank.denominator, *(w.denominator for w in scaling.weights.values()))
    coordinates = _coordinates(evolution, order)
    weights, target = [int(scaling.of(c) * unit) for c in coordinates], int(rank * unit)
    if target <= 0:
        return
    refuse_if_many(target, 10_000, "steps of weight")
    # ways[i][w] counts the monomials of weight w in the coordinates from the i-th on.
    ways = [[1] + [0] * target]
    for weight in reversed(weights):
        row = list(ways[0])
        for w in range(weight, target + 1):
            row[w] += row[w - weight]
        ways.insert(0, row)
    if bounds.degree is None or math.comb(len(coordinates) + degree, degree) > _ENUMERATED:
        refuse_if_many(ways[0][target], _ENUMERATED, "monomials, before exact terms are removed")
    pending: list[tuple[Factors, int, int]] = [((), 0, target)]
    while pending:
        factors, start, left = pending.pop()
        if not left:
            yield factors
        for i in range(start, len(coordinates) if len(factors) < degree else 0):
            if weights[i] <= left and ways[i][left - weights[i]]:
                pending.append(((*factors, coordinates[i]), i, left - weights[i]))
