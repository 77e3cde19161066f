"""Seeded exact polynomials of any size, with a calculus of their own to make and check them.

A factor is ``(function, unknown, place)``, where ``function`` is empty for a coordinate. A
polynomial maps sorted tuples of factors to coefficients.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import sympy as sp

import bridge

Factor = tuple[str, str, tuple[int, ...]]
Polynomial = dict[tuple[Factor, ...], Any]

x, y, m, n = sp.symbols("x y m n")
VARIABLES = {"derivative": (x,), "trigonometric": (x,), "lattice": (n,), "divergence": (x, y)}
VARIABLES["2D lattice"] = m, n
ORDER = 8
_SLOPES = {"sin": ("cos", 1), "cos": ("sin", -1), "exp": ("exp", 1)}


def _moved(factor: Factor, axis: int) -> Factor:
    return "", factor[1], tuple(k + (i == axis) for i, k in enumerate(factor[2]))


def _total(kind: str, axis: int, monomial: tuple[Factor, ...]) -> Iterator[tuple[Any, int]]:
    if "lattice" in kind:
        yield from ((tuple(_moved(f, axis) for f in monomial), 1), (monomial, -1))
        return
    for i, factor in enumerate(monomial):
        rest, sign = [*monomial[:i], *monomial[i + 1 :], _moved(factor, axis)], 1
        if factor[0]:
            function, sign = _SLOPES[factor[0]]
            rest.append((function, *factor[1:]))
        yield tuple(sorted(rest)), sign


@dataclass
class Workload:
    kind: str
    terms: Polynomial

    @property
    def variables(self) -> tuple[Any, ...]:
        return VARIABLES[self.kind]

    @cached_property
    def f(self) -> Any:
        factors = {f: _sympy(self.kind, f) for f in set().union(*self.terms)}
        return sp.Add(*(sp.Mul(c, *map(factors.get, m)) for m, c in self.terms.items()))

    @property
    def text(self) -> str:
        def spelled(factor: Factor) -> str:
            function, name, place = factor
            if "lattice" in self.kind:
                return f"{name}({','.join(f'{z}+{k}' for z, k in zip(self.variables, place))})"
            orders = "".join(f"{k}{z}" for z, k in zip(self.variables, place) if k)
            return f"{function}({name})" if function else f"{name}_{orders}".rstrip("_")

        return " + ".join("*".join([str(c), *map(spelled, m)]) for m, c in self.terms.items())

    def solve(self) -> tuple[Any, ...]:
        if self.kind == "lattice":
            return (bridge.antidifference(self.f, n, engine="maxima"),)
        over = bridge.Lattice(self.variables) if "lattice" in self.kind else self.variables
        return bridge.antidivergence(self.f, over, engine="maxima")

    def is_inverted_by(self, components: tuple[Any, ...]) -> bool:
        left: Polynomial = defaultdict(int, self.terms)
        for axis, F in enumerate(components):
            try:
                terms = [self._read(term) for term in sp.Add.make_args(F)]
            except KeyError:
                try:
                    terms = [self._read(term) for term in sp.Add.make_args(sp.expand(F))]
                except KeyError:
                    return False
            for monomial, c in terms:
                for image, sign in _total(self.kind, axis, monomial):
                    left[image] -= sign * c
        return not any(left.values())

    def _read(self, term: Any) -> tuple[tuple[Factor, ...], Any]:
        c, factors = term.as_coeff_mul()
        powers = [
            (f.base, int(f.exp)) if f.is_Pow and f.exp.is_Integer else (f, 1) for f in factors
        ]
        known = _known(self.kind)
        return tuple(
            sorted(known[base if k > 0 else None] for base, k in powers for _ in range(abs(k)))
        ), c


def _places(kind: str, order: int) -> list[tuple[int, ...]]:
    if len(VARIABLES[kind]) == 2:
        return [(i, j) for i in range(order + 1) for j in range(order + 1 - i)]
    return [(i,) for i in range(order + 1)]


def _functions(kind: str) -> list[Factor]:
    return [(f, name, (0,)) for f in _SLOPES for name in "uv" if kind == "trigonometric"]


def _sympy(kind: str, factor: Factor) -> Any:
    function, name, place = factor
    if "lattice" in kind:
        return sp.Function(name)(*(z + k for z, k in zip(VARIABLES[kind], place)))
    base = sp.Function(name)(*VARIABLES[kind])
    return getattr(sp, function)(base) if function else base.diff(*zip(VARIABLES[kind], place))


@cache
def _known(kind: str) -> dict[Any, Factor]:
    coordinates = [("", name, p) for name in "uv" for p in _places(kind, 2 * ORDER)]
    return {_sympy(kind, f): f for f in coordinates + _functions(kind)}


def workload(kind: str, size: int, seed: int, order: int = ORDER) -> Workload:
    """An ``f`` of ``order`` in ``u`` and ``v``, with ``size`` terms or a few more.

    The terms of ``F`` have 2 to 7 factors, and in the trigonometric class one function more.
    """
    chance = random.Random(f"{kind}/{size}/{seed}")
    coordinates = [("", name, place) for name in "uv" for place in _places(kind, order - 1)]
    terms: Polynomial = {}
    while len(terms) < size:
        factors = chance.choices(coordinates, k=chance.randint(2, 7))
        factors += chance.choices(functions, k=1) if (functions := _functions(kind)) else []
        c, axis = (
            chance.choice((-1, 1)) * chance.randint(1, 9),
            chance.randrange(len(VARIABLES[kind])),
        )
        for image, sign in _total(kind, axis, tuple(sorted(factors))):
            if value := terms.pop(image, 0) + sign * c:
                terms[image] = value
    return Workload(kind, terms)
