"""Kernels for a function of which nothing is known, and for its partial derivatives."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

import sympy as sp
from sympy.core.function import UndefinedFunction

from bridge.algebra.fractions import fraction_key
from bridge.algebra.ring import Element, Generator, Map

# The ``g`` of ``g(u)``, or the ``a`` of ``a[n]``.
Head: TypeAlias = UndefinedFunction | sp.IndexedBase


class Arbitrary(Generator):
    """A partial derivative of a function about which nothing is known, such as ``g'(u*v)``."""

    def __init__(self, head: Head, orders: tuple[int, ...], operands: Sequence[Element]) -> None:
        self.head, self.orders, self.operands = head, orders, tuple(operands)

    @cached_property
    def expr(self) -> sp.Expr:
        """In the form that SymPy's own ``diff`` gives."""
        points = [self.ring.write_concisely(e) for e in self.operands]
        args, stand_ins = list(points), {}
        for i, point in enumerate(points):
            others = [other for j, other in enumerate(points) if j != i]
            if self.orders[i] and not (point._diff_wrt and not any(o.has(point) for o in others)):
                args[i] = sp.Dummy("xi")
                stand_ins[args[i]] = point
        value = application(self.head, args)
        if counts := [(arg, k) for arg, k in zip(args, self.orders) if k]:
            value = sp.Derivative(value, *sp.Derivative._sort_variable_count(counts))
        return sp.Subs(value, list(stand_ins), list(stand_ins.values())) if stand_ins else value

    def derive(self, rule: Map) -> Element:
        total = self.ring.zero
        for i, operand in enumerate(self.operands):
            if rate := rule(operand):
                orders = tuple(k + (j == i) for j, k in enumerate(self.orders))
                total += arbitrary(self.head, orders, self.operands).element * rate
        return total

    def substitute(self, substitution: Map) -> Element:
        ring, operands = self.ring, [substitution(e) for e in self.operands]
        points = [ring.write_concisely(e) for e in operands]
        is_bound = any(map(ring.is_bound, (g for e in operands for g in e.below)))
        leaf = None if is_bound else ring.as_leaf(application(self.head, points), self.orders)
        if leaf is not None:
            return leaf
        return arbitrary(self.head, self.orders, operands).element


def application(head: Head, args: Sequence[sp.Expr]) -> sp.Expr:
    return head[tuple(args)] if isinstance(head, sp.IndexedBase) else head(*args)


def arbitrary(head: Head, orders: tuple[int, ...], operands: Sequence[Element]) -> Arbitrary:
    key = (head, orders, *map(fraction_key, operands))
    return operands[0].ring.generator(key, lambda: Arbitrary(head, orders, operands))
