"""Large sums of products, built without SymPy's evaluation, in the order that it would give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cmp_to_key
from typing import Any

import sympy as sp

_canonical = cmp_to_key(sp.Basic.compare)


def assemble(rows: Iterable[Sequence[Any]]) -> Any:
    """The sum of the products ``rows``, equal to what ``Add`` and ``Mul`` would return.

    The caller sees to it that nothing would combine: no two rows differ only in their number,
    which comes first and is not 1, and no two factors of a row share a base.
    """
    rows = list(rows)
    by_id = {id(factor): factor for row in rows if len(row) > 1 for factor in row}
    ranks = {factor: i for i, factor in enumerate(sorted(set(by_id.values()), key=_canonical))}
    rank = {key: ranks[factor] for key, factor in by_id.items()}
    ordered = list(ranks)
    keys, singles, number = [], [], []
    for row in rows:
        if len(row) > 1:
            first = 1 if row[0].is_Number else 0
            indices = [rank[id(factor)] for factor in row]
            keys.append((len(row), *indices[:first], *sorted(indices[first:])))
        elif row and not row[0].is_Number:
            singles.append(row[0])
        else:
            number = [row[0] if row else sp.S.One]
    keys.sort()
    products = [sp.Mul._from_args([ordered[i] for i in key[1:]], True) for key in keys]
    # Terms are ordered by class first, so the products stand together.
    terms = sorted(singles + products[:1], key=_canonical)
    if products:
        place = next(i for i, term in enumerate(terms) if term is products[0])
        terms[place : place + 1] = products
    return sp.Add._from_args(number + terms, True)
