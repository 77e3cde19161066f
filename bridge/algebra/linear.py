"""Sparse exact elimination, for searches that add one vector at a time."""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from flint import fmpq

from bridge.algebra.ring import Rational

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")
# Whatever names a coordinate of the vectors. The keys of one `Echelon` must have an order.
Key: TypeAlias = Any
Vector = dict[Key, fmpq]

_ZERO = fmpq(0)


def add_multiple(target: Vector, factor: Rational, source: Mapping[Key, Rational]) -> None:
    for key, value in source.items():
        if total := target.get(key, _ZERO) + factor * value:
            target[key] = total
        else:
            target.pop(key, None)


class _Descending:
    __slots__ = ("key",)

    def __init__(self, key: Key) -> None:
        self.key = key

    def __lt__(self, other: _Descending) -> bool:
        return self.key > other.key


class Echelon:
    """Gaussian elimination, one vector at a time.

    Each row is filed under its largest key, with the combination of labelled vectors that it is.
    """

    def __init__(self) -> None:
        self.rows: dict[Key, tuple[Vector, Vector]] = {}
        self.work = 0

    def reduce(self, vector: Vector, combination: Vector) -> Key:
        """Cancel leading keys in place, noting in ``combination`` the vectors that were added.

        Returns the leading key that is left, or ``None`` if nothing is.
        """
        heap = [_Descending(key) for key in vector]
        heapq.heapify(heap)
        while heap:
            key = heapq.heappop(heap).key
            if key not in vector:
                continue
            if key not in self.rows:
                return key
            row, labels = self.rows[key]
            for other in row.keys() - vector.keys():
                heapq.heappush(heap, _Descending(other))
            factor = -vector[key] / row[key]
            add_multiple(vector, factor, row)
            add_multiple(combination, factor, labels)
            self.work += len(row) + len(labels)
        return None

    def add(self, label: Hashable, vector: Mapping[Key, fmpq]) -> tuple[Key, Vector]:
        """The new row's key and labels; or ``None`` and a combination that gives zero."""
        row, labels = dict(vector), {label: fmpq(1)}
        self.work += len(row)
        key = self.reduce(row, labels)
        if key is not None:
            self.rows[key] = row, labels
        return key, labels


def components(items: Iterable[tuple[T, Iterable[K]]]) -> list[list[T]]:
    """Items grouped so that two that share a key, even through others, stand together."""
    parent: dict[K | None, K | None] = {}

    def root(key: K | None) -> K | None:
        while (above := parent.setdefault(key, key)) != key:
            parent[key] = key = parent[above]
        return key

    firsts = []
    for item, keys in items:
        first, *others = list[K | None](keys) or [None]
        for other in others:
            parent[root(other)] = root(first)
        firsts.append((item, first))
    groups: dict[K | None, list[T]] = {}
    for item, first in firsts:
        groups.setdefault(root(first), []).append(item)
    return list(groups.values())
