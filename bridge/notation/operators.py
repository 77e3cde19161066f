"""Derivatives, integrals, sums and substitutions, from their syntax trees."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from bridge import guarded, limits
from bridge.notation import vocabulary
from bridge.notation.printing.layout import is_ambiguous_slot
from bridge.notation.source import Source
from bridge.notation.syntax.nodes import Node

Parsed: TypeAlias = "sp.Expr | sp.Eq | tuple[Parsed, ...]"


class Operators:
    """``value`` builds an operand that is an expression, and ``item`` one of any kind."""

    def __init__(
        self, source: Source, value: Callable[[Node], sp.Expr], item: Callable[[Node], Parsed]
    ) -> None:
        self._source, self._value, self._item = source, value, item

    def applied(self, node: Node, name: str) -> sp.Expr:
        if name in vocabulary.ROOT_SUMS:
            return self._root_sum(node)
        operand = self._value(node.children[0])
        rest = [self._item(child) for child in node.children[1:]]
        if not rest:
            raise self._source.error(node, f"{name} needs a variable after its first argument")
        if name in vocabulary.DERIVATIVES:
            counts = self._counts(node, rest)
            if name == "diff" and any(is_ambiguous_slot(operand, v) for v, _ in counts):
                advice = "write the first with Derivative, and the second term by term"
                raise self._source.two_ways(
                    node, "a derivative in one argument", "one through all of them", advice
                )
            return self.differentiated(node, operand, counts)
        if name in vocabulary.SUBSTITUTIONS:
            equations: Sequence[sp.Eq] = rest[0] if isinstance(rest[0], tuple) else rest[:1]
            if all(isinstance(e, sp.Eq) for e in equations):
                rest = [[e.lhs for e in equations], [e.rhs for e in equations]]
            return sp.Subs(operand, *rest)
        several = name[0].isupper() and (len(rest) != 3 or any(isinstance(e, tuple) for e in rest))
        ranges = rest if several or len(rest) == 1 else [tuple(rest)]
        kind = sp.Sum if name in vocabulary.SUMS else sp.Integral
        return kind(operand, *(self._range(node, name, limit) for limit in ranges))

    def differentiated(
        self, node: Node, value: sp.Expr, counts: list[tuple[sp.Expr, int]]
    ) -> sp.Expr:
        limits.require("the order of a derivative", sum(k for _, k in counts), limits.ORDER)
        for variable, _ in counts:
            if not value.has(variable):
                advice = "apply it to that variable, or list it in the unknowns"
                raise self._source.error(node, f"{value} does not depend on {variable}; {advice}")
        if value.is_Derivative:
            value, counts = value.expr, [*value.variable_count, *counts]
        counts = sp.Derivative._sort_variable_count([pair for pair in counts if pair[1]])
        return sp.Derivative(value, *counts) if counts else value

    def in_slots(self, node: Node) -> sp.Expr:
        """Partial derivatives in the arguments of a function, so many in each."""
        applied, orders = self._value(node.children[0]), list(map(int, node.text.split(",")))
        limits.require("the order of a derivative", sum(orders), limits.ORDER)
        if not isinstance(applied, AppliedUndef) or len(applied.args) != len(orders):
            raise self._source.error(node, "this derivative does not fit its function's arguments")
        args, counts, points = list(applied.args), [], {}
        for i, (arg, order) in enumerate(zip(applied.args, orders)):
            others = applied.args[:i] + applied.args[i + 1 :]
            shared = arg in others or (arg.is_Symbol and any(e.has(arg) for e in others))
            if order and (shared or not arg._diff_wrt):
                args[i] = sp.Dummy("xi")
                points[args[i]] = arg
            counts.append((args[i], order))
        slope = self.differentiated(node, applied.func(*args), [c for c in counts if c[1]])
        return sp.Subs(slope, list(points), list(points.values())) if points else slope

    def _root_sum(self, node: Node) -> sp.Expr:
        """``RootSum(q, Lambda(s, f))``, or Maxima's ``lsum(f, s, rootsof(q, s))``."""
        *others, last = node.children
        if len(others) == 1 and last.text == "Lambda" and len(last.children) == 2:
            parts = [others[0], *last.children]
        elif len(others) == 2 and last.text == "rootsof" and last.children:
            parts = [last.children[0], *others[::-1]]
        else:
            raise self._source.error(node, "write this as RootSum(polynomial, Lambda(s, term))")
        return guarded.root_sum(*map(self._value, parts))

    def _range(self, node: Node, name: str, limit: Parsed) -> tuple[sp.Expr, ...]:
        variable, *ends = limit if isinstance(limit, tuple) else (limit,)
        plain = all(isinstance(e, sp.Expr) for e in (variable, *ends))
        if not plain or not variable._diff_wrt or len(ends) > 2:
            raise self._source.error(node, f"{name} takes one variable, and its limits")
        for e in node.children[0].walk() if name in vocabulary.SUMS else ():
            subscripts = re.findall(r"[^\W\d_]+", e.text.partition("_")[2])
            if e.kind == "name" and str(variable) in subscripts and str(variable) != "n":
                advice = f"for a sequence, write {e.text.partition('_')[0]}({variable})"
                raise self._source.two_ways(e, "a term of a sequence", "one name", advice)
        infinities = {sp.Symbol(word): value for word, value in vocabulary.INFINITIES.items()}
        return variable, *(end.xreplace(infinities) for end in ends)

    def _counts(self, node: Node, items: list[Parsed]) -> list[tuple[sp.Expr, int]]:
        counts: list[tuple[sp.Expr, int]] = []
        for item in (e for part in items for e in (part if isinstance(part, tuple) else [part])):
            if counts and isinstance(item, sp.Integer) and item >= 0:
                counts[-1] = counts[-1][0], int(item)
            elif isinstance(item, sp.Expr) and item._diff_wrt:
                counts.append((item, 1))
            else:
                raise self._source.error(node, f"{item} is no variable or order of a derivative")
        return counts
