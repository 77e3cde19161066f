"""What the solver takes to be nonzero. Its result holds wherever none of that vanishes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from bridge.algebra.fractions import Inverse, factors, lowest_terms
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.kernels.powers import Power
from bridge.algebra.kernels.unevaluated import Unevaluated
from bridge.algebra.maps import replaced
from bridge.algebra.ring import Atom, Element, Generator
from bridge.algebra.zero.bounds import is_imaginary_unit
from bridge.jet.polynomial import ring_of
from bridge.overdetermined.forms import in_order
from bridge.overdetermined.independence import Varies, Zeros, coincidences


class _Risk(NamedTuple):
    """How an expression could vanish."""

    zeros: tuple[Zeros, ...] = ()
    functions: tuple[Element, ...] = ()
    unclassified: tuple[Generator, ...] = ()


class Assumptions:
    """``zeros`` are the cases of the parameters that were passed over.

    ``functions`` are the expressions in arbitrary functions that were divided by, and
    ``unclassified`` the parameters that may have special values which are not in ``zeros``.
    """

    def __init__(self, varies: Varies) -> None:
        self._varies = varies
        self._risks = cache(self._risks_of)
        self.zeros: dict[Zeros, None] = {}
        self.functions: dict[Element, None] = {}
        self.unclassified: dict[Generator, None] = {}

    def novelty(self, c: Element) -> int:
        """How much it would add to assume that ``c`` is not zero: nothing, or some terms."""
        return sum(
            sum(zeros not in self.zeros for zeros in risk.zeros)
            + sum(len(f) for f in risk.functions if f not in self.functions)
            + sum(2 * (p not in self.unclassified) for p in risk.unclassified)
            for risk in (self._risks(c) if c.constant is None else ())
        )

    def add(self, c: Element) -> None:
        for risk in self._risks(c) if c.constant is None else ():
            self.exclude(risk.zeros)
            self.functions |= dict.fromkeys(risk.functions)
            self.unclassified |= dict.fromkeys(risk.unclassified)

    def add_denominators(self, f: Element) -> None:
        for g in in_order(f.below):
            if isinstance(g, Inverse):
                self.add(g.denominator)

    def exclude(self, cases: Iterable[Zeros]) -> None:
        for zeros in cases:
            if any(g.operands and self.parameters(g.element) for c in zeros for g in c.generators):
                self.unclassified |= {p: None for c in zeros for p in self.parameters(c)}
            else:
                self.zeros[zeros] = None

    def parameters(self, f: Element) -> list[Generator]:
        atoms = (g for g in f.below if isinstance(g, Atom) and g.expr.is_Symbol)
        return [g for g in in_order(atoms) if not self._varies(g)]

    def _risks_of(self, c: Element) -> list[_Risk]:
        found: list[_Risk] = []
        for d, _ in factors(lowest_terms(c)[0])[1]:
            g = d.generators[0]
            if len(d) == 1 and isinstance(g, Power):
                found += self._risks(g.base) if g.base else []
                continue
            if holds_arbitrary_functions(d):
                piece = min(self._pieces(d), key=lambda f: (holds_arbitrary_functions(f), len(f)))
                if piece != d:
                    found += self._risks(piece) if piece.constant is None else []
                    continue
                found.append(_Risk(functions=(d,)))
            if self.parameters(d):
                found += self._risks_in_parameters(d)
        return found

    def _pieces(self, d: Element) -> list[Element]:
        """The coefficients in the variables that no kernel holds. It vanishes only if all do."""
        inside = frozenset().union(*(g.below for g in d.generators if g.operands))
        parts = d.grouped(lambda g: self._varies(g) and not g.operands and g not in inside)
        return [part for part in parts.values() if len(part) == 1 or not d.ring.is_zero(part)] or [
            d
        ]

    def _risks_in_parameters(self, d: Element) -> list[_Risk]:
        """``d`` vanishes only if each of its coefficients does, or its terms are dependent."""
        ring = ring_of(d)

        def varies(g: Generator) -> bool:
            return self._varies(g) or (bool(ring.jet.complex) and is_imaginary_unit(g))

        roots = (g for g in d.generators if g.order == 2 and not varies(g))
        if (root := next(roots, None)) and (norm := d * replaced(d, {root: -root.element})):
            return self._risks(norm)
        if not all(map(self.parameters, self._pieces(d))):
            return []
        parts = d.grouped(self._varies)
        dependent = coincidences(ring, parts, self._varies, arbitrary=True)
        if dependent is None:
            return [_Risk(unclassified=tuple(self.parameters(d)))]
        zeros = tuple(d.grouped(varies).values())
        if not all(map(self.parameters, zeros)):
            return [_Risk(tuple(dependent))]
        return [_Risk((zeros, *dependent))]


def holds_arbitrary_functions(f: Element) -> bool:
    inside = (g.body for g in f.below if isinstance(g, Unevaluated))
    return any(isinstance(g, Arbitrary) for g in f.below) or any(
        map(holds_arbitrary_functions, inside)
    )
