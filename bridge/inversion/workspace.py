"""The state of one inversion, and its dealings with the engine."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from bridge.calculus.operators import calculus_of
from bridge.engines.protocol import Engine, Reply
from bridge.errors import LimitError, UnsupportedError
from bridge.jet.fractions import Inverse
from bridge.jet.kernels import Applied
from bridge.jet.leaves import Atom
from bridge.jet.polynomial import PolynomialJet
from bridge.jet.powers import Power, merged_powers
from bridge.jet.ring import Element, Generator
from bridge.jet.writer import rational


@dataclass(frozen=True)
class Entry:
    """One integral or sum, which the answer uses ``times`` a coefficient.

    ``reply`` is ``None`` if Python did it.
    """

    integrand: Element
    variable: Generator
    value: Element
    by: str
    reply: Reply | None = None
    is_sum: bool = False
    times: Element | int = 1


class Workspace:
    def __init__(self, ring: PolynomialJet, engine: Engine) -> None:
        self.ring, self.engine = ring, engine
        self.calculus = calculus_of(ring)
        self.log: list[Entry] = []
        self.path = "ray"
        self.conditions: list[Any] = []
        # The functions in the problem, which its answer may well hold too.
        self.given_kernels: frozenset[Generator] = frozenset()
        # Whether an integral with no closed form may be left without a base point.
        self.indefinite = True
        self._stand_ins: dict[Generator, Any] = {}

    def integrate(
        self, integrands: Sequence[Element], z: Generator, method: str
    ) -> list[Entry | None]:
        """The engine's antiderivatives, not yet checked, from one round trip."""
        try:
            sent = [self._outward(f, lambda g: z in g.below) for f in integrands]
        except UnsupportedError:
            return [None] * len(integrands)
        replies = self.engine.integrate(sent, self._stand_in(z), method)
        return [self._entry(f, z, reply) for f, reply in zip(integrands, replies)]

    def sum(self, term: Element, n: Generator) -> list[Entry]:
        """The engine's antidifferences, not yet checked."""
        try:
            replies = self.engine.sum(self._outward(term, lambda g: n in g.below), n.expr)
        except UnsupportedError:
            return []
        return [entry for reply in replies if (entry := self._entry(term, n, reply, True))]

    def simplify(self, f: Element, opened: Callable[[Generator], bool]) -> list[Element]:
        """The engine's forms of ``f``, not yet checked. It sees the ``opened`` kernels."""
        forms = map(self._inward, self.engine.simplify(self._outward(f, opened)))
        return [form for form in forms if form is not None]

    def restore_names(self, code: str, name: Callable[[Any], str]) -> str:
        """``code`` with ``name(expression)`` for each stand-in symbol."""
        hidden = {str(s): g for g, s in self._stand_ins.items()}
        return re.sub(
            r"\b_(?:g\d+|lambda)\b",
            lambda match: name(hidden[match[0]].expr) if match[0] in hidden else match[0],
            code,
        )

    def _entry(self, f: Element, z: Generator, reply: Reply, is_sum: bool = False) -> Entry | None:
        value = None if reply.value is None else self._inward(reply.value)
        return None if value is None else Entry(f, z, value, self.engine.name, reply, is_sum)

    def _stand_in(self, g: Generator) -> Any:
        if g not in self._stand_ins:
            if isinstance(g, Atom) and (g.expr.is_Symbol or g.expr.is_NumberSymbol):
                self._stand_ins[g] = g.expr
            else:
                self._stand_ins[g] = symbol = sp.Dummy(f"g{g.index}")
                self.ring.reader.stand_in(symbol, g.element)
        return self._stand_ins[g]

    def _outward(self, f: Element, opened: Callable[[Generator], bool]) -> Any:
        """``f`` in plain symbols. A kernel that is not ``opened`` is one more symbol."""

        def factor(g: Generator) -> Any:
            if isinstance(g, Inverse):
                return 1 / self._outward(g.denominator, opened)
            if not g.operands or not opened(g):
                return self._stand_in(g)
            if isinstance(g, Applied):
                return g.function(*(self._outward(e, opened) for e in g.operands))
            raise UnsupportedError("an engine knows nothing of this kernel")

        def raised(g: Power, exponent: Element) -> Any:
            base = sp.E if g.base is None else self._outward(g.base, opened)
            return base ** self._outward(exponent, opened)

        generators, terms = self.ring.generators, []
        for monomial, c in f.terms().items():
            powers, others = merged_powers(generators, monomial)
            factors = [raised(*item) for item in powers] + [factor(g) ** k for g, k in others]
            terms.append(sp.Mul(*factors) if c == 1 else sp.Mul(rational(c), *factors))
        return sp.Add(*terms)

    def _inward(self, expression: Any) -> Element | None:
        try:
            return self.ring.read(_real_exponential_integrals(expression))
        except (UnsupportedError, LimitError, ZeroDivisionError):
            return None


def _real_exponential_integrals(e: Any) -> Any:
    """Maxima's incomplete gamma functions as ``Ei``, ``Si`` and ``Ci``, up to constants."""
    if e.is_Pow or e.is_Atom or not e.has(sp.expint):
        return e

    def first_order(nu: Any, z: Any) -> Any:
        if nu != 1:
            return sp.expint(nu, z)
        if (angle := (-z).as_coefficient(sp.I)) is None:
            return -sp.Ei(-z)
        positive = -angle if angle.could_extract_minus_sign() else angle
        return -sp.Ci(positive) - sp.I * sp.Si(angle)

    return sp.expand_func(e).replace(sp.expint, first_order)
