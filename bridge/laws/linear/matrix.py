"""The matrix of a linear map on candidates: a column for each, and a row for each monomial."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TypeAlias

from bridge.algebra.fractions import cancel, inverses, over_common_denominator
from bridge.algebra.kernels import trigonometry
from bridge.algebra.ring import Element, Generator, Monomial
from bridge.algebra.tagged import MOST_TAGGED, monomial_named, tagged, tagged_terms
from bridge.budget import Budget
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.elimination import Elimination, Row
from bridge.progress import progress

# A density alone, or a multiplier for each equation.
Parts: TypeAlias = tuple[Element, ...]
# Linear over the constants. Its values, under any names, are what must vanish.
LinearMap: TypeAlias = Callable[[Parts], Mapping[Hashable, Element]]
Varies: TypeAlias = Callable[[Generator], bool]

# FLINT cannot be interrupted, so a batch is kept to about this many terms of the image.
_TERMS_IN_A_BATCH = 20_000
_FIRST_BATCH = 8
# What a `Budget` is charged for a term of the image.
_TERM, _TERM_WITH_KERNELS = 5, 20
# So few denominators cannot make an image much longer.
_FEW_DENOMINATORS = 3


def rows_of(
    columns: Sequence[Parts], image: LinearMap, varies: Varies, budget: Budget
) -> list[Row]:
    """The entries hold the generators that do not vary."""
    rows: list[Row] = []
    for batches in progress(_images(columns, image, budget).values(), "matrix"):
        values = list(batches.values())
        if any(g.operands for f in values for g in f.generators):
            values = _as_polynomials(values, budget)
        named: defaultdict[str, Row] = defaultdict(dict)
        for start, f in zip(batches, values):
            for k, name, coefficient in tagged_terms(f):
                named[name][start + k] = coefficient
        ring = values[0].ring
        # The tag is one of them.
        constants = {g.index for f in values for g in f.generators if not varies(g)}
        if len(constants) <= 1:
            rows += named.values()
            continue
        merged: dict[Monomial, Row] = {}
        factors: dict[Monomial, Element] = {}
        for name, part in named.items():
            monomial = monomial_named(name)
            row = merged.setdefault(tuple(f for f in monomial if f[0] not in constants), {})
            if constant := tuple(f for f in monomial if f[0] in constants):
                factor = factors.get(constant) or factors.setdefault(
                    constant, ring.monomial(constant)
                )
                part = {j: factor * c for j, c in part.items()}
            for j, entry in part.items():
                row[j] = row[j] + entry if j in row else entry
        rows += merged.values()
    return rows


def _as_polynomials(values: Sequence[Element], budget: Budget) -> list[Element]:
    """Times their common denominator, which can make them very much longer."""
    for f in values if budget.is_bounded else ():
        if sum(not q.reciprocal for q in inverses(f)) > _FEW_DENOMINATORS:
            over_common_denominator([f], budget)  # Cancelling does as much, and is not charged.
    fractions = trigonometry.expanded(list(map(cancel, values)))
    numerators = over_common_denominator(fractions, budget)[0]
    budget.spend(_TERM * max(0, sum(map(len, numerators)) - sum(map(len, values))))
    return list(map(trigonometry.pythagoras, numerators))


def _images(
    columns: Sequence[Parts], image: LinearMap, budget: Budget
) -> dict[Hashable, dict[int, Element]]:
    """Under each name of ``image``, its tagged value on each batch, by the batch's first column."""
    found: defaultdict[Hashable, dict[int, Element]] = defaultdict(dict)
    start, count = 0, _FIRST_BATCH
    while batch := columns[start : start + count]:
        values = image(tuple(map(tagged, zip(*batch))))
        for name, f in values.items():
            if f:
                found[name][start] = f
        size = sum(map(len, values.values()))
        kernels = any(g.operands for f in values.values() for g in f.generators)
        budget.spend(size * (_TERM_WITH_KERNELS if kernels else _TERM))
        start += count
        count = max(1, min(MOST_TAGGED, 2 * count, count * _TERMS_IN_A_BATCH // (size + 1)))
    return found


def independent(
    columns: Sequence[Parts], image: LinearMap, varies: Varies, branch: Branch
) -> list[int]:
    """The columns whose images are no combination of those before them, in the case ``branch``."""
    if not columns:
        return []
    rows = rows_of(columns, image, varies, Budget())
    elimination = Elimination(rows, columns[0][0].ring, Budget(), branch.reduction)
    dependent = set(map(max, elimination.null_space(range(len(columns)))))
    return [j for j in range(len(columns)) if j not in dependent]
