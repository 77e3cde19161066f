"""The determining equations: the Euler operators of ``Σ Λ_i Δ_i`` vanish, for unknown ``Λ_i``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product

import sympy as sp

from bridge import limits
from bridge.algebra.ring import Atom, Element, Generator
from bridge.budget import Budget
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet
from bridge.jet.space import Coordinate, Unknown
from bridge.laws.systems.evolution import time_order
from bridge.overdetermined import forms
from bridge.overdetermined.forms import Form

# What a `Budget` is charged for a term of a total derivative.
_TERM = 10


def coordinates_within(
    ring: PolynomialJet, unknowns: Sequence[Unknown], order: int
) -> list[Coordinate]:
    """Up to that derivative, or that shift to either side."""
    jet = ring.jet
    steps = range(-order if jet.discrete else 0, order + 1)
    places = [p for p in product(steps, repeat=len(jet.variables)) if sum(map(abs, p)) <= order]
    limits.require("the count of coordinates", len(places) * len(unknowns), limits.GENERATORS)
    return [Coordinate(u, place) for u in unknowns for place in places]


def as_arguments(
    ring: PolynomialJet, coordinates: Iterable[Coordinate], variables: Sequence[Atom]
) -> list[Generator]:
    """The highest coordinates first, and the variables last."""
    ordered = sorted(coordinates, key=lambda c: c.rank, reverse=True)
    return [*map(ring.leaf, ordered), *reversed(variables)]


def product_of(multipliers: Sequence[Form], equations: Sequence[Element]) -> Form:
    found: Form = {}
    for m, e in zip(multipliers, equations, strict=True):
        forms.add_multiple(found, e, m)
    return found


def total_derivative(ring: PolynomialJet, form: Form, x: sp.Symbol) -> Form:
    """Or the difference, if ``x`` is the lattice variable."""
    if not (ring.jet.discrete and x in ring.jet.variables):
        return forms.chained(form, partial(ring.differentiate, symbol=x))
    found = dict(forms.shifted(form, 1))
    forms.add_multiple(found, -1, form)
    return found


def euler_forms(
    ring: PolynomialJet, form: Form, time: Atom | None, budget: Budget
) -> dict[Unknown, Form]:
    """The Euler operators in all the variables, and in the time if that is not one of them."""
    jet = ring.jet
    symbols = [*(() if jet.discrete else jet.variables), *([time.expr] if time else [])]
    pending: dict[tuple[Unknown, tuple[int, ...]], Form] = {}
    for z in forms.in_order(forms.leaves_in(form)):
        if isinstance(z, JetLeaf):
            (unknown, place), slope = z.coordinate, forms.derivative(form, z)
            if jet.discrete:
                slope, place = forms.shifted(slope, -place[0]), ()
            key = unknown._replace(further=()), (*place, time_order(unknown))
            forms.add_multiple(pending.setdefault(key, {}), 1, slope)
    while pending and any((key := max(pending, key=lambda k: sum(k[1])))[1]):
        unknown, place = key
        axis = next(i for i, k in enumerate(place) if k)
        derived = total_derivative(ring, pending.pop(key), symbols[axis])
        budget.spend(_TERM * len(derived) + forms.size(derived))
        lower = tuple(k - (i == axis) for i, k in enumerate(place))
        forms.add_multiple(pending.setdefault((unknown, lower), {}), -1, derived)
    return {unknown: e for (unknown, _), e in pending.items()}
