"""Large sums of products, built without SymPy's evaluation, in the order that it would give."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.basic import ordering_of_classes

SortKey: TypeAlias = Any

_CLASSES = {name: i for i, name in enumerate(ordering_of_classes)}


class _Keys:
    """Sort keys for the order of ``Basic.compare``, which is slow pair by pair."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[SortKey, sp.Basic]] = {}

    def __call__(self, e: object) -> SortKey:
        if isinstance(e, sp.Rational):  # Each term may have its own, so they are not kept.
            return *_class_key(type(e).__name__), 2, e.p, e.q
        if not isinstance(e, sp.Basic):
            return self(sp.Basic(*e)) if isinstance(e, frozenset) else e
        if id(e) not in self._known:
            content = e._hashable_content()
            # The expression is kept too, so that its id stays its own.
            self._known[id(e)] = (
                (*_class_key(type(e).__name__), len(content), *map(self, content)),
                e,
            )
        return self._known[id(e)][0]


def _class_key(name: str) -> tuple[int, str]:
    return _CLASSES.get(name, len(_CLASSES)), name


def _unevaluated(kind: type[sp.Expr], args: Iterable[sp.Expr]) -> sp.Expr:
    e = sp.Expr.__new__(kind, *args)
    e.is_commutative = True
    return e


def plain_power(base: sp.Expr, exponent: int) -> sp.Expr:
    """``base**exponent``, for a base about which SymPy has no rule."""
    return base if exponent == 1 else _unevaluated(sp.Pow, (base, sp.Integer(exponent)))


def assemble(rows: Iterable[Sequence[Hashable]], factors: Mapping[Hashable, sp.Expr]) -> sp.Expr:
    """The sum of the products ``rows``, equal to what ``Add`` and ``Mul`` would return.

    A row lists keys of ``factors``. The caller sees to it that nothing would combine: no two
    rows differ only in their number, which is not 1, and no two factors of a row share a base.
    """
    key = _Keys()
    order = sorted(factors, key=lambda name: key(factors[name]))
    rank = {name: i for i, name in enumerate(order)}.__getitem__
    factor = [factors[name] for name in order].__getitem__
    # A number sorts before any other factor, which is where a product keeps it.
    ranked = [sorted(map(rank, row)) for row in rows]
    ranked.sort()
    ranked.sort(key=len)
    lone = [factor(row[0]) if row else sp.S.One for row in ranked if len(row) < 2]
    products = [_unevaluated(sp.Mul, map(factor, row)) for row in ranked[len(lone) :]]
    number, lone = [e for e in lone if e.is_Number], [e for e in lone if not e.is_Number]
    # Terms are ordered by class first, so the products stand together.
    before = sum(_class_key(type(e).__name__) < (_CLASSES["Mul"], "") for e in lone)
    return sp.Add._from_args(
        [*number, *lone[:before], *products, *lone[before:]], is_commutative=True
    )
