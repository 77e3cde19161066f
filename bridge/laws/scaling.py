"""The scaling symmetry of a system: weights that give all terms of an equation one rank."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.powers import Power
from bridge.algebra.linear import Echelon, Vector, add_multiple
from bridge.algebra.ring import Element, Generator
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.space import Coordinate
from bridge.laws.evolution import Evolution

# A linear form in the weights, by name. The empty name is the constant term.
_ONE = ""


@dataclass(frozen=True)
class Scaling:
    """The weight of each unknown, and of the derivative in each variable, by name."""

    weights: dict[str, Fraction]
    axes: tuple[str, ...]

    def of(self, coordinate: Coordinate) -> Fraction:
        orders = (self.weights[x] * k for x, k in zip(self.axes, coordinate.place))
        return sum(orders, self.weights[coordinate.unknown.name])


def scaling_of(evolution: Evolution, chosen: Mapping[str, Fraction]) -> Scaling:
    """``D_x`` has weight 1, or on a lattice ``D_t``. Weights left free are equal, or else 1."""
    jet, time = evolution.ring.jet, evolution.time.expr.name
    axes = () if jet.discrete else tuple(x.name for x in jet.variables)
    names = [u.name for u in evolution.rates]
    if strangers := set(chosen) - {*names, *axes, time}:
        raise UnsupportedError(f"weights are for unknowns and variables, not {min(strangers)}")
    needed: list[Vector] = [
        {name: fmpq(1), _ONE: -fmpq(*Fraction(str(w)).as_integer_ratio())}
        for name, w in ({(*axes, time)[0]: 1} | dict(chosen)).items()
    ]
    for unknown, rate in evolution.rates.items():
        for form in _term_weights(evolution, rate, axes, needed):
            add_multiple(form, fmpq(-1), {unknown.name: 1, time: 1})
            needed.append(form)
    echelon = Echelon()
    if not all(_impose(echelon, form) for form in needed):
        raise UnsupportedError(
            "the equations have no scaling symmetry, so rank has no meaning; give degree and order"
        )
    for first, *others in (group for group in (axes, names) if group):
        for other in others:
            _impose(echelon, {first: fmpq(1), other: fmpq(-1)})
    weights = {}
    for name in (*names, *axes, time):
        _impose(echelon, {name: fmpq(1), _ONE: fmpq(-1)})
        echelon.reduce(value := {name: fmpq(1)}, {})
        weights[name] = Fraction(str(value.get(_ONE, 0)))
    return Scaling(weights, axes)


def _impose(echelon: Echelon, form: Vector) -> bool:
    """Add the equation ``form = 0``, unless it contradicts the others."""
    key, _ = echelon.add(None, {name: c for name, c in form.items() if c})
    if key == _ONE:
        del echelon.rows[key]
    return key != _ONE


def _term_weights(
    evolution: Evolution, f: Element, axes: tuple[str, ...], needed: list[Vector]
) -> Iterator[Vector]:
    """The weight of each term. What the kernels require is added to ``needed``."""

    def uniform(e: Element) -> Vector:
        first, *others = _term_weights(evolution, e, axes, needed)
        for other in others:
            add_multiple(other, fmpq(-1), first)
        needed.extend(others)
        return first

    def weight(g: Generator) -> Vector:
        if isinstance(g, JetLeaf):
            orders = zip(axes, g.coordinate.place)
            return {g.coordinate.unknown.name: fmpq(1)} | {x: fmpq(k) for x, k in orders}
        if not g.operands:
            scales = g is evolution.time or getattr(g.expr, "name", None) in axes
            return {g.expr.name: fmpq(-1)} if scales else {}
        if isinstance(g, Inverse):
            return {name: -c for name, c in uniform(g.denominator).items()}
        if isinstance(g, Power) and g.base is not None and g.exponent.constant is not None:
            return {name: c * g.exponent.constant for name, c in uniform(g.base).items()}
        for operand in g.operands:
            needed.extend(list(_term_weights(evolution, operand, axes, needed)))
        return {}

    for monomial in f.terms():
        form: Vector = {}
        for index, k in monomial:
            add_multiple(form, k, weight(f.ring.generators[index]))
        yield form
