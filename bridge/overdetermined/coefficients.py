"""Work on the coefficients of an equation that leaves its solutions as they are."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import sympy as sp

from bridge.algebra.fractions import inverses, numeric_content, over_common_denominator
from bridge.algebra.kernels import trigonometry
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.ring import Element, Generator, Monomial
from bridge.algebra.zero.sampling import has_branches
from bridge.algebra.zero.vanishing import vanishes
from bridge.budget import Budget, OutOfWork
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet
from bridge.overdetermined.assumptions import Assumptions
from bridge.overdetermined.forms import Form, in_order, leader, mapped, size
from bridge.overdetermined.independence import Varies, are_independent, coincidences

# FLINT cannot be interrupted, and its gcd and factors take long on more terms than this.
_LONGEST_COEFFICIENT = 3000
# Random points are seldom positive in more coordinates than these.
_MOST_TAKEN_POSITIVE = 3
# What a `Budget` is charged for an operation on a coefficient, besides its terms, and for a zero
# test that needs values.
_OPERATION, _ZERO_TEST = 10, 1000


class Coefficients:
    """``varies`` tells variables from constants. ``normal`` reduces by a relation among those."""

    def __init__(
        self,
        ring: PolynomialJet,
        varies: Varies,
        budget: Budget,
        normal: Callable[[Element], Element] | None = None,
    ) -> None:
        self.ring, self.budget, self._normal = ring, budget, normal
        self.varies: Varies = cache(varies)
        self.assumptions = Assumptions(self.varies)
        self._is_zero = cache(self._decide_zero)

    def afresh(self) -> Coefficients:
        """The same, with no assumptions yet."""
        return Coefficients(self.ring, self.varies, self.budget, self._normal)

    def charge(self, form: Form, times: int = 1) -> None:
        """For work on each coefficient, such as its product with ``times`` terms."""
        self.budget.spend(_OPERATION * len(form) * bool(times) + size(form) * (1 + times // 4))
        if any(len(c) > _LONGEST_COEFFICIENT for c in form.values()):
            raise OutOfWork

    def cleared(self, form: Form) -> Form:
        """``form`` times its denominators, with its coefficients in normal form."""
        self.charge(form)
        values = list(form.values())
        kernels = {g for c in values for g in c.generators if g.operands}
        if kernels:
            waves = [g for k in kernels for g in k.below if trigonometry.is_trigonometric(g)]
            if not all(map(_is_wave_of_a_leaf, waves)):
                values = trigonometry.expanded(values)
            if any(map(inverses, values)):
                values = over_common_denominator(values)[0]
            values = list(map(trigonometry.pythagoras, values)) if waves else values
        form = {term: c for term, c in zip(form, values) if c}
        return mapped(form, self._normal) if self._normal else form

    def is_zero(self, c: Element) -> bool:
        if self._normal and c:
            c = self._normal(over_common_denominator([c])[0][0])
        return self._is_zero(c) if len(c) > 1 and any(g.operands for g in c.generators) else not c

    def _decide_zero(self, c: Element) -> bool:
        self.budget.spend(_OPERATION * len(c))
        parts = c.grouped(self.varies)
        plain = not any(g.operands for part in parts.values() for g in part.generators)
        if plain and are_independent(self.ring, parts, self.varies, arbitrary=True):
            kernels = (g for g in c.generators if trigonometry.is_trigonometric(g))
            if all(map(_is_wave_of_a_leaf, kernels)):
                return not trigonometry.pythagoras(c)
        self.budget.spend(_ZERO_TEST + _OPERATION * len(c))
        # The solver is local, so an identity on one branch counts, as log(u^2) = 2 log(u) does.
        branched = (g for g in c.below if has_branches(g))
        leaves = {z for g in branched for z in g.below if not z.operands and not z.expr.is_number}
        is_complex = self.ring.jet.is_complex
        real = (z for z in leaves if not (isinstance(z, JetLeaf) and is_complex(z.coordinate[0])))
        return bool(vanishes(c, [z.element for z in in_order(real)][:_MOST_TAKEN_POSITIVE]))

    def with_true_leader(self, form: Form) -> Form:
        """Without the highest terms whose coefficients are zeros in disguise."""
        while form and self.is_zero(form[top := leader(form)]):
            form = {term: c for term, c in form.items() if term != top}
        return form

    def primitive(self, form: Form) -> Form:
        """Without a common factor, which is not zero if the leading coefficient is not."""
        first, *others = sorted(form.values(), key=len)
        common = first.poly
        for c in others:
            if common.is_constant():
                break
            common = common.gcd(c.poly)
        if not common.is_constant():
            form = {term: Element(self.ring, c.poly / common) for term, c in form.items()}
        scale = numeric_content(*form.values())
        scale *= 1 if form[leader(form)].poly.leading_coefficient() > 0 else -1
        return form if scale == 1 else mapped(form, lambda c: c / scale)

    def separated(self, form: Form) -> list[Form]:
        """The equations that ``form = 0`` splits into, in leaves on which no function depends."""
        arguments = {z for term in form for z in term.arguments}
        held = {g for c in form.values() for g in c.generators if self.varies(g)}
        free = {z for g in held for z in g.below if not z.operands and self.varies(z)} - arguments
        kernels = [g for g in held if g.operands]
        if plain := free.difference(*(g.below for g in kernels)):
            return list(self._grouped(form, plain).values())
        for z in in_order(free) if len(form) > 1 else ():
            parts = self._grouped(form, {g for g in held if z in g.below})
            cases = coincidences(self.ring, parts, lambda g: z in g.below)  # noqa: B023
            if cases is None:
                cases = self._coincidences_in(z, parts)
            if cases is not None and len(parts) > 1:
                for zeros in cases:
                    self.assumptions.add(min(zeros, key=len))
                return list(parts.values())
        return [form]

    def _coincidences_in(
        self, z: Generator, parts: dict[Monomial, Form]
    ) -> list[tuple[Element, ...]] | None:
        """Two products, of which one is 1, are independent if the other truly holds ``z``."""
        if len(parts) != 2 or () not in parts or self.ring.jet.discrete:
            return None
        slope = self.ring.partial(self.ring.monomial(max(parts)), z)
        return None if self.ring.is_zero(slope) else [(slope,)]

    def _grouped(self, form: Form, chosen: set[Generator]) -> dict[Monomial, Form]:
        self.charge(form)
        parts: dict[Monomial, Form] = {}
        for term, c in form.items():
            for monomial, part in c.grouped(chosen.__contains__).items():
                parts.setdefault(monomial, {})[term] = part
        return parts


def _is_wave_of_a_leaf(g: Generator) -> bool:
    (angle,) = g.operands
    lone = len(angle.generators) == 1 and angle == angle.generators[0].element
    return lone and function_of(g) in (sp.sin, sp.cos)
