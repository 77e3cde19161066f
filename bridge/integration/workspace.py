"""The state of one inversion, and its dealings with the engine."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.applied import Applied
from bridge.algebra.kernels.powers import Power, merged_powers
from bridge.algebra.ring import Atom, Element, Generator
from bridge.calculus.operators import calculus_of
from bridge.convert.ring import ProblemRing
from bridge.convert.writer import rational
from bridge.engines.protocol import Engine, Reply
from bridge.errors import LimitError, UnsupportedError
from bridge.integration.replies import real_forms
from bridge.literals import Doer, Path


@dataclass(frozen=True)
class Entry:
    """One integral or sum, which the answer uses ``times`` a coefficient.

    ``reply`` is ``None`` if Python did it.
    """

    integrand: Element
    variable: Generator
    value: Element
    by: Doer
    reply: Reply | None = None
    is_sum: bool = False
    times: Element | int = 1


def total(entries: Sequence[Entry]) -> Element:
    return entries[0].value.ring.sum(e.value * e.times for e in entries)


class Workspace:
    """One inversion's ring and engine, with the ``log`` of its integrals and its ``conditions``."""

    def __init__(self, ring: ProblemRing, engine: Engine) -> None:
        self.ring, self.engine = ring, engine
        self.calculus = calculus_of(ring)
        self.log: list[Entry] = []
        self.path: Path = "ray"
        self.conditions: list[sp.Rel] = []
        # The functions in the problem, which its answer may well hold too.
        self.given_kernels: frozenset[Generator] = frozenset()
        # Whether an integral with no closed form may be left without a base point.
        self.indefinite = True
        # The integrals that the search did not find, and the seconds that it spent on them.
        self.hopeless: set[tuple[Element, Generator]] = set()
        self.wasted = 0.0
        self._stand_ins: dict[Generator, sp.Expr] = {}

    def record(self, entries: Sequence[Entry]) -> Element:
        """The sum of ``entries``, which become part of the derivation."""
        self.log += entries
        return total(entries) if entries else self.ring.zero

    def integrate(
        self, integrands: Sequence[Element], z: Generator, method: str = "plain"
    ) -> list[Entry | None]:
        """The engine's antiderivatives, not yet checked, from one round trip."""
        try:
            sent = [self.for_engine(f, z) for f in integrands]
        except UnsupportedError:
            return [None] * len(integrands)
        replies = self.engine.integrate(sent, self.symbol(z), method)
        return [self._entry(f, z, reply) for f, reply in zip(integrands, replies)]

    def for_engine(self, f: Element, z: Generator) -> sp.Expr:
        """``f`` term by term in plain symbols, which also stand for the kernels free of ``z``."""
        return self._for_engine(f, lambda g: z in g.below)

    def as_written(self, f: Element, z: Generator) -> sp.Expr:
        """``f`` in plain symbols, as a person would write it."""
        self.for_engine(f, z)  # Refuses what no engine knows.
        constant = (g for g in f.below if z not in g.below and not isinstance(g, Power | Inverse))
        names = {g.expr: self.symbol(g) for g in [*constant, z]}
        return self.ring.write_concisely(f).xreplace(names)

    def in_symbols(self, f: Element) -> sp.Expr:
        """``f`` term by term, with the engine's symbols for its leaves."""
        leaves = (g for g in f.below if not g.operands)
        return self.ring.write(f).xreplace({g.expr: self.symbol(g) for g in leaves})

    def sum(self, term: Element, n: Generator) -> list[Entry]:
        """The engine's antidifferences, not yet checked."""
        try:
            replies = self.engine.sum(self._for_engine(term, lambda g: n in g.below), n.expr)
        except UnsupportedError:
            return []
        return [entry for reply in replies if (entry := self._entry(term, n, reply, is_sum=True))]

    def simplify(self, f: Element, is_visible: Callable[[Generator], bool]) -> list[Element]:
        """The engine's forms of ``f``, not yet checked. It sees the kernels that are visible."""
        forms = map(self.from_engine, self.engine.simplify(self._for_engine(f, is_visible)))
        return [form for form in forms if form is not None]

    def restore_names(self, code: str, name: Callable[[sp.Expr], str]) -> str:
        """``code`` with ``name(expression)`` for each stand-in symbol."""
        hidden = {str(s): g for g, s in self._stand_ins.items()}
        return re.sub(
            r"\b_(?:g\d+|lambda)\b",
            lambda match: name(hidden[match[0]].expr) if match[0] in hidden else match[0],
            code,
        )

    def _entry(
        self, f: Element, z: Generator, reply: Reply, *, is_sum: bool = False
    ) -> Entry | None:
        value = None if reply.value is None else self.from_engine(reply.value)
        return None if value is None else Entry(f, z, value, self.engine.name, reply, is_sum)

    def symbol(self, g: Generator) -> sp.Expr:
        """What the engine has in the place of ``g``."""
        if g not in self._stand_ins:
            if isinstance(g, Atom) and (g.expr.is_Symbol or g.expr.is_NumberSymbol):
                self._stand_ins[g] = g.expr
            else:
                self._stand_ins[g] = symbol = sp.Dummy(f"g{g.index}")
                self.ring.reader.stand_in(symbol, g.element)
        return self._stand_ins[g]

    def _for_engine(self, f: Element, is_visible: Callable[[Generator], bool]) -> sp.Expr:
        """``f`` in plain symbols. A kernel that is not visible to the engine is one more symbol."""

        def factor(g: Generator) -> sp.Expr:
            if isinstance(g, Inverse):
                return 1 / self._for_engine(g.denominator, is_visible)
            if not g.operands or not is_visible(g):
                return self.symbol(g)
            if isinstance(g, Applied):
                return g.function(*(self._for_engine(e, is_visible) for e in g.operands))
            raise UnsupportedError("an engine knows nothing of this kernel")

        def raised(g: Power, exponent: Element) -> sp.Expr:
            base = sp.E if g.base is None else self._for_engine(g.base, is_visible)
            return base ** self._for_engine(exponent, is_visible)

        generators, terms = self.ring.generators, []
        for monomial, c in f.terms().items():
            powers, others = merged_powers(generators, monomial)
            factors = [raised(*item) for item in powers] + [factor(g) ** k for g, k in others]
            terms.append(sp.Mul(*factors) if c == 1 else sp.Mul(rational(c), *factors))
        return sp.Add(*terms)

    def from_engine(self, expression: sp.Expr) -> Element | None:
        try:
            return self.ring.read(real_forms(expression))
        except (UnsupportedError, LimitError, ZeroDivisionError):
            return None
