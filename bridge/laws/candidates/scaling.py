"""The scaling symmetry of a system: weights that give all terms of an equation one rank.

Where there is none, the coefficients of the lower terms carry the weight that those lack
(Ü. Göktaş and W. Hereman, 1997).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from bridge import limits
from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.powers import Power
from bridge.algebra.linear import Echelon, Vector, add_multiple
from bridge.algebra.ring import Atom, Element, Generator
from bridge.errors import UnsupportedError
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Coordinate

# A `Vector` here is a linear form in the weights, by name. The empty name is the constant term.
_ONE = ""
_MOST_RANKS = 1000


@dataclass(frozen=True)
class Scaling:
    """The weight of each unknown, and of the derivative in each variable, by name.

    ``ranks`` are those of the equations, and ``lacking`` has the weight of each coefficient that
    carries one.
    """

    weights: dict[str, Fraction]
    axes: tuple[str, ...]
    ranks: tuple[Fraction, ...]
    lacking: dict[str, Fraction]

    @property
    def shown(self) -> dict[str, Fraction]:
        return self.weights | self.lacking

    def of(self, coordinate: Coordinate) -> Fraction:
        orders = [*zip(self.axes, coordinate.place), *coordinate.unknown.further]
        return sum((self.weights[x] * k for x, k in orders), self.weights[coordinate.unknown.name])

    def ranks_below(
        self, ranks: Sequence[Fraction], least: Fraction = Fraction(0)
    ) -> list[Fraction]:
        """The ranks from ``least`` on that the weights of coefficients can raise to ``ranks``."""
        found = [rank for rank in dict.fromkeys(ranks) if rank >= least]
        for rank in found:
            lower = {rank - step for step in self.lacking.values()}
            found += [r for r in lower if r >= least and r not in found]
            limits.require("the count of ranks to search", len(found), _MOST_RANKS)
        return sorted(found)

    def fills(self, ranks: Sequence[Fraction], rank: Fraction) -> bool:
        return rank in self.ranks_below(ranks, rank)


@dataclass(frozen=True)
class _Term:
    """``weight`` leaves the parameters out. Those are in ``coefficient``, with their powers."""

    equation: int
    weight: Vector
    coefficient: dict[str, int]

    def is_below(self, other: _Term) -> bool:
        """Whether it has the lower rank for all positive weights."""
        names = self.weight.keys() | other.weight.keys()
        steps = [other.weight.get(name, 0) - self.weight.get(name, 0) for name in names]
        return self.equation == other.equation and any(steps) and min(steps) >= 0

    def balance(self, chosen: Mapping[str, Fraction]) -> Vector:
        """What is zero if the term has the rank of its equation."""
        carried = sum(
            (k * chosen.get(name, 0) for name, k in self.coefficient.items()), Fraction(0)
        )
        return self.weight | {_rank(self.equation): fmpq(-1), _ONE: _exact(carried)}


def scaling_of(
    equations: Sequence[Element], time: Atom | None, chosen: Mapping[str, Fraction]
) -> Scaling:
    """``D_x`` has weight 1, or on a lattice ``D_t``. Weights left free are equal, or else 1."""
    ring = ring_of(equations[0])
    axes = () if ring.jet.discrete else tuple(x.name for x in ring.jet.variables)
    times = [time.expr.name] if time else []
    space = [x for x in axes if x not in times]
    unknowns = sorted({c.unknown.name for e in equations for c in ring.coordinates(e)})
    names = [*unknowns, *space, *times]
    needed: list[Vector] = []
    terms = [
        _Term(i, *term)
        for i, e in enumerate(equations)
        for term in _terms(e, [*space, *times], axes, needed)
    ]
    if strangers := set(chosen) - {*names, *(name for term in terms for name in term.coefficient)}:
        raise UnsupportedError(
            f"weights are for unknowns, variables and parameters, not {min(strangers)}"
        )
    given = {[*space, *times][0]: Fraction(1)} | dict(chosen)
    needed += [{name: fmpq(1), _ONE: -_exact(w)} for name, w in given.items() if name in names]
    needed += [t.balance(chosen) for t in terms if not chosen.keys().isdisjoint(t.coefficient)]

    def scaling(preferred: Sequence[_Term]) -> Scaling | None:
        echelon = Echelon()
        if not all(_impose(echelon, form) for form in needed):
            return None
        for term in preferred:
            _impose(echelon, term.balance(chosen))
        for first, *others in (group for group in (space, unknowns) if group):
            for other in others:
                _impose(echelon, {first: fmpq(1), other: fmpq(-1)})
        for name in names:
            _impose(echelon, {name: fmpq(1), _ONE: fmpq(-1)})
        lacking: dict[str, Fraction] = {}
        for term in terms:
            if weight := -_value(echelon, term.balance({})):
                name = "*".join(a + f"^{k}" * (k > 1) for a, k in term.coefficient.items())
                known = lacking.get(name, weight) == weight
                lacking[name if name and known else f"terms lower by {weight}"] = weight
        ranks = tuple(_value(echelon, {_rank(i): fmpq(1)}) for i in range(len(equations)))
        weights = {name: _value(echelon, {name: fmpq(1)}) for name in names}
        valid = all(weight > 0 for weight in lacking.values())
        return Scaling(weights, axes, ranks, lacking) if valid else None

    terms.sort(key=lambda term: (any(map(term.is_below, terms)), bool(term.coefficient)))
    tried = [s for term in terms if (s := scaling([term, *terms]))]
    if not tried:
        raise UnsupportedError(
            "the equations have no scaling symmetry, even with weights on their coefficients, so "
            "rank has no meaning; give degree and order"
        )
    return min(tried, key=lambda s: bool(s.lacking) and min(s.weights.values()) <= 0)


def _rank(equation: int) -> str:
    return f"rank {equation}"


def _exact(number: Fraction | int) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def _value(echelon: Echelon, form: Vector) -> Fraction:
    echelon.reduce(value := {name: c for name, c in form.items() if c}, {})
    return Fraction(str(value.get(_ONE, 0)))


def _impose(echelon: Echelon, form: Vector) -> bool:
    """Add the equation ``form = 0``, unless it contradicts the others."""
    key, _ = echelon.add(None, {name: c for name, c in form.items() if c})
    if key == _ONE:
        del echelon.rows[key]
    return key != _ONE


def _terms(
    f: Element, variables: Sequence[str], axes: Sequence[str], needed: list[Vector]
) -> Iterator[tuple[Vector, dict[str, int]]]:
    """The weight and the parameters of each term. What kernels require is added to ``needed``."""

    def weights(e: Element) -> list[Vector]:
        return [form for form, _ in _terms(e, variables, axes, needed)]

    def uniform(e: Element) -> Vector:
        first, *others = weights(e)
        for other in others:
            add_multiple(other, fmpq(-1), first)
        needed.extend(others)
        return first

    def weight(g: Generator) -> Vector:
        if isinstance(g, JetLeaf):
            unknown, place = g.coordinate
            orders = [(unknown.name, 1), *zip(axes, place), *unknown.further]
            return {name: fmpq(k) for name, k in orders}
        if not g.operands:
            return {g.expr.name: fmpq(-1)} if str(g.expr) in variables else {}
        if isinstance(g, Inverse):
            return {name: -c for name, c in uniform(g.denominator).items()}
        if isinstance(g, Power) and g.base is not None and g.exponent.constant is not None:
            return {name: c * g.exponent.constant for name, c in uniform(g.base).items()}
        for operand in g.operands:
            needed.extend(weights(operand))
        return {}

    ring = ring_of(f)
    for monomial in f.terms():
        form: Vector = {}
        coefficient = {}
        for g, k in ((ring.generators[index], k) for index, k in monomial):
            add_multiple(form, k, own := weight(g))
            if isinstance(g, Atom) and g.expr.is_Symbol and not own and not ring.varies(g):
                coefficient[g.expr.name] = k
        yield form, dict(sorted(coefficient.items()))
