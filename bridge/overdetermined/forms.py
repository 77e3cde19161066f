"""Unknown functions of the ring's leaves, and linear combinations of their derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple, TypeAlias

from bridge.algebra.ring import Element, Generator
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet, ring_of

_SERIALS = count()


class Function:
    """An unknown function of ``arguments``, which are variables and coordinates.

    Derivatives in the first argument rank highest, or in the last if it is ranked ``backwards``.
    With no arguments it is a constant.
    """

    def __init__(
        self, ring: PolynomialJet, arguments: Iterable[Generator], *, backwards: bool = False
    ) -> None:
        self.ring, self.arguments, self.backwards = ring, tuple(arguments), backwards
        self.serial = next(_SERIALS)
        # Whether a shift of the lattice changes it.
        self.moves = ring.jet.discrete and any(map(ring.varies, self.arguments))
        self._shifted = {0: self.arguments}

    @property
    def term(self) -> Term:
        return Term(self, (0,) * len(self.arguments), 0)

    @property
    def form(self) -> Form:
        return {self.term: self.ring.one}

    def without(self, z: Generator) -> Function:
        """A new function of the other arguments."""
        others = (y for y in self.arguments if y is not z)
        return Function(self.ring, others, backwards=self.backwards)

    def arguments_at(self, shift: int) -> tuple[Generator, ...]:
        if shift not in self._shifted:
            self._shifted[shift] = tuple(
                self.ring.leaf(z.coordinate.moved(0, shift)) if isinstance(z, JetLeaf) else z
                for z in self.arguments
            )
        return self._shifted[shift]


class Term(NamedTuple):
    """A partial derivative of a function, taken ``shift`` sites further along the lattice."""

    function: Function
    orders: tuple[int, ...]
    shift: int

    @property
    def arguments(self) -> tuple[Generator, ...]:
        return self.function.arguments_at(self.shift)

    @property
    def rank(self) -> tuple[int, int, int, tuple[int, ...], int]:
        """A ranking: derivatives and shifts preserve it. More arguments rank higher."""
        function, orders, shift = self
        orders = orders[::-1] if function.backwards else orders
        return len(orders), sum(orders), function.serial, orders, shift

    def order_in(self, z: Generator) -> int:
        return self.orders[self.arguments.index(z)] if z in self.arguments else 0

    def raised(self, slot: int, steps: int = 1) -> Term:
        orders = self.orders
        return self._replace(orders=(*orders[:slot], orders[slot] + steps, *orders[slot + 1 :]))

    def derives_from(self, other: Term) -> bool:
        """Up to a shift."""
        return self.function is other.function and all(map(int.__ge__, self.orders, other.orders))


# The coefficient of each term. None is the zero polynomial.
Form: TypeAlias = dict[Term, Element]


def is_lattice_variable(z: Generator) -> bool:
    jet = ring_of(z).jet
    return jet.discrete and not isinstance(z, JetLeaf) and z.expr in jet.variables


def leader(form: Form) -> Term:
    return max(form, key=lambda term: term.rank)


def size(form: Form) -> int:
    return sum(map(len, form.values()))


def add_term(form: Form, term: Term, c: Element) -> None:
    if value := form[term] + c if term in form else c:
        form[term] = value
    else:
        form.pop(term, None)


def add_multiple(target: Form, factor: Element | int, form: Form) -> None:
    is_one = factor == 1
    for term, c in form.items():
        add_term(target, term, c if is_one else c * factor)


def mapped(form: Form, change: Callable[[Element], Element]) -> Form:
    return {term: value for term, c in form.items() if (value := change(c))}


def scaled(form: Form, factor: Element | int) -> Form:
    return mapped(form, lambda c: c * factor)


def derivative(form: Form, z: Generator) -> Form:
    """The partial derivative in ``z``."""
    ring = ring_of(z)
    found = {t: d for t, c in form.items() if c.constant is None and (d := ring.partial(c, z))}
    for term, c in form.items():
        if z in (arguments := term.arguments):
            add_term(found, term.raised(arguments.index(z)), c)
    return found


def chained(form: Form, rule: Callable[[Element], Element]) -> Form:
    """A derivation of the ring, such as a total derivative, carried through the functions."""
    found = mapped(form, rule)
    rates = {z: rule(z.element) for z in {z: None for term in form for z in term.arguments}}
    for term, c in form.items():
        for slot, z in enumerate(term.arguments):
            if rates[z]:
                add_term(found, term.raised(slot), c * rates[z])
    return found


def shifted(form: Form, steps: int) -> Form:
    if not steps:
        return form
    return {
        term._replace(shift=term.shift + steps * term.function.moves): ring_of(c).shift(c, steps)
        for term, c in form.items()
    }


def leaves_in(form: Form) -> set[Generator]:
    """Those of the coefficients, and the arguments of the functions."""
    held = (g for c in form.values() for g in c.below if not g.operands)
    return {*held, *(z for term in form for z in term.arguments)}


def in_order(generators: Iterable[Generator]) -> list[Generator]:
    """A set's own order differs from run to run."""
    return sorted(generators, key=lambda g: g.index)
