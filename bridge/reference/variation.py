"""Evidence that an expression is not exact, found by varying a function and watching the value."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product

import sympy as sp

from bridge.reference.arithmetic import Number, Undefined
from bridge.reference.comparison import Quantity, Terms
from bridge.reference.concrete import Bump, Request, offset, parts_of
from bridge.reference.evaluation import Point
from bridge.reference.trials import Calculus

Orders = tuple[int, ...]

# A finite variation is a Gaussian, and is followed this far from its centre.
_REACH = 6
# The nodes for its integral, in one, two and more variables.
_NODES = (150, 24, 10)
# Under more numerical derivatives than this, the precision needed is out of reach.
_HIGHEST_ORDER = 40


def euler_terms(f: Quantity, unknown: sp.Expr, calculus: Calculus) -> Terms:
    """Terms whose sum is ``Σ_K (−D)^K ∂f/∂u_K``, or ``Σ_k D^(−k) ∂f/∂u(n+k)``."""
    if (plain := _unconjugated(unknown)) is unknown and _head(plain) not in calculus.complex:
        return _terms_along(1, f, unknown, calculus)
    # Wirtinger's derivatives: ∂/∂u = (∂/∂Re u − i ∂/∂Im u)/2, and with + for the conjugate.
    parts = [_terms_along(direction, f, plain, calculus) for direction in (1, 1j)]
    weights = [0.5, -0.5j if plain is unknown else 0.5j]
    return lambda point: [
        point.numbers.inexact(term) * w for part, w in zip(parts, weights) for term in part(point)
    ]


def _terms_along(direction: complex, f: Quantity, unknown: sp.Expr, calculus: Calculus) -> Terms:
    slots, variables = _slots(unknown, calculus.differentiated), calculus.differentiated

    def variation(point: Point, site: Request, heights: Mapping[Orders, Number]) -> Number:
        """The rate at which ``f`` changes as the derivatives at ``site`` gain ``heights``."""
        inexact = point.numbers.inexact

        def varied(step: Fraction) -> Number:
            scaled = {k: inexact(step * height) * direction for k, height in heights.items()}
            return f(point.bumped(Bump(site.head, site.args, scaled)))

        return point.numbers.derivative(varied, 1)

    def terms(point: Point) -> list[Number]:
        """On a lattice, ``f`` counts at each site from which it reaches the point."""
        site = point.request(unknown)
        sites = _sites(f, point, unknown, calculus)
        if not variables:
            return [variation(other, site, {site.orders: 1}) for other in sites]
        return [term for other in sites for term in continuous(other, point)]

    def continuous(point: Point, origin: Point) -> list[Number]:
        """With forward differences for ``D``, all the terms at one node make one variation."""
        numbers, site = point.numbers, origin.request(unknown)
        places, bits = _places(f, point, site, slots), numbers.mp.prec
        top, step = max(map(sum, places), default=0), Fraction(1, 2**bits)
        nodes: dict[Orders, dict[Orders, Number]] = {}
        for place in places:
            orders = tuple(dict(zip(slots, place)).get(i, k) for i, k in enumerate(site.orders))
            for node in product(*(range(k + 1) for k in place)):
                weight = (-1) ** sum(node) * math.prod(map(math.comb, place, node))
                nodes.setdefault(node, {})[orders] = weight * step ** (top - sum(place))
        with numbers.mp.extraprec((bits + 2) * top):
            rates = []
            for node, heights in nodes.items():
                moved = {x: point(x) + k * step for x, k in zip(variables, node)}
                rates.append(variation(point.at(moved), origin.at(moved).request(unknown), heights))
            value = numbers.mp.ldexp(1, bits * top) * numbers.mp.fsum(rates)
        return [value, size := f(point), -size]  # The last two give the scale of rounding.

    return terms


def change_of_total(f: Quantity, unknown: sp.Expr, calculus: Calculus, point: Point) -> bool:
    """Whether the integral or sum of ``f`` changes when ``unknown`` changes in a bounded region.

    For an exact ``f`` it cannot. Unlike the Euler operator, this sees across kinks and branches.
    """
    unknown = _unconjugated(unknown)
    numbers, site = point.numbers, point.request(unknown)
    slots = _slots(unknown, calculus.variables)

    def change(varied: Point, steps: Sequence[int | Fraction]) -> Number:
        moved = {x: point(x) + step for x, step in zip(calculus.variables, steps)}
        return numbers.inexact(f(varied.at(moved))) - numbers.inexact(f(point.at(moved)))

    if calculus.lattice:
        if calculus.continuous:
            raise Undefined("no finite variation is made of derivatives and shifts together")
        bump, inexact = Bump.at(site, -3 * numbers.inexact(point(unknown))), numbers.inexact
        sites = _sites(f, point, unknown, calculus)
        changes = [inexact(f(other.bumped(bump))) - inexact(f(other)) for other in sites]
        return abs(sum(changes)) > 10**-10 * (1 + sum(map(abs, changes)))

    def gaussian(request: Request) -> Number:
        value = point.functions(request)
        others = [i for i in range(len(site.args)) if i not in slots]
        if request.head != site.head or len(request.args) != len(site.args):
            return value
        if any(request.orders[i] != site.orders[i] for i in others):
            return value
        factors = []
        for i in slots:
            distance = numbers.inexact(offset(request.args[i], site.args[i], numbers))
            k = request.orders[i]
            factors.append(
                (-1) ** k * numbers.mp.hermite(k, distance) / numbers.mp.exp(distance**2)
            )
        return numbers.inexact(value) + height * math.prod(factors)

    height = -4 * numbers.mp.sign(numbers.inexact(point(unknown)))
    varied, totals = point.with_functions(gaussian), []
    nodes = _NODES[min(len(slots), len(_NODES)) - 1]
    for count in (nodes, 2 * nodes + 1):  # The midpoint rule, twice, for an estimate of its error.
        steps = [Fraction(_REACH * (2 * i + 1 - count), count) for i in range(count)]
        changes = [change(varied, node) for node in product(steps, repeat=len(slots))]
        totals.append(sum(changes) / len(changes))
    return abs(totals[1]) > max(4 * abs(totals[1] - totals[0]), 10**-6)


def _unconjugated(unknown: sp.Expr) -> sp.Expr:
    return unknown.args[0] if isinstance(unknown, sp.conjugate) else unknown


def _head(unknown: sp.Expr) -> sp.Expr:
    return parts_of(unknown.expr if unknown.is_Derivative else unknown)[0]


def _slots(unknown: sp.Expr, variables: Sequence[sp.Symbol]) -> list[int]:
    """For each variable, the argument of ``unknown`` that holds it."""
    args = parts_of(unknown.expr if unknown.is_Derivative else unknown)[1]
    return [next(i for i, arg in enumerate(args) if arg.has(x)) for x in variables]


def _requests(f: Quantity, point: Point, site: Request) -> Iterator[tuple[Request, int]]:
    """What ``f`` asks of the function at ``site``, and under how many numerical derivatives."""
    numbers, outside = point.numbers, point.numbers.differentiating
    found: dict[tuple[Request, int], None] = {}

    def recorded(request: Request) -> Number:
        if request.head == site.head and len(request.args) == len(site.args):
            found[request, numbers.differentiating - outside] = None
        return point.functions(request)

    f(point.with_functions(recorded))
    return iter(found)


def _sites(f: Quantity, point: Point, unknown: sp.Expr, calculus: Calculus) -> list[Point]:
    """The lattice points at which ``f`` holds the value that ``unknown`` has at ``point``."""
    if not (variables := calculus.shifted):
        return [point]
    site, slots, numbers = point.request(unknown), _slots(unknown, variables), point.numbers
    distances = (
        [complex(offset(request.args[i], site.args[i], numbers)).real for i in slots]
        for request, _ in _requests(f, point, site)
    )
    whole = {tuple(map(round, d)) for d in distances if all(abs(k - round(k)) < 10**-9 for k in d)}
    return [
        point.at({n: numbers.add(point(n), -k) for n, k in zip(variables, steps)})
        for steps in sorted(whole)
    ]


def _places(f: Quantity, point: Point, site: Request, slots: list[int]) -> list[tuple[int, ...]]:
    """The orders, one to each variable, of the derivatives on which ``f`` may depend."""
    found = {(tuple(r.orders[i] for i in slots), more) for r, more in _requests(f, point, site)}
    if any(more > _HIGHEST_ORDER for _, more in found):
        raise Undefined("the order of a derivative is too high")
    return sorted(
        {
            tuple(k + j for k, j in zip(place, extra))
            for place, more in found
            for extra in product(range(more + 1), repeat=len(slots))
            if sum(extra) <= more
        }
    )
